"""What each column holds where no heading says so: told from its values, and from the text."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from unicodedata import normalize

from standoff.formats._shared.documents import (
    annotated_document,
    document_name,
    find_document_field,
    is_named_after_text,
    own_names,
    resemble_texts,
)
from standoff.formats._shared.quotes import LABEL_OR_QUOTE, SPANS_TRIED, find_quote_field
from standoff.formats.csv.columns import (
    OffsetColumns,
    SpanColumns,
    columns_under,
    default_name,
    is_header,
    only_numbers_columns,
)
from standoff.inputs.headings import TEXT_HEADINGS, column_key
from standoff.inputs.primary import Primary
from standoff.inputs.source import Source
from standoff.inputs.table import TableRow, rows_below, whole_number

SAMPLE = 50  # rows
_MOST_WORDS_IN_QUOTE = 3
_NUMBER = re.compile(r"[-+]?[\d.,]*")


def columns_by_values(sample: list[TableRow], source: Source, text: str) -> SpanColumns | None:
    """`source` has the text as its primary."""
    if not sample:
        return None
    first, *below = sample
    if all(_is_in_brackets(row) for row in sample):
        return None
    if only_numbers_columns(sample):
        return _columns_without_headings(below, source, text, header_line=first.line)
    if is_header(first):
        return _columns_proved_by_quotes(first, below, text)
    return _columns_without_headings(sample, source, text, header_line=0)


def _is_in_brackets(row: TableRow) -> bool:
    """Tuples, such as the tokens of YY, have commas and numbers too, and are no table."""
    first_cell = row.cell(0)
    return first_cell.startswith("(") and ")" not in first_cell


def _columns_proved_by_quotes(
    header: TableRow, rows: list[TableRow], text: str
) -> SpanColumns | None:
    """A heading that we do not know may mean anything, so nothing under it is guessed."""
    proved = _offsets_and_quote(rows, text)
    if proved is None:
        return None
    offsets, quote = proved
    columns = columns_under(header, offsets)
    names = [header.cell(place) for place in (offsets.first, offsets.second, quote)]
    explanation = f"its quotes show that {', '.join(names)} are start, {offsets.form}, quote"
    if columns.label in (None, quote):
        columns = replace(columns, label=None)
        explanation += "; no column is named label"
    return replace(columns, quote=quote, explanation=explanation)


def _columns_without_headings(
    sample: list[TableRow], source: Source, text: str, header_line: int
) -> SpanColumns | None:
    likeliest = _likeliest_offsets(sample)
    document, own_rows = _find_document_column(sample, source, text, header_line)
    if proved := _offsets_and_quote(own_rows, text):
        offsets, quote = proved
        roles = {quote: "quote"}
    elif likeliest:
        offsets = likeliest
        roles = dict.fromkeys(_quotes_by_length(sample, offsets, text)[:1], "quote")
    else:
        return None
    if document is not None:
        roles[document] = "document"
    roles[offsets.first] = "start"
    roles[offsets.second] = offsets.form

    # The label stands next to the offsets, and is a number only if nothing else can be it.
    width = _width(sample)
    nearest_first = [*range(offsets.second + 1, width), *reversed(range(offsets.first))]
    free = [place for place in nearest_first if place not in roles]
    if free:
        roles[min(free, key=lambda place: _holds_numbers(sample, place))] = "label"

    names = tuple(roles.get(place, default_name(place)) for place in range(width))
    explanation = None
    if names != ("start", "end", "label") or header_line:
        explanation = f"has no headings; its columns are read as {', '.join(names)}"
    places = {role: place for place, role in roles.items()}
    return SpanColumns(
        names,
        offsets,
        header_line,
        label=places.get("label"),
        quote=places.get("quote"),
        document=places.get("document"),
        explanation=explanation,
    )


def _width(rows: list[TableRow]) -> int:
    return max((len(row.cells) for row in rows), default=0)


def _holds_numbers(rows: list[TableRow], place: int) -> bool:
    return all(_NUMBER.fullmatch(row.cell(place)) for row in rows)


# The offsets and the quote


def _likeliest_offsets(rows: list[TableRow]) -> OffsetColumns | None:
    """The neighbours that hold an extent in the most rows, if that is in half of them at least."""

    def is_extent(row: TableRow, place: int) -> bool:
        extent = OffsetColumns(place, place + 1).extent_in(row)
        if extent is None:
            return False
        start, end = extent
        return start <= end

    starts = _best_places(rows, is_extent)
    for place in starts:
        if place + 1 not in starts:  # of three numbers in a row, the first is an id or a class
            return OffsetColumns(place, place + 1)
    return None


def _best_places(rows: list[TableRow], fits: Callable[[TableRow, int], bool]) -> list[int]:
    counts = [sum(fits(row, place) for row in rows) for place in range(_width(rows))]
    best = max(counts, default=0)
    if 2 * best < len(rows):
        return []
    return [place for place, count in enumerate(counts) if count == best]


def _offsets_and_quote(rows: list[TableRow], text: str) -> tuple[OffsetColumns, int] | None:
    """Two neighbours, and a column that repeats what the text has there in half of the rows."""
    best = None
    most = 0
    for place in range(_width(rows) - 1):
        for offsets in (OffsetColumns(place, place + 1), OffsetColumns(place, place + 1, "length")):
            for quote, count in _count_quotes(rows, offsets, text).items():
                if count > most:
                    best, most = (offsets, quote), count
    return best if 2 * most >= len(rows) else None


def _count_quotes(rows: list[TableRow], offsets: OffsetColumns, text: str) -> dict[int, int]:
    """For each other column, the rows in which it is what the text has between the offsets."""
    counts: defaultdict[int, int] = defaultdict(int)
    for row in rows:
        start, end = offsets.extent_in(row) or (0, 0)
        words = normalize("NFC", text[start:end].strip())
        for place, cell in enumerate(row.cells):
            is_offset = place in (offsets.first, offsets.second)
            if cell and not is_offset and normalize("NFC", cell) == words:
                counts[place] += 1
    return counts


def _quotes_by_length(rows: list[TableRow], offsets: OffsetColumns, text: str) -> list[int]:
    """Quotes that are not at their offsets are still as long as their spans, and are no labels."""

    def is_as_long(row: TableRow, place: int) -> bool:
        start, end = offsets.extent_in(row) or (0, 0)
        cell = row.cell(place)
        return 0 < len(cell) <= end - start <= len(cell.encode())

    places = []
    for place in range(_width(rows)):
        as_long = [row.cell(place) for row in rows if is_as_long(row, place)]
        if len(as_long) < 0.8 * len(rows) or _holds_numbers(rows, place):
            continue
        is_beyond_chance = len(set(map(len, as_long))) > 2
        if is_beyond_chance or all(cell in text for cell in as_long):
            places.append(place)
    return places


# The document


def places_before_offsets(rows: list[TableRow]) -> range:
    """Where a table with no header can name its documents."""
    offsets = _likeliest_offsets(rows)
    if offsets:
        return range(offsets.first)
    return range(min(1, _width(rows)))  # the offsets may be a start and a length


def _find_document_column(
    sample: list[TableRow], source: Source, text: str, header_line: int
) -> tuple[int | None, list[TableRow]]:
    """Its place, if there is one, and some of the rows that are this text's."""
    for place in places_before_offsets(sample):
        other_rows = [row for row in sample if not _is_own(row, place, source)]
        if other_rows and _are_all_quoted(other_rows, text):
            continue  # a number of a row or of a sentence can equal the name of a text
        own_rows = _sample_own_rows(source, place, header_line)
        if own_rows and _offsets_and_quote(own_rows, text):
            return place, own_rows
        if _counts_rows(sample, place):
            continue
        if own_rows or _names_other_texts(sample, place, source):
            return place, own_rows
    return None, sample


