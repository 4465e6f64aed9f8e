"""XML-TEI-URS: every span is a unit in `standOff`, which points into the text."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import TextIO

from standoff.handlers.tei import originals
from standoff.handlers.tei.buffer import TeiElement
from standoff.handlers.tei.document import TeiWriter
from standoff.handlers.tei.repeats import MarkupIndex
from standoff.model import Document, Extent, Layer, Link, Origin, Span
from standoff.model.links import Key, resolve_parents
from standoff.model.losses import Losses, describes_text
from standoff.model.vocabulary.tei import WORDS
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import local_name, strict_name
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
        self._points_to_words = pointers in (None, "words")
        self._word_starts: dict[int, TeiElement] = {}
        self._word_ends: dict[int, TeiElement] = {}
        self._freed_ids: dict[Origin | None, str] = {}

    def endDocument(self) -> None:
        if self.is_edition:
            self._drop_originals()
        super().endDocument()
        self._report_losses()

    def _report_losses(self) -> None:
        outline = self.outline
        losses = Losses("urs", outline)
        has_header = describes_text(outline.header)
        losses.note_if(has_header, "header", "moved to xenoData, which is not read back")
        losses.note_if(outline.root != Document.root, "name", "of the root element left out")
        unsorted = set(outline.unsorted_layers) - {outline.markup}
        losses.note("layer", "sorted by offset", len(unsorted))
        for kinds in outline.link_kinds.values():
            take_turns = len(list(groupby(kinds))) > len(set(kinds))
            losses.note_if(take_turns, "layer", "with relations and schemas sorted apart")
        units = (each for each in self.elements if each.event.is_first and not each.is_markup)
        ids = [unit.event.span.id for unit in units] + [each.link.id for each, _ in self.links]
        losses.note(
            "id", "respelt as XML names", sum(strict_name(id_) != id_ for id_ in ids if id_)
        )
        losses.report()

    def _drop_originals(self) -> None:
        """Take from the edition's text the annotations that are about to be written again."""
        elements = [entry for entry in self.entries if isinstance(entry, TeiElement)]
        origins = self._loaded_origins(elements)
        if not origins:
            return
        gone = originals.find_originals(elements, origins, self.outline)
        self.entries = list(originals.without(self.entries, gone))
        for element in gone:
            origin = element.event.span.origin
            id_ = element.attributes.get("xml:id")
            if origin and id_:
                self._freed_ids[origin] = self.markup_ids.get(id_, id_)

    def _loaded_origins(self, elements: list[TeiElement]) -> set[Origin]:
        loaded: list[Span | Link] = [each.event.span for each in elements if not each.is_fixed]
        loaded += [linked.link for linked, _ in self.links]
        return {annotation.origin for annotation in loaded if annotation.origin}

    def _inherited_id(self, annotation: Span | Link) -> str | None:
        """The id of the element that an annotation was read from, which has left the text."""
        return self._freed_ids.pop(annotation.origin, None)

    def is_inline(self, element: TeiElement) -> bool:
        event = element.event
        is_whole = not (event.next or event.previous) and event.end > event.start
        return element.is_markup or (element.type in TOKEN_TYPES and is_whole and self._adds_words)

    def arrange(self) -> None:
        """A token stays a unit, but needs no `w` where the markup has a `pc` to point at."""
        tokens = [each for each in self.elements if each.name and not each.is_markup]
        if tokens:
            markup = MarkupIndex(self.elements, self.outline.text)
            for token in tokens:
                if markup.repeated_by(token, (token.event.start, token.event.end)):
                    token.name = None

    @cached_property
    def _adds_words(self) -> bool:
        """Tokens become words to point at, unless the markup has words of its own."""
        own_types = self.outline.layers.get(self.outline.markup or "", ())
        return self._points_to_words and "w" not in map(local_name, own_types)

    def annotate(self) -> None:
        units = []
        for element in self.elements:
            if element.is_fixed:
                continue
            if element.name and element.is_markup:
                id_, features = self.id_and_features(element)
                self.set_attributes(element, id_, features)
            elif element.event.is_first:
                units.append(element)
        ids = self._unit_ids(units)
        if self._points_to_words:
            self._find_words()
        self._add_units(units, ids)
        self._add_links(ids)

    def _add_units(self, units: list[TeiElement], ids: dict[TeiElement, str]) -> None:
        # If spans of a layer share an id, it means the first of them.
        by_span = {(unit.event.layer, unit.event.span.id): ids[unit] for unit in reversed(units)}
        parents = self._find_parents(units)
        for unit in units:
            layer = unit.event.layer
            reference = layer, unit.event.span.parent or ""
            parent_id = by_span.get(parents.get(reference, reference))
            _, features = self.id_and_features(unit)
            attributes = {
                **self._pointer(self.extents_of(unit)),
                "corresp": f"#{parent_id}" if parent_id else None,
                "ana": self.stand_off.add_features(features, ids[unit]),
            }
            self.stand_off.add_unit(layer, ids[unit], unit.type, attributes)

    def _add_links(self, unit_ids: dict[TeiElement, str]) -> None:
        """Add the links, with the ids that their targets have in this output."""
        new_ids = dict(self.markup_ids)
        for unit, id_ in unit_ids.items():
            if unit.event.id:
                new_ids[unit.event.id] = id_
        for linked, _ in self.links:
            new_ids[linked.id] = self._inherited_id(linked.link) or linked.id
        for linked, analysis in self.links:
            targets = [new_ids.get(each, each) for each in linked.targets]
            self.stand_off.add_link(replace(linked, id=new_ids[linked.id]), targets, analysis)

    def _find_parents(self, units: list[TeiElement]) -> dict[Key, Key]:
        """The parents of the units, among the units. Those of the markup show in its nesting."""
        spans: dict[str, list[Span]] = {name: [] for name in self.outline.layers}
        for unit in units:
            if not unit.is_markup:
                spans[unit.event.layer].append(unit.event.span)
        layers = [Layer(name, file=file) for name, file in self.outline.files.items()]
        return resolve_parents(layers, spans)

    def _unit_ids(self, units: list[TeiElement]) -> dict[TeiElement, str]:
        """Those that have an id choose first, so that no made-up id takes theirs."""
        ids = {}
        for unit in units:
            if id_ := self._given_id(unit):
                ids[unit] = id_
        for number, unit in enumerate(units, 1):
            if unit not in ids:
                ids[unit] = self.claim(f"u{number}")
        return ids

    def _given_id(self, unit: TeiElement) -> str | None:
        """The id of a unit's original, or else of its element, or else of its span."""
        event = unit.event
        id_ = None
        if not event.next:  # in a chain, the element's id is that of one part
            id_, _ = self.id_and_features(unit)
        id_ = self._inherited_id(event.span) or id_
        if not id_ and event.span.id:
            return self.claim(event.span.id)
        return id_

    def _find_words(self) -> None:
        """Note where words start and end, and give the new ones ids."""
        for element in self.elements:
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
        if not all(self._is_whole_words(start, end) for start, end in extents):
            return self.by_anchors(extents)
        ids = [
            (self._word_id(self._word_starts[start]), self._word_id(self._word_ends[end]))
            for start, end in extents
        ]
        return self.between(ids)

    def _is_whole_words(self, start: int, end: int) -> bool:
        return start < end and start in self._word_starts and end in self._word_ends

    def _word_id(self, word: TeiElement) -> str:
        return self.id_of(word.attributes, f"w-{word.event.start}")
