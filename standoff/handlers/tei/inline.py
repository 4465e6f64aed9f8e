"""Inline TEI: a span is an element where TEI allows one, and else a unit between anchors."""

from collections.abc import Iterator, Sequence

from standoff.handlers.tei.buffer import Element
from standoff.handlers.tei.document import TeiWriter
from standoff.handlers.tei.vocabulary import WITH_PARTS
from standoff.model import Extent, Features
from standoff.model.vocabulary.tei import links_to_add
from standoff.model.xmltext import free_name


class TeiHandler(TeiWriter):
    is_urs = False

    def is_inline(self, element: Element) -> bool:
        return element.event is not self.root

    def annotate(self) -> None:
        self._units = 0
        events = (each.event for each in self.elements)
        pair_ends = {event.pair: event.end for event in events if event.milestone == "end"}
        shared_types = self.outline.shared_types
        for parts in self._spans():
            id_, features = self.identity(parts[0])
            if (
                parts[0].name
                and not parts[0].is_markup
                and parts[0].event.span.type in shared_types
            ):
                features = {**features, free_name("layer", features): parts[0].event.layer}
            if not any(part.name for part in parts):
                self._add_unit(parts[0], id_, self.extents_of(parts[0]), features, {})
            elif len(parts) == 1:
                self.dress(parts[0], id_, features)
            else:
                self._add_parts(parts, features, pair_ends)
        self._add_links()

    def _spans(self) -> Iterator[list[Element]]:
        """The parts of each span that is not an edition's own."""
        new = [each for each in self.elements if not each.is_fixed]
        by_id = {each.event.id: each for each in new if each.event.previous}
        for element in new:
            if element.event.is_first:
                parts = [element]
                while following := parts[-1].event.next:
                    parts.append(by_id[following])
                yield parts

    def _add_parts(
        self, parts: list[Element], features: Features, pair_ends: dict[str | None, int]
    ) -> None:
        for part in parts:
            event = part.event
            neighbours = {"prev": event.previous, "next": event.next}
            chain = {name: f"#{id_}" for name, id_ in neighbours.items() if id_}
            if part.name is None:
                extent = event.start, pair_ends.get(event.pair, event.end)
                self._add_unit(part, event.id, [extent], features, chain)
                continue
            self.dress(part, event.id, features)
            if part.name in WITH_PARTS:
                chain["part"] = "M" if len(chain) == 2 else "I" if event.next else "F"
            part.attributes |= chain

    def _add_unit(
        self,
        element: Element,
        id_: str | None,
        extents: Sequence[Extent],
        features: Features,
        chain: dict[str, str],
    ) -> None:
        self._units += 1
        id_ = id_ or self.claim(element.event.span.id or f"u{self._units}")
        analysis = self.stand_off.describe(features, id_)
        attributes = {**self.by_anchors(extents), **chain, "ana": analysis}
        self.stand_off.add_unit(element.event.layer, id_, element.type, attributes)

    def _add_links(self) -> None:
        """Less those that an edition has in its text already."""
        analyses = {linked.id: analysis for linked, analysis in self.links}
        markup = (element.event.span for element in self.elements if element.is_fixed)
        for linked in links_to_add([linked for linked, _ in self.links], markup):
            targets = [self.markup_ids.get(target, target) for target in linked.targets]
            self.stand_off.add_link(linked, targets, analyses[linked.id])
