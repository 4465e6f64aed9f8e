"""Turns a graph into spans, which nest as its tree does, and links for the other edges."""

from collections import defaultdict
from collections.abc import Iterator

from standoff.formats._shared.extents import as_fragments
from standoff.formats.graf.extents import Extents
from standoff.formats.graf.graph import GrafAnnotation, GrafNode, Graph
from standoff.formats.graf.network import Arc, Network
from standoff.model import Link, Span


class Tree:
    def __init__(self, network: Network, graph: Graph, extents: Extents) -> None:
        self._graph = graph
        self._arcs = network.arcs[graph]
        self._extents = extents
        self._lost = _lost_nodes(network, extents)
        self._parent_arc: dict[GrafNode, Arc] = {}
        self._nested: set[Arc] = set()
        """The edges that the nesting of spans expresses, so that they need no link."""
        self._choose_parents()

    def annotations(self) -> Iterator[Span | Link]:
        """A parent comes before its child, which puts it outside at equal extent."""
        order = list(self._top_down())
        links: list[Link] = []
        for arc in self._arcs:
            links += self._links(arc)
        pointed_at = {target for link in links for target in link.targets}
        for node, parent in order:
            for annotation in node.annotations:
                yield self._span_or_bare_link(node, annotation, parent)
            if not node.annotations and node.id in pointed_at:  # a link needs a target
                stand_in = GrafAnnotation("node", {}, node.id, node.line)
                yield self._span_or_bare_link(node, stand_in, parent)
        yield from links

    def _span_or_bare_link(
        self, node: GrafNode, annotation: GrafAnnotation, parent: str | None
    ) -> Span | Link:
        """The annotation of a node that stands nowhere becomes a link with no targets."""
        label, features, id_, line = annotation
        parts = self._extents.parts[node]
        if not parts:
            return Link(label, [], features, id_, line=line)
        start, end = self._extents.hull(node)
        span = Span(start, end, label, features, id_, as_fragments(parts), line=line)
        if start == end:  # offsets alone cannot place an empty span in the tree
            span.parent = parent
        return span

    def _choose_parents(self) -> None:
        """Of the nodes that enclose a child, the smallest is its parent."""
        for child, arcs in self._candidate_arcs().items():
            chosen = min(arcs, key=lambda arc: self._width(arc.start))
            self._parent_arc[child] = chosen
            if self._extents.parts[child]:  # the parent's ancestors enclose the child too
                self._nested.update(arc for arc in arcs if self._encloses(arc.start, chosen.start))

    def _candidate_arcs(self) -> dict[GrafNode, list[Arc]]:
        """For each node of this graph, the edges from the nodes that may be its parent.

        A child in another graph gets no parent here, and its edge just counts as nested.
        """
        extents = self._extents
        candidates: defaultdict[GrafNode, list[Arc]] = defaultdict(list)
        for node in self._graph.nodes.values():
            for arc in extents.child_arcs[node]:
                child = arc.end
                if extents.parts[child] and not self._encloses(node, child):
                    continue
                if self._graph.nodes.get(child.id) is child:
                    candidates[child].append(arc)
                elif extents.parts[child]:
                    self._nested.add(arc)
        return candidates

    def _encloses(self, outer: GrafNode, inner: GrafNode) -> bool:
        if not self._extents.parts[outer]:
            return False
        start, end = self._extents.hull(outer)
        inner_start, inner_end = self._extents.hull(inner)
        return start <= inner_start and inner_end <= end

    def _width(self, node: GrafNode) -> int:
        if not self._extents.parts[node]:
            return 0
        start, end = self._extents.hull(node)
        return end - start

    def _top_down(self) -> Iterator[tuple[GrafNode, str | None]]:
        """Each node with the id of its nearest annotated ancestor. Empty ones get their offset."""
        roots = [node for node in self._graph.nodes.values() if node not in self._parent_arc]
        stack: list[tuple[GrafNode, str | None]] = [(node, None) for node in reversed(roots)]
        while stack:
            node, parent = stack.pop()
            if node not in self._lost:
                yield node, parent
            nearest = node.id if node.annotations else parent
            stack += [(child, nearest) for child in reversed(self._place_children(node))]

    def _place_children(self, node: GrafNode) -> list[GrafNode]:
        """A node's children from left to right.

        An empty one is put at the end of the one before it, or else at its parent's start.
        """
        extents = self._extents
        offset = None
        if extents.parts[node]:
            offset, _ = extents.hull(node)
        children = []
        for arc in extents.in_order(node):
            child = arc.end
            is_own_child = self._parent_arc.get(child) is arc
            if arc in self._nested:
                _, offset = extents.hull(child)
            elif is_own_child and offset is not None and child not in self._lost:
                extents.parts[child] = [(offset, offset)]
                self._nested.add(arc)
            if is_own_child:
                children.append(child)
        return children

    def _links(self, arc: Arc) -> Iterator[Link]:
        """A link for each annotation of an edge, or one for a plain edge that is not nested."""
        edge = arc.edge
        targets = [self._reference(arc.start), self._reference(arc.end)]
        for label, features, id_, line in edge.annotations:
            yield Link(label, targets, features, id_, line=line)
        has_lost_end = arc.start in self._lost or arc.end in self._lost
        if not (edge.annotations or has_lost_end or arc in self._nested):
            yield Link("edge", targets, id=edge.id, line=edge.line)

    def _reference(self, node: GrafNode) -> str:
        return node.id if node.graph is self._graph else f"{node.graph.name}#{node.id}"


def _lost_nodes(network: Network, extents: Extents) -> set[GrafNode]:
    """The nodes that have no extent because of a fault, which has been reported."""
    lost = set[GrafNode]()
    for node in extents.bottom_up:
        if not extents.parts[node]:
            is_region = node.graph.regions.get(node.id) is node
            has_fault = is_region or node.links or node in network.damaged
            if has_fault or any(arc.end in lost for arc in extents.child_arcs[node]):
                lost.add(node)
    return lost
