"""Agreement: how much less disorder there is than chance would give."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

from standoff.agreement.alignment import Alignment, as_alignment
from standoff.agreement.annotations import Annotations, as_annotations
from standoff.agreement.arrays import Text, TooLarge
from standoff.agreement.chance import MODELS, MOST_SAMPLES, Estimate, expected_disorder
from standoff.agreement.measure import Dissimilarity, Measure
from standoff.agreement.solver import Solution, solve
from standoff.model import Document
from standoff.problems import StandoffError, UsageError, blaming, counted, shortened, warn

Chance: TypeAlias = Literal["auto", "shift", "random1", "random2"]


@dataclass(frozen=True)
class Score:
    """What was skipped, or cannot be had from the data, is None."""

    units: int
    observed_disorder: float | None = None
    expected_disorder: float | None = None
    agreement: float | None = None
    """1 - observed / expected: 1 is perfect, and 0 is no better than chance."""
    interval: tuple[float, float] | None = None
    """Where the agreement lies with 95% confidence, given that chance was only sampled."""
    samples: int = 0


@dataclass(frozen=True)
class Report:
    score: Score
    categories: Mapping[str, Score]
    """The score of each category's units, taken by themselves."""
    pairs: Mapping[tuple[str, str], Score]
    """The score of each two annotators, taken by themselves."""
    chance: str | None
    """The model of chance that was used."""
    alignments: Sequence[Alignment] = field(repr=False)
    """One for each document."""
    documents: Sequence["Report"] = field(default=(), repr=False)
    """Of several documents, a report on each."""


def agree(
    annotations: Annotations | Document | Iterable[Annotations | Document],
    measure: Measure | None = None,
    *,
    chance: Chance | None = "auto",
    precision: float = 0.02,
    seed: int = 0,
    breakdown: bool = True,
) -> Report:
    """Score one document or a corpus. In a `Document`, each layer is an annotator.

    `chance` is by default random2 if there are as many documents as annotators, and else shift;
    None skips it. It is sampled until the expected disorder is known to within `precision` of
    itself. Without `breakdown`, categories and pairs of annotators get no scores.
    """
    given = [annotations] if isinstance(annotations, Annotations | Document) else annotations
    corpus = [as_annotations(each) for each in given]
    _check_units(corpus)
    if not 0 < precision < 1 or seed < 0:
        raise UsageError("the precision must be between 0 and 1, and the seed 0 or more")
    dissimilarity = Dissimilarity(measure or Measure(), corpus)
    scorer = _Scorer(corpus, dissimilarity, _model(chance, corpus), precision, seed)
    texts = {at: Text.of(each, dissimilarity.codes) for at, each in enumerate(corpus)}
    whole = scorer.results(texts)
    categories, pairs = {}, {}
    if breakdown:
        for category in sorted({unit.category for each in corpus for unit in each.units}):
            code = dissimilarity.codes[category]
            parts = {at: text.of_category(code) for at, text in texts.items()}
            categories[category] = whole if _are_all(parts, texts) else scorer.results(parts)
        for pair in combinations(sorted({name for t in texts.values() for name in t.names}), 2):
            parts = {at: t.of_pair(pair) for at, t in texts.items() if {*pair} <= {*t.names}}
            pairs[pair] = whole if _are_all(parts, texts) else scorer.results(parts)
    _check_precision(whole.values(), precision)

    def report(places: Sequence[int], alignments: list[Alignment], parts: list[Report]) -> Report:
        def score(results: dict[int, _Result]) -> Score:
            return _score([results[at] for at in places if at in results])

        return Report(
            score(whole),
            {name: found for name, each in categories.items() if (found := score(each)).units},
            {pair: found for pair, each in pairs.items() if (found := score(each)).units},
            scorer.model,
            alignments,
            parts,
        )

    alignments = [
        as_alignment(each, texts[at], whole[at].solution) if at in whole else Alignment(each, [], 0)
        for at, each in enumerate(corpus)
    ]
    documents = [report([at], [each], []) for at, each in enumerate(alignments)]
    return report(list(texts), alignments, documents) if len(corpus) > 1 else documents[0]


