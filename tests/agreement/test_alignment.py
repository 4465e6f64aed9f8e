"""The alignment, against references that follow the definitions and prune nothing."""

import random
from functools import cache
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, milp
from support import problems

from standoff import StandoffError
from standoff.agreement import Annotations, Measure, Unit, agree, align, candidates, packing


def dissimilarity(one, other, measure, annotations):
    delta = measure.empty_cost
    if one is None or other is None:
        return delta
    moved = abs(one.start - other.start) + abs(one.end - other.end)
    lengths = one.end - one.start + other.end - other.start
    if measure.name == "gamma":
        position = (moved / lengths) ** 2 * delta
    elif measure.position == "sporadic":
        position = (moved / (lengths / 2)) ** 2
    else:
        units = annotations.units
        position = abs(one.end - other.end) / (sum(u.end - u.start for u in units) / len(units) / 2)
    pair = tuple(sorted((one.category, other.category)))
    category = measure.distances.get(pair, float(one.category != other.category))
    return measure.alpha * position + measure.beta * category * delta


def cost(places, measure, annotations):
    pairs = list(combinations(places, 2))
    return sum(dissimilarity(*pair, measure, annotations) for pair in pairs) / len(pairs)


def all_groups(annotations, measure):
    """Each unitary alignment, as a set of (annotator, unit), with its disorder."""
    rows = [[None, *units] for units in annotations.annotators.values()]
    return {
        frozenset((row, unit) for row, unit in enumerate(places) if unit): cost(
            places, measure, annotations
        )
        for places in product(*rows)
        if any(places)
    }


def disorder(total, count, annotations, measure):
    mean_units = len(annotations.units) / len(annotations.annotators)
    return total / (mean_units if measure.name == "gamma" else count)


def brute_force(annotations, measure):
    groups = all_groups(annotations, measure)

    @cache
    def totals(left):
        """Over all alignments of these units, the least sum for each number of groups."""
        if not left:
            return {0: 0}
        first, best = next(iter(left)), {}
        for group in (group for group in groups if first in group and group <= left):
            for count, total in totals(left - group).items():
                best[count + 1] = min(best.get(count + 1, np.inf), total + groups[group])
        return best

    found = totals(frozenset().union(*groups))
    return min(disorder(total, count, annotations, measure) for count, total in found.items())


def algorithm_1(annotations, measure):
    groups, taken, costs = all_groups(annotations, measure), set(), []
    for group in sorted(groups, key=groups.get):
        if not group & taken:
            taken |= group
            costs.append(groups[group])
    return disorder(sum(costs), len(costs), annotations, measure)


