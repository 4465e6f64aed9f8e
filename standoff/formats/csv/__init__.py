"""A layer as a CSV or TSV table: a span a row, with its start, its end and its label.

columns  what each column holds, by its heading
values   the same where no heading says so
quotes   a table that has words and no offsets
writer   a row for each span
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from standoff.anchoring.placement import UnplacedSpan
from standoff.formats._shared.documents import (
    annotated_document,
    choose_names,
    document_name,
    own_names,
)
from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, Format, LayerDraft
from standoff.formats.csv.columns import SpanColumns, columns_by_headings, default_name, is_header
from standoff.formats.csv.quotes import QuoteColumns, find_quote_columns, read_quotes
from standoff.formats.csv.values import (
    SAMPLE,
    columns_by_values,
    find_text_column,
    places_before_offsets,
    with_document_column,
    with_quote_column,
)
from standoff.formats.csv.writer import TableJoiner, write
from standoff.inputs.folders import split_name
from standoff.inputs.primary import Primary, primary_of, read_primary, text_beside
from standoff.inputs.source import TEXT_SUFFIXES, Source
from standoff.inputs.table import TableRow, first_rows, note_titles, rows_below, titles_and_table
from standoff.model import Features, Span
from standoff.problems import StandoffError, counted, note, shortened, silence


def detect(source: Source) -> bool:
    if source.suffix in (".csv", ".tsv", ".tab"):
        return True
    if source.suffix in TEXT_SUFFIXES or source.root:
        return False
    # A table with no header can be told from a text only if the user has named its own text.
    head = source.head[:1000].lower()
    if source.primary is None and "start" not in head and "offset" not in head:
        return False
    with suppress(StandoffError):
        return _find_columns(source.for_a_look()) is not None
    return False


def claims(source: Source) -> Iterator[Path]:
    """A table of something else is no document, and the texts that a table names are its own."""
    if text_beside(source):
        return
    look = source.for_a_look()
    if columns := _columns_with_named_texts(look):
        for name in _rows_by_document(look, columns):
            with suppress(StandoffError):
                yield _text_named(name, look).path
    elif columns_by_headings(_sample(look)) is None:
        yield source.path


def read(source: Source) -> Iterator[Draft | StandoffError]:
    source.refuse_xml("a table")
    look = source.for_a_look()
    if not _sample(look):
        raise source.error("is empty")
    has_one_text = source.primary or text_beside(source)
    if not has_one_text and _columns_with_named_texts(look):
        yield from _read_with_named_texts(source.with_code_page_of(_quotes_of_named_texts(look)))
    else:
        if not has_one_text:
            _refuse_texts_in_column(look)
        primary = primary_of(source)
        yield _read_over(primary, source.with_primary(primary))


# The columns


def _sample(source: Source) -> list[TableRow]:
    return source.once(first_rows, SAMPLE)


def _find_columns(source: Source) -> SpanColumns | None:
    sample = _sample(source)
    columns = columns_by_headings(sample)
    if columns is None and source.primary:
        return columns_by_values(sample, source, source.primary.text)
    return columns


def _columns_with_named_texts(source: Source) -> SpanColumns | None:
    """The columns of a table that names its own texts; None for any other table."""
    sample = _sample(source)
    columns = columns_by_headings(sample)
    if columns is None and (first_text := _first_named_text(sample, source)):
        columns = _find_columns(source.with_primary(first_text))
    return columns if columns and columns.document is not None else None


def _first_named_text(sample: list[TableRow], source: Source) -> Primary | None:
    for place in places_before_offsets(sample):
        for row in sample:
            with suppress(StandoffError), silence():
                return read_primary(_text_named(document_name(row.cell(place)), source))
    return None


def _accept_columns(columns: SpanColumns | None, source: Source) -> SpanColumns:
    """Say how the table is read, or why it cannot be."""
    first = _sample(source)[0]
    if columns is None:
        found = shortened(", ".join(first.cells), 70)
        message = f"has no columns for a start and an end; its first row is {found}"
        if is_header(first):
            message += ", and needs the headings start and end, or offset and length"
        raise source.error(message, first.line)
    source.once(_note_rows_above, columns.header_line)
    if columns.explanation:
        note(columns.explanation, source.name, columns.header_line or first.line, kind="columns")
    return columns


def _refuse_texts_in_column(source: Source) -> None:
    """Such a table has no text file, so the advice to name one would not help."""
    sample = _sample(source)
    columns = columns_by_headings(sample)
    if heading := find_text_column(sample, columns):
        message = f"has its texts in the column {shortened(heading)}"
        if columns is None:
            message += ", and no columns for a start and an end"
        raise source.error(
            f"{message}; a table is read only as a layer over a text file, so save its rows"
            ' as JSON Lines with "text" and "spans"'
        )


def _note_rows_above(source: Source, header_line: int) -> None:
    titles, _ = titles_and_table(source)
    note_titles(titles + [row for row in _sample(source) if row.line < header_line], source)


# The documents


def _read_with_named_texts(source: Source) -> Iterator[Draft | StandoffError]:
    """A document for each text that the table names."""
    columns = _accept_columns(_columns_with_named_texts(source), source)
    for name, own_rows in _rows_by_document(source, columns).items():
        try:
            text = _text_named(name, source, own_rows[0].line)
            yield _draft(text.stem, read_primary(text), source, columns, own_rows)
        except StandoffError as error:
            yield error


def _read_over(primary: Primary, source: Source) -> Draft:
    """The table as a layer over a text that is known."""
    source = _with_code_page(source, primary.text)
    found = _find_columns(source)
    if found is None and (of_quotes := find_quote_columns(_sample(source), primary.text)):
        return _draft_of_quotes(primary, source, of_quotes)
    columns = _accept_columns(found, source)
    columns = with_document_column(columns, _sample(source), source, primary.text)
    own_rows = None
    if columns.document is not None:
        groups = _rows_by_document(source, columns)
        own_names = choose_names(groups, source, "rows")
        own_rows = _rows_named(own_names, groups)
        for row in source.once(_stray_lines, columns.document, columns.header_line):
            if document_name(row.cell(columns.document)) not in own_names:
                message = f"{shortened(row.cell(columns.document))} is no row of the table; skipped"
                source.warn(message, row.line, kind="malformed")
    return _draft(annotated_document(source), primary, source, columns, own_rows)


def _draft_of_quotes(primary: Primary, source: Source, columns: QuoteColumns) -> Draft:
    if not columns.header_line:
        message = f"has no headings; its columns are read as {', '.join(columns.names)}"
        note(message, source.name, _sample(source)[0].line, kind="columns")
    source.once(_note_rows_above, columns.header_line)
    if "document" in columns.places:
        groups = source.once(_group_by_document, columns.places["document"], columns.header_line)
        rows = _rows_named(choose_names(groups, source, "rows"), groups)
    else:
        rows = list(rows_below(source, columns.header_line))
    read_spans = partial(read_quotes, rows, columns, source)
    layer = LayerDraft(layer_name(source), read_spans, source.name, convention=None)
    return Draft(annotated_document(source), primary, [layer])


def _text_named(name: str, source: Source, line: int | None = None) -> Source:
    _, suffix = split_name(name)
    if suffix not in (".txt", ".xml"):
        name += ".txt"
    return source.follow(name, line)


def _rows_by_document(source: Source, columns: SpanColumns) -> dict[str, list[TableRow]]:
    return source.once(_group_by_document, columns.document, columns.header_line)


def _stray_lines(source: Source, place: int, header_line: int) -> list[TableRow]:
    """The rows of one cell, which would pass for those of another document."""
    if place != 0:
        return []
    groups = source.once(_group_by_document, place, header_line)
    strays = [row for rows in groups.values() for row in rows if len(row.cells) == 1]
    return sorted(strays, key=lambda row: row.line)


def _group_by_document(source: Source, place: int, header_line: int) -> dict[str, list[TableRow]]:
    groups: defaultdict[str, list[TableRow]] = defaultdict(list)
    for row in rows_below(source, header_line):
        groups[document_name(row.cell(place))].append(row)
    return dict(groups)


def _rows_named(names: list[str], groups: dict[str, list[TableRow]]) -> list[TableRow]:
    """In the order of the table."""
    return sorted(row for name in names for row in groups[name])


# The code page


def _with_code_page(source: Source, text: str) -> Source:
    """The table in the code page that the rows of this text show, if that has to be guessed."""
    look = source.for_a_look()
    if look is source:
        return source
    columns = _find_columns(look)
    rows: Iterable[TableRow] = rows_below(look, header_line=0)
    if columns and columns.document is not None:
        groups = _rows_by_document(look, columns)
        rows = _rows_named(own_names(groups, look), groups)
        cells = [cell for row in rows for cell in row.cells]
        if rows and all(cell.isascii() for cell in [*columns.names, *cells]):
            return look  # this document is the same in every code page
        rows = rows or _sample(look)
    return source.with_code_page_of(_quotes(rows, columns, text))


def _quotes_of_named_texts(look: Source) -> Iterator[tuple[str, str]]:
    columns = _columns_with_named_texts(look)
    if columns is None:
        return
    for name, own_rows in _rows_by_document(look, columns).items():
        try:
            with silence():
                text = read_primary(_text_named(name, look)).text
        except StandoffError:
            continue  # it is reported when its document is read
        yield from _quotes(own_rows, columns, text)


def _quotes(
    rows: Iterable[TableRow], columns: SpanColumns | None, text: str
) -> Iterator[tuple[str, str]]:
    """Each with its text. Where no column is known to hold them, any cell may be one."""
    for row in rows:
        if columns and columns.quote is not None:
            yield row.cell(columns.quote), text
        else:
            yield " ".join(row.cells), text


# The spans


def _draft(
    id_: str,
    primary: Primary,
    source: Source,
    columns: SpanColumns,
    own_rows: list[TableRow] | None,
) -> Draft:
    """With None for `own_rows`, the whole table is the document's."""
    first = [row for row in _sample(source) if row.line > columns.header_line]
    columns = with_quote_column(columns, first if own_rows is None else own_rows, primary)
    read_spans = partial(_read_spans, source, columns, own_rows)
    return Draft(id_, primary, [LayerDraft(layer_name(source), read_spans, source.name)])


