"""`--best-path`: of rival readings, only the one with the highest weight stays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from more_itertools import map_reduce

from standoff.lattice.edges import (
    DEPS,
    LATTICE,
    POS,
    Edge,
    Lattice,
    effective_weight,
    ends_of,
    heaviest,
    is_token,
    nodes_of,
    weight_name,
    weight_of,
)
from standoff.lattice.gathering import DocumentEdges, assign_nodes, gather_edges
from standoff.lattice.graph import best_paths, post_order
from standoff.model import Document, Features, Layer, Span
from standoff.model.links import identified
from standoff.model.vocabulary.features import NODES
from standoff.problems import counted, note, warn

_LEAST_WEIGHT = 1e-300  # stands in for a weight of 0, which has no logarithm
_LAST_RESORT = -1e6  # keeps an entity off the path wherever words lead through


def with_best_path(document: Document) -> Document:
    """The document without the other readings. An XML primary's markup always stays whole."""
    document = identified(document)
    found = gather_edges(replace(document, markup=None))
    file = next((layer.file for layer in document.layers), None)
    _report_bad_weights(document.layers)
    losers = _find_losers(found, file)
    gone = _span_ids(losers)
    if gone:
        message = f"--best-path leaves out {counted(len(gone), 'span')} of other readings"
        note(message, file, kind="best-path")

    layers = [_without_spans(layer, gone) for layer in document.layers]
    if _has_tokens_in_several(layers):
        tokens = [edge for edge in found.edges if is_token(edge.type) and edge not in losers]
        layers = _move_tokens_to_one_layer(layers, tokens)
    return replace(document, layers=layers)


def _span_ids(edges: Iterable[Edge]) -> set[str | None]:
    return {span.id for edge in edges for span in edge.spans}


def _without_spans(layer: Layer, gone: set[str | None]) -> Layer:
    """Dependencies go with their edge. Other links to what is gone are reported as dangling."""
    spans = [span for span in layer.spans if span.id not in gone]
    links = [link for link in layer.links if link.type != DEPS or gone.isdisjoint(link.targets)]
    return Layer(layer.name, spans, links, file=layer.file)


def _has_tokens_in_several(layers: Iterable[Layer]) -> bool:
    names = {layer.name for layer in layers if any(is_token(span.type) for span in layer.spans)}
    return len(names) > 1


def _find_losers(found: DocumentEdges, file: str | None) -> set[Edge]:
    """The edges off the best path, the lighter of rival tags, and all that depends on those."""
    losers = _off_the_best_path(found, file)
    dependents = [edge for edge in found.edges if _depends_on(edge) and not edge.is_word]
    for alike in map_reduce(dependents, lambda edge: (edge.type, *_depends_on(edge))).values():
        losers |= set(alike) - {heaviest(alike)}
    deps_first, _ = post_order(dependents, _depends_on)
    for edge in deps_first:
        if not edge.is_word and not losers.isdisjoint(_depends_on(edge)):
            losers.add(edge)
    return losers


def _off_the_best_path(found: DocumentEdges, file: str | None) -> set[Edge]:
    if found.ends:
        rivals = [edge for edge in found.edges if _can_be_on_a_path(edge)]
        rivals.sort(key=lambda edge: not edge.is_word)
        ends = found.ends
    else:
        rivals = [edge for edge in found.edges if edge.is_word]
        ends = [assign_nodes(rivals)]
    scores = _scores(rivals, found.edges)
    for edge in rivals:
        if not edge.is_word:
            scores[edge] += _LAST_RESORT
    path = best_paths(rivals, ends, scores)
    if path is None:
        message = "no path leads from the initial to the final node; --best-path keeps all tokens"
        warn(message, file, kind="no-path")
        return set()
    return set(rivals) - {*path, *_entities_over(path, rivals)}