@st.composite
def small_annotations(draw):
    width = draw(st.integers(2, 5))
    unit = st.builds(
        lambda start, length, category: Unit(start, start + length, category),
        st.integers(0, draw(st.sampled_from([4, 20, 60]))),
        st.integers(1, 12),
        st.sampled_from("ABC"),
    )
    rows = [
        draw(st.lists(unit, min_size=not at, max_size=11 // width, unique=True))
        for at in range(width)
    ]
    return Annotations({f"a{at}": units for at, units in enumerate(rows)})


@st.composite
def measures(draw):
    name, position = draw(
        st.sampled_from([("gamma", "sporadic"), ("entropy", "sporadic"), ("entropy", "hamming")])
    )
    alpha, beta = draw(st.sampled_from([(1, 1), (3, 1), (0.2, 2), (0, 1), (1, 0), (0.5, 0.5)]))
    distances = draw(st.sampled_from([{}, {("A", "B"): 0.5, ("B", "C"): 0, ("A", "C"): 0.9}]))
    delta = draw(st.sampled_from([None, 0.3, 1, 7]))
    return Measure(
        name, alpha=alpha, beta=beta, delta=delta, position=position, distances=distances
    )


def scattered(seed, width, each, room):
    dice = random.Random(seed)

    def unit():
        start = dice.uniform(0, room)
        return Unit(start, start + dice.uniform(2, 12), dice.choice("AB"))

    return Annotations({f"a{at}": [unit() for _ in range(each)] for at in range(width)})


@settings(max_examples=400)
@given(small_annotations(), measures())
def test_the_disorder_is_the_least_of_all_alignments(annotations, measure):
    alignment = align(annotations, measure)
    assert alignment.disorder == pytest.approx(brute_force(annotations, measure), abs=1e-7)

    names = annotations.annotators
    placed = [member for group in alignment.groups for member in group.units.items()]
    assert len(placed) == len(set(placed)) == len(annotations.units)
    assert set(placed) == {(name, unit) for name in names for unit in names[name]}
    for group in alignment.groups:
        expected = cost([group.units.get(name) for name in names], measure, annotations)
        assert group.disorder == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("width", "each"), [(3, 9), (4, 5), (6, 2)])
def test_crowded_inputs_equal_an_integer_program_over_all_groups(width, each):
    for seed in range(12):
        annotations = scattered(seed, width, each, room=25)
        groups = all_groups(annotations, Measure())
        holds = [[member in group for group in groups] for member in frozenset().union(*groups)]
        least = milp(
            list(groups.values()),
            integrality=1,
            constraints=LinearConstraint(holds, 1, 1),
            options={"mip_rel_gap": 0},
        )
        assert align(annotations).disorder == pytest.approx(least.fun / each, abs=1e-6)


def test_packing_where_the_relaxation_is_fractional():
    for seed in range(20):
        dice = np.random.default_rng(seed)
        members = np.array([dice.choice(12, 3, replace=False) + 10 * (at % 3) for at in range(60)])
        gain = dice.uniform(1, 1.5, 60)
        holds = [[unit in row for row in members] for unit in range(32)]
        constraint = LinearConstraint(holds, ub=1)
        most = milp(-gain, integrality=1, constraints=constraint, options={"mip_rel_gap": 0})
        chosen = packing.best_packing(members, gain)
        assert len(set(members[chosen].flat)) == members[chosen].size
        assert gain[chosen].sum() == pytest.approx(-most.fun)


@given(small_annotations(), measures())
def test_fast_is_never_below_the_optimum(annotations, measure):
    fast = Measure(**{**vars(measure), "fast": True})
    assert align(annotations, fast).disorder >= align(annotations, measure).disorder - 1e-9


@pytest.mark.parametrize("name", ["gamma", "entropy"])
def test_fast_is_algorithm_1(name):
    for seed in range(30):
        annotations, measure = scattered(seed, 2 + seed % 4, 3, room=20), Measure(name, fast=True)
        expected = algorithm_1(annotations, measure)
        assert align(annotations, measure).disorder == pytest.approx(expected)


@settings(max_examples=25)
@given(small_annotations(), measures(), st.booleans(), st.randoms(use_true_random=False))
def test_the_order_of_annotators_and_units_changes_nothing(annotations, measure, fast, dice):
    measure = Measure(**{**vars(measure), "fast": fast})
    rows = [dice.sample(units, len(units)) for units in annotations.annotators.values()]
    dice.shuffle(rows)
    shuffled = Annotations({f"b{at}": units for at, units in enumerate(rows)})
    with problems():
        one, other = (
            agree(each, measure, precision=0.2, breakdown=False) for each in (annotations, shuffled)
        )
    assert one.score == other.score


@settings(max_examples=25)
@given(small_annotations(), measures(), st.integers(2, 4))
def test_identical_annotators_score_1(annotations, measure, width):
    same = Annotations({f"a{at}": annotations.annotators["a0"] for at in range(width)})
    with problems():
        score = agree(same, measure, precision=0.2, breakdown=False).score
    assert score.observed_disorder == 0
    assert score.agreement == 1


def test_too_large_is_refused_and_fast_does_it(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_PLACES", 10_000)
    crowded = scattered(1, 6, 12, room=10)
    with pytest.raises(StandoffError, match=r"too large.*--fast"):
        align(crowded)
    with problems() as found:
        groups = align(crowded, Measure(fast=True)).groups
    assert sum(len(group.units) for group in groups) == 72
    assert [each.kind for each in found] == ["grown"]


def test_fast_aligns_a_crowd():
    units = [Unit(10 * at, 10 * at + 8, "A") for at in range(5)]
    crowd = Annotations({f"a{at}": units[at == 0 :] for at in range(25)})
    with problems():
        alignment = align(crowd, Measure(fast=True))
    assert [len(group.units) for group in alignment.groups] == [24, 25, 25, 25, 25]
    assert alignment.groups[0].disorder == pytest.approx(24 / 300)
