"""The rows of a CSV or TSV file, however a spreadsheet or a script has saved it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice, takewhile

from standoff.inputs.source import Source
from standoff.problems import StandoffError, counted, note

Row = tuple[int, list[str]]

_DELIMITERS = "\t,;|"
_SAMPLE = 50  # rows
_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?([eE][-+]?\d+)?")
# Three zeros are left out: 1.000 is one or a thousand, by the country.
_WHOLE_NUMBER = re.compile(r"([-+]?\d{1,18})([.,](00?|0{4,}))?")
_WITH_EXPONENT = re.compile(r"\d([.,]\d+)?[eE]\+?0?\d")  # R writes 100000 so
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\w])"?[\s,;]*', re.IGNORECASE)


def rows(source: Source) -> Iterator[Row]:
    """`(line, cells)` for the header, if there is one, and for each row that is not empty.

    The cells are trimmed. A title above the table is skipped, with a note.
    """
    titles, table = _titles_and_table(source)
    if titles:
        line, _ = titles[0]
        note(
            f"{counted(len(titles), 'row')} above the table skipped",
            source.name,
            line,
            kind="title",
        )
    yield from table


def first_rows(source: Source, count: int) -> list[Row]:
    """For a look at a table. A title is passed over here, and reported by `rows`."""
    _, table = _titles_and_table(source)
    return list(islice(table, count))


def _titles_and_table(source: Source) -> tuple[list[Row], Iterator[Row]]:
    delimiter = _delimiter(source)
    # Scripts write TSV without quoting, so that a quotation mark there may be just that.
    is_quoted = delimiter != "\t" or _data_rows(source, True) >= _data_rows(source, False)
    found = _parsed(source, source.lines(), delimiter, is_quoted)
    sample = list(islice(found, _SAMPLE))
    titles = _title_rows(sample)
    return sample[:titles], chain(sample[titles:], found)


def column_key(heading: str) -> str:
    """`startoffset` for `Start offset`, `start_offset` and `startOffset`."""
    return "".join(filter(str.isalnum, heading)).casefold()


def whole_number(cell: str) -> int | None:
    """12 for `12`, `12.0`, `12,0` and `1.2e+01`; None for what is no whole number."""
    if match := _WHOLE_NUMBER.fullmatch(cell := cell.strip()):
        return int(match[1])
    if _WITH_EXPONENT.fullmatch(cell) and (number := float(cell.replace(",", "."))).is_integer():
        return int(number)
    return None


def _parsed(
    source: Source, lines: Iterable[tuple[int, str]], delimiter: str, is_quoted: bool = True
) -> Iterator[Row]:
    has_ended = False

    def texts() -> Iterator[str]:
        nonlocal has_ended
        for number, text in lines:
            yield "\n" if number == 1 and _SEPARATOR_LINE.fullmatch(text) else f"{text}\n"
        has_ended = True

    reader = csv.reader(
        texts(),
        delimiter=delimiter,
        quoting=csv.QUOTE_MINIMAL if is_quoted else csv.QUOTE_NONE,
        skipinitialspace=True,
    )
    line = 1
    try:
        for cells in reader:
            if has_ended:
                raise source.error("is cut short: a quotation mark is never closed", line)
            if any(trimmed := [cell.strip() for cell in cells]):
                yield line, trimmed
            line = reader.line_num + 1
    except csv.Error as error:
        raise source.error(f"is no table: {error}", line) from None


def _delimiter(source: Source) -> str:
    lines = [line.rstrip("\n") for line in islice(io.StringIO(source.head, None), 4 * _SAMPLE)]
    if declared := lines and _SEPARATOR_LINE.fullmatch(lines[0]):
        return declared[1]

    def merit(delimiter: str) -> tuple[int, int]:
        data = split = 0
        with suppress(StandoffError):
            for _, cells in _parsed(source, enumerate(lines, 1), delimiter):
                data += _is_data(cells)
                split += len(cells) > 1
        return data, split

    return max(_DELIMITERS, key=merit)


def _data_rows(source: Source, is_quoted: bool) -> int:
    try:
        return sum(_is_data(row[1]) for row in _parsed(source, source.lines(), "\t", is_quoted))
    except StandoffError:
        return -1


def _is_data(cells: list[str]) -> bool:
    """A row of ours has two numbers at least: a start and an end."""
    return len(list(islice(filter(_NUMBER.fullmatch, cells), 2))) == 2


def _title_rows(sample: list[Row]) -> int:
    """Of the rows above the data, the fullest is the header, unless it is too short for one."""
    above = takewhile(lambda row: not _is_data(row[1]), sample)
    filled = [sum(map(bool, cells)) for _, cells in above]
    if len(filled) < len(sample) and max(filled, default=0) < 2:
        return len(filled)
    return filled.index(max(filled)) if filled else 0
