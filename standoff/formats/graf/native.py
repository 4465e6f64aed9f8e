"""Reads a graph that we wrote, in which nothing has to be worked out."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from standoff.formats._shared.extents import as_fragments
from standoff.formats.graf.bulk import read_in_bulk
from standoff.formats.graf.graph import GrafAnnotation, GrafEdge, GrafNode, Graph
from standoff.inputs.source import Source
from standoff.model import Link, Span


def read_native(name: str, file: Source) -> Iterable[Span | Link]:
    annotations = read_in_bulk(file)
    return _read_graph(name, file) if annotations is None else annotations


def _read_graph(name: str, file: Source) -> Iterator[Span | Link]:
    """A node with regions is a span. An annotated edge is a link, and so is any other node."""
    graph = Graph(name, file)
    members: defaultdict[str, list[str]] = defaultdict(list)
    for edge in graph.edges:
        if not edge.annotations:
            members[edge.from_id].append(edge.to_id)
    items: list[GrafNode | GrafEdge] = [*graph.nodes.values(), *graph.edges]
    for item in sorted(items, key=lambda item: item.line or 0):
        for annotation in item.annotations:
            label, features, id_, line = annotation
            if isinstance(item, GrafEdge):
                yield Link(label, (item.from_id, item.to_id), features, id_, line=line)
            elif item.links:
                yield from _span_if_whole(item, annotation)
            elif item.kind == "schema":
                yield Link(label, members[item.id], features, id_, kind="schema", line=line)
            else:
                yield Link(label, members[item.id], features, id_, line=line)


def _span_if_whole(node: GrafNode, annotation: GrafAnnotation) -> Iterator[Span]:
    """The span of an annotation, unless one of its node's regions is missing."""
    parts = []
    for region_id in node.links:
        region = node.graph.regions.get(region_id)
        if region is None or region.anchors is None:
            message = f"node {node.id} points at a region that its file lacks; skipped"
            node.graph.source.warn(message, node.line, kind="dangling")
            return
        parts.append(region.anchors)
    yield Span(
        start=min(start for start, _ in parts),
        end=max(end for _, end in parts),
        type=annotation.label,
        features=annotation.features,
        id=annotation.id,
        fragments=as_fragments(parts),
        parent=node.parent,
        line=annotation.line,
    )
