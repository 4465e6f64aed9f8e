"""Where the points of a timeline stand in a transcript (ISO 24624)."""

from bisect import bisect_left
from collections import defaultdict

from lxml import etree

from standoff.formats._shared.extents import outer_extent
from standoff.formats.tei.files import TeiFile
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent
from standoff.model.xmltext import element_name
from standoff.problems import note

_BLOCK = "{*}annotationBlock"


class Timeline:
    """Speakers overlap, so a point in time has one place in each block that was spoken then."""

    def __init__(self, primary: XmlPrimary, file: TeiFile) -> None:
        self._file = file
        self._order = {when: rank for rank, when in enumerate(file.root.iter("{*}when"))}
        self._places: dict[Element | None, dict[int, Extent]] = defaultdict(dict)
        """By block and by rank, the first and last offset of a point. None is the whole text."""
        for element in file.root.iter(etree.Element):
            if element in primary.counted and element_name(element) != "span":
                self._add(element, primary)
        self._ranks = {block: sorted(places) for block, places in self._places.items()}

    def extent(self, when: Element, annotation: Element) -> Extent:
        """The first and the last place of a point, as seen from an annotation's block."""
        block = next(annotation.iterancestors(_BLOCK), None)
        if block not in self._ranks:
            block = None
        if block not in self._ranks:
            raise PointerError("is a point in time, and the text is not tied to the timeline")
        places = self._places[block]
        rank = self._order[when]
        if rank in places:
            return places[rank]
        message = "a point in time has no anchor in the text; the anchors around it are taken"
        note(message, self._file.source.name, annotation.sourceline, kind="timeline")
        ranks = self._ranks[block]
        later = bisect_left(ranks, rank)
        before = ranks[max(later - 1, 0)]
        after = ranks[min(later, len(ranks) - 1)]
        return outer_extent([places[before], places[after]])

    def _add(self, element: Element, primary: XmlPrimary) -> None:
        """Note the places that an element of the text gives to points in time."""
        for attribute in ("synch", "start", "end"):
            when = self._file.ids.get(element.get(attribute, "").removeprefix("#"))
            if when is None or when not in self._order:
                continue
            rank = self._order[when]
            block, (start, end) = _block_and_extent(element, primary)
            offset = end if attribute == "end" else start
            for scope in (block, None):
                first, last = self._places[scope].get(rank, (offset, offset))
                self._places[scope][rank] = min(first, offset), max(last, offset)


def _block_and_extent(element: Element, primary: XmlPrimary) -> tuple[Element | None, Extent]:
    """The block that an element is or is in, and the extent of what is spoken in the element."""
    if element_name(element) != "annotationBlock":
        return next(element.iterancestors(_BLOCK), None), primary.extents[element]
    # A block also holds the content of its spans, which nobody said.
    spoken = element.findall("{*}u") or [element]
    return element, outer_extent([primary.extents[each] for each in spoken])
