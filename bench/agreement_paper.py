"""Figure 2 and Table 2 of Mathet and Widlöcher (2011), under their measure. Nothing is timed.

The figure goes to the path that is given, or else to build/bench/agreement-curves.png.
"""

import random
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import numpy as np
from matplotlib.figure import Figure
from measure import WORKLOADS
from workload import public_corpora

from standoff.agreement import Annotations, Measure, Unit, agree, align
from standoff.compare.tables import read_units
from standoff.inputs.source import Source
from standoff.problems import reporting

EXACT, GREEDY = Measure("entropy"), Measure("entropy", fast=True)
SIZES = ("3x25", "3x100", "4x100", "4x200", "5x25")  # annotators, and units of each
TRIALS = 100
PAPERS_CHANCE = 3.48  # by random2 on the paper's corpus, for three annotators
PAPERS_AGREEMENT = 0.37

Degradation = Callable[[list[Unit], float, random.Random], list[Unit]]


def reference(count: int, dice: random.Random) -> list[Unit]:
    """The paper says only "at random": here, units of 20 to 100 that cover a third of the text."""
    starts = (dice.uniform(0, 180 * count) for _ in range(count))
    return [Unit(start, start + dice.uniform(20, 100)) for start in starts]


def shifted(units: list[Unit], k: float, dice: random.Random) -> list[Unit]:
    """Each boundary moves by up to k/2 of the length. Boundaries that cross change places."""

    def moved(unit: Unit) -> Unit:
        reach = k / 2 * (unit.end - unit.start)
        return Unit(*sorted(edge + dice.uniform(-reach, reach) for edge in (unit.start, unit.end)))

    return list(map(moved, units))


def omitted(units: list[Unit], p: float, dice: random.Random) -> list[Unit]:
    return [unit for unit in units if dice.random() >= p]


def trials(degrade: Degradation, amount: float) -> list[Annotations]:
    dice = random.Random(0)
    return [
        Annotations({"1": units, **{name: degrade(units, amount, dice) for name in "23"}})
        for units in (reference(25, dice) for _ in range(TRIALS))
    ]


def agreements(degrade: Degradation, amount: float) -> dict[str, float]:
    corpus = trials(degrade, amount)
    exact, greedy = (fmean(align(each, way).disorder for each in corpus) for way in (EXACT, GREEDY))
    chance = agree(corpus[:20], EXACT, breakdown=False).score.expected_disorder
    return {
        "greedy, the paper's chance": 1 - greedy / PAPERS_CHANCE,
        "exact, the paper's chance": 1 - exact / PAPERS_CHANCE,
        "exact, random2 on these texts": 1 - exact / chance,
    }


def figure_2(path: Path) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    panels = (("k", "shifted boundaries", shifted, 4, 1.2), ("p", "omissions", omitted, 1, 0.46))
    for axes, (letter, title, degrade, most, point) in zip(
        figure.subplots(1, 2, sharey=True), panels, strict=True
    ):
        amounts = np.linspace(0, most, 11)
        found = [agreements(degrade, amount) for amount in amounts]
        for (name, value), style in zip(
            agreements(degrade, point).items(), ("-", "--", ":"), strict=True
        ):
            curve = [each[name] for each in found]
            axes.plot(amounts, curve, style, label=name)
            crossing = np.interp(PAPERS_AGREEMENT, curve[::-1], amounts[::-1], left=np.nan)
            print(
                f"| {name:30} {value:.2f} at {letter} = {point};"
                f" {PAPERS_AGREEMENT} at {letter} = {crossing:.2f}"
            )
        axes.plot(point, PAPERS_AGREEMENT, "ko", label="the paper's point")
        axes.set(title=title, xlabel=letter)
        axes.grid(alpha=0.3)
    figure.axes[0].set_ylabel("agreement")
    figure.axes[1].legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)


def table(name: str) -> Annotations | None:
    if not (corpora := public_corpora()):
        return None
    return Annotations(read_units(Source(corpora / "agreement" / f"{name}.csv"))[name])


def sized(name: str) -> Annotations:
    """The public table of that size, or else one that is made up."""
    dice = random.Random(0)
    annotators, count = map(int, name.split("x"))
    units = reference(count, dice)
    made_up = {str(at): shifted(omitted(units, 0.1, dice), 0.5, dice) for at in range(annotators)}
    return table(name) or Annotations(made_up)


def table_2() -> None:
    for name in SIZES:
        annotations, parts = sized(name), []
        for measure in (EXACT, Measure("gamma")):
            exact = align(annotations, measure).disorder
            greedy = align(annotations, replace(measure, fast=True)).disorder
            gap = greedy / exact - 1
            parts.append(f"{measure.name} exact {exact:.3f}, greedy {greedy:.3f} ({gap:+.0%})")
        print(f"| {name:6} {'; '.join(parts)}")


if __name__ == "__main__":
    with reporting(lambda _: None):
        table_2()
        figure_2(Path(sys.argv[1]) if sys.argv[1:] else WORKLOADS / "agreement-curves.png")