def _can_be_on_a_path(edge: Edge) -> bool:
    """A word with nodes can, and so can an entity that has nodes and depends on nothing."""
    if not edge.source or edge.type == POS:
        return False
    return edge.is_word or not edge.deps


def _entities_over(path: Sequence[Edge], rivals: Sequence[Edge]) -> list[Edge]:
    """Of the entities between two nodes of the path, the heaviest for each pair of nodes."""
    nodes = {node for edge in path for node in (edge.source, edge.target)}
    over = (edge for edge in rivals if not edge.is_word and {edge.source, edge.target} <= nodes)
    stretches = map_reduce(over, lambda edge: (edge.source, edge.target))
    return [heaviest(alike) for alike in stretches.values()]


def _depends_on(edge: Edge) -> list[Edge]:
    """The edges without which this one cannot stay."""
    if edge.type == POS and not edge.deps:
        return edge.words
    return edge.deps


def _scores(rivals: Sequence[Edge], edges: list[Edge]) -> dict[Edge, float]:
    """Logarithms, so that a path's weight is the product of those of its edges."""
    tags = Lattice(edges).tags()
    weights = {edge: _weight_of_reading(edge, tags[edge]) for edge in rivals}
    are_logarithms = any(weight is not None and weight < 0 for weight in weights.values())
    if are_logarithms:
        return {edge: weight or 0.0 for edge, weight in weights.items()}
    return {
        edge: 0.0 if weight is None else math.log(max(weight, _LEAST_WEIGHT))
        for edge, weight in weights.items()
    }


def _weight_of_reading(edge: Edge, tags: Sequence[Edge]) -> float | None:
    """The edge's own weight, or else that of its heaviest tag."""
    weight = weight_of(edge.features)
    if weight is None and tags:
        return weight_of(heaviest(tags).features)
    return weight


def _report_bad_weights(layers: Iterable[Layer]) -> None:
    for layer in layers:
        for span in layer.spans:
            name = weight_name(span.features)
            if name and weight_of(span.features) is None:
                message = f"the {name} of {span.type} {span.start}-{span.end} is no number; ignored"
                warn(message, layer.file, span.line, kind="weight")


def _move_tokens_to_one_layer(layers: list[Layer], tokens: list[Edge]) -> list[Layer]:
    """A path through several layers moves to the first, since outputs take one layer's tokens."""
    moved = [_merge_token(token) for token in tokens]
    new_ids = _ids_after_merging(tokens)
    first = next(layer for layer in layers if any(span.id in new_ids for span in layer.spans))
    result = []
    for layer in layers:
        spans = [span for span in layer.spans if span.id not in new_ids]
        if layer is first:
            spans = sorted([*spans, *moved], key=lambda span: span.start)
        result.append(_without_lattice(layer, spans, new_ids))
    return result


def _ids_after_merging(tokens: Iterable[Edge]) -> dict[str | None, str]:
    """For the id of each span that is one of these tokens, the id of the merged token."""
    return {span.id: token.id for token in tokens for span in token.spans}


def _without_lattice(layer: Layer, spans: list[Span], new_ids: dict[str | None, str]) -> Layer:
    """The layer with other spans. Its nodes go, as they do not describe the path through these."""
    if ends_of(layer):
        spans = [_without_nodes(span) for span in spans]
    links = []
    for link in layer.links:
        if link.type != LATTICE:
            targets = [new_ids.get(target, target) for target in link.targets]
            links.append(link.changed(targets=targets))
    return Layer(layer.name, spans, links, file=layer.file)


def _merge_token(token: Edge) -> Span:
    """The same token of several layers. Where their features differ, the heaviest decides."""
    features: Features = {}
    for span in sorted(token.spans, key=lambda span: -effective_weight(span.features)):
        features = span.features | features
    span = token.spans[0].changed(features=features)
    return _without_nodes(span) if nodes_of(span) else span


def _without_nodes(span: Span) -> Span:
    kept = {name: value for name, value in span.features.items() if name not in NODES}
    return span.changed(features=kept)
