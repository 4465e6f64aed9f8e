"""What each column of a table holds: by its heading, or else by its values."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from standoff.inputs.headings import SPAN_HEADINGS, TOKEN_HEADINGS, column_key
from standoff.inputs.primary import Primary
from standoff.inputs.table import TableRow, whole_number
from standoff.model import Extent
from standoff.model.ids import UniqueIds


@dataclass(frozen=True)
class SpanColumns:
    """The names of a table's columns, and the place of each one that has a role."""

    names: tuple[str, ...]
    header_line: int
    """0 if the table has no header."""
    type: str
    """Of the rows that have no label."""
    start: int
    end: int
    label: int | None = None
    quote: int | None = None
    document: int | None = None
    id: int | None = None

    @cached_property
    def with_roles(self) -> set[int]:
        """The places of the columns that are no features."""
        places = (self.start, self.end, self.label, self.quote, self.document, self.id)
        return {place for place in places if place is not None}

    @cached_property
    def cells_needed(self) -> int:
        """The cells that a row must have. Spreadsheets leave empty ones off its end."""
        return max(self.start, self.end, self.label or 0) + 1


def columns_by_headings(sample: list[TableRow]) -> SpanColumns | None:
    """The columns, if one of the rows above the data names a start and an end."""
    for line, cells in sample:
        numbers = [cell for cell in cells if whole_number(cell) is not None]
        if len(numbers) > 1:
            break
        places = _match_headings(cells)
        if "start" in places and "end" in places:
            has_tokens = "quote" in places and column_key(cells[places["quote"]]) in TOKEN_HEADINGS
            type_ = "tok" if has_tokens else "span"
            return SpanColumns(_unique_names(cells), header_line=line, type=type_, **places)
    return None


def _match_headings(header: list[str]) -> dict[str, int]:
    """The place of each role that has a heading. A column has one role at most."""
    free: dict[str, int] = {}
    for place, cell in enumerate(header):
        free.setdefault(column_key(cell), place)
    places = {}
    for role, headings in SPAN_HEADINGS.items():
        for heading in headings:
            if heading in free:
                places[role] = free.pop(heading)
                break
    return places


def _unique_names(header: list[str]) -> tuple[str, ...]:
    names = UniqueIds()
    return tuple(names.claim(cell or default_name(place)) for place, cell in enumerate(header))


def default_name(place: int) -> str:
    """For a column that has no heading."""
    return f"column{place + 1}"


def columns_by_values(sample: list[TableRow], primary: Primary) -> SpanColumns | None:
    """The offsets are two neighbours that hold extents, and the label stands next to them."""
    starts = _best_places(sample, lambda row, place: _extent_at(row, place) is not None)
    if not starts:
        return None
    # Of three numbers in a row, the first is an id or a class.
    start = next(place for place in starts if place + 1 not in starts)
    width = _width(sample)
    candidates = {
        "quote": _quote_places(sample, start, primary.text),
        "document": _document_places(sample, start, primary),
        "label": [*range(start + 2, width), *reversed(range(start))],
    }
    roles = {start: "start", start + 1: "end"}
    for role, possible in candidates.items():
        free = [place for place in possible if place not in roles]
        if free:
            roles[free[0]] = role
    names = tuple(roles.get(place, default_name(place)) for place in range(width))
    places = {role: place for place, role in roles.items()}
    return SpanColumns(names, header_line=0, type="span", **places)


def _width(sample: list[TableRow]) -> int:
    return max((len(row.cells) for row in sample), default=0)


def _best_places(sample: list[TableRow], fits: Callable[[TableRow, int], bool]) -> list[int]:
    """The columns that fit in the most rows, if that is in half of the rows at least."""
    counts = [0] * _width(sample)
    for row in sample:
        for place in range(len(row.cells)):
            if fits(row, place):
                counts[place] += 1
    best = max(counts, default=0)
    if 2 * best < len(sample):
        return []
    return [place for place, count in enumerate(counts) if count == best]


def _quote_places(sample: list[TableRow], start_place: int, text: str) -> list[int]:
    """The columns that repeat what the text has between the offsets."""

    def is_quote(row: TableRow, place: int) -> bool:
        extent = _extent_at(row, start_place)
        if extent is None or not row.cells[place]:
            return False
        start, end = extent
        return row.cells[place] == text[start:end].strip()

    return _best_places(sample, is_quote)


def _document_places(sample: list[TableRow], start_place: int, primary: Primary) -> list[int]:
    """The columns before the offsets in which a row names the file of the text."""
    if primary.source is None:
        return []
    places = []
    for row in sample:
        for place, cell in enumerate(row.cells[:start_place]):
            if cell.removesuffix(".txt") == primary.source.stem:
                places.append(place)
    return places


def _extent_at(row: TableRow, place: int) -> Extent | None:
    """The extent in this cell and the next, if they hold one."""
    start = whole_number(row.cell(place))
    end = whole_number(row.cell(place + 1))
    if start is None or end is None or start > end:
        return None
    return start, end
