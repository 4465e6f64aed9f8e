"""Works out where the nodes of a graph stand, from their regions and from their edges."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from standoff.formats._shared.extents import join_extents, outer_extent
from standoff.formats.graf.graph import GrafNode, Graph
from standoff.formats.graf.network import Arc, Network
from standoff.model import Extent


class Extents:
    """Where the nodes of a layer's graph stand.

    `graphs` are that graph and then those that it needs. `regions` are in the model's offsets.
    """

    def __init__(
        self,
        network: Network,
        graphs: Sequence[Graph],
        regions: Mapping[GrafNode, Extent],
        text: str,
    ) -> None:
        self.parts: dict[GrafNode, Sequence[Extent]] = {
            node: [each] for node, each in regions.items()
        }
        """The parts of each node that has been visited; none if it stands nowhere."""
        self.child_arcs: defaultdict[GrafNode, list[Arc]] = defaultdict(list)
        """The edges from a node to what it is made of."""
        self.bottom_up: list[GrafNode] = []
        """The nodes that have been visited, each after those that it is made of."""
        self._network = network
        self._text = text
        for graph in graphs:
            for arc in network.arcs[graph]:
                if arc.start.graph is graph and not _is_reference(arc):
                    self.child_arcs[arc.start].append(arc)
        own_nodes = graphs[0].nodes.values()
        children: set[GrafNode] = set()
        for node in own_nodes:
            children.update(arc.end for arc in self.child_arcs[node])
        # Roots come first, so that a cycle is cut as far from its root as can be.
        for node in sorted(own_nodes, key=lambda node: node in children):
            if node not in self.parts:
                self._visit(node)

    def _visit(self, root: GrafNode) -> None:
        """Settle a node and all below it. Trees may be deep, so this keeps its own stack."""
        path = {root: self._steps(root)}
        while path:
            node = next(reversed(path))
            step = next(path[node], None)
            if step is None:
                path.popitem()
                self._settle(node)
                continue
            child, line = step
            if child in path:
                message = (
                    f"{node.id} closes a cycle by its edge to {child.id}, which is kept as a link"
                )
                node.graph.source.warn(message, line, kind="cycle")
            elif child not in self.parts:
                path[child] = self._steps(child)

    def _steps(self, node: GrafNode) -> Iterator[tuple[GrafNode, int | None]]:
        """Each node that this one is made of, with the line that says so."""
        for anchor in self._network.anchored.get(node, ()):
            yield anchor, node.line
        for arc in self.child_arcs[node]:
            yield arc.end, arc.edge.line

    def _settle(self, node: GrafNode) -> None:
        """Work out a node's parts from those of its regions, or else of its children."""
        # A child that is not settled before this node is above it, in a cycle.
        self.child_arcs[node] = [arc for arc in self.child_arcs[node] if arc.end in self.parts]
        members = self._network.anchored.get(node) or [arc.end for arc in self.child_arcs[node]]
        extents: list[Extent] = []
        for member in members:
            extents += self.parts.get(member, ())
        self.parts[node] = self._merge(extents)
        self.bottom_up.append(node)

    def _merge(self, extents: list[Extent]) -> Sequence[Extent]:
        filled = [(start, end) for start, end in extents if start != end]
        if not filled:  # an empty part says where a node stands only if it has no other
            return extents[:1]
        if len(filled) == 1:
            return filled
        start, end, fragments = join_extents(filled, self._text)
        return fragments or [(start, end)]

    def hull(self, node: GrafNode) -> Extent:
        """The extent of a node that stands somewhere, with its gaps filled."""
        return outer_extent(self.parts[node])

    def in_order(self, node: GrafNode) -> list[Arc]:
        """A node's edges from left to right, so that an empty child has its place among them.

        MASC numbers its edges in that order and lists them in another. An order is believed if the
        children that do have an extent bear it out.
        """
        arcs = self.child_arcs[node]
        if all(self.parts[arc.end] for arc in arcs):
            return arcs
        by_edge = sorted(arcs, key=lambda arc: _numeric_key(arc.edge.id))
        by_child = sorted(arcs, key=lambda arc: _numeric_key(arc.end.id))
        for order in (by_edge, arcs, by_child):
            if self._runs_left_to_right(order):
                return order
        return by_edge

    def _runs_left_to_right(self, arcs: list[Arc]) -> bool:
        hulls = (self.hull(arc.end) for arc in arcs if self.parts[arc.end])
        starts = (start for start, _ in hulls)
        return all(left <= right for left, right in pairwise(starts))


def _is_reference(arc: Arc) -> bool:
    """Whether an edge leads to something that its node is not made of.

    A trace points at its antecedent, and a word with a labelled edge at its dependent.
    """
    labels = (annotation.label for annotation in arc.start.annotations)
    is_trace = any(label.lower() == "trace" or label.startswith("*") for label in labels)
    return is_trace or bool(arc.start.links and arc.edge.annotations)


def _numeric_key(id_: str) -> list[tuple[int, str]]:
    """A key that puts `e9` before `e10`."""
    numbers = [digits.lstrip("0") for digits in re.findall(r"\d+", id_)]
    return [(len(number), number) for number in numbers]
