"""The two measures, and the dissimilarity of two units under each."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

import numpy as np

from standoff.agreement.annotations import Annotations
from standoff.agreement.arrays import Array, Units
from standoff.problems import StandoffError, UsageError, first_few, shortened, warn

_LEAST, _MOST = 1e-6, 1e6


@dataclass(frozen=True)
class Measure:
    """Gamma (Mathet, Widlöcher and Métivier 2015) or entropy (Mathet and Widlöcher 2011)."""

    name: Literal["gamma", "entropy"] = "gamma"
    _: KW_ONLY
    alpha: float = 1
    """The weight of position."""
    beta: float = 1
    """The weight of category."""
    delta: float | None = None
    """What a pair with an empty place costs: by default 1 for gamma and 4 for entropy."""
    position: Literal["sporadic", "hamming"] = "sporadic"
    """For entropy: equation 1 of the 2011 paper, or its equation 2, which looks at ends only."""
    distances: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """From 0 to 1 for pairs of categories, in either order. Other pairs are 1 apart."""
    fast: bool = False
    """Align greedily. The disorder may then be above the least."""

    def __post_init__(self) -> None:
        if self.name not in ("gamma", "entropy"):
            raise UsageError(f"no measure {self.name!r}; there are gamma and entropy")
        if self.position not in ("sporadic", "hamming"):
            raise UsageError(f"no position {self.position!r}; there are sporadic and hamming")
        if self.position == "hamming" and self.name != "entropy":
            raise UsageError("--position hamming needs --measure entropy")
        self._check_weights()
        self._check_distances()

    def _check_weights(self) -> None:
        are_in_range = 0 <= self.alpha <= _MOST and 0 <= self.beta <= _MOST
        if not are_in_range or self.alpha + self.beta == 0:
            raise UsageError(f"alpha and beta must be from 0 to {_MOST:,.0f}, and not both 0")
        if not _LEAST <= self.empty_cost <= _MOST:
            raise UsageError(f"delta must be from {_LEAST:f} to {_MOST:,.0f}")

    def _check_distances(self) -> None:
        for (one, other), distance in self.distances.items():
            subject = f"the distance from {shortened(one)} to {shortened(other)} is {distance:g}"
            if not 0 <= distance <= 1:
                raise StandoffError(f"{subject}, and must be from 0 to 1")
            if one == other and distance:
                raise StandoffError(f"{subject}, and must be 0")
            back = self.distances.get((other, one), distance)
            if back != distance:
                raise StandoffError(f"{subject}, but {back:g} the other way")

    @property
    def empty_cost(self) -> float:
        if self.delta is None:
            return 1.0 if self.name == "gamma" else 4.0
        return self.delta


class Dissimilarity:
    """A measure over the categories of some documents. Its values are in units of Δ∅."""

    def __init__(self, measure: Measure, documents: Iterable[Annotations]) -> None:
        self.measure = measure
        listed = sorted({category for pair in measure.distances for category in pair})
        used = {unit.category for each in documents for unit in each.units}
        others = sorted(used.difference(listed))
        if listed and others:
            shown = first_few([shortened(category) for category in others])
            warn(f"not in the matrix, so 1 away from other categories: {shown}", kind="category")
        self.codes = {category: code for code, category in enumerate(listed + others)}
        # The last row and column stand for all the categories that are not listed.
        self._matrix = np.ones((len(listed) + 1, len(listed) + 1))
        for (one, other), distance in measure.distances.items():
            first, second = self.codes[one], self.codes[other]
            self._matrix[first, second] = self._matrix[second, first] = distance
        self._weight = _position_weight(measure)

    def between(self, units: Units, one: Array, other: Array) -> Array:
        """The dissimilarity of each unit in `one` to the unit at the same place in `other`."""
        moved = abs(units.end[one] - units.end[other])
        if self.measure.position == "hamming":
            position = moved / (units.mean_length[one] / 2)
        else:
            moved += abs(units.start[one] - units.start[other])
            position = (moved / (units.length[one] + units.length[other])) ** 2
        first, second = units.category[one], units.category[other]
        last = len(self._matrix) - 1
        distance = self._matrix[np.minimum(first, last), np.minimum(second, last)]
        category = np.where(first == second, 0, distance)
        total: Array = self._weight * position + self.measure.beta * category
        return total

    def windows(self, units: Units, bound: float) -> tuple[Array, Array]:
        """An interval for each unit. Two units that are less than `bound` apart overlap in it."""
        reach = bound / self._weight if self._weight else math.inf
        if self.measure.position == "hamming":
            middle = units.end
            radius = reach * units.mean_length / 4
        else:
            # |Δstart| + |Δend| ≥ 2·|Δmiddle|, so |Δmiddle| < √reach · (sum of the lengths) / 2.
            middle = (units.start + units.end) / 2
            radius = math.sqrt(reach) * units.length / 2
        return middle - radius, middle + radius


def _position_weight(measure: Measure) -> float:
    if measure.name == "gamma":
        return measure.alpha
    # Equation 1 of the 2011 paper divides by half the sum of the lengths, and is not scaled by Δ∅.
    scale = 4 if measure.position == "sporadic" else 1
    return measure.alpha * (scale / measure.empty_cost)
