"""Chance, and the scores that rest on it."""

import numpy as np
import pytest
from support import problems

from standoff import Document, Layer, Span, StandoffError
from standoff.agreement import Annotations, Measure, Unit, agree, align, consensus
from standoff.agreement.arrays import Text
from standoff.agreement.chance import random1, random2, shift

CODES = {"A": 0, "B": 1, "C": 2}


def annotations(*rows, length=100):
    return Annotations(
        {f"a{at}": [Unit(*unit) for unit in row] for at, row in enumerate(rows)}, "x" * length
    )


def test_expected_disorder_of_one_unit_each_is_the_integral():
    # Two units of 10 on a ring of 100, turned at least 10 apart. At a distance d the disorder
    # is min((d / 10)², 2), and d is that of two uniform points on the line that are so turned.
    one, other = np.meshgrid(*[np.arange(0.05, 100, 0.1)] * 2)
    apart = abs(one - other)
    exact = np.minimum((apart / 10) ** 2, 2)[np.minimum(apart, 100 - apart) >= 10].mean()
    given = annotations([(0, 10, "A")], [(0, 10, "A")])
    score = agree(given, precision=0.004).score
    assert score.expected_disorder == pytest.approx(exact, rel=0.008)


def test_the_interval_has_the_stated_precision_and_mostly_holds_the_truth():
    given = annotations([(0, 30, "A"), (50, 60, "B")], [(5, 30, "A"), (70, 90, "B")])
    with problems():
        truth = agree(given, precision=0.001, breakdown=False).score.agreement
    scores = [agree(given, precision=0.05, seed=seed, breakdown=False).score for seed in range(40)]
    assert sum(s.interval[0] <= truth <= s.interval[1] for s in scores) >= 33
    for score in scores:
        highest = score.observed_disorder / (1 - score.interval[1])
        assert highest <= 1.05 * score.expected_disorder
    assert len({score.agreement for score in scores}) > 1
    assert agree(given, precision=0.05, seed=3, breakdown=False).score == scores[3]


def test_shift_turns_each_annotator_as_a_whole():
    text = Text.of(annotations([(0, 10, "A"), (30, 35, "B")], [(2, 9, "A")]), CODES)
    units = shift([text], 2, 50, np.random.default_rng(0))
    starts = units.start.reshape(50, 3)
    assert (starts[:, 1] - starts[:, 0]) % 100 == pytest.approx(30)
    assert units.length == pytest.approx([10, 5, 7] * 50)


def test_random2_takes_each_annotator_from_another_text_and_fills_the_length():
    texts = [
        Text.of(annotations([(1, 5, name)], [(1, 5, name)], length=length), CODES)
        for name, length in (("A", 10), ("B", 30), ("C", 30))
    ]
    units = random2(texts, 2, 40, np.random.default_rng(0))
    for number in range(40):
        sample = units[units.problem == number]
        first, second = (sample[sample.annotator == at] for at in (0, 1))
        assert set(first.category).isdisjoint(second.category)
        assert list(second.start) == ([1, 11, 21] if second.category[0] == 0 else [1])


def test_random1_keeps_to_the_observed_numbers_and_sizes():
    text = Text.of(annotations([(0, 10, "A")], [(0, 4, "B"), (5, 9, "B"), (9, 13, "B")]), CODES)
    units = random1([text], 2, 200, np.random.default_rng(0))
    assert set(np.bincount(units.problem * 2 + units.annotator)) == {1, 2, 3}
    assert 4 <= units.length.min() < units.length.max() <= 10
    assert 0 <= units.start.min() < units.end.max() <= 100


def test_categories_pairs_and_the_corpus():
    both = [(0, 10, "A"), (50, 60, "B")]
    first, second = annotations(both, both, both[:1]), annotations(both[:1], both[:1], both[:1])
    report = agree([first, second], chance=None)
    # B lacks one of three annotators, which empties two of three pairs.
    assert report.documents[0].score.observed_disorder == pytest.approx((2 / 3) / (5 / 3))
    assert report.score.observed_disorder == pytest.approx((2 / 3) / (8 / 3))
    assert report.categories["A"].observed_disorder == 0
    assert report.categories["B"].observed_disorder == pytest.approx(1)
    assert report.pairs["a0", "a1"].observed_disorder == 0
    assert report.pairs["a0", "a2"].observed_disorder == pytest.approx(1 / (5 / 2))
    assert report.chance is None
    assert report.score.agreement is None


def test_the_model_follows_the_size_of_the_corpus():
    one = annotations([(0, 10, "A")], [(0, 12, "A")])
    other = annotations([(40, 50, "A")], [])
    assert agree(one).chance == "shift"
    assert agree([one, other]).chance == "random2"
    with pytest.raises(StandoffError, match="--chance shift"):
        agree(one, chance="random2")


def test_a_document_without_units_has_no_score():
    report = agree([annotations([(0, 10, "A")], [(0, 10, "A")]), annotations([], [])])
    assert [each.score.agreement for each in report.documents] == [1, None]
    assert report.score.agreement == 1


def test_omissions_meet_the_papers_point():
    # The paper gives 0.37 for omissions of 46%, with a chance of 3.48.
    dice = np.random.default_rng(0)
    units = [Unit(100 * at, 100 * at + 10) for at in range(5000)]
    rows = {name: [unit for unit in units if dice.random() >= 0.46] for name in "bc"}
    disorder = align(Annotations({"a": units, **rows}), Measure("entropy")).disorder
    assert 1 - disorder / 3.48 == pytest.approx(0.37, abs=0.02)


def test_layers_are_annotators_and_what_is_not_compared_is_reported():
    spans = [Span(0, 3, "A"), Span(0, 3, "A"), Span(4, 4, "A", line=7)]
    document = Document("one two", [Layer("x", spans, file="x.ann"), Layer("y", spans[:1])])
    with problems() as found:
        assert agree(document).score.agreement == 1
    assert [(p.kind, p.line) for p in found] == [("repeated-unit", None), ("empty-unit", 7)]


def test_the_consensus_needs_a_majority_that_overlaps_with_one_category():
    given = annotations(
        [(0, 10, "A"), (20, 30, "A"), (50, 55, "A"), (80, 90, "A")],
        [(0, 11, "A"), (20, 30, "B"), (55, 60, "A")],
        [(0, 14, "A"), (20, 30, "B")],
    )
    assert consensus(align(given)) == {
        Unit(0, 11, "A"): ["a0", "a1", "a2"],
        Unit(20, 30, "B"): ["a1", "a2"],
    }
