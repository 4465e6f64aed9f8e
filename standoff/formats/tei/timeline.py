"""Where the points of a timeline stand in a transcript (ISO 24624)."""

from bisect import bisect_left
from collections import defaultdict

from lxml import etree

from standoff.formats.tei.annotations import name_of
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent
from standoff.problems import note

_BLOCK = "{*}annotationBlock"


class Timeline:
    """Speakers overlap, so a point in time has one place in each block that was spoken then."""

    def __init__(self, primary: XmlPrimary, page: Page) -> None:
        self._page = page
        self._order = {when: rank for rank, when in enumerate(page.root.iter("{*}when"))}
        self._places: dict[Element | None, dict[int, Extent]] = defaultdict(dict)
        for element in page.root.iter(etree.Element):
            if element in primary.counted and name_of(element) != "span":
                self._add(element, primary)
        self._ranks = {block: sorted(places) for block, places in self._places.items()}

    def extent(self, when: Element, annotation: Element) -> Extent:
        """The first and the last place of a point, as seen from an annotation's block."""
        block = next(annotation.iterancestors(_BLOCK), None)
        block = block if block in self._ranks else None
        if block not in self._ranks:
            raise PointerError("is a point in time, and the text is not tied to the timeline")
        places, ranks, rank = self._places[block], self._ranks[block], self._order[when]
        if rank in places:
            return places[rank]
        message = "a point in time has no anchor in the text; the anchors around it are taken"
        note(message, self._page.source.name, annotation.sourceline, kind="timeline")
        later = bisect_left(ranks, rank)
        before, after = ranks[max(later - 1, 0)], ranks[min(later, len(ranks) - 1)]
        return places[before][0], places[after][1]

    def _add(self, element: Element, primary: XmlPrimary) -> None:
        for attribute in ("synch", "start", "end"):
            when = self._page.ids.get(element.get(attribute, "").removeprefix("#"))
            if when is None or when not in self._order:
                continue
            is_block = name_of(element) == "annotationBlock"
            block = element if is_block else next(element.iterancestors(_BLOCK), None)
            # A block also holds the content of its spans, which nobody said.
            spoken = element.findall("{*}u") if is_block else []
            start = primary.extents[spoken[0] if spoken else element][0]
            end = primary.extents[spoken[-1] if spoken else element][1]
            offset = end if attribute == "end" else start
            for scope in (block, None):
                first, last = self._places[scope].get(self._order[when], (offset, offset))
                self._places[scope][self._order[when]] = min(first, offset), max(last, offset)
