"""XML-TEI-URS: every span is a unit in `standOff`, which points into the text."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TextIO

from standoff.handlers.tei import originals
from standoff.handlers.tei.buffer import Element
from standoff.handlers.tei.document import TeiWriter
from standoff.handlers.tei.vocabulary import WORDS
from standoff.model import Extent, Layer, Link, Origin, Span
from standoff.model.links import Key, resolve_parents
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.problems import UsageError, note

POINTERS = ("words", "anchors", "offsets")


class UrsHandler(TeiWriter):
    """With `pointers="words"`, the default, a unit that no words cover exactly gets anchors."""

    is_urs = True

    def __init__(self, out: TextIO, pointers: str | None = None) -> None:
        if pointers not in (None, *POINTERS):
            raise UsageError(f"no pointers {pointers!r}; choose from {', '.join(POINTERS)}")
        super().__init__(out)
        self._pointers = pointers
        self._word_starts: dict[int, Element] = {}
        self._word_ends: dict[int, Element] = {}
        self._freed_ids: dict[Origin | None, str] = {}

    def endDocument(self) -> None:
        if self.is_edition:
            self._drop_originals()
        super().endDocument()

    def _drop_originals(self) -> None:
        elements = [item for item in self.items if isinstance(item, Element)]
        loaded: list[Span | Link] = [each.event.span for each in elements if not each.is_fixed]
        loaded += [linked.link for linked, _ in self.links]
        origins = {each.origin for each in loaded if each.origin}
        if not origins:
            return
        gone = originals.find_originals(elements, origins, self.outline)
        self.items = list(originals.without(self.items, gone))
        for element in gone:
            origin, id_ = element.event.span.origin, element.attributes.get("xml:id")
            if origin and id_:
                self._freed_ids[origin] = self.markup_ids.get(id_, id_)

    def _inherited_id(self, annotation: Span | Link) -> str | None:
        """The id of the element that an annotation was read from, which has left the text."""
        return self._freed_ids.pop(annotation.origin, None)

    def is_inline(self, element: Element) -> bool:
        event = element.event
        is_whole = not (event.next or event.previous) and event.end > event.start
        return element.is_markup or (element.type in TOKEN_TYPES and is_whole and self._adds_words)

    @cached_property
    def _adds_words(self) -> bool:
        own_types = self.outline.layers.get(self.outline.markup or "", ())
        return self._pointers in (None, "words") and "w" not in map(local_name, own_types)

    def annotate(self) -> None:
        units = []
        for element in self.elements:
            if not element.is_fixed and element.name and element.is_markup:
                self.dress(element, *self.identity(element))
            elif not element.is_fixed and element.event.is_first:
                units.append(element)
        ids = self._unit_ids(units)
        self._find_words()

        by_span = {(unit.event.layer, unit.event.span.id): ids[unit] for unit in reversed(units)}
        parents = self._find_parents(units)
        for unit in units:
            event, span = unit.event, unit.event.span
            reference = event.layer, span.parent or ""
            parent = by_span.get(parents.get(reference, reference))
            features = self.identity(unit)[1] if unit.is_markup else span.features
            attributes = {
                **self._pointer(self.extents_of(unit)),
                "corresp": parent and f"#{parent}",
                "ana": self.stand_off.describe(features, ids[unit]),
            }
            self.stand_off.add_unit(event.layer, ids[unit], unit.type, attributes)

        new_ids = self.markup_ids | {unit.event.id: ids[unit] for unit in units if unit.event.id}
        for linked, _ in self.links:
            new_ids[linked.id] = self._inherited_id(linked.link) or linked.id
        for linked, analysis in self.links:
            targets = [new_ids.get(each, each) for each in linked.targets]
            self.stand_off.add_link(replace(linked, id=new_ids[linked.id]), targets, analysis)

    def _find_parents(self, units: list[Element]) -> dict[Key, Key]:
        """The parents of the units, among the units. Those of the markup show in its nesting."""
        spans: dict[str, list[Span]] = {name: [] for name in self.outline.layers}
        for unit in units:
            if not unit.is_markup:
                spans[unit.event.layer].append(unit.event.span)
        layers = [Layer(name, file=file) for name, file in self.outline.files.items()]
        return resolve_parents(layers, spans)

    def _unit_ids(self, units: list[Element]) -> dict[Element, str]:
        """Those that have an id choose first, so that no made-up id takes theirs."""
        ids = {}
        for unit in units:
            event = unit.event
            given = None if event.next else self.identity(unit)[0]  # a chain's ids are of parts
            given = self._inherited_id(event.span) or given
            if given or event.span.id:
                ids[unit] = given or self.claim(event.span.id or "")
        for number, unit in enumerate(units, 1):
            ids[unit] = ids.get(unit) or self.claim(f"u{number}")
        return ids

    def _find_words(self) -> None:
        for element in self.elements if self._pointers in (None, "words") else ():
            event = element.event
            if element.name in WORDS and event.end > event.start:
                self._word_starts.setdefault(event.start, element)
                self._word_ends.setdefault(event.end, element)
                if not element.is_markup:
                    self.id_of(element.attributes, f"w{len(self._word_starts)}")
        if self._pointers == "words" and not self._word_starts:
            message = "has no tokens for --pointers words; its units point to anchors"
            note(message, self.outline.text_file or self.outline.id, kind="pointers")

    def _pointer(self, extents: Sequence[Extent]) -> dict[str, str]:
        if self._pointers == "offsets":
            return self.by_offsets(extents)
        starts, ends = self._word_starts, self._word_ends
        if all(start < end and start in starts and end in ends for start, end in extents):
            return self.pointing([(self._id(starts[s]), self._id(ends[e])) for s, e in extents])
        return self.by_anchors(extents)

    def _id(self, word: Element) -> str:
        return self.id_of(word.attributes, f"w-{word.event.start}")
