"""`--best-path`: of rival readings, only the one with the highest weight stays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from more_itertools import map_reduce

from standoff.lattice.edges import (
    DEPS,
    LATTICE,
    NODES,
    POS,
    Edge,
    Lattice,
    ends_of,
    heaviest,
    heaviness,
    is_token,
    nodes_of,
    weight_name,
    weight_of,
)
from standoff.lattice.gathering import Gathered, connect, gathered
from standoff.lattice.graph import best_paths, post_order
from standoff.model import Document, Features, Layer, Link, Span
from standoff.model.links import identified
from standoff.problems import counted, note, warn

_LEAST = 1e-300  # stands in for a weight of 0, which has no logarithm
_LAST_RESORT = -1e6  # keeps an entity off the path wherever words lead through


def with_best_path(document: Document) -> Document:
    """The markup of an XML primary never yields, so it has no part in this."""
    document = identified(document)
    found = gathered(replace(document, markup=None))
    file = next((layer.file for layer in document.layers), None)
    _report_bad_weights(document.layers)
    losers = _losers(found, file)
    winners = [edge for edge in found.edges if edge not in losers]
    gone = {span.id for edge in losers for span in edge.spans}
    if gone:
        message = f"--best-path leaves out {counted(len(gone), 'span')} of other readings"
        note(message, file, kind="best-path")

    layers = [
        Layer(
            layer.name, [s for s in layer.spans if s.id not in gone], layer.links, file=layer.file
        )
        for layer in document.layers
    ]
    heirs: dict[str | None, str] = {}
    if len({layer.name for layer in layers for span in layer.spans if is_token(span.type)}) > 1:
        tokens = [edge for edge in winners if is_token(edge.type)]
        layers = _with_tokens_together(layers, tokens)
        heirs = {span.id: token.id for token in tokens for span in token.spans}
    return replace(
        document,
        layers=[
            Layer(layer.name, layer.spans, _links(layer.links, gone, heirs), file=layer.file)
            for layer in layers
        ],
    )


def _losers(found: Gathered, file: str | None) -> set[Edge]:
    if found.ends:
        rivals = [edge for edge in found.edges if edge.source and edge.type != POS]
        rivals = [edge for edge in rivals if edge.is_word or not edge.deps]
        rivals.sort(key=lambda edge: not edge.is_word)
    else:
        rivals = [edge for edge in found.edges if edge.is_word]
    ends = found.ends or [connect(rivals)]
    scores = _scores(rivals, found.edges)
    scores |= {edge: scores[edge] + _LAST_RESORT for edge in rivals if not edge.is_word}
    path = best_paths(rivals, ends, scores)
    if path is None:
        message = "no path leads from the initial to the final node; --best-path keeps all tokens"
        warn(message, file, kind="no-path")
    losers = set() if path is None else set(rivals) - {*path, *_entities_over(path, rivals)}
    dependents = [edge for edge in found.edges if _needed(edge) and not edge.is_word]
    for alike in map_reduce(dependents, lambda edge: (edge.type, *_needed(edge))).values():
        losers |= set(alike) - {heaviest(alike)}
    for edge in post_order(dependents, _needed)[0]:
        if not edge.is_word and not losers.isdisjoint(_needed(edge)):
            losers.add(edge)
    return losers


def _entities_over(path: Sequence[Edge], rivals: Sequence[Edge]) -> list[Edge]:
    """Of those that only their nodes tie to the path, the heaviest over each stretch of it."""
    nodes = {node for edge in path for node in (edge.source, edge.target)}
    over = (edge for edge in rivals if not edge.is_word and {edge.source, edge.target} <= nodes)
    stretches = map_reduce(over, lambda edge: (edge.source, edge.target))
    return [heaviest(alike) for alike in stretches.values()]


def _needed(edge: Edge) -> list[Edge]:
    return edge.deps or (edge.words if edge.type == POS else [])


def _scores(rivals: Sequence[Edge], edges: list[Edge]) -> dict[Edge, float]:
    """Logarithms, so that a path's weight is the product of those of its edges."""
    tags = Lattice(edges).tags()
    weights = {}
    for edge in rivals:
        weight = weight_of(edge.features)
        if weight is None and tags[edge]:
            weight = weight_of(heaviest(tags[edge]).features)
        weights[edge] = weight
    if any(weight is not None and weight < 0 for weight in weights.values()):
        return {edge: weight or 0.0 for edge, weight in weights.items()}  # logarithms already
    return {
        edge: 0.0 if weight is None else math.log(max(weight, _LEAST))
        for edge, weight in weights.items()
    }


def _report_bad_weights(layers: Iterable[Layer]) -> None:
    for layer in layers:
        for span in layer.spans:
            if (name := weight_name(span.features)) and weight_of(span.features) is None:
                message = f"the {name} of {span.type} {span.start}-{span.end} is no number; ignored"
                warn(message, layer.file, span.line, kind="weight")


def _with_tokens_together(layers: list[Layer], tokens: list[Edge]) -> list[Layer]:
    """A path through several layers moves to the first, since outputs take one layer's tokens."""
    moved = [_as_one(token) for token in tokens]
    moved_ids = {span.id for token in tokens for span in token.spans}
    home = next(layer for layer in layers if any(span.id in moved_ids for span in layer.spans))
    result = []
    for layer in layers:
        spans = [span for span in layer.spans if span.id not in moved_ids]
        if layer is home:
            spans = sorted([*spans, *moved], key=lambda span: span.start)
        if ends_of(layer):  # its nodes do not describe this path
            spans = [_without_nodes(span) for span in spans]
        links = [link for link in layer.links if link.type != LATTICE]
        result.append(Layer(layer.name, spans, links, file=layer.file))
    return result


def _as_one(token: Edge) -> Span:
    """The same token of several layers. Where their features differ, the heaviest decides."""
    features: Features = {}
    for span in sorted(token.spans, key=lambda span: -heaviness(span.features)):
        features = span.features | features
    span = token.spans[0].changed(features=features)
    return _without_nodes(span) if nodes_of(span) else span


def _without_nodes(span: Span) -> Span:
    kept = {name: value for name, value in span.features.items() if name not in NODES}
    return span.changed(features=kept)


def _links(
    links: Iterable[Link], gone: set[str | None], heirs: dict[str | None, str]
) -> list[Link]:
    """Dependencies go with their edge. Other links to what is gone are reported as dangling."""
    return [
        link.changed(targets=[heirs.get(target, target) for target in link.targets])
        for link in links
        if not (link.type == DEPS and gone.intersection(link.targets))
    ]
