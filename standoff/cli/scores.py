"""An agreement report as text and as JSON."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict
from typing import Any

from rich.cells import cell_len

from standoff.agreement import Measure, Report, Score
from standoff.cli.console import printable
from standoff.problems import counted


def as_json_object(report: Report, measure: Measure) -> dict[str, Any]:
    settings = {"alpha": measure.alpha, "beta": measure.beta, "delta": measure.empty_cost}
    return {
        **_scores(report),
        "measure": measure.name,
        **settings,
        "position": measure.position,
        "exact": not measure.fast,
        "chance": report.chance,
        "documents": [
            {"id": each.alignments[0].annotations.id, **_scores(each)}
            for each in report.documents or [report]
        ],
    }


def _scores(report: Report) -> dict[str, Any]:
    return {
        **asdict(report.score),
        "annotators": _annotators(report),
        "categories": {name: asdict(score) for name, score in report.categories.items()},
        "pairs": [{"annotators": pair, **asdict(score)} for pair, score in report.pairs.items()],
    }


def _annotators(report: Report) -> list[str]:
    return sorted({name for each in report.alignments for name in each.annotations.annotators})


def as_text(report: Report, measure: Measure, details: bool) -> str:
    """With `details`, each document of a corpus has its own categories and pairs too."""
    method = "greedy alignment" if measure.fast else "exact alignment"
    chance = f"chance by {report.chance}" if report.chance else "no chance correction"
    title = f"{counted(len(_annotators(report)), 'annotator')}; {method}; {chance}"
    headings = ["units", "observed"] + ["expected", measure.name, "95% interval"] * bool(
        report.chance
    )
    rows = [row for each in report.documents if details for row in _rows(each, headings)]
    rows += _rows(report, headings)
    widths = [max(cell_len(row[at]) for row in rows if row) for at in range(len(headings) + 1)]

    def line(cells: list[str]) -> str:
        gaps = [" " * (width - cell_len(cell)) for cell, width in zip(cells, widths, strict=False)]
        right = (gap + cell for gap, cell in zip(gaps[1:], cells[1:], strict=True))
        return "  ".join([cells[0] + gaps[0], *right])

    return "\n".join([title, *(line(cells) if cells else "" for cells in rows)])


def _rows(report: Report, headings: list[str]) -> Iterator[list[str]]:
    documents = [(r.alignments[0].annotations.id, r.score) for r in report.documents or [report]]
    documents += [("(corpus)", report.score)] * bool(report.documents)
    sections: Mapping[str, list[tuple[str, Score]]] = {
        "document": documents,
        "category": list(report.categories.items()),
        "pair": [(" + ".join(pair), score) for pair, score in report.pairs.items()],
    }
    for heading, scores in sections.items():
        if scores:
            yield from ([], [heading, *headings])
            for name, score in scores:
                yield [printable(name) or "(none)", *_cells(score)[: len(headings)]]


def _cells(score: Score) -> list[str]:
    numbers = (score.observed_disorder, score.expected_disorder, score.agreement)
    interval = "{:z.3f} to {:z.3f}".format(*score.interval) if score.interval else "-"
    return [f"{score.units:,}", *("-" if n is None else f"{n:z.3f}" for n in numbers), interval]
