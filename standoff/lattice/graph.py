"""Walks over edges from node to node. Files have cycles, so none of these relies on their lack."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeVar

from standoff.lattice.edges import Edge

T = TypeVar("T", bound=Hashable)


def post_order(
    starts: Iterable[T], following: Callable[[T], Iterable[T]]
) -> tuple[list[T], set[tuple[T, T]]]:
    """All that can be reached, each after what follows it; and the steps that close a cycle."""
    order, closing, is_open = list[T](), set[tuple[T, T]](), dict[T, bool]()
    for start in starts:
        stack = [] if start in is_open else [(start, iter(following(start)))]
        is_open.setdefault(start, True)
        while stack:
            here, rest = stack[-1]
            for there in rest:
                if there not in is_open:
                    is_open[there] = True
                    stack.append((there, iter(following(there))))
                    break
                if is_open[there]:
                    closing.add((here, there))
            else:
                is_open[here] = False
                order.append(stack.pop()[0])
    return order, closing


def walk(
    starts: Iterable[str], steps: Iterable[tuple[str, str]]
) -> tuple[list[str], set[tuple[str, str]]]:
    """`post_order` for nodes."""
    following: defaultdict[str, list[str]] = defaultdict(list)
    for source, target in steps:
        following[source].append(target)
    return post_order(starts, following.__getitem__)


def steps_of(edges: Iterable[Edge]) -> list[tuple[str, str]]:
    return [(edge.source, edge.target) for edge in edges]


def node_numbers(edges: Sequence[Edge]) -> dict[str, int]:
    """The nodes, numbered from 0 so that edges lead upwards."""
    order, _ = walk([edge.source for edge in reversed(edges)], steps_of(edges))
    return {node: number for number, node in enumerate(reversed(order))}


def best_paths(
    edges: Sequence[Edge], ends: Sequence[tuple[str, str]], scores: Mapping[Edge, float]
) -> list[Edge] | None:
    """From each initial node, the path with the highest sum of scores; None if one has no path.

    Where sums are equal, the earlier edge wins.
    """
    leaving: defaultdict[str, list[Edge]] = defaultdict(list)
    for edge in edges:
        leaving[edge.source].append(edge)
    totals = {final: 0.0 for _, final in ends}
    choices: dict[str, Edge] = {}
    for node in walk([init for init, _ in ends], steps_of(edges))[0]:
        best = math.inf if node in totals else -math.inf
        for edge in leaving[node]:
            if edge.target in totals and (total := scores[edge] + totals[edge.target]) > best:
                best, choices[node] = total, edge
        if node in choices:
            totals[node] = best
    if any(init not in totals for init, _ in ends):
        return None
    path = []
    for node, _ in ends:
        while node in choices:
            path.append(choices.pop(node))
            node = path[-1].target
    return path
