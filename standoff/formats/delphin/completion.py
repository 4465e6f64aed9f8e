"""Fills in what a file does not say of its edges: their nodes and their offsets."""

from collections.abc import Sequence

from standoff.formats.delphin.surfaces import REACH
from standoff.lattice.edges import POS, Edge, Lattice
from standoff.lattice.graph import best_paths, node_numbers, post_order
from standoff.model import Extent


def complete_nodes(lattice: Lattice) -> None:
    """An edge takes its nodes from its deps, and the lattice its ends from its edges."""
    for edge in _after_their_deps(lattice.edges):
        _take_nodes_from_deps(edge)
    with_nodes = [edge for edge in lattice.edges if edge.source and edge.target]
    if nodes := list(node_numbers(with_nodes)):
        lattice.init = lattice.init or nodes[0]
        lattice.final = lattice.final or nodes[-1]


def _take_nodes_from_deps(edge: Edge) -> None:
    deps = [dep for dep in edge.deps if dep.source and dep.target]
    if not deps:
        return
    sources = {dep.source for dep in deps}
    targets = {dep.target for dep in deps}
    # No dep leads to the first one, and none goes on from the last.
    first = min(deps, key=lambda dep: (dep.source in targets, dep.start))
    last = max(deps, key=lambda dep: (dep.target not in sources, dep.end))
    edge.source = edge.source or first.source
    edge.target = edge.target or last.target


def one_reading(lattice: Lattice) -> list[Edge]:
    """The words of the first path; where there is none, all of them."""
    words = [edge for edge in lattice.words if edge.surface]
    path = best_paths(words, [(lattice.init, lattice.final)], dict.fromkeys(words, 0.0))
    return path or words


def complete_offsets(lattices: Sequence[Lattice], text: str | None) -> None:
    """An edge takes its span from its deps, else its nodes, else its surface's place in `text`."""
    offsets = _NodeOffsets(text)
    for lattice in lattices:
        offsets.begin(lattice)
        numbers = node_numbers(lattice.edges)
        rest = sorted(lattice.edges, key=lambda edge: (edge.type == POS, numbers[edge.source]))
        for edge in _after_their_deps([*one_reading(lattice), *rest]):
            if edge.is_placed:
                continue
            if extent := offsets.find_extent(edge):
                edge.start, edge.end = extent
                offsets.learn(edge)
        offsets.leave(lattice)


def _after_their_deps(edges: Sequence[Edge]) -> list[Edge]:
    order, _ = post_order(edges, lambda edge: edge.deps)
    return order


class _NodeOffsets:
    """Where the edges that leave each node start, and where those that enter it end."""

    def __init__(self, text: str | None) -> None:
        self._text = text
        self._starts: dict[str, int] = {}
        self._ends: dict[str, int] = {}
        self._last_end = 0

    def begin(self, lattice: Lattice) -> None:
        if lattice.extent:
            self._last_end = lattice.extent[0]
        for edge in lattice.edges:
            if edge.is_placed:
                self.learn(edge)

    def leave(self, lattice: Lattice) -> None:
        self._last_end = max([self._last_end, *(edge.end for edge in lattice.edges)])

    def learn(self, edge: Edge) -> None:
        if edge.source and edge.target:
            self._starts.setdefault(edge.source, edge.start)
            self._ends.setdefault(edge.target, edge.end)

    def find_extent(self, edge: Edge) -> Extent | None:
        if deps := [dep for dep in edge.deps if dep.is_placed]:
            return min(dep.start for dep in deps), max(dep.end for dep in deps)
        if edge.source in self._starts and edge.target in self._ends:
            return self._starts[edge.source], self._ends[edge.target]
        return self._find_surface(edge) or self._between_neighbours(edge)

    def _find_surface(self, edge: Edge) -> Extent | None:
        """Look for the surface after the edge before. The first word may be anywhere."""
        if self._text is None or not edge.surface:
            return None
        after = self._ends.get(edge.source, self._last_end)
        limit = after + len(edge.surface) + REACH if after else len(self._text)
        start = self._text.find(edge.surface, after, limit)
        if start < 0:
            return None
        self._last_end = start + len(edge.surface)
        return start, self._last_end

    def _between_neighbours(self, edge: Edge) -> Extent | None:
        """Where no rival starts or ends with the edge, it reaches to the edges next to it."""
        start = self._starts.get(edge.source, self._ends.get(edge.source))
        end = self._ends.get(edge.target, self._starts.get(edge.target))
        if start is None or end is None:
            return None
        return self._trim_spaces(start, end)

    def _trim_spaces(self, start: int, end: int) -> Extent:
        stretch = (self._text or "")[start:end]
        if not stretch.strip():
            return start, end
        return end - len(stretch.lstrip()), start + len(stretch.rstrip())
