"""Works out where the nodes of a graph stand, from their regions and from their edges."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from standoff.formats._shared.extents import join_extents
from standoff.formats.graf.graph import Graph, Node
from standoff.formats.graf.network import Arc, Network
from standoff.model import Extent


class Extents:
    """`graphs` are a layer's own and those that it needs; `regions` are in the model's offsets."""

    def __init__(
        self, network: Network, graphs: Sequence[Graph], regions: Mapping[Node, Extent], text: str
    ) -> None:
        self.of: dict[Node, Sequence[Extent]] = {node: [each] for node, each in regions.items()}
        """The parts of each node that has been visited; none if it stands nowhere."""
        self.below: defaultdict[Node, list[Arc]] = defaultdict(list)
        """The edges from a node to what it is made of."""
        self.bottom_up: list[Node] = []
        self._network = network
        self._text = text
        for graph in graphs:
            for arc in network.arcs[graph]:
                if arc.start.graph is graph and not _is_reference(arc):
                    self.below[arc.start].append(arc)
        nodes = graphs[0].nodes.values()
        inner = {arc.end for node in nodes for arc in self.below[node]}
        for node in sorted(nodes, key=inner.__contains__):  # a cycle is cut furthest from the root
            if node not in self.of:
                self._visit(node)

    def _visit(self, root: Node) -> None:
        path = {root: self._steps(root)}
        while path:
            node = next(reversed(path))
            child, arc = next(path[node], (None, None))
            if child is None:
                path.popitem()
                self._settle(node)
            elif child in path:
                message = (
                    f"{node.id} closes a cycle by its edge to {child.id}, which is kept as a link"
                )
                node.graph.source.warn(message, (arc.edge if arc else node).line, kind="cycle")
            elif child not in self.of:
                path[child] = self._steps(child)

    def _steps(self, node: Node) -> Iterator[tuple[Node, Arc | None]]:
        for anchor in self._network.anchored.get(node, ()):
            yield anchor, None
        for arc in self.below[node]:
            yield arc.end, arc

    def _settle(self, node: Node) -> None:
        # What is not settled before this node is above it, in a cycle.
        self.below[node] = [arc for arc in self.below[node] if arc.end in self.of]
        parts = self._network.anchored.get(node) or [arc.end for arc in self.below[node]]
        extents = [extent for part in parts for extent in self.of.get(part, ())]
        # An empty part says where a node stands only if it has no other.
        extents = [(start, end) for start, end in extents if start != end] or extents[:1]
        if len(extents) > 1:
            start, end, fragments = join_extents(extents, self._text)
            extents = list(fragments) or [(start, end)]
        self.of[node] = extents
        self.bottom_up.append(node)

    def hull(self, node: Node) -> Extent:
        return self.of[node][0][0], self.of[node][-1][1]

    def in_order(self, node: Node) -> list[Arc]:
        """A node's edges from left to right, so that an empty child has its place among them.

        MASC numbers its edges in that order and lists them in another. An order is believed if the
        children that do have an extent bear it out.
        """
        arcs = self.below[node]
        if all(self.of[arc.end] for arc in arcs):
            return arcs
        by_edge = sorted(arcs, key=lambda arc: _numbered(arc.edge.id))
        for order in (by_edge, arcs, sorted(arcs, key=lambda arc: _numbered(arc.end.id))):
            starts = (self.hull(arc.end)[0] for arc in order if self.of[arc.end])
            if all(left <= right for left, right in pairwise(starts)):
                return order
        return by_edge


def _is_reference(arc: Arc) -> bool:
    """A trace points at its antecedent, and a word with a labelled edge at its dependent."""
    labels = (annotation.label for annotation in arc.start.annotations)
    is_trace = any(label.lower() == "trace" or label.startswith("*") for label in labels)
    return is_trace or bool(arc.start.links and arc.edge.annotations)


def _numbered(id_: str) -> list[tuple[int, str]]:
    """A key that puts `e9` before `e10`."""
    return [(len(digits.lstrip("0")), digits.lstrip("0")) for digits in re.findall(r"\d+", id_)]
