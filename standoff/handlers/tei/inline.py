"""Inline TEI: a span is an element where TEI allows one, and else a unit between anchors."""

from collections.abc import Iterator, Sequence

from standoff.handlers.tei.buffer import TeiElement
from standoff.handlers.tei.document import TeiWriter
from standoff.handlers.tei.vocabulary import WITH_PARTS
from standoff.model import Extent, Features
from standoff.model.events import Start
from standoff.model.vocabulary.tei import links_to_add
from standoff.model.xmltext import free_name


class TeiHandler(TeiWriter):
    is_urs = False

    def is_inline(self, element: TeiElement) -> bool:
        return element.event is not self.root

    def annotate(self) -> None:
        self._unit_count = 0
        self._shared_types = self.outline.shared_types
        events = (element.event for element in self.elements)
        self._pair_ends = {event.pair: event.end for event in events if event.milestone == "end"}
        for parts in self._spans():
            self._add_span(parts)
        self._add_links()

    def _spans(self) -> Iterator[list[TeiElement]]:
        """The parts of each span that is not an edition's own."""
        new = [each for each in self.elements if not each.is_fixed]
        by_id = {each.event.id: each for each in new if each.event.previous}
        for element in new:
            if element.event.is_first:
                parts = [element]
                while following := parts[-1].event.next:
                    parts.append(by_id[following])
                yield parts

    def _add_span(self, parts: list[TeiElement]) -> None:
        first = parts[0]
        id_, features = self.id_and_features(first)
        # A unit's group names its layer. An element has to do so itself, where its type does not.
        if first.name and not first.is_markup and first.event.span.type in self._shared_types:
            features = {**features, free_name("layer", features): first.event.layer}
        if not any(part.name for part in parts):
            self._add_unit(first, id_, self.extents_of(first), features, chain={})
        elif len(parts) == 1:
            self.set_attributes(first, id_, features)
        else:
            for part in parts:
                self._add_part(part, features)

    def _add_part(self, part: TeiElement, features: Features) -> None:
        event = part.event
        chain = {}
        if event.previous:
            chain["prev"] = f"#{event.previous}"
        if event.next:
            chain["next"] = f"#{event.next}"
        if part.name is None:
            extent = event.start, self._pair_ends.get(event.pair, event.end)
            self._add_unit(part, event.id, [extent], features, chain)
            return
        self.set_attributes(part, event.id, features)
        part.attributes |= chain
        if part.name in WITH_PARTS:
            part.attributes["part"] = _place_in_chain(event)

    def _add_unit(
        self,
        element: TeiElement,
        id_: str | None,
        extents: Sequence[Extent],
        features: Features,
        chain: dict[str, str],
    ) -> None:
        self._unit_count += 1
        id_ = id_ or self.claim(element.event.span.id or f"u{self._unit_count}")
        analysis = self.stand_off.add_features(features, id_)
        attributes = {**self.by_anchors(extents), **chain, "ana": analysis}
        self.stand_off.add_unit(element.event.layer, id_, element.type, attributes)

    def _add_links(self) -> None:
        """Add the links, less those that an edition has in its text already."""
        analyses = {linked.id: analysis for linked, analysis in self.links}
        markup = (element.event.span for element in self.elements if element.is_fixed)
        for linked in links_to_add([linked for linked, _ in self.links], markup):
            targets = [self.markup_ids.get(target, target) for target in linked.targets]
            self.stand_off.add_link(linked, targets, analyses[linked.id])


def _place_in_chain(part: Start) -> str:
    """As TEI's attribute `part` has it: initial, medial or final."""
    if not part.next:
        return "F"
    return "M" if part.previous else "I"
