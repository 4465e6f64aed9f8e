"""The units that most annotators marked."""

from standoff.agreement.alignment import Alignment
from standoff.agreement.annotations import Unit


def consensus(alignment: Alignment) -> dict[Unit, list[str]]:
    """Each unit that more than half of the annotators support, with their names, in text order.

    An annotator supports a unit with an aligned one that overlaps it and has its category. Of a
    group's units, the one with most support is taken, and then the one nearest to the others.
    """
    found: dict[Unit, list[str]] = {}
    for group in alignment.groups:
        support = {
            unit: {name: other for name, other in group.units.items() if _supports(other, unit)}
            for unit in group.units.values()
        }
        _, _, _, best = min(
            (-len(others), sum(_distance(unit, each) for each in others.values()), unit.key, unit)
            for unit, others in support.items()
        )
        if 2 * len(support[best]) > len(alignment.annotations.annotators):
            found.setdefault(best, sorted(support[best]))
    return dict(sorted(found.items(), key=lambda item: item[0].key))


def _supports(one: Unit, other: Unit) -> bool:
    return one.category == other.category and one.start < other.end and other.start < one.end


def _distance(one: Unit, other: Unit) -> float:
    return abs(one.start - other.start) + abs(one.end - other.end)
