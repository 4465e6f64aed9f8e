"""An agreement report as text and as JSON."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from rich.cells import cell_len

from standoff.agreement import Measure, Report, Score
from standoff.cli.console import printable
from standoff.problems import counted, first_few

_MOST_NAMES = 8
_Table = list[list[str]]  # a row of headings, and then a row for each score


def as_json_object(report: Report, measure: Measure, left_out: Counter[str]) -> dict[str, Any]:
    """`left_out` counts by their types the spans that no annotator made."""
    documents = report.documents or [report]
    return {
        **_scores(report),
        "measure": measure.name,
        "alpha": measure.alpha,
        "beta": measure.beta,
        "delta": measure.empty_cost,
        "position": measure.position,
        "exact": not measure.fast,
        "chance": report.chance,
        "compared": dict(_count_categories(report).most_common()),
        "left_out": dict(left_out.most_common()),
        "documents": [{"id": _document_id(each), **_scores(each)} for each in documents],
    }


def _document_id(report: Report) -> str:
    (alignment,) = report.alignments
    return alignment.annotations.id


def _scores(report: Report) -> dict[str, Any]:
    return {
        **asdict(report.score),
        "annotators": _annotators(report),
        "categories": {name: asdict(score) for name, score in report.categories.items()},
        "pairs": [{"annotators": pair, **asdict(score)} for pair, score in report.pairs.items()],
    }


def _annotators(report: Report) -> list[str]:
    return sorted({name for each in report.alignments for name in each.annotations.annotators})


def _count_categories(report: Report) -> Counter[str]:
    return Counter(unit.category for each in report.alignments for unit in each.annotations.units)


def as_text(report: Report, measure: Measure, left_out: Counter[str], *, details: bool) -> str:
    """With `details`, each document of a corpus has its own categories and pairs too."""
    method = "greedy alignment" if measure.fast else "exact alignment"
    chance = f"chance by {report.chance}" if report.chance else "no chance correction"
    title = f"{counted(len(_annotators(report)), 'annotator')}; {method}; {chance}"
    headings = ["units", "observed"]
    if report.chance:
        headings += ["expected", measure.name, "95% interval"]
    tables = []
    if details:
        for document in report.documents:
            tables += _tables(document, headings)
    tables += _tables(report, headings)
    return "\n\n".join([title, *_lay_out(tables), _describe_compared(report, left_out)])


def _describe_compared(report: Report, left_out: Counter[str]) -> str:
    annotators = first_few([printable(name) for name in _annotators(report)], _MOST_NAMES)
    lines = [f"compared: {_list_counts(_count_categories(report))}, by {annotators}"]
    if left_out:
        lines.append(f"left out as tokens, sentences or structure: {_list_counts(left_out)}")
    return "\n".join(lines)


def _list_counts(counts: Counter[str]) -> str:
    items = [f"{printable(name) or '(none)'} ({count:,})" for name, count in counts.most_common()]
    return first_few(items, _MOST_NAMES)


def _tables(report: Report, headings: list[str]) -> list[_Table]:
    """The scores by document, by category and by pair, as far as there are any."""
    documents = [(_document_id(each), each.score) for each in report.documents or [report]]
    if report.documents:
        documents.append(("(corpus)", report.score))
    sections = {
        "document": documents,
        "category": list(report.categories.items()),
        "pair": [(" + ".join(pair), score) for pair, score in report.pairs.items()],
    }
    tables = []
    for subject, scores in sections.items():
        if scores:
            table = [[subject, *headings]]
            for name, score in scores:
                table.append([printable(name) or "(none)", *_cells(score)[: len(headings)]])
            tables.append(table)
    return tables


def _cells(score: Score) -> list[str]:
    interval = "-"
    if score.interval:
        low, high = score.interval
        interval = f"{_decimal(low)} to {_decimal(high)}"
    return [
        f"{score.units:,}",
        _decimal(score.observed_disorder),
        _decimal(score.expected_disorder),
        _decimal(score.agreement),
        interval,
    ]


def _decimal(number: float | None) -> str:
    return "-" if number is None else f"{number:z.3f}"


def _lay_out(tables: list[_Table]) -> list[str]:
    """The text of each table. A column has the same width in all of them."""
    all_rows = [row for table in tables for row in table]
    widths = [max(map(cell_len, column)) for column in zip(*all_rows, strict=True)]
    return ["\n".join(_line(row, widths) for row in table) for table in tables]


def _line(row: list[str], widths: list[int]) -> str:
    """The name is set to the left of its column, and the numbers to the right."""
    cells = []
    for column, (cell, width) in enumerate(zip(row, widths, strict=True)):
        padding = " " * (width - cell_len(cell))
        cells.append(cell + padding if column == 0 else padding + cell)
    return "  ".join(cells)