def _is_own(row: TableRow, place: int, source: Source) -> bool:
    return bool(own_names([document_name(row.cell(place))], source))


def _sample_own_rows(source: Source, place: int, header_line: int) -> list[TableRow]:
    """The first rows that name this text in a column, however late they come."""
    if source.primary and source.primary.source is None:
        # The text is one record of many, and the table is not read again for each.
        groups = source.once(_sample_by_value, place, header_line)
        return groups.get(annotated_document(source), [])
    own_rows = (row for row in rows_below(source, header_line) if _is_own(row, place, source))
    return list(islice(own_rows, SAMPLE))


def _sample_by_value(source: Source, place: int, header_line: int) -> dict[str, list[TableRow]]:
    """The first rows that have each value in a column, from the whole table."""
    groups: defaultdict[str, list[TableRow]] = defaultdict(list)
    for row in rows_below(source, header_line):
        group = groups[document_name(row.cell(place))]
        if len(group) < SAMPLE:
            group.append(row)
    return dict(groups)


def _are_all_quoted(rows: list[TableRow], text: str) -> bool:
    proved = _offsets_and_quote(rows, text)
    if proved is None:
        return False
    offsets, quote = proved
    return _count_quotes(rows, offsets, text)[quote] == len(rows)


def _counts_rows(rows: list[TableRow], place: int) -> bool:
    numbers = [whole_number(row.cell(place)) for row in rows]
    return len(rows) > 1 and numbers in (list(range(len(rows))), list(range(1, len(rows) + 1)))


