"""Reads a graph that we wrote, in which nothing has to be worked out."""

from collections import defaultdict
from collections.abc import Iterator

from standoff.formats.graf.graph import Edge, Graph, Node
from standoff.inputs.source import Source
from standoff.model import Link, Span


def read_native(name: str, file: Source) -> Iterator[Span | Link]:
    """A node with regions is a span. An annotated edge is a link, and so is any other node."""
    graph = Graph(name, file)
    members: defaultdict[str, list[str]] = defaultdict(list)
    for edge in graph.edges:
        if not edge.annotations:
            members[edge.ends[0]].append(edge.ends[1])
    items: list[Node | Edge] = [*graph.nodes.values(), *graph.edges]
    for item in sorted(items, key=lambda item: item.line or 0):
        for label, features, id_, line in item.annotations:
            if isinstance(item, Edge):
                yield Link(label, item.ends, features, id_, line=line)
            elif item.links:
                yield from _span(item, Span(0, 0, label, features, id_, (), item.parent, line))
            elif item.kind == "schema":
                yield Link(label, members[item.id], features, id_, "schema", line)
            else:
                yield Link(label, members[item.id], features, id_, line=line)


def _span(node: Node, span: Span) -> Iterator[Span]:
    regions = (node.graph.regions.get(id_) for id_ in node.links)
    parts = tuple(region.anchors for region in regions if region and region.anchors)
    if len(parts) < len(node.links):
        message = f"node {node.id} points at a region that its file lacks; skipped"
        node.graph.source.warn(message, node.line, kind="dangling")
        return
    span.start, span.end = min(start for start, _ in parts), max(end for _, end in parts)
    span.fragments = parts if len(parts) > 1 else ()
    yield span
