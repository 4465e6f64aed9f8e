"""The tables that `agree` reads: `annotator,category,start,end`, and distances of categories."""

import re
from collections import defaultdict
from contextlib import suppress
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from standoff.agreement import Unit
from standoff.inputs.headings import UNIT_HEADINGS, column_key
from standoff.inputs.source import Source
from standoff.inputs.table import TableRow, first_rows, rows
from standoff.problems import StandoffError, note, shortened, silence

Annotators: TypeAlias = dict[str, list[Unit]]

_USUAL_ORDER = ("annotator", "category", "start", "end", "text")
_TOTALS = ("total", "totals", "grandtotal", "sum")
_DECIMAL = re.compile(r"[-+]?(\d{1,18}([.,]\d*)?|[.,]\d+)([eE][-+]?\d{1,2})?")
_CLOCK = re.compile(r"(?:(\d{1,6}):)?(\d{1,6}):(\d\d(?:[.,]\d+)?)")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


class _UnitColumns(NamedTuple):
    places: dict[str, int]
    """Of each role."""
    header: list[str]
    """Empty if the table has none."""


class _UnitRow(NamedTuple):
    """The cells of a row by their roles. One that the table lacks is empty."""

    annotator: str
    start: str
    end: str
    category: str = ""
    text: str = ""
    document: str = ""


def is_unit_table(source: Source) -> bool:
    with suppress(StandoffError):
        sample = first_rows(source, 5)
        with silence():  # how the columns are read is reported when they are
            _find_columns(sample, source)
        return True
    return False


def read_units(source: Source) -> dict[str, Annotators]:
    """Each document's annotators, with their units. Without a column for it, there is one."""
    table = list(rows(source))
    places, header = _find_columns(table, source)
    body = table[1:] if header else table
    width = len(header) if header else places["end"] + 1
    _check_commas(body, width, source)
    _check_thousands(body, places, source)
    documents: defaultdict[str, Annotators] = defaultdict(dict)
    spellings: dict[tuple[str, str], list[str]] = {}
    for row in body:
        cells = _cells_by_role(row, places)
        _check_spelling(cells, spellings, source, row.line)
        units = _units_of(cells, row, source)
        if units is not None:
            annotators = documents[cells.document or source.stem]
            annotators.setdefault(cells.annotator, []).extend(units)
    if not documents:
        raise source.error("holds no units")
    return dict(documents)


def _cells_by_role(row: TableRow, places: dict[str, int]) -> _UnitRow:
    cells = {role: normalize("NFC", row.cell(place)) for role, place in places.items()}
    return _UnitRow(**cells)


def _units_of(cells: _UnitRow, row: TableRow, source: Source) -> list[Unit] | None:
    """The row's unit, or no unit for an annotator who marked nothing; None if it is skipped."""
    is_total = column_key(cells.annotator) in _TOTALS and not cells.category
    if is_total or not cells.annotator:
        source.warn("the row names no annotator; skipped", row.line, kind="malformed")
        return None
    is_bare_name = len(row.cells) > 1 and not (cells.start or cells.end or cells.category)
    if is_bare_name:
        return []
    start, end = _number(cells.start), _number(cells.end)
    if start is None or end is None:
        found = f"{shortened(cells.start)} and {shortened(cells.end)}"
        source.warn(f"start and end, {found}, are no numbers; skipped", row.line, kind="malformed")
        return None
    return [Unit(start, end, cells.category, text=cells.text, file=source.name, line=row.line)]


def _find_columns(table: list[TableRow], source: Source) -> _UnitColumns:
    """By their headings, or else in the usual order."""
    if not table:
        raise source.error("is empty")
    line, first = table[0]
    named = _match_headings(first)
    if named.keys() >= {"annotator", "start", "end"}:
        return _UnitColumns(named, header=first)

    margin = _count_empty_columns(table)
    places = {role: place for place, role in enumerate(_USUAL_ORDER, margin)}
    begins_with_category = named.get("category") == margin
    if begins_with_category or not _has_offsets(table[:5], places):
        found = shortened(", ".join(first), 70)
        message = f"needs the columns annotator, category, start and end; its first row is {found}"
        raise source.error(message, line)
    headings = first[margin : margin + 4]
    if not _is_header(headings):
        return _UnitColumns(places, header=[])
    has_other_columns = len(first) > margin + 4
    if has_other_columns and "start" in named and "annotator" not in named:
        raise source.error("has no column named annotator", line)
    message = f"the columns {shortened(', '.join(headings), 70)} are read as"
    note(f"{message} annotator, category, start, end", source.name, line, kind="columns")
    return _UnitColumns(places, header=first)


