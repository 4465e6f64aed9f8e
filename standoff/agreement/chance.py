"""The disorder that chance gives: random annotators, and how many samples of them to take."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy.special import stdtrit

from standoff.agreement.arrays import Array, Text, Units, run_starts, runs
from standoff.agreement.measure import Dissimilarity
from standoff.agreement.solver import disorders

CONFIDENCE = 0.95
MOST_SAMPLES = 5_000
_FIRST_SAMPLES = 30
_FIRST_SAMPLES_OF_LARGE = 8
_LARGE = 3_000  # a sample of so many units is itself a long average
_MOST_LAPS = 20  # a line of text is not repeated to fill a book
_UNITS_AT_ONCE = 30_000  # for two annotators; each further one multiplies the work

ChanceModel: TypeAlias = Callable[[Sequence[Text], int, int, np.random.Generator], Units]
"""From real texts, a number of annotators and a number of samples: a problem for each sample."""


def shift(texts: Sequence[Text], width: int, count: int, random: np.random.Generator) -> Units:
    """One text as a ring, around which each annotator's units are turned by an amount of its own.

    The amounts differ by at least the mean length of a unit, if the ring has room for that.
    """
    (text,) = texts
    gap = min(text.units.length.mean(), text.length / (2 * width))
    slack = random.dirichlet(np.ones(width), count) * (text.length - width * gap)
    turns = np.cumsum(slack + gap, axis=1) + random.uniform(0, text.length, (count, 1))
    turns = random.permuted(turns, axis=1)
    problem, index = runs(np.full(count, len(text.units)))
    units = text.units[index]
    start = (units.start + turns[problem, units.annotator]) % text.length
    return replace(units, start=start, end=start + units.length, problem=problem, problems=count)


def random1(texts: Sequence[Text], width: int, count: int, random: np.random.Generator) -> Units:
    """Units at random places, as many as a real text's annotators have and of any real size."""
    pool = Units.pool(texts)
    numbers = [_units_per_annotator(text) for text in texts]
    fewest, most = np.array([(each.min(), each.max()) for each in numbers]).T
    # A slot is one annotator in one sample. Each sample imitates one of the real texts.
    imitated = np.repeat(random.integers(len(texts), size=count), width)
    slot, _ = runs(random.integers(fewest[imitated], most[imitated], endpoint=True))
    room = np.array([text.length for text in texts])[imitated[slot]]
    length = np.minimum(random.uniform(pool.length.min(), pool.length.max(), len(slot)), room)
    start = random.uniform(0, room - length)
    category = random.choice(pool.category, len(slot))
    return _in_slots(start, start + length, category, slot, width=width, count=count)


def random2(texts: Sequence[Text], width: int, count: int, random: np.random.Generator) -> Units:
    """Each annotator is a real one, at work on a different text.

    The first of these texts gives the length; the others are cut to it, or repeated to fill it.
    """
    sizes = np.concatenate([_units_per_annotator(text) for text in texts])
    widths = np.array([len(text.names) for text in texts])
    # For each slot, which is one annotator in one sample: a text, and one of its annotators.
    drawn = np.concatenate([random.choice(len(texts), width, replace=False) for _ in range(count)])
    who = run_starts(widths)[drawn] + random.integers(widths[drawn])
    length = np.array([text.length for text in texts], float)[drawn]
    shortest = length.reshape(count, width).min(axis=1)
    room = np.repeat(np.minimum(length[::width], _MOST_LAPS * shortest), width)
    laps = np.ceil(room / length).astype(int)
    slot, place = runs(sizes[who] * laps)
    lap, index = np.divmod(place, sizes[who[slot]])
    units = Units.pool(texts)[run_starts(sizes)[who[slot]] + index]
    start = units.start + lap * length[slot]
    end = start + units.length
    repeated = _in_slots(start, end, units.category, slot, width=width, count=count)
    return repeated[start < room[slot]]


def _units_per_annotator(text: Text) -> Array:
    return np.bincount(text.units.annotator, minlength=len(text.names))


def _in_slots(
    start: Array, end: Array, category: Array, slot: Array, *, width: int, count: int
) -> Units:
    """Units for `count` samples of `width` annotators, whose slots are numbered in that order."""
    sample, annotator = np.divmod(slot, width)
    return Units(start, end, category, annotator, sample, annotators=width, problems=count)


MODELS: dict[str, ChanceModel] = {"shift": shift, "random1": random1, "random2": random2}


class Estimate(NamedTuple):
    mean: float
    margin: float
    """Half the width of the confidence interval."""
    samples: int


def expected_disorder(
    model: ChanceModel,
    texts: Sequence[Text],
    width: int,
    dissimilarity: Dissimilarity,
    precision: float,
    seed: int,
) -> Estimate | None:
    """Samples until the margin is within `precision` of the mean. None if the samples are empty."""
    random = np.random.default_rng(seed)
    size = math.ceil(sum(len(text.units) for text in texts) / len(texts))
    at_once = max(1, _UNITS_AT_ONCE // (size * 4 ** (width - 2)))
    least = _FIRST_SAMPLES if size < _LARGE else _FIRST_SAMPLES_OF_LARGE
    values = np.empty(0)
    drawn = 0
    wanted = least
    estimate = None
    while len(values) < wanted and drawn < MOST_SAMPLES:
        # Samples without units do not count, so draw more where they are common.
        missing = (wanted - len(values)) * (drawn + 1) // (len(values) + 1)
        count = min(max(missing, least // 3), at_once, MOST_SAMPLES - drawn)
        values = np.append(values, disorders(model(texts, width, count, random), dissimilarity))
        drawn += count
        if len(values) > 1:
            estimate = _estimate(values)
            shortfall = estimate.margin / (precision * estimate.mean) if estimate.margin else 0
            # The margin falls with the square root of the number of samples.
            wanted = max(least, math.ceil(len(values) * min(shortfall, MOST_SAMPLES) ** 2))
    return estimate


def _estimate(values: Array) -> Estimate:
    """The mean of the values, with its margin by Student's t."""
    standard_error = values.std(ddof=1) / math.sqrt(len(values))
    margin = stdtrit(len(values) - 1, (1 + CONFIDENCE) / 2) * standard_error
    return Estimate(float(values.mean()), float(margin), len(values))