def _read_spans(
    source: Source, columns: SpanColumns, own_rows: list[TableRow] | None
) -> Iterator[Span]:
    is_whole_table = own_rows is None
    table = rows_below(source, columns.header_line) if own_rows is None else own_rows
    row = None
    for row in table:
        if span := _read_span(row, columns, source):
            yield span
    if is_whole_table and row and len(row.cells) < columns.cells_needed:
        source.refuse_if_cut(row.line, ", ".join(row.cells))


def _read_span(row: TableRow, columns: SpanColumns, source: Source) -> Span | None:
    extent = columns.offsets.extent_in(row)
    quote = row.cell(columns.quote) or row.cell(columns.found_quote) or None
    type_ = row.cell(columns.label) or columns.type
    id_ = row.cell(columns.id) or None
    if extent is None and quote and _has_no_offsets(row, columns):
        return UnplacedSpan(0, 0, type_, _features(row, columns), id_, line=row.line, quote=quote)
    if extent is None:
        source.warn(f"{_describe_offsets(row, columns)}; skipped", row.line, kind="malformed")
        return None
    start, end = extent
    _check_width(row, columns, source)
    return Span(start, end, type_, _features(row, columns), id_, line=row.line, quote=quote)


def _has_no_offsets(row: TableRow, columns: SpanColumns) -> bool:
    first, second, _ = columns.offsets
    return not row.cell(first) and not row.cell(second)


