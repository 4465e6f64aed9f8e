"""Which unit of one annotator goes with which of another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from standoff.agreement.annotations import Annotations, Unit, as_annotations
from standoff.agreement.arrays import Text
from standoff.agreement.candidates import NOBODY
from standoff.agreement.measure import Dissimilarity, Measure
from standoff.agreement.solver import Solution, solve
from standoff.model import Document
from standoff.problems import blaming


@dataclass(frozen=True, slots=True)
class Group:
    """A unitary alignment: at most one unit of each annotator."""

    units: Mapping[str, Unit]
    """By annotator. One whose place is empty is not in it."""
    disorder: float


@dataclass(frozen=True)
class Alignment:
    annotations: Annotations
    groups: Sequence[Group] = field(repr=False)
    """In the order of the text. Each unit is in exactly one."""
    disorder: float


def align(annotations: Annotations | Document, measure: Measure | None = None) -> Alignment:
    """The alignment with the least disorder. In a document, each layer is an annotator."""
    annotations = as_annotations(annotations)
    dissimilarity = Dissimilarity(measure or Measure(), [annotations])
    text = Text.of(annotations, dissimilarity.codes)
    with blaming(annotations.file):
        return as_alignment(annotations, text, solve(text.units, dissimilarity))


def as_alignment(annotations: Annotations, text: Text, solution: Solution) -> Alignment:
    """The solver's rows of numbers, as groups of the units that they stand for."""
    by_number = [(name, unit) for name in text.names for unit in annotations.annotators[name]]
    groups = []
    for row, cost in zip(solution.members.tolist(), solution.costs.tolist(), strict=True):
        units = dict(by_number[number] for number in row if number != NOBODY)
        groups.append(Group(units, cost))
    groups.sort(key=lambda group: min(unit.key for unit in group.units.values()))
    return Alignment(annotations, groups, float(solution.disorder[0]))
