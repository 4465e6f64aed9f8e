"""From the spans of any layers to edges, and from offsets to nodes."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from more_itertools import map_reduce, unique_everseen

from standoff.lattice.edges import (
    DEPS,
    ENTITY,
    Edge,
    edge_type,
    effective_weight,
    ends_of,
    is_token,
    nodes_of,
    unescape_name,
    values_of,
    weight_name,
)
from standoff.model import Document, Extent, Features, Layer, Span
from standoff.model.vocabulary.features import NODES
from standoff.model.xmltext import free_name


@dataclass
class DocumentEdges:
    edges: list[Edge] = field(default_factory=list)
    """Those of the stronger layer first."""
    ends: list[tuple[str, str]] = field(default_factory=list)
    """The initial and final nodes, if the edges come with their nodes."""


def markup_last(document: Document) -> list[Layer]:
    """All layers, with the markup as the weakest."""
    return sorted(document.all_layers, key=lambda layer: layer is document.markup)


def gather_edges(document: Document) -> DocumentEdges:
    """The edges of a document in which everything has its own id."""
    layers = markup_last(document)
    collector = _EdgeCollector(document)
    for layer in layers:
        collector.add_layer(layer)
    for layer in layers:
        _set_deps(layer, collector.by_span_id)
    _set_words(collector.found.edges)
    return collector.found


class _EdgeCollector:
    """Makes an edge of each span. A token that several layers have becomes one edge."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._with_nodes = _layer_with_usable_nodes(document)
        self._tokens: dict[Extent, Edge] = {}
        self.found = DocumentEdges(ends=ends_of(self._with_nodes) if self._with_nodes else [])
        self.by_span_id: dict[str | None, Edge] = {}

    def add_layer(self, layer: Layer) -> None:
        in_lattice = bool(ends_of(layer))
        in_markup = layer is self._document.markup
        earlier_tokens = dict(self._tokens)
        for span in layer.spans:
            type_ = edge_type(span, in_lattice=in_lattice, in_markup=in_markup)
            nodes = nodes_of(span) if layer is self._with_nodes else None
            if not type_ or (not nodes and self._is_blank(span)):
                continue
            features = _edge_features(span, type_, in_lattice)
            edge = Edge(type_, span.id or "", features, span.start, span.end, line=span.line)
            if nodes:
                edge.source, edge.target = nodes
            if is_token(type_):
                edge = self._add_token(edge, earlier_tokens)
            else:
                self.found.edges.append(edge)
            edge.spans.append(span)
            self.by_span_id[span.id] = edge

    def _is_blank(self, span: Span) -> bool:
        return not self._document.text[span.start : span.end].strip()

    def _add_token(self, token: Edge, earlier_tokens: dict[Extent, Edge]) -> Edge:
        """Returns the token's edge, which is that of an earlier layer if one has it too."""
        extent = token.start, token.end
        if same := earlier_tokens.pop(extent, None):
            _merge_features(same.features, token.features)
            return same
        self._tokens.setdefault(extent, token)
        self.found.edges.append(token)
        return token


def _set_deps(layer: Layer, by_span_id: Mapping[str | None, Edge]) -> None:
    for link in layer.links:
        if link.type != DEPS or not link.targets:
            continue
        edge_id, *dep_ids = link.targets
        if edge := by_span_id.get(edge_id):
            deps = [by_span_id[id_] for id_ in dep_ids if id_ in by_span_id]
            edge.deps = list(unique_everseen(deps))


def _set_words(edges: Sequence[Edge]) -> None:
    """Give each edge that is no word the words under it: its deps, or else those at its place."""
    index = _WordIndex([edge for edge in edges if edge.is_word])
    for edge in edges:
        if edge.is_word:
            continue
        if edge.deps and all(dep.is_word for dep in edge.deps):
            edge.words = sorted(edge.deps, key=_start)
        else:
            edge.words = list(index.under(edge))


def assign_nodes(edges: Sequence[Edge]) -> tuple[str, str]:
    """Give the edges nodes by their offsets. Returns the initial and the final one.

    An edge leads to where the next word starts. Where no edge leads, a word starts at the node
    before, so that every edge is on a path.
    """
    base = [edge for edge in edges if not edge.words]
    starts = sorted({edge.start for edge in base})
    # A place is an index into `starts`. Each place that an edge leads to is a node.
    reached = sorted({0, *(bisect_left(starts, edge.end) for edge in base)})
    for edge in base:
        own_place = bisect_left(starts, edge.start)
        next_place = bisect_left(starts, edge.end)
        edge.source = f"v{bisect_right(reached, own_place) - 1}"
        edge.target = f"v{bisect_left(reached, next_place)}"
    inherit_nodes(edges)
    return "v0", f"v{len(reached) - 1}"


def inherit_nodes(edges: Sequence[Edge]) -> None:
    """An edge with no nodes takes those of the words under it."""
    for edge in edges:
        if edge.words and not edge.source:
            edge.source, edge.target = edge.words[0].source, edge.words[-1].target


def _layer_with_usable_nodes(document: Document) -> Layer | None:
    """The lattice whose nodes can stay, as no other layer adds paths."""
    lattices = [layer for layer in document.layers if ends_of(layer)]
    if len(lattices) != 1:
        return None
    (lattice,) = lattices
    for layer in document.all_layers:
        for span in layer.spans:
            if is_token(span.type) and (layer is not lattice or not nodes_of(span)):
                return None
    return lattice


def _edge_features(span: Span, type_: str, in_lattice: bool) -> Features:
    """A span's features without its nodes. A `PER` that becomes an entity keeps its type there."""
    if in_lattice:
        features = {
            unescape_name(name, NODES): value
            for name, value in span.features.items()
            if name not in NODES
        }
    else:
        features = dict(span.features)
    if type_ == ENTITY and span.type != ENTITY:
        name = free_name("label", features) if "type" in features else "type"
        features[name] = span.type
    return features


def _merge_features(features: Features, other: Features) -> None:
    """Two layers have the same token. It takes the higher weight, and all the other values."""
    for name, value in other.items():
        if features.setdefault(name, value) == value:
            continue
        if name == weight_name(other):
            features[name] = max(
                features[name], value, key=lambda each: effective_weight({name: each})
            )
        else:
            values = values_of(features[name]) + values_of(value)
            features[name] = list(unique_everseen(values, key=repr))


def _start(edge: Edge) -> int:
    return edge.start


class _WordIndex:
    """Words by their start. Those that start at one offset are rivals."""

    def __init__(self, words: Sequence[Edge]) -> None:
        self._rivals = map_reduce(words, _start)
        self._starts = sorted(self._rivals)

    def under(self, edge: Edge) -> Iterator[Edge]:
        """One run of the words that an edge touches, of those that fit it where there is choice."""
        starts = self._starts
        at = bisect_right(starts, edge.start)
        if at and any(word.end > edge.start for word in self._rivals[starts[at - 1]]):
            at -= 1
        while at < len(starts) and starts[at] < edge.end:
            word = min(self._rivals[starts[at]], key=lambda rival: _misfit(rival, edge))
            yield word
            at = bisect_left(starts, word.end, at + 1)


def _misfit(word: Edge, edge: Edge) -> tuple[bool, bool, bool]:
    """The ways in which a word fails to fit under an edge, the worst first."""
    ends_before = word.end <= edge.start
    ends_after = word.end > edge.end
    differs = (word.start, word.end) != (edge.start, edge.end)
    return ends_before, ends_after, differs
