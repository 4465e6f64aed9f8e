"""From the spans of any layers to edges, and from offsets to nodes."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from more_itertools import map_reduce, unique_everseen

from standoff.lattice.edges import (
    DEPS,
    ENTITY,
    NODES,
    Edge,
    edge_type,
    ends_of,
    heaviness,
    is_token,
    listed,
    nodes_of,
    unescaped,
    weight_name,
)
from standoff.model import Document, Extent, Features, Layer, Span
from standoff.model.xmltext import free_name


@dataclass
class Gathered:
    edges: list[Edge] = field(default_factory=list)
    """Those of the stronger layer first."""
    ends: list[tuple[str, str]] = field(default_factory=list)
    """The initial and final nodes, if the edges come with their nodes."""
    others: Counter[str] = field(default_factory=Counter)
    """How many spans made no edge, by their type."""


def markup_last(document: Document) -> list[Layer]:
    return sorted(document.all_layers, key=lambda layer: layer is document.markup)


def gathered(document: Document) -> Gathered:
    """The edges of a document in which everything has its own id."""
    layers, keeper = markup_last(document), _keeper_of_nodes(document)
    found = Gathered(ends=ends_of(keeper) if keeper else [])
    by_id: dict[str | None, Edge] = {}
    earlier_tokens: dict[Extent, Edge] = {}
    for layer in layers:
        in_lattice, twins = bool(ends_of(layer)), dict(earlier_tokens)
        for span in layer.spans:
            type_ = edge_type(span, in_lattice=in_lattice, in_markup=layer is document.markup)
            nodes = nodes_of(span) if layer is keeper else None
            if not type_ or not (nodes or document.text[span.start : span.end].strip()):
                found.others[span.type] += 1
                continue
            features, extent = _content(span, type_, in_lattice), (span.start, span.end)
            if is_token(type_) and (edge := twins.pop(extent, None)):
                _absorb(edge.features, features)
            else:
                edge = Edge(type_, span.id or "", features, *extent, *nodes or ("", ""), span.line)
                found.edges.append(edge)
            if is_token(type_):
                earlier_tokens.setdefault(extent, edge)
            edge.spans.append(span)
            by_id[span.id] = edge
    for link in (link for layer in layers for link in layer.links if link.type == DEPS):
        if link.targets and (edge := by_id.get(link.targets[0])):
            edge.deps = list(dict.fromkeys(filter(None, map(by_id.get, link.targets[1:]))))
    words = _Words([edge for edge in found.edges if edge.is_word])
    for edge in found.edges:
        if not edge.is_word:
            are_words = edge.deps and all(dep.is_word for dep in edge.deps)
            edge.words = sorted(edge.deps, key=_start) if are_words else list(words.under(edge))
    return found


def connect(edges: Sequence[Edge]) -> tuple[str, str]:
    """Give the edges nodes by their offsets. Returns the initial and the final one.

    An edge leads to where the next word starts. Where no edge leads, a word starts at the node
    before, so that every edge is on a path.
    """
    base = [edge for edge in edges if not edge.words]
    starts = sorted({edge.start for edge in base})
    reached = sorted({0, *(bisect_left(starts, edge.end) for edge in base)})
    for edge in base:
        edge.source = f"v{bisect_right(reached, bisect_left(starts, edge.start)) - 1}"
        edge.target = f"v{bisect_left(reached, bisect_left(starts, edge.end))}"
    anchor(edges)
    return "v0", f"v{len(reached) - 1}"


def anchor(edges: Sequence[Edge]) -> None:
    """An edge with no nodes takes those of the words under it."""
    for edge in edges:
        if edge.words and not edge.source:
            edge.source, edge.target = edge.words[0].source, edge.words[-1].target


def _keeper_of_nodes(document: Document) -> Layer | None:
    """The lattice whose nodes can stay, as no other layer adds paths."""
    lattices = [layer for layer in document.layers if ends_of(layer)]
    if len(lattices) != 1:
        return None
    for layer in document.all_layers:
        for span in layer.spans:
            if is_token(span.type) and not (layer is lattices[0] and nodes_of(span)):
                return None
    return lattices[0]


def _content(span: Span, type_: str, in_lattice: bool) -> Features:
    features = {
        unescaped(name, NODES) if in_lattice else name: value
        for name, value in span.features.items()
        if not (in_lattice and name in NODES)
    }
    if type_ == ENTITY != span.type:
        features[free_name("label", features) if "type" in features else "type"] = span.type
    return features


def _absorb(features: Features, twin: Features) -> None:
    """Two layers have the same token. It takes the higher weight, and all the other values."""
    for name, value in twin.items():
        if features.setdefault(name, value) == value:
            continue
        if name == weight_name(twin):
            features[name] = max(features[name], value, key=lambda each: heaviness({name: each}))
        else:
            features[name] = list(unique_everseen(listed(features[name]) + listed(value), repr))


def _start(edge: Edge) -> int:
    return edge.start


class _Words:
    def __init__(self, words: Sequence[Edge]) -> None:
        self._rivals = map_reduce(words, _start)
        self._starts = sorted(self._rivals)

    def under(self, edge: Edge) -> Iterator[Edge]:
        """One run of the words that an edge touches, of those that fit it where there is choice."""
        starts, rivals = self._starts, self._rivals
        at = bisect_right(starts, edge.start)
        if at and any(word.end > edge.start for word in rivals[starts[at - 1]]):
            at -= 1
        while at < len(starts) and starts[at] < edge.end:
            word = min(
                rivals[starts[at]],
                key=lambda each: (
                    each.end <= edge.start,
                    each.end > edge.end,
                    (each.start, each.end) != (edge.start, edge.end),
                ),
            )
            yield word
            at = bisect_left(starts, word.end, at + 1)
