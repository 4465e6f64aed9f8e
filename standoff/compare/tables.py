"""The tables that `agree` reads: `annotator,category,start,end`, and distances of categories."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import TypeAlias
from unicodedata import normalize

from standoff.agreement import Unit
from standoff.inputs.source import Source
from standoff.inputs.table import Row, column_key, first_rows, rows
from standoff.problems import StandoffError, note, shortened, silence

Annotators: TypeAlias = dict[str, list[Unit]]

_ORDER = {"annotator": 0, "category": 1, "start": 2, "end": 3, "text": 4}
# The likelier heading first. A heading may go on, as in "annotator id" or "start (s)".
_HEADINGS = {
    "start": "start begin onset from tmin charstart spanstart",
    "end": "end stop offset tmax charend spanend",
    "annotator": "annotator coder rater judge user author layer",
    "category": "category label type class tag code annotation entitytype",
    "document": "doc file recording textid",
    "text": "text quote coveredtext mention",
}
_TOTALS = ("total", "totals", "grandtotal", "sum")
_DECIMAL = re.compile(r"[-+]?(\d{1,18}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?")
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):(\d\d(?:[.,]\d+)?)")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


def is_unit_table(source: Source) -> bool:
    with suppress(StandoffError):
        sample = first_rows(source, 5)
        with silence():  # how the columns are read is reported when they are
            return bool(_layout(sample, source))
    return False


def read_units(source: Source) -> dict[str, Annotators]:
    """Each document's annotators, with their units. Without a column for it, there is one."""
    table = list(rows(source))
    columns, header = _layout(table, source)
    body = table[bool(header) :]
    _check_commas(body, len(header) or columns["end"] + 1, source)
    _check_thousands(body, columns, source)
    documents: defaultdict[str, Annotators] = defaultdict(dict)
    spellings: dict[tuple[str, str], list[str]] = {}
    for line, cells in body:
        row = {role: normalize("NFC", "".join(cells[at : at + 1])) for role, at in columns.items()}
        _check_spelling(row, spellings, source, line)
        start, end = _number(row["start"]), _number(row["end"])
        # A name by itself is an annotator who marked nothing.
        is_bare = len(cells) > 1 and not (row["start"] or row["end"] or row.get("category"))
        is_total = column_key(row["annotator"]) in _TOTALS and not row.get("category")
        if is_total or not row["annotator"]:
            source.warn("the row names no annotator; skipped", line, kind="malformed")
        elif is_bare:
            documents[row.get("document") or source.stem].setdefault(row["annotator"], [])
        elif start is None or end is None:
            found = f"{shortened(row['start'])} and {shortened(row['end'])}"
            source.warn(f"start and end, {found}, are no numbers; skipped", line, kind="malformed")
        else:
            category, text = row.get("category", ""), row.get("text", "")
            unit = Unit(start, end, category, text=text, file=source.name, line=line)
            annotators = documents[row.get("document") or source.stem]
            annotators.setdefault(row["annotator"], []).append(unit)
    if not documents:
        raise source.error("holds no units")
    return dict(documents)


def _layout(table: list[Row], source: Source) -> tuple[dict[str, int], list[str]]:
    """The place of each column, and the header if there is one."""
    if not table:
        raise source.error("is empty")
    line, first = table[0]
    named = _named(first)
    if named.keys() >= {"annotator", "start", "end"}:
        return named, first
    margin = min(next(at for at, cell in enumerate(cells) if cell) for _, cells in table)
    columns = {role: margin + at for role, at in _ORDER.items()}

    def is_unit(cells: list[str]) -> bool:
        return sum(_number(cell) is not None for cell in cells[margin + 2 : margin + 4]) == 2

    if named.get("category") == margin or not any(is_unit(cells) for _, cells in table[:5]):
        found = shortened(", ".join(first), 70)
        message = f"needs the columns annotator, category, start and end; its first row is {found}"
        raise source.error(message, line)
    headings = first[margin : margin + 4]
    if len(headings) < 4 or not all(headings) or any(c[0].isdigit() for c in headings[2:]):
        return columns, []
    if "annotator" in named or "start" not in named or len(first) == margin + 4:
        message = f"the columns {shortened(', '.join(headings), 70)} are read as"
        note(f"{message} annotator, category, start, end", source.name, line, kind="columns")
        return columns, first
    raise source.error("has no column named annotator", line)


