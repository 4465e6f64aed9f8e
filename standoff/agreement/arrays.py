"""Units as arrays. Many small problems share one set of arrays, and are solved together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from standoff.agreement.annotations import Annotations
from standoff.problems import StandoffError

Array: TypeAlias = NDArray[Any]
_COLUMNS = ("start", "end", "category", "annotator", "problem")


class TooLarge(StandoffError):
    def __init__(self, reason: str) -> None:
        super().__init__(
            f"too large to align exactly ({reason}); --fast gives an approximate alignment"
        )


@dataclass(frozen=True)
class Units:
    """Each array has an item for each unit. Categories, annotators and problems are numbered."""

    start: Array
    end: Array
    category: Array
    annotator: Array
    problem: Array
    """Units of different problems are never aligned."""
    annotators: int
    problems: int = 1

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, which: Array) -> Self:
        return replace(self, **{name: getattr(self, name)[which] for name in _COLUMNS})

    @staticmethod
    def pool(texts: Sequence["Text"]) -> "Units":
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(text.units, name) for text in texts]) for name in _COLUMNS
        }
        return replace(texts[0].units, **columns)

    @cached_property
    def length(self) -> Array:
        length: Array = self.end - self.start
        return length

    @cached_property
    def mean_length(self) -> Array:
        """For each unit, the mean over its problem."""
        mean: Array = self.per_problem(self.length) / np.maximum(self.per_problem(), 1)
        return mean[self.problem]

    def per_problem(self, values: Array | None = None) -> Array:
        """The sum of a value over each problem's units, or else their number."""
        return np.bincount(self.problem, values, self.problems)


@dataclass(frozen=True)
class Text:
    """One document's units, moved so that the text begins at 0."""

    units: Units
    length: float
    names: Sequence[str]
    """The annotators, in the order of their numbers."""

    @classmethod
    def of(cls, annotations: Annotations, codes: Mapping[str, int]) -> Self:
        # The annotators' order depends on their units alone, so that ties and random draws do too.
        given = annotations.annotators
        names = sorted(given, key=lambda name: ([unit.key for unit in given[name]], name))
        flat = [unit for name in names for unit in given[name]]
        first, last = annotations.extent
        units = Units(
            start=np.array([unit.start - first for unit in flat], float),
            end=np.array([unit.end - first for unit in flat], float),
            category=np.array([codes[unit.category] for unit in flat], int),
            annotator=np.repeat(np.arange(len(names)), [len(given[name]) for name in names]),
            problem=np.zeros(len(flat), int),
            annotators=len(names),
        )
        return cls(units, last - first, names)

    def of_category(self, code: int) -> Self:
        return replace(self, units=self.units[self.units.category == code])

    def of_pair(self, pair: Sequence[str]) -> Self:
        first, second = sorted(map(self.names.index, pair))
        units = self.units[np.isin(self.units.annotator, (first, second))]
        units = replace(units, annotator=(units.annotator == second).astype(int), annotators=2)
        return replace(self, units=units, names=(self.names[first], self.names[second]))


def runs(sizes: Array) -> tuple[Array, Array]:
    """For runs of these sizes laid end to end: each item's run, and its place in that run."""
    run = np.repeat(np.arange(len(sizes)), sizes)
    return run, np.arange(len(run)) - run_starts(sizes)[run]


def run_starts(sizes: Array) -> Array:
    """For runs of these sizes laid end to end: where each begins."""
    starts: Array = np.cumsum(sizes) - sizes
    return starts