def _names_other_texts(rows: list[TableRow], place: int, source: Source) -> bool:
    names = [row.cell(place) for row in rows]
    return not is_named_after_text(source) and resemble_texts(names, source)


# Columns whose headings have no role, or the wrong one


def with_document_column(
    columns: SpanColumns, sample: list[TableRow], source: Source, text: str
) -> SpanColumns:
    """For a table over a known text, in which a column such as `article_id` may name documents."""
    if columns.document is not None or not columns.header_line:
        return columns
    rows = [row for row in sample if row.line > columns.header_line]
    is_all_seen = len(sample) < SAMPLE
    if is_all_seen and columns.quote is not None:
        quoted = _count_quotes(rows, columns.offsets, text)
        if quoted.get(columns.quote) == len(rows):
            return columns
    samples = {}
    for place, name in enumerate(columns.names):
        if place == columns.id or place not in columns.with_roles:
            samples[name] = [row.cell(place) for row in rows]

    def count_values(name: str) -> Counter[str]:
        return source.once(_count_values, columns.names.index(name), columns.header_line)

    field = find_document_field(samples, count_values, source, "rows")
    if field is None:
        return columns
    place = columns.names.index(field)
    return replace(columns, document=place, id=None if columns.id == place else columns.id)


def _count_values(source: Source, place: int, header_line: int) -> Counter[str]:
    return Counter(row.cell(place) for row in rows_below(source, header_line) if row.cell(place))


def with_quote_column(
    columns: SpanColumns, rows: Iterable[TableRow], primary: Primary
) -> SpanColumns:
    """A column that turns out to quote the text is checked like one, and keeps its values."""
    if columns.quote is not None:
        return columns
    names = {
        place: name
        for place, name in enumerate(columns.names)
        if place == columns.label or place not in columns.with_roles
    }
    spans = []
    for row in islice(rows, SPANS_TRIED):
        if extent := columns.offsets.extent_in(row):
            spans.append((extent, {name: row.cell(place) for place, name in names.items()}))
    field = find_quote_field(spans, primary)
    if field is None:
        return columns
    place = columns.names.index(field)
    if place == columns.label and column_key(field) == LABEL_OR_QUOTE:
        columns = replace(columns, label=None)
    return replace(columns, found_quote=place)


def find_text_column(sample: list[TableRow], columns: SpanColumns | None) -> str | None:
    """The heading of a column that holds whole texts, which are longer than a quote would be."""
    header, *rows = [row for row in sample if not columns or row.line >= columns.header_line]

    def is_whole_text(row: TableRow, place: int) -> bool:
        extent = columns.offsets.extent_in(row) if columns else None
        if extent is None:
            return len(row.cell(place).split()) > _MOST_WORDS_IN_QUOTE
        start, end = extent
        return len(row.cell(place)) > max(end - 1, end - start + 1)

    for place, heading in enumerate(header.cells):
        is_candidate = column_key(heading) in TEXT_HEADINGS
        if is_candidate and 2 * sum(is_whole_text(row, place) for row in rows) > len(rows):
            return heading
    return None