def _named(header: list[str]) -> dict[str, int]:
    if sum(_number(cell) is not None for cell in header) > 1:
        return {}
    free, places = dict(enumerate(map(column_key, header))), {}
    for role, words in _HEADINGS.items():
        exact = [at for word in words.split() for at, key in free.items() if key == word]
        exact += [at for at, key in free.items() if (role, key) == ("end", "to")]
        longer = [at for word in words.split() for at, key in free.items() if key.startswith(word)]
        if found := exact + longer:
            places[role] = found[0]
            del free[found[0]]
    return places


def _number(cell: str) -> float | None:
    """A number with a decimal point or comma, or the seconds of a time such as 1:02:03.5."""
    cell = normalize("NFKC", cell)
    if clock := _CLOCK.fullmatch(cell):
        hours, minutes, seconds = (float(part.replace(",", ".")) for part in clock.groups("0"))
        value = round(3600 * hours + 60 * minutes + seconds, 9)
    elif _DECIMAL.fullmatch(cell):
        value = float(cell.replace(",", "."))
    else:
        return None
    return int(value) if value.is_integer() else value


def _check_spelling(
    row: dict[str, str], seen: dict[tuple[str, str], list[str]], source: Source, line: int
) -> None:
    for role in ("annotator", "category"):
        name = row.get(role, "")
        alike = seen.setdefault((role, normalize("NFKC", name).casefold().rstrip(".")), [name])
        if name and name not in alike:
            alike.append(name)
            message = f"{shortened(name)} counts as another {role} than {shortened(alike[0])}"
            source.warn(message, line, kind="spelling")


def _check_commas(body: list[Row], width: int, source: Source) -> None:
    """`a,X,1,5,2,5` must not be read as from 1 to 5."""
    extras = {line: [cell for cell in cells[width:] if cell] for line, cells in body}
    split = {line: cells for line, cells in extras.items() if "".join(cells).isdigit()}
    if 2 * len(split) > len(body) or any(len(cells) > 1 for cells in split.values()):
        raise source.error(
            "has more numbers than a start and an end: put numbers with a decimal comma in"
            " quotation marks, or name each column in a header",
            min(split),
        )


def _check_thousands(body: list[Row], columns: dict[str, int], source: Source) -> None:
    """Where every number with a mark looks like 1,250, the mark may be one for thousands."""
    places = columns["start"], columns["end"]
    cells = [(line, cell) for line, row in body for at in places for cell in row[at : at + 1]]
    marked = [(line, cell) for line, cell in cells if "," in cell or "." in cell]
    if marked and all(_GROUPED.fullmatch(cell) for _, cell in marked):
        line, cell = marked[0]
        if "," in cell:
            advice = "write thousands without a mark, and decimals with a point"
            raise source.error(f"{cell} can be read in two ways; {advice}", line)
        message = f"{cell} is read as a decimal; thousands must have no mark"
        note(message, source.name, line, kind="decimal")


def read_distances(source: Source) -> dict[tuple[str, str], float]:
    """A square table with the categories along its top and down its side; one half may be empty."""
    table = list(rows(source))
    if len(table) < 2:
        raise source.error("needs a row of categories, and below it a row for each")
    return dict(_distances(table, source))


def _distances(table: list[Row], source: Source) -> Iterator[tuple[tuple[str, str], float]]:
    (line, header), *body = table
    side = [cells[0] for _, cells in body]
    top = [name for name in header[len(header) > len(side) :] if name]
    if sorted(top) != sorted(set(side)) or len(top) != len(side):
        message = "needs the same categories, each once, along its top and down its side"
        raise source.error(message, line)
    for line, (name, *cells) in body:
        if any(cells[len(top) :]):
            raise source.error("the row has more distances than there are categories", line)
        for other, cell in zip(top, cells, strict=False):
            if (distance := _number(cell)) is not None:
                yield (name, other), distance
            elif cell:
                raise source.error(f"the distance {shortened(cell)} is no number", line)