def _describe_offsets(row: TableRow, columns: SpanColumns) -> str:
    first, second, form = columns.offsets
    if form == "pair":
        return f"{shortened(row.cell(first))} is no pair of a start and an end"
    found = f"{shortened(row.cell(first))}, {shortened(row.cell(second))}"
    return f"the start and the {form}, {found}, are no whole numbers"


def _check_width(row: TableRow, columns: SpanColumns, source: Source) -> None:
    width = len(columns.names)
    is_short = len(row.cells) < columns.cells_needed
    is_past_header = columns.header_line > 0 and any(row.cells[width:])
    if is_short or is_past_header:
        message = f"the row has {counted(len(row.cells), 'cell')}, and the table {width} columns"
        source.warn(message, row.line, kind="malformed")


def _features(row: TableRow, columns: SpanColumns) -> Features:
    features: Features = {}
    for place, cell in enumerate(row.cells):
        if cell and place not in columns.with_roles:
            name = columns.names[place] if place < len(columns.names) else default_name(place)
            features[name] = cell
    return features


FORMAT = Format(
    detect=detect,
    read=read,
    has_records=True,
    claims=claims,
    write=write,
    suffix=".csv",
    concatenates=True,
    make_joiner=TableJoiner,
    beside_text=(".csv", ".tsv"),
)
