"""The alignment with the least disorder, for each of many problems."""

import math
from dataclasses import dataclass, replace

import numpy as np

from standoff.agreement.arrays import Array, TooLarge, Units
from standoff.agreement.candidates import NOBODY, Groups, candidates
from standoff.agreement.greedy import greedy_groups
from standoff.agreement.measure import Dissimilarity, Measure
from standoff.agreement.packing import best_packing


@dataclass(frozen=True)
class Solution:
    members: Array
    """A row of units for each group, filled up with NOBODY. Each unit is in one group."""
    costs: Array
    """The disorder of each group."""
    weight: Array
    """For each problem, what the sum of its costs is divided by."""
    disorder: Array
    """For each problem; 0 where it has no units."""


def solve(units: Units, dissimilarity: Dissimilarity) -> Solution:
    # Any order is right, but the bounds prune most in the order of the text.
    order = np.lexsort((units.start + units.end, units.problem))
    solution = _solve_sorted(units[order], dissimilarity)
    return replace(solution, members=np.append(order, NOBODY)[solution.members])


def disorders(units: Units, dissimilarity: Dissimilarity) -> Array:
    """The least disorder of each problem that has units."""
    try:
        solution = solve(units, dissimilarity)
    except TooLarge:
        if units.problems == 1:
            raise
        # The problems are too large together, but may not be so one by one.
        each = [disorders(_one_problem(units, at), dissimilarity) for at in range(units.problems)]
        return np.concatenate(each)
    return solution.disorder[solution.weight > 0]


def _one_problem(units: Units, number: int) -> Units:
    own = units[units.problem == number]
    return replace(own, problem=np.zeros_like(own.problem), problems=1)


def _solve_sorted(units: Units, dissimilarity: Dissimilarity) -> Solution:
    measure = dissimilarity.measure
    if measure.fast:
        return _complete(greedy_groups(units, dissimilarity), units, measure)
    pairs = math.comb(units.annotators, 2)

    def best_at(price: Array) -> Solution:
        """The best alignment if each group costs this price, plus its excess."""
        groups = candidates(units, dissimilarity, price)
        saved = (groups.members != NOBODY).sum(axis=1) - 1
        gain = saved * price[units.problem[groups.members[:, 0]]] - groups.excess
        return _complete(groups.take(best_packing(groups.members, gain)), units, measure)

    if measure.name == "gamma":
        return best_at(np.full(units.problems, float(pairs)))
    # A mean is a ratio (Dinkelbach): an alignment has a mean below m exactly if the sum of its
    # costs, less m for each group, is negative. So minimise that sum until the mean stops falling.
    mean = np.full(units.problems, float(measure.empty_cost))
    while True:
        solution = best_at(pairs * (1 - mean / measure.empty_cost))
        if (solution.disorder >= mean - 1e-12 * measure.empty_cost).all():
            return solution
        mean = np.minimum(mean, solution.disorder)


def _complete(chosen: Groups, units: Units, measure: Measure) -> Solution:
    """Give each unit that is in no group one of its own, and work out the disorder."""
    single = np.setdiff1d(np.arange(len(units)), chosen.members)
    rest = Groups.pad(single[:, None], np.zeros(len(single)), units.annotators)
    members, excess = Groups.concatenate([chosen, rest])
    costs = measure.empty_cost * np.maximum(1 + excess / math.comb(units.annotators, 2), 0)
    problem = units.problem[members[:, 0]]
    if measure.name == "gamma":
        weight = units.per_problem() / units.annotators
    else:
        weight = np.bincount(problem, minlength=units.problems).astype(float)
    total = np.bincount(problem, costs, units.problems)
    return Solution(members, costs, weight, total / np.where(weight > 0, weight, 1))
