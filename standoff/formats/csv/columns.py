"""What each column of a table holds: by its heading, or else by its values."""

from collections.abc import Callable
from dataclasses import dataclass

from standoff.inputs.primary import Primary
from standoff.inputs.table import Row, column_key, whole_number
from standoff.model.ids import UniqueIds

SAMPLE = 50
"""How many rows are looked at."""

_UNITS = ("", "offset", "char", "pos", "position", "index", "idx", "span")


def _offset_headings(*words: str) -> str:
    return " ".join(f"{word}{unit} {unit}{word}" for word in words for unit in _UNITS)


_TOKEN_HEADINGS = "token word form"
# The likelier heading first, for a table that has several.
_HEADINGS = {
    "start": f"{_offset_headings('start', 'begin', 'from')} onset off0",
    "end": f"{_offset_headings('end', 'stop', 'to')} offset off1",
    "label": "label type entitytype entitylabel entitygroup category class tag code annotation ner"
    " entity",
    "quote": "quote coveredtext spantext entitytext mention surface text span string entity"
    f" {_TOKEN_HEADINGS}",
    "document": "document documentid doc docid docname documentname textid file filename fileid",
    "id": "id spanid annotationid",
}


@dataclass(frozen=True)
class Columns:
    """The places of the columns that are no features."""

    names: tuple[str, ...]
    header_line: int
    type: str
    """Of the rows that have no label."""
    start: int
    end: int
    label: int | None = None
    quote: int | None = None
    document: int | None = None
    id: int | None = None

    @property
    def features(self) -> dict[int, str]:
        taken = (self.start, self.end, self.label, self.quote, self.document, self.id)
        return {place: name for place, name in enumerate(self.names) if place not in taken}

    @property
    def needed(self) -> int:
        """The cells that a row must have. Spreadsheets leave empty ones off its end."""
        return max(self.start, self.end, self.label or 0) + 1


def named(sample: list[Row]) -> Columns | None:
    """The columns by their headings, if one of the first rows names a start and an end."""
    for line, cells in sample:
        if sum(whole_number(cell) is not None for cell in cells) > 1:
            break
        keys = {column_key(cell): place for place, cell in reversed(list(enumerate(cells)))}
        places: dict[str, int] = {}
        for role, headings in _HEADINGS.items():
            if heading := next((each for each in headings.split() if each in keys), None):
                places[role] = keys.pop(heading)
        if "start" in places and "end" in places:
            unique = UniqueIds()
            names = tuple(unique.claim(cell or f"column{n}") for n, cell in enumerate(cells, 1))
            quoted = column_key(cells[places["quote"]]) if "quote" in places else ""
            return Columns(
                names, line, "tok" if quoted in _TOKEN_HEADINGS.split() else "span", **places
            )
    return None


def guessed(sample: list[Row], primary: Primary) -> Columns | None:
    """The offsets are two neighbours that hold ranges, and the label stands next to them."""
    table = [cells for _, cells in sample]
    width = max(map(len, table), default=0)

    def most(holds: Callable[[list[str], int], object]) -> list[int]:
        counts = [sum(bool(holds(row, n)) for row in table if n < len(row)) for n in range(width)]
        best = max(counts, default=0)
        return [n for n, count in enumerate(counts) if count == best and 2 * count >= len(table)]

    def quotes(row: list[str], place: int) -> bool:
        extent = _range(row, start)
        return bool(extent and row[place] and row[place] == primary.text[slice(*extent)].strip())

    if not (starts := most(_range)):
        return None
    # Of three numbers in a row, the first is an id or a class.
    start = next(place for place in starts if place + 1 not in starts)
    places = {"start": start, "end": start + 1}
    stem = primary.source.stem if primary.source else None
    naming = [n for row in table for n, cell in enumerate(row[:start]) if _names(cell, stem)]
    others = [*range(start + 2, width), *reversed(range(start))]
    for role, candidates in (("quote", most(quotes)), ("document", naming), ("label", others)):
        if free := [place for place in candidates if place not in places.values()]:
            places[role] = free[0]
    roles = {place: role for role, place in places.items()}
    names = tuple(roles.get(place, f"column{place + 1}") for place in range(width))
    return Columns(names, 0, "span", **places)


def _names(cell: str, stem: str | None) -> bool:
    return cell.removesuffix(".txt") == stem


def _range(row: list[str], place: int) -> tuple[int, int] | None:
    start, end = (whole_number(cell) for cell in [*row[place : place + 2], ""][:2])
    return None if start is None or end is None or start > end else (start, end)
