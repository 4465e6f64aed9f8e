"""Fills in what the edges of a file leave unsaid: their nodes and their offsets."""

from collections.abc import Sequence

from standoff.formats.delphin.surfaces import REACH
from standoff.lattice.edges import POS, Edge, Lattice
from standoff.lattice.graph import best_paths, node_numbers, post_order


def complete_nodes(lattice: Lattice) -> None:
    """An edge takes its nodes from its deps, and the lattice its ends from its edges."""
    for edge in _after_their_deps(lattice.edges):
        if deps := [dep for dep in edge.deps if dep.source and dep.target]:
            sources, targets = {dep.source for dep in deps}, {dep.target for dep in deps}
            first = min(deps, key=lambda dep: (dep.source in targets, dep.start))
            last = max(deps, key=lambda dep: (dep.target not in sources, dep.end))
            edge.source, edge.target = edge.source or first.source, edge.target or last.target
    if nodes := list(node_numbers(_with_nodes(lattice))):
        lattice.init, lattice.final = lattice.init or nodes[0], lattice.final or nodes[-1]


def one_reading(lattice: Lattice) -> list[Edge]:
    """The words of the first path; where there is none, all of them."""
    words = [edge for edge in lattice.words if edge.surface]
    path = best_paths(words, [(lattice.init, lattice.final)], dict.fromkeys(words, 0.0))
    return path or words


def complete_offsets(lattices: Sequence[Lattice], text: str | None) -> None:
    """An edge takes its span from its deps, else its nodes, else its surface's place in `text`."""
    places = _Places(text)
    for lattice in lattices:
        places.begin(lattice)
        numbers = node_numbers(lattice.edges)
        rest = sorted(lattice.edges, key=lambda edge: (edge.type == POS, numbers[edge.source]))
        for edge in _after_their_deps([*one_reading(lattice), *rest]):
            if not edge.is_placed and (extent := places.extent_of(edge)):
                edge.start, edge.end = extent
                places.learn(edge)
        places.leave(lattice)


def _with_nodes(lattice: Lattice) -> list[Edge]:
    return [edge for edge in lattice.edges if edge.source and edge.target]


def _after_their_deps(edges: Sequence[Edge]) -> list[Edge]:
    return post_order(edges, lambda edge: edge.deps)[0]


class _Places:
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

    def extent_of(self, edge: Edge) -> tuple[int, int] | None:
        if deps := [dep for dep in edge.deps if dep.is_placed]:
            return min(dep.start for dep in deps), max(dep.end for dep in deps)
        start, end = self._starts.get(edge.source), self._ends.get(edge.target)
        if start is not None and end is not None:
            return start, end
        before, after = self._ends.get(edge.source), self._starts.get(edge.target)
        if self._text is not None and edge.surface:
            at = self._last_end if before is None else before
            reach = at + len(edge.surface) + REACH if at else len(self._text)
            if (found := self._text.find(edge.surface, at, reach)) >= 0:
                self._last_end = found + len(edge.surface)
                return found, self._last_end
        start, end = before if start is None else start, after if end is None else end
        return None if start is None or end is None else self._trimmed(start, end)

    def _trimmed(self, start: int, end: int) -> tuple[int, int]:
        stretch = (self._text or "")[start:end]
        if not stretch.strip():
            return start, end
        return end - len(stretch.lstrip()), start + len(stretch.rstrip())
