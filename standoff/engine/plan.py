"""Sets the chain of generators up for one document."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, count

from more_itertools import consume, side_effect

from standoff.engine import placement
from standoff.engine.nesting import nest, non_element
from standoff.engine.ordering import Item, markup_items, strength_classes
from standoff.engine.overlap import MODES, Overlap, OverlapRule
from standoff.model import Document, Span, links
from standoff.model.events import End, Event, Linked, Outline, Start
from standoff.model.ids import UniqueIds
from standoff.model.store import SpanStore, usable_spans
from standoff.model.xmltext import flattened, local_name, xml_name
from standoff.problems import StandoffError, UsageError, warn


def events(
    document: Document, *, overlap: Overlap = "milestone", priority: Sequence[str] = ()
) -> Iterator[Event]:
    """The document as balanced events: one root, with the text and all its spans, then links."""
    yield from Plan(document, overlap, priority).events()


class Plan:
    """Reads the layers, so that bad input fails before the first event."""

    def __init__(
        self, document: Document, overlap: Overlap, priority: Sequence[str], id_prefix: str = ""
    ) -> None:
        if overlap not in MODES:
            raise UsageError(f"no overlap mode {overlap!r}; choose from {', '.join(MODES)}")
        layers = document.all_layers
        links.require_distinct_names(layers)
        self._document = document
        self._mode = overlap
        self._spans = {layer.name: usable_spans(layer, len(document.text)) for layer in layers}
        self._links = links.resolve(layers, self._spans)
        self._nodes = list(self._spans[document.markup.name]) if document.markup else []
        self._stem, ids = self._id_space(id_prefix)
        self.outline = Outline(
            id=document.id,
            text=document.text,
            text_file=next(iter(document.sources), None),
            layers={name: Counter(spans.types) for name, spans in self._spans.items()},
            files={layer.name: layer.file for layer in layers},
            markup=document.markup.name if document.markup else None,
            header=document.header,
            metadata=document.metadata,
            feature_names=self._feature_names,
            ids=ids,
            id_prefix=id_prefix,
        )
        selected = {layer.name: self._spans[layer.name] for layer in document.layers}
        self._root = self._find_root(selected)
        priority = priority.split(",") if isinstance(priority, str) else priority
        self._check_priority(priority)
        self._classes = strength_classes(selected, priority)
        self._surveys: list[Mapping[int, placement.Enclosure | None]] = []

    def events(self) -> Iterator[Event]:
        return chain.from_iterable(self._stretches())

    def crossings(self) -> dict[str, tuple[int, Start, Start]]:
        """Per layer: how many spans yield, the first that does, and what it crosses."""
        rule = self._rule()
        consume(self._placed(rule))
        return rule.yielded

    def plain_feature_names(self, layer: str) -> set[str] | None:
        return self._spans[layer].plain_feature_names

    def links_not_in_markup(self, found: list[Linked]) -> list[Linked]:
        """Leave out links that were read from `link` or `join` elements which the markup keeps."""
        held = {
            tuple(target.rpartition("#")[2] for target in str(node.features["target"]).split())
            for node in self._nodes
            if local_name(node.type) in ("link", "join") and "target" in node.features
        }
        new = [each for each in found if tuple(each.targets) not in held]
        pointed_at = {target for each in new for target in each.targets}
        return [each for each in found if tuple(each.targets) not in held or each.id in pointed_at]

    def _stretches(self) -> Iterator[Iterator[Event] | list[Event]]:
        rule, root = self._rule(), self._root
        placed = self._placed(rule)
        given: dict[links.Key, str] = {}
        if self._links:
            targets = {key for each in self._links for key in each.targets}
            self._give_id(root, targets, given)
            placed = side_effect(lambda each: self._give_id(each[3], targets, given), placed)

        outside = [node for node in self._nodes if node.parent is None]
        place = next((place for place, node in enumerate(outside) if node is root.span), 0)
        yield [*filter(None, map(non_element, outside[:place])), root]
        yield nest(placed, self._document.text, self.outline.markup)
        rule.report_losses()
        yield self._link_events(given)
        yield [End(root), *filter(None, map(non_element, outside[place:]))]

    def _placed(self, rule: OverlapRule) -> Iterator[Item]:
        # A class's long spans learn what encloses their ends from a pass of their own, since
        # reading ahead that far would hold all that lies inside them.
        for class_ in self._classes[len(self._surveys) :]:
            ends = class_.ends_of_spans_longer_than(placement.WINDOW)
            self._surveys.append(placement.survey(self._chain(self._rule()), ends) if ends else {})
        return self._chain(rule)

    def _chain(self, rule: OverlapRule) -> Iterator[Item]:
        """One generator per class that has been surveyed, each fed by the stronger ones."""
        inside = [node for node in self._nodes if node.parent is not None]
        placed: Iterator[Item] = iter(markup_items(self.outline.markup or "", inside))
        for class_, surveyed in zip(self._classes, self._surveys, strict=False):
            candidates = class_.candidates(rule.chains)
            if class_.layer == self._root.layer and self._root.span.type in class_.types:
                candidates = _without_first(candidates, self._root.span)
            if class_.spans.has_fragments:
                candidates = rule.watch_fragments(candidates)
            placed = placement.place(placed, candidates, surveyed, rule.give_way)
            if class_.spans.has_fragments:
                placed = rule.when_chained(placed)
        return placed

    def _rule(self) -> OverlapRule:
        return OverlapRule(self._mode, self._document.text, self.outline.files, self._stem)

    def _find_root(self, selected: Mapping[str, SpanStore]) -> Start:
        length = len(self._document.text)
        if markup := self._document.markup:
            tops = [node for node in self._nodes if node.parent is None and not non_element(node)]
            if len(tops) != 1:
                raise StandoffError(f"the markup has {len(tops)} root elements", markup.file)
            return Start(tops[0], markup.name, 0, length)
        total = sum(spans.types["cesDoc"] for spans in selected.values())
        for name, spans in selected.items():
            for span in spans if "cesDoc" in spans.types else ():
                if span.type == "cesDoc" and (total == 1 or span.extents == ((0, length),)):
                    return Start(span, name, 0, length)
        return Start(Span(0, length, self._document.root), "", 0, length)

    def _check_priority(self, priority: Sequence[str]) -> None:
        known = set(self._spans).union(*self.outline.layers.values())
        for name in priority:
            if name not in known:
                message = (
                    f"--priority names {name!r}, which is no layer or type of {self.outline.id}"
                )
                warn(message, kind="priority")

    def _id_space(self, prefix: str) -> tuple[str, UniqueIds]:
        """How the ids of milestones and fragments start, and the source of all other ids."""
        taken = {
            str(node.features[name])
            for node in self._nodes
            for name in ("xml:id", "sID")
            if name in node.features
        }
        stems = (f"{prefix}so{number if number > 1 else ''}-" for number in count(1))
        stem = next(stem for stem in stems if not any(id_.startswith(stem) for id_ in taken))
        return stem, UniqueIds(taken, reserved=(stem,))

    def _claim(self, wish: str) -> str:
        return self.outline.ids.claim(xml_name(self.outline.id_prefix + wish))

    def _give_id(
        self, element: Start, targets: set[links.Key], given: dict[links.Key, str]
    ) -> None:
        key = element.layer, element.span.id or ""
        if key in targets and key not in given and element.is_first:
            own = element.span.features.get("xml:id") if key[0] == self.outline.markup else None
            element.id = given[key] = element.id or str(own or self._claim(key[1]))

    def _link_events(self, given: dict[links.Key, str]) -> Iterator[Linked]:
        link_keys = {(each.layer.name, each.link.id) for each in self._links}
        targets = {key for each in self._links for key in each.targets}
        discarded = {key for key in targets if key not in given and key not in link_keys}
        kept = links.without_targets(self._links, discarded, "which was discarded")
        ids = [self._claim(each.link.id or f"link{number}") for number, each in enumerate(kept, 1)]
        for each, id_ in zip(kept, ids, strict=True):
            given.setdefault((each.layer.name, each.link.id or ""), id_)
        for each, id_ in zip(kept, ids, strict=True):
            yield Linked(each.link, each.layer.name, id_, [given[key] for key in each.targets])

    def _feature_names(self, layer: str, types: frozenset[str]) -> list[str]:
        spans = (span for span in self._spans[layer] if span.type in types)
        return list(dict.fromkeys(name for span in spans for name, _ in flattened(span.features)))


def _without_first(candidates: Iterator[Item], span: Span) -> Iterator[Item]:
    """Leave out the span that became the root."""
    for candidate in candidates:
        if candidate[3].span == span:
            break
        yield candidate
    yield from candidates
