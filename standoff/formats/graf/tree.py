"""Turns a graph into spans, which nest as its tree does, and links for the other edges."""

from collections import defaultdict
from collections.abc import Iterator

from standoff.formats.graf.extents import Extents
from standoff.formats.graf.graph import Annotation, Graph, Node
from standoff.formats.graf.network import Arc, Network
from standoff.model import Link, Span


class Tree:
    def __init__(self, network: Network, graph: Graph, extents: Extents) -> None:
        self._graph = graph
        self._arcs = network.arcs[graph]
        self._extents = extents
        self._lost = _lost(network, extents)
        self._parent_arc: dict[Node, Arc] = {}
        self._nested: set[Arc] = set()
        self._choose_parents()

    def annotations(self) -> Iterator[Span | Link]:
        """A parent comes before its child, which puts it outside at equal extent."""
        order = list(self._top_down())
        links = [link for arc in self._arcs for link in self._links(arc)]
        pointed_at = {target for link in links for target in link.targets}
        for node, parent in order:
            # A link needs something to point at.
            stand_in = [Annotation("node", {}, node.id, node.line)] * (node.id in pointed_at)
            for label, features, id_, line in node.annotations or stand_in:
                if parts := self._extents.of[node]:
                    start, end = self._extents.hull(node)
                    fragments = tuple(parts) if len(parts) > 1 else ()
                    in_tree = parent if start == end else None
                    yield Span(start, end, label, features, id_, fragments, in_tree, line)
                else:
                    yield Link(label, [], features, id_, line=line)
        yield from links

    def _choose_parents(self) -> None:
        """Of the nodes that enclose a child, the smallest is its parent."""
        extents = self._extents
        candidates: defaultdict[Node, list[Arc]] = defaultdict(list)
        for node in self._graph.nodes.values():
            for arc in extents.below[node]:
                if extents.of[arc.end] and not self._encloses(node, arc.end):
                    continue
                if self._graph.nodes.get(arc.end.id) is arc.end:
                    candidates[arc.end].append(arc)
                elif extents.of[arc.end]:
                    self._nested.add(arc)
        for child, arcs in candidates.items():
            parent = self._parent_arc[child] = min(arcs, key=lambda arc: self._width(arc.start))
            if extents.of[child]:  # the parent's ancestors enclose the child too
                self._nested.update(arc for arc in arcs if self._encloses(arc.start, parent.start))

    def _encloses(self, outer: Node, inner: Node) -> bool:
        if not self._extents.of[outer]:
            return False
        (start, end), (inner_start, inner_end) = map(self._extents.hull, (outer, inner))
        return start <= inner_start and inner_end <= end

    def _width(self, node: Node) -> int:
        start, end = self._extents.hull(node) if self._extents.of[node] else (0, 0)
        return end - start

    def _top_down(self) -> Iterator[tuple[Node, str | None]]:
        """Each node with the id of its nearest annotated ancestor. Empty ones get their offset."""
        roots = [node for node in self._graph.nodes.values() if node not in self._parent_arc]
        stack: list[tuple[Node, str | None]] = [(node, None) for node in roots[::-1]]
        while stack:
            node, parent = stack.pop()
            if node not in self._lost:
                yield node, parent
            children = list(self._children(node))
            stack += ((child, node.id if node.annotations else parent) for child in children[::-1])

    def _children(self, node: Node) -> Iterator[Node]:
        """An empty child stands at the end of the one before it, else at its parent's start."""
        extents = self._extents
        at = extents.hull(node)[0] if extents.of[node] else None
        for arc in extents.in_order(node):
            child, is_parent = arc.end, self._parent_arc.get(arc.end) is arc
            if arc in self._nested:
                at = extents.hull(child)[1]
            elif is_parent and at is not None and child not in self._lost:
                extents.of[child] = [(at, at)]
                self._nested.add(arc)
            if is_parent:
                yield child

    def _links(self, arc: Arc) -> Iterator[Link]:
        edge = arc.edge
        if not edge.annotations and not self._lost.isdisjoint((arc.start, arc.end)):
            return
        targets = [
            node.id if node.graph is self._graph else f"{node.graph.name}#{node.id}"
            for node in (arc.start, arc.end)
        ]
        unlabelled = [Annotation("edge", {}, edge.id, edge.line)] * (arc not in self._nested)
        for label, features, id_, line in edge.annotations or unlabelled:
            yield Link(label, targets, features, id_, line=line)


def _lost(network: Network, extents: Extents) -> set[Node]:
    """The nodes that have no extent because of a fault, which has been reported."""
    lost = set[Node]()
    for node in extents.bottom_up:
        if not extents.of[node]:
            is_region = node.graph.regions.get(node.id) is node
            has_fault = is_region or node.links or node in network.damaged
            if has_fault or any(arc.end in lost for arc in extents.below[node]):
                lost.add(node)
    return lost