def _check_units(corpus: list[Annotations]) -> None:
    file = corpus[0].file if len(corpus) == 1 else None
    names = {name for each in corpus for name in each.annotators}
    idle = names - {name for each in corpus for name, units in each.annotators.items() if units}
    if idle == names:
        raise StandoffError("no annotator has any unit, so there is nothing to compare", file)
    for name in sorted(idle):
        message = f"{shortened(name)} has no units, and counts as having missed all the others'"
        warn(message, file, kind="no-units")


def _model(chance: Chance | None, corpus: list[Annotations]) -> str | None:
    width = max(len(each.annotators) for each in corpus)
    if chance == "auto":
        return "random2" if len(corpus) >= width else "shift"
    if chance is not None and chance not in MODELS:
        raise UsageError(f"no model of chance {chance!r}; there are {', '.join(MODELS)}")
    if chance == "random2" and len(corpus) < width:
        raise StandoffError(
            f"random2 takes each of the {width} annotators from another document, and the input"
            f" has {counted(len(corpus), 'document')}; use --chance shift"
        )
    return chance


def _are_all(parts: dict[int, Text], texts: dict[int, Text]) -> bool:
    def sizes(some: dict[int, Text]) -> list[tuple[int, int]]:
        return [(len(text.units), len(text.names)) for text in some.values()]

    return sizes(parts) == sizes(texts)


class _Result(NamedTuple):
    units: int
    solution: Solution
    expected: Estimate | None


@dataclass
class _Scorer:
    corpus: list[Annotations]
    dissimilarity: Dissimilarity
    model: str | None
    precision: float
    seed: int

    def results(self, texts: dict[int, Text]) -> dict[int, _Result]:
        """For those of the texts that have units, by their places in the corpus."""
        across: dict[int, Estimate | None] = {}
        results = {}
        for at, text in texts.items():
            if not len(text.units):
                continue
            with blaming(self.corpus[at].file):
                solution, width = solve(text.units, self.dissimilarity), len(text.names)
                if self.model == "shift":
                    expected = self._expected([text], width)
                elif width in across:
                    expected = across[width]
                else:
                    expected = across[width] = self._expected(list(texts.values()), width)
            results[at] = _Result(len(text.units), solution, expected)
        return results

    def _expected(self, texts: list[Text], width: int) -> Estimate | None:
        if self.model is None or (self.model == "random2" and len(texts) < width):
            return None
        model = MODELS[self.model]
        try:
            return expected_disorder(
                model, texts, width, self.dissimilarity, self.precision, self.seed
            )
        except TooLarge as error:
            message = f"a sample of chance is {error.message}, and --observed-only skips chance"
            raise StandoffError(message) from None


def _check_precision(results: Iterable[_Result], precision: float) -> None:
    estimates = (each.expected for each in results if each.expected and each.expected.mean)
    reached = max((each.margin / each.mean for each in estimates), default=0)
    if reached > precision:
        message = f"after {MOST_SAMPLES:,} samples, chance is known only to within {reached:.2%}"
        warn(message, kind="precision")


def _score(results: list[_Result]) -> Score:
    """Each document weighs what its disorder was divided by, as if they all were one text."""
    if not results:
        return Score(0)
    units, weights = sum(r.units for r in results), [float(r.solution.weight[0]) for r in results]

    def mean(values: Iterable[float]) -> float:
        total = sum(weights)
        return sum(value * (weight / total) for value, weight in zip(values, weights, strict=True))

    observed = mean(float(each.solution.disorder[0]) for each in results)
    estimates = [each.expected for each in results if each.expected]
    if len(estimates) < len(results):
        return Score(units, observed)
    # The documents' errors may be one and the same, so they are not taken to cancel out.
    expected, margin = mean(e.mean for e in estimates), mean(e.margin for e in estimates)
    samples = min(each.samples for each in estimates)
    if not observed:
        return Score(units, observed, expected, 1.0, (1.0, 1.0), samples)
    agreement = 1 - observed / expected if expected else None
    if margin >= expected:
        return Score(units, observed, expected, agreement, None, samples)
    interval = 1 - observed / (expected - margin), 1 - observed / (expected + margin)
    return Score(units, observed, expected, agreement, interval, samples)
