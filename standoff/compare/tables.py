"""The tables that `agree` reads: `annotator,category,start,end`, and distances of categories."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from standoff.agreement import Unit
from standoff.inputs.headings import UNIT_HEADINGS, WHOLE_UNIT_HEADINGS, column_key
from standoff.inputs.source import Source
from standoff.inputs.table import TableRow, first_rows, rows, rows_below
from standoff.problems import StandoffError, first_few, note, shortened, silence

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
    end: str = ""
    length: str = ""
    category: str = ""
    text: str = ""
    document: str = ""


def is_unit_table(source: Source) -> bool:
    with suppress(StandoffError):
        sample = first_rows(source.for_a_look(), 5)
        with silence():  # how the columns are read is reported when they are
            _find_columns(sample, source)
        return True
    return False


def read_units(source: Source, text: str | None = None) -> dict[str, Annotators]:
    """Each document's annotators, with their units. Without a column for it, there is one."""
    if text is not None:
        source = source.with_code_page_of(_quotes(source, text))
    table = list(rows(source))
    places, header = _find_columns(table, source)
    _report_other_columns(table, _UnitColumns(places, header), source)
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


def _quotes(source: Source, text: str) -> Iterator[tuple[str, str]]:
    for row in rows_below(source.for_a_look(), header_line=0):
        yield " ".join(row.cells), text


def _report_other_columns(table: list[TableRow], columns: _UnitColumns, source: Source) -> None:
    """Without a column for the category, one of these may have been meant for it."""
    places, header = columns
    filled = {place for row in table for place, cell in enumerate(row.cells) if cell}
    headings = TableRow(table[0].line, header)
    others = sorted(filled - set(places.values()))
    names = [headings.cell(place) or f"column {place + 1}" for place in others]
    if not names:
        return
    message = f"the columns that are not compared are: {first_few(names)}"
    if "category" in places:
        note(message, source.name, headings.line, kind="columns")
    else:
        source.warn(f"has no column named category; {message}", headings.line, kind="columns")


def _cells_by_role(row: TableRow, places: dict[str, int]) -> _UnitRow:
    cells = {role: normalize("NFC", row.cell(place)) for role, place in places.items()}
    return _UnitRow(**cells)


def _units_of(cells: _UnitRow, row: TableRow, source: Source) -> list[Unit] | None:
    """The row's unit, or no unit for an annotator who marked nothing; None if it is skipped."""
    is_total = column_key(cells.annotator) in _TOTALS and not cells.category
    if is_total or not cells.annotator:
        source.warn("the row names no annotator; skipped", row.line, kind="malformed")
        return None
    second = cells.end or cells.length
    is_bare_name = len(row.cells) > 1 and not (cells.start or second or cells.category)
    if is_bare_name:
        return []
    start, end = _number(cells.start), _number(second)
    if start is None or end is None:
        found = f"{shortened(cells.start)} and {shortened(second)}"
        source.warn(f"start and end, {found}, are no numbers; skipped", row.line, kind="malformed")
        return None
    if cells.length:
        end = round(start + end, 9)
    return [Unit(start, end, cells.category, text=cells.text, file=source.name, line=row.line)]


def _find_columns(table: list[TableRow], source: Source) -> _UnitColumns:
    """By their headings, or else in the usual order."""
    if not table:
        raise source.error("is empty")
    line, first = table[0]
    margin = _count_empty_columns(table)
    usual = {role: place for place, role in enumerate(_USUAL_ORDER, margin)}
    named = _match_headings(first)
    if "start" in named and named.keys() & {"end", "length"}:
        return _UnitColumns(_with_usual_places(named, usual, table[0], source), header=first)
    if _is_header(first[margin : margin + 4]) or not _has_offsets(table[:5], usual):
        found = shortened(", ".join(first), 70)
        message = f"needs the columns annotator, category, start and end; its first row is {found}"
        raise source.error(message, line)
    return _UnitColumns(usual, header=[])


def _with_usual_places(
    named: dict[str, int], usual: dict[str, int], header: TableRow, source: Source
) -> dict[str, int]:
    """In a table of just the usual four columns, the first two may have any headings."""
    places = dict(named)
    has_four_columns = sum(1 for cell in header.cells if cell) == 4
    is_in_usual_order = all(
        usual.get("end" if role == "length" else role) == place for role, place in named.items()
    )
    if has_four_columns and is_in_usual_order:
        for role in ("annotator", "category"):
            if role not in places:
                places[role] = usual[role]
                message = f"the column {shortened(header.cell(usual[role]))} is read as the {role}"
                note(message, source.name, header.line, kind="columns")
    if "annotator" not in places:
        message = "needs the columns annotator, category, start and end; none is named annotator"
        raise source.error(message, header.line)
    return places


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
    _place_offset(places, free)
    if "end" in places:
        places.pop("length", None)
    return places


def _place_offset(places: dict[str, int], free: dict[int, str]) -> None:
    """An offset is the end after an onset, and the start before a length."""
    role = "end" if "start" in places else "start"
    for place, key in free.items():
        if key.startswith("offset"):
            places.setdefault(role, place)


def _find_heading(role: str, keys: dict[int, str]) -> int | None:
    """The place of a heading that is a word for the role, or else of one that begins with one."""
    words = UNIT_HEADINGS[role]
    for word in [*words, *WHOLE_UNIT_HEADINGS.get(role, [])]:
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
        for role in ("start", "end", "length"):
            cell = row.cell(places.get(role))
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
