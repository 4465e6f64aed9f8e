"""A fast alignment: again and again, take the group of free units with the least disorder.

This is Algorithm 1 of Mathet and Widlöcher (2011).
"""

import heapq
from collections.abc import Iterable

import numpy as np

from standoff.agreement.arrays import Array, TooLarge, Units
from standoff.agreement.candidates import NOBODY, Groups, Pairs, candidates
from standoff.agreement.measure import Dissimilarity
from standoff.problems import StandoffError, note

_TIE = 1e-9  # so that of two groups with one disorder, the larger is taken
_MOST_LISTED = 8  # annotators: even where they all agree, n of them give 2ⁿ groups for each unit


def greedy_groups(units: Units, dissimilarity: Dissimilarity) -> Groups:
    """The chosen groups of two units or more."""
    if units.annotators > _MOST_LISTED:
        return _grow_groups(units, dissimilarity)
    # A group that is better without one of its units comes after that smaller group, and by then
    # one of its units is taken. So only groups that hold at a price of nothing are ever chosen.
    try:
        groups = candidates(units, dissimilarity, np.full(units.problems, _TIE), is_greedy=True)
    except TooLarge:
        if units.problems > 1:
            raise
        return _grow_groups(units, dissimilarity)
    sizes = (groups.members != NOBODY).sum(axis=1)
    order = np.argsort(groups.excess - _TIE * sizes, kind="stable")
    is_taken = np.zeros(len(units) + 1, bool)  # the last is NOBODY, who is always free
    chosen = []
    # Most groups are ruled out a block at a time, and only the rest are looked at one by one.
    for block in np.array_split(order, len(order) // 500 + 1):
        has_taken_unit = is_taken[groups.members[block]].any(axis=1)
        for row in block[~has_taken_unit]:
            if not is_taken[groups.members[row]].any():
                is_taken[groups.members[row, : sizes[row]]] = True
                chosen.append(row)
    return groups.take(np.array(chosen, int))


def _grow_groups(units: Units, dissimilarity: Dissimilarity) -> Groups:
    """Without a list: groups are grown from single units, each time by the one that helps most."""
    note("there are too many groups to list, so --fast grows them unit by unit", kind="grown")
    near = _near_units(units, dissimilarity)
    is_taken = np.zeros(len(units), bool)

    def grow(seed: int) -> tuple[float, list[int]]:
        """The excess and the members of the group that grows from this unit."""
        members = [seed]
        total = 0.0
        others: Array = near[seed][~is_taken[near[seed]]]
        added = np.zeros(len(others))
        while len(others):
            added += dissimilarity.between(units, np.array(members[-1:]), others) - 1
            best = added.argmin()
            if added[best] >= _TIE:
                break
            members.append(int(others[best]))
            total += added[best]
            is_left = units.annotator[others] != units.annotator[members[-1]]
            others, added = others[is_left], added[is_left]
        return total, members

    queue: list[tuple[float, list[int]]] = []
    waiting = np.zeros(len(units), int)  # in how many queued groups each unit is

    def enqueue(seeds: Iterable[int]) -> None:
        for seed in seeds:
            if not (is_taken[seed] or waiting[seed]):
                excess, members = grow(seed)
                heapq.heappush(queue, (excess, members))
                waiting[members] += 1

    enqueue(range(len(units)))
    width = units.annotators
    chosen = [Groups(np.empty((0, width), np.int32), np.empty(0))]
    while queue:
        excess, members = heapq.heappop(queue)
        waiting[members] -= 1
        if not is_taken[members].any():
            is_taken[members] = True
            chosen.append(Groups.pad(np.array([members]), np.array([excess]), width))
        enqueue(members)
    return Groups.concatenate(chosen)


def _near_units(units: Units, dissimilarity: Dissimilarity) -> list[Array]:
    """For each unit, the units of other annotators with which its excess is below 1, in order."""
    try:
        pairs = Pairs(units, dissimilarity, bound=1)
    except TooLarge:
        if units.problems > 1:
            raise
        raise StandoffError("too many units lie close together, even for --fast") from None
    one = np.append(pairs.earlier, pairs.later)
    other = np.append(pairs.later, pairs.earlier)
    counts = np.bincount(one, minlength=len(units))
    return np.split(other[np.lexsort((other, one))], np.cumsum(counts))
