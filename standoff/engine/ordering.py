"""Sorts spans by offset and divides them by strength.

Spans with the same priority, tier and layer are one class. Within a class the earlier start is
stronger, then the longer span, then the order in the file: so a class sorted by offset is also
sorted by strength, and can be placed as it streams by.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from standoff.model import Span
from standoff.model.events import Start
from standoff.model.store import SpanStore, by_offset
from standoff.model.vocabulary.tei import WORDS
from standoff.model.vocabulary.types import tier
from standoff.model.xmltext import local_name

Item: TypeAlias = tuple[int, int, int, Start]
"""(start, -end, rank, element), which sorts in the order in which elements open.

The lower rank is the stronger. A point (an empty span or a milestone) has POINT in place of -end,
so that it is known before anything else happens at its offset.
"""
POINT = -(2**62)
CLASS_SIZE = 2**40  # a rank is its class's number times this, plus its place in the class
_AFTER_ALL_CLASSES = 2**60
_NOWHERE = 2**61
LAST: Item = (_NOWHERE, 0, 0, Start(Span(_NOWHERE, _NOWHERE, ""), "", _NOWHERE, _NOWHERE))
"""Sorts after every real item, which spares the loops a test for an empty stream or stack."""


def item(element: Start, rank: int) -> Item:
    start, end = element.start, element.end
    return start, -end if end > start else POINT, rank, element


@dataclass(eq=False)
class Chain:
    """The elements that the fragments of one discontinuous span have become so far."""

    undecided: int
    items: list[Item] = field(default_factory=list)


@dataclass(eq=False)
class StrengthClass:
    number: int
    layer: str
    spans: SpanStore
    types: frozenset[str]

    def candidates(self, chains: dict[int, Chain]) -> Iterator[Item]:
        """An item for each span or fragment, strongest first. Fills `chains`, by rank."""
        spans: Iterator[Span] = iter(self.spans)
        if len(self.types) < len(self.spans.types):
            spans = (span for span in spans if span.type in self.types)
        ranks = count(self.number * CLASS_SIZE)
        if self.spans.has_fragments:
            return self._fragments(spans, ranks, chains)
        return self._wholes(spans, ranks)

    def _wholes(self, spans: Iterator[Span], ranks: Iterator[int]) -> Iterator[Item]:
        layer = self.layer
        for span, rank in zip(spans, ranks, strict=False):
            start, end = span.start, span.end
            yield start, -end if end > start else POINT, rank, Start(span, layer, start, end)

    def _fragments(
        self, spans: Iterator[Span], ranks: Iterator[int], chains: dict[int, Chain]
    ) -> Iterator[Item]:
        parts = []
        for span in spans:
            chain = Chain(len(span.extents))
            parts += [(Start(span, self.layer, *extent), chain) for extent in span.extents]
        parts.sort(key=lambda part: (part[0].start, -part[0].end))
        for (element, chain), rank in zip(parts, ranks, strict=False):
            if len(element.span.extents) > 1:
                chains[rank] = chain
            yield item(element, rank)

    def places_in(self, layer: SpanStore) -> list[int]:
        """Where each of this class's spans is in its layer, in the order of their ranks."""
        keys = {
            place: by_offset(span) for place, span in enumerate(layer) if span.type in self.types
        }
        return sorted(keys, key=keys.__getitem__)

    def ends_of_spans_longer_than(self, length: int) -> list[int]:
        spans = (span for span in self.spans.longer_than(length) if span.type in self.types)
        return sorted(
            {end for span in spans for start, end in span.extents if end - start > length}
        )


def strength_classes(
    layers: Mapping[str, SpanStore], priority: Sequence[str]
) -> list[StrengthClass]:
    """The classes of these layers, strongest first and numbered from 1; 0 is the markup."""
    mention = {name: place for place, name in enumerate(dict.fromkeys(priority))}
    members: defaultdict[tuple[int, int, int, str], set[str]] = defaultdict(set)
    for place, (name, spans) in enumerate(layers.items()):
        for type_ in spans.types:
            named = mention.get(type_, mention.get(name, len(mention)))
            members[named, tier(type_), place, name].add(type_)
    # Fragments are sorted when their spans are taken apart, and need the file's order until then.
    ordered = {
        name: spans if spans.has_fragments else spans.sorted() for name, spans in layers.items()
    }
    return [
        StrengthClass(number, key[-1], ordered[key[-1]], frozenset(members[key]))
        for number, key in enumerate(sorted(members), 1)
    ]


def markup_items(layer: str, nodes: Sequence[Span]) -> list[Item]:
    """An XML primary's nodes, which are stronger than everything and never yield.

    At equal extent a new span goes around `w` and `pc`, so these rank last, and with them what
    fills them exactly.
    """
    words: dict[str | None, tuple[int, int]] = {}
    items = []
    for rank, span in enumerate(nodes):
        extent = span.start, span.end
        is_word = local_name(span.type) in WORDS or words.get(span.parent) == extent
        if is_word and span.end > span.start:
            words[span.id] = extent
            rank += _AFTER_ALL_CLASSES
        items.append(item(Start(span, layer, *extent), rank))
    return sorted(items)
