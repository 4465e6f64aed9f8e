"""The groups (unitary alignments) that a best alignment can use, found without trying them all.

A pair's *excess* is its dissimilarity over Δ∅, less 1; it is never below -1. A pair with an empty
place has none, so with P pairs of annotators a group's disorder is Δ∅ · (1 + its excess / P).
Both measures come down to paying a *price* for each group, plus the excess of the pairs in it.

The one bound: to split a group in two costs the price, and saves the excess of the pairs that are
parted. So the best alignment with the most groups has none in which that excess reaches the price.
"""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from standoff.agreement.arrays import Array, TooLarge, Units, runs
from standoff.agreement.measure import Dissimilarity

MOST_PAIRS = 4_000_000
MOST_PLACES = 12_000_000  # in the groups that are kept
_STEPS_PER_PLACE = 30
_BLOCK = 400_000  # places that are worked on at once
NOBODY = -1


class Groups(NamedTuple):
    members: Array
    """A row of units for each group, filled up with NOBODY."""
    excess: Array

    def take(self, which: Array) -> Self:
        return type(self)(self.members[which], self.excess[which])

    @classmethod
    def pad(cls, members: Array, excess: Array, width: int) -> Self:
        rows = np.full((len(members), width), NOBODY, np.int32)
        rows[:, : members.shape[1]] = members
        return cls(rows, excess)

    @classmethod
    def concatenate(cls, parts: list[Self]) -> Self:
        members = np.concatenate([part.members for part in parts])
        excess = np.concatenate([part.excess for part in parts])
        return cls(members, excess)


class Pairs:
    """The pairs of units, by different annotators, whose excess is below `bound`."""

    def __init__(self, units: Units, dissimilarity: Dissimilarity, bound: float) -> None:
        self._size = len(units)
        one, other = _overlapping(units.problem, *dissimilarity.windows(units, bound + 1))
        differ = units.annotator[one] != units.annotator[other]
        one, other = one[differ], other[differ]
        excess = dissimilarity.between(units, one, other) - 1
        near = excess < bound
        keys = (np.minimum(one, other) * self._size + np.maximum(one, other))[near]
        order = np.argsort(keys)
        self._keys = keys[order]
        self.excess = excess[near][order]
        self.earlier, self.later = np.divmod(self._keys, self._size)
        self.first = np.searchsorted(self.earlier, np.arange(self._size + 1))
        """Where the pairs of each unit with later ones begin."""

    def excess_of(self, earlier: Array, later: Array) -> Array:
        """Infinite for a pair that is not among these."""
        keys = earlier * self._size + later
        at = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where(self._keys[at] == keys, self.excess[at], np.inf)


def _overlapping(problem: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """A sweep: each interval is paired with those that open while it is open."""
    size = len(low)
    events = np.lexsort((np.concatenate([low, high]), np.tile(problem, 2)))
    opened = np.empty(2 * size, int)
    opened[events] = np.cumsum(events < size)
    counts = opened[size:] - opened[:size]
    if counts.sum() > MOST_PAIRS:
        raise TooLarge(f"over {MOST_PAIRS:,} pairs of units lie close together")
    one, place = runs(counts)
    return one, events[events < size][opened[one] + place]


class _Growing(NamedTuple):
    """Groups of one size, which later units may still join."""

    members: Array
    """In ascending order."""
    alone: Array
    """For each member, its excess with all the others."""
    cut: Array
    """For each member, the excess between those up to it and those after it."""

    def take(self, which: Array | slice) -> Self:
        return type(self)(*(column[which] for column in self))


def candidates(
    units: Units, dissimilarity: Dissimilarity, price: Array, *, is_greedy: bool = False
) -> Groups:
    """The groups of two units or more that no split improves, at each problem's price.

    The splits that are tried set one unit apart or, unless `is_greedy`, cut at a place in the text.
    """
    width = units.annotators
    # A unit's excess with the others is below the price, and each of them brings at least -1.
    pairs = Pairs(units, dissimilarity, price.max() + width - 2)
    # Two units are friends if their excess is negative.
    are_friends = pairs.excess < 0
    last_friend = np.zeros(len(units), int)
    np.maximum.at(last_friend, pairs.earlier[are_friends], pairs.later[are_friends])

    def is_stable(groups: _Growing, relief: Array) -> Array:
        """Whether no split improves each group, if its members' excess falls by `relief`."""
        limit = price[units.problem[groups.members[:, :1]]]
        stable = groups.alone - relief < limit
        if not is_greedy:
            stable[:, :-1] &= (groups.cut - np.cumsum(relief, axis=1) < limit)[:, :-1]
        return np.asarray(stable.all(axis=1))

    zeros = np.zeros((len(units), 1))
    stack = [_Growing(np.arange(len(units))[:, None], zeros, zeros)]
    found = [Groups(np.empty((0, width), np.int32), np.empty(0))]
    steps = places = 0
    # The greedy way can do without a list, and so gives a long one up sooner.
    most = min(MOST_PLACES, 1_000_000 + 500 * len(units)) if is_greedy else MOST_PLACES
    while stack:
        for groups in _extend(stack.pop(), pairs):
            steps += groups.members.size
            free = width - groups.members.shape[1]
            # Only later units join. One lowers a member's excess by at most 1, and only a friend
            # lowers it at all.
            has_later_friend = last_friend[groups.members] > groups.members[:, -1:]
            relief = np.where(has_later_friend, free, 0)
            groups = groups.take(is_stable(groups, relief))
            if free and len(groups.members):
                stack.append(groups)
                groups = groups.take(is_stable(groups, np.zeros_like(groups.cut)))
            found.append(Groups.pad(groups.members, groups.alone.sum(axis=1) / 2, width))
            places += found[-1].members.size
            if places > most or steps > _STEPS_PER_PLACE * most:
                raise TooLarge(f"the units of {width} annotators can be grouped in too many ways")
    return Groups.concatenate(found)


def _extend(groups: _Growing, pairs: Pairs) -> Iterator[_Growing]:
    """Each group with each later unit that pairs with all its members, a block at a time."""
    last = groups.members[:, -1]
    counts = pairs.first[last + 1] - pairs.first[last]
    block = np.cumsum(counts) * groups.members.shape[1] // _BLOCK
    for rows in np.split(np.arange(len(last)), np.flatnonzero(np.diff(block)) + 1):
        run, place = runs(counts[rows])
        parent = rows[run]
        new = pairs.later[pairs.first[last[parent]] + place][:, None]
        excess = pairs.excess_of(groups.members[parent], new)
        fits = np.isfinite(excess).all(axis=1)
        old = groups.take(parent[fits])
        new, excess = new[fits], excess[fits]
        yield _Growing(
            members=np.hstack([old.members, new]),
            alone=np.hstack([old.alone + excess, excess.sum(axis=1, keepdims=True)]),
            cut=np.hstack([old.cut + excess.cumsum(axis=1), np.zeros(new.shape)]),
        )