def _count_empty_columns(table: list[TableRow]) -> int:
    """Those on the left, where a table does not begin in the first column of its sheet."""
    first_filled = []
    for row in table:
        first_filled.append(next(place for place, cell in enumerate(row.cells) if cell))
    return min(first_filled)


def _has_offsets(sample: list[TableRow], places: dict[str, int]) -> bool:
    """Whether a row has numbers in the places of the start and the end."""
    for row in sample:
        start, end = _number(row.cell(places["start"])), _number(row.cell(places["end"]))
        if start is not None and end is not None:
            return True
    return False


def _is_header(cells: list[str]) -> bool:
    """Whether the first four cells of a row are headings, although they are not ones we know."""
    if len(cells) < 4 or not all(cells):
        return False
    _, _, start, end = cells
    return not start[0].isdigit() and not end[0].isdigit()


def _match_headings(header: list[str]) -> dict[str, int]:
    """The place of each role that has a heading. A column has one role at most."""
    numbers = [cell for cell in header if _number(cell) is not None]
    if len(numbers) > 1:
        return {}
    free = {place: column_key(cell) for place, cell in enumerate(header)}
    places = {}
    for role in UNIT_HEADINGS:
        place = _find_heading(role, free)
        if place is not None:
            places[role] = place
            del free[place]
    return places


def _find_heading(role: str, keys: dict[int, str]) -> int | None:
    """The place of a heading that is a word for the role, or else of one that begins with one."""
    words = UNIT_HEADINGS[role]
    # "to" counts only by itself, since "token" and "topic" begin with it.
    whole_words = [*words, "to"] if role == "end" else words
    for word in whole_words:
        for place, key in keys.items():
            if key == word:
                return place
    for word in words:
        for place, key in keys.items():
            if key.startswith(word):
                return place
    return None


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
    cells: _UnitRow, seen: dict[tuple[str, str], list[str]], source: Source, line: int
) -> None:
    """Warn of a name that differs from an earlier one only as `ann.` does from `Ann`."""
    for role, name in (("annotator", cells.annotator), ("category", cells.category)):
        plain_name = normalize("NFKC", name).casefold().rstrip(".")
        alike = seen.setdefault((role, plain_name), [name])
        if name and name not in alike:
            alike.append(name)
            message = f"{shortened(name)} counts as another {role} than {shortened(alike[0])}"
            source.warn(message, line, kind="spelling")


def _check_commas(body: list[TableRow], width: int, source: Source) -> None:
    """`a,X,1,5,2,5` must not be read as from 1 to 5."""
    lines = []  # of the rows that go on past the last column, with digits only
    has_several_extras = False
    for line, cells in body:
        extras = [cell for cell in cells[width:] if cell]
        if "".join(extras).isdigit():
            lines.append(line)
            if len(extras) > 1:
                has_several_extras = True
    if has_several_extras or 2 * len(lines) > len(body):
        raise source.error(
            "has more numbers than a start and an end: put numbers with a decimal comma in"
            " quotation marks, or name each column in a header",
            lines[0],
        )


def _check_thousands(body: list[TableRow], places: dict[str, int], source: Source) -> None:
    """Where every number with a mark looks like 1,250, the mark may be one for thousands."""
    doubtful = []
    for row in body:
        for cell in (row.cell(places["start"]), row.cell(places["end"])):
            if _MAYBE_THOUSANDS.fullmatch(cell):
                doubtful.append((row.line, cell))
            elif "," in cell or "." in cell:
                return
    if not doubtful:
        return
    line, cell = doubtful[0]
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
    header, *body = table
    top = _categories_along_top(header, body, source)
    distances = {}
    for line, (name, *cells) in body:
        if any(cells[len(top) :]):
            raise source.error("the row has more distances than there are categories", line)
        for other, cell in zip(top, cells, strict=False):
            distance = _number(cell)
            if distance is not None:
                distances[name, other] = distance
            elif cell:
                raise source.error(f"the distance {shortened(cell)} is no number", line)
    return distances


def _categories_along_top(header: TableRow, body: list[TableRow], source: Source) -> list[str]:
    side = [row.cells[0] for row in body]
    has_corner = len(header.cells) > len(side)
    headings = header.cells[1:] if has_corner else header.cells
    top = [name for name in headings if name]
    if sorted(top) != sorted(set(side)) or len(top) != len(side):
        message = "needs the same categories, each once, along its top and down its side"
        raise source.error(message, header.line)
    return top
