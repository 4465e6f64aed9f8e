"""A layer as a CSV or TSV table: a span a row, with its start, its end and its label."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path, PureWindowsPath

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, Format, LayerDraft
from standoff.formats.csv.columns import (
    SpanColumns,
    columns_by_headings,
    columns_by_values,
    default_name,
)
from standoff.inputs.folders import split_name
from standoff.inputs.primary import Primary, primary_of, read_primary, text_beside
from standoff.inputs.source import TEXT_SUFFIXES, Source
from standoff.inputs.table import TableRow, first_rows, rows, whole_number
from standoff.model import Features, Span
from standoff.problems import StandoffError, counted, first_few, note, shortened

_SAMPLE = 50  # rows
_DOCUMENT_SUFFIXES = (".txt", ".text", ".xml", ".anc", ".hdr", ".ann")


def detect(source: Source) -> bool:
    if source.suffix in (".csv", ".tsv", ".tab"):
        return True
    if source.suffix in TEXT_SUFFIXES or source.root:
        return False
    # A table with no header can be told from a text only if the user has named its own text.
    if source.primary is None and "start" not in source.head[:1000].lower():
        return False
    with suppress(StandoffError):
        sample = _sample(source)
        if columns_by_headings(sample):
            return True
        if source.primary and columns_by_values(sample, source.primary):
            return True
    return False


def claims(source: Source) -> Iterator[Path]:
    """A table of something else is no document, and the texts that a table names are its own."""
    columns = columns_by_headings(_sample(source))
    if columns is None:
        if not text_beside(source):
            yield source.path
    elif columns.document is not None and not text_beside(source):
        for name in _rows_by_document(source, columns):
            with suppress(StandoffError):
                yield _text_named(name, source).path


def read(source: Source) -> Iterator[Draft | StandoffError]:
    source.refuse_xml("a table")
    sample = _sample(source)
    if not sample:
        raise source.error("is empty")
    columns = columns_by_headings(sample)
    if columns and columns.document is not None and not (source.primary or text_beside(source)):
        yield from _read_with_named_texts(source, columns)
        return
    primary = primary_of(source)
    source = source.with_primary(primary)
    yield from _read_over(primary, source, columns or _guess_columns(sample, primary, source))


def _sample(source: Source) -> list[TableRow]:
    return source.once(first_rows, _SAMPLE)


def _guess_columns(sample: list[TableRow], primary: Primary, source: Source) -> SpanColumns:
    first = sample[0]
    columns = columns_by_values(sample, primary)
    if columns is None:
        found = shortened(", ".join(first.cells), 70)
        message = f"has no columns for a start and an end; its first row is {found}"
        raise source.error(message, first.line)
    if columns.names != ("start", "end", "label"):
        message = f"has no header; its columns are read as {', '.join(columns.names)}"
        note(message, source.name, first.line, kind="columns")
    return columns


def _read_with_named_texts(source: Source, columns: SpanColumns) -> Iterator[Draft | StandoffError]:
    """A document for each text that the table names."""
    for name, own_rows in _rows_by_document(source, columns).items():
        try:
            text = _text_named(name, source, own_rows[0].line)
            yield _draft(text.stem, read_primary(text), source, columns, own_rows)
        except StandoffError as error:
            yield error


def _read_over(primary: Primary, source: Source, columns: SpanColumns) -> Iterator[Draft]:
    """The table as a layer over a text that is known."""
    text = primary.source
    if columns.document is None:
        yield _draft(text.stem if text else "", primary, source, columns, own_rows=None)
    elif text:
        yield _draft(text.stem, primary, source, columns, _rows_of(text, source, columns))
    else:  # the text is one record of another file
        id_ = source.host_id or ""
        yield _draft(id_, primary, source, columns, _rows_by_document(source, columns).get(id_, []))


def _text_named(name: str, source: Source, line: int | None = None) -> Source:
    _, suffix = split_name(name)
    if suffix not in (".txt", ".xml"):
        name += ".txt"
    return source.follow(name, line)


def _data_rows(source: Source, columns: SpanColumns) -> Iterator[TableRow]:
    return (row for row in rows(source) if row.line > columns.header_line)


def _rows_by_document(source: Source, columns: SpanColumns) -> dict[str, list[TableRow]]:
    return source.once(_group_by_document, columns)


def _group_by_document(source: Source, columns: SpanColumns) -> dict[str, list[TableRow]]:
    groups: defaultdict[str, list[TableRow]] = defaultdict(list)
    for row in _data_rows(source, columns):
        groups[_document_name(row.cell(columns.document))].append(row)
    return dict(groups)


def _document_name(cell: str) -> str:
    if whole_number(cell) is not None:
        return cell.removesuffix(".0")  # as pandas writes a number
    return cell.removesuffix(".txt")


def _rows_of(text: Source, source: Source, columns: SpanColumns) -> list[TableRow]:
    """The rows that name this text as their document, in the order of the table."""
    groups = _rows_by_document(source, columns)
    chosen = []
    for name, own_rows in groups.items():
        if _is_name_of(text, name):
            chosen += own_rows
    if chosen or not groups:
        return sorted(chosen)
    is_named_after_text = layer_name(source) != source.stem
    if is_named_after_text and len(groups) == 1:
        (all_rows,) = groups.values()
        return all_rows
    names = first_few(list(groups))
    source.warn(f"has no rows for {text.stem!r}; its documents are {names}", kind="no-rows")
    return []


def _is_name_of(text: Source, name: str) -> bool:
    file_name = PureWindowsPath(name).name  # without its folders, after either kind of slash
    stem, suffix = split_name(file_name)
    return file_name == text.stem or (stem == text.stem and suffix in _DOCUMENT_SUFFIXES)


def _draft(
    id_: str,
    primary: Primary,
    source: Source,
    columns: SpanColumns,
    own_rows: list[TableRow] | None,
) -> Draft:
    """With None for `own_rows`, the whole table is the document's."""
    read_spans = partial(_read_spans, source, columns, own_rows)
    return Draft(id_, primary, [LayerDraft(layer_name(source), read_spans, source.name)])


def _read_spans(
    source: Source, columns: SpanColumns, own_rows: list[TableRow] | None
) -> Iterator[Span]:
    is_whole_table = own_rows is None
    table = _data_rows(source, columns) if own_rows is None else own_rows
    row = None
    for row in table:
        if span := _read_span(row, columns, source):
            yield span
    if is_whole_table and row and len(row.cells) < columns.cells_needed:
        source.refuse_if_cut(row.line, ", ".join(row.cells))


def _read_span(row: TableRow, columns: SpanColumns, source: Source) -> Span | None:
    start_cell, end_cell = row.cell(columns.start), row.cell(columns.end)
    start, end = whole_number(start_cell), whole_number(end_cell)
    if start is None or end is None:
        found = f"{shortened(start_cell)}, {shortened(end_cell)}"
        message = f"the start and the end, {found}, are no whole numbers; skipped"
        source.warn(message, row.line, kind="malformed")
        return None
    _check_width(row, columns, source)
    return Span(
        start,
        end,
        type=row.cell(columns.label) or columns.type,
        features=_features(row, columns),
        id=row.cell(columns.id) or None,
        line=row.line,
        quote=row.cell(columns.quote) or None,
    )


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
    beside_text=(".csv", ".tsv"),
)
