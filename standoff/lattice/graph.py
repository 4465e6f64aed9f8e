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
    order: list[T] = []
    closing: set[tuple[T, T]] = set()
    is_open: dict[T, bool] = {}  # for all that has been reached: whether it is on the stack
    for start in starts:
        if start in is_open:
            continue
        is_open[start] = True
        stack = [(start, iter(following(start)))]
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
                stack.pop()
                is_open[here] = False
                order.append(here)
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
    inits = [init for init, _ in ends]
    finals = {final for _, final in ends}
    choices = _best_next_edges(edges, inits, finals, scores)
    if any(init not in choices and init not in finals for init in inits):
        return None
    path = []
    for init in inits:
        node = init
        while node in choices:
            edge = choices.pop(node)
            path.append(edge)
            node = edge.target
    return path


def _best_next_edges(
    edges: Sequence[Edge], inits: list[str], finals: set[str], scores: Mapping[Edge, float]
) -> dict[str, Edge]:
    """For each node from which a path leads to a final node, the first edge of the best one."""
    leaving: defaultdict[str, list[Edge]] = defaultdict(list)
    for edge in edges:
        leaving[edge.source].append(edge)
    totals = dict.fromkeys(finals, 0.0)
    choices: dict[str, Edge] = {}
    last_to_first, _ = walk(inits, steps_of(edges))
    for node in last_to_first:
        if node in finals:
            continue
        best = -math.inf
        for edge in leaving[node]:
            total = scores[edge] + totals.get(edge.target, -math.inf)
            if total > best:
                best = total
                choices[node] = edge
        if node in choices:
            totals[node] = best
    return choices
