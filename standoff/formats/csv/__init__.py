"""A layer as a CSV or TSV table: a span a row, with its start, its end and its label."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path, PureWindowsPath

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, Format, LayerDraft
from standoff.formats.csv.columns import SAMPLE, Columns, guessed, named
from standoff.inputs.folders import split_name
from standoff.inputs.primary import Primary, primary_of, read_primary, text_beside
from standoff.inputs.source import TEXT_SUFFIXES, Source
from standoff.inputs.table import Row, first_rows, rows, whole_number
from standoff.model import Span
from standoff.problems import StandoffError, counted, note, shortened
from standoff.problems import reporting as reporting

_DOCUMENT_SUFFIXES = (".txt", ".text", ".xml", ".anc", ".hdr", ".ann")


def detect(source: Source) -> bool:
    if source.suffix in (".csv", ".tsv", ".tab"):
        return True
    if source.suffix in TEXT_SUFFIXES or source.root:
        return False
    # Without a header, it takes a text named by the user to tell a table from a text.
    if source.primary is None and "start" not in source.head[:1000].lower():
        return False
    with suppress(StandoffError):
        sample = _sample(source)
        return bool(named(sample) or (source.primary and guessed(sample, source.primary)))
    return False


def claims(source: Source) -> Iterator[Path]:
    """A table of something else is no document, and the texts that a table names are its own."""
    sample = _sample(source)
    columns = named(sample)
    if not columns and not text_beside(source):
        yield source.path
    elif columns and columns.document is not None and not text_beside(source):
        for name in _by_document(source, columns):
            with suppress(StandoffError):
                yield _text_named(name, source).path


def read(source: Source) -> Iterator[Draft | StandoffError]:
    source.refuse_xml("a table")
    sample = _sample(source)
    if not sample:
        raise source.error("is empty")
    columns = named(sample)
    if columns and columns.document is not None and not (source.primary or text_beside(source)):
        yield from _with_their_texts(source, columns)
        return
    primary = primary_of(source)
    source = source.with_primary(primary)
    columns = columns or _guess(sample, primary, source)
    if columns.document is None:
        yield _draft(primary.source.stem if primary.source else "", primary, source, columns)
    elif primary.source:
        chosen = _rows_of(primary.source, source, columns)
        yield _draft(primary.source.stem, primary, source, columns, chosen)
    else:
        # The loader knows the id of a text that has no file, and falls back on the first of these.
        yield _draft("", primary, source, columns, [])
        for name, own in _by_document(source, columns).items():
            yield _draft(name, primary, source, columns, own)


def _sample(source: Source) -> list[Row]:
    return first_rows(source, SAMPLE)


def _guess(sample: list[Row], primary: Primary, source: Source) -> Columns:
    columns = guessed(sample, primary)
    if columns is None:
        found = shortened(", ".join(sample[0][1]), 70)
        message = f"has no columns for a start and an end; its first row is {found}"
        raise source.error(message, sample[0][0])
    if (columns.start, columns.label, len(columns.names)) != (0, 2, 3):
        message = f"has no header; its columns are read as {', '.join(columns.names)}"
        note(message, source.name, sample[0][0], kind="columns")
    return columns


def _with_their_texts(source: Source, columns: Columns) -> Iterator[Draft | StandoffError]:
    for name, own in _by_document(source, columns).items():
        try:
            text = _text_named(name, source, own[0][0])
            yield _draft(text.stem, read_primary(text), source, columns, own)
        except StandoffError as error:
            yield error


def _text_named(name: str, source: Source, line: int | None = None) -> Source:
    return source.follow(name if split_name(name)[1] in (".txt", ".xml") else f"{name}.txt", line)


def _data(source: Source, columns: Columns) -> Iterator[Row]:
    return (row for row in rows(source) if row[0] > columns.header_line)


@lru_cache(maxsize=1)  # with --add, one table serves many documents in turn
def _by_document(source: Source, columns: Columns) -> dict[str, list[Row]]:
    groups: defaultdict[str, list[Row]] = defaultdict(list)
    for row in _data(source, columns):
        groups[_document_name(_cell(row[1], columns.document))].append(row)
    return dict(groups)


def _document_name(cell: str) -> str:
    return cell.removesuffix(".0" if whole_number(cell) is not None else ".txt")


def _rows_of(text: Source, source: Source, columns: Columns) -> list[Row]:
    groups = _by_document(source, columns)
    chosen = []
    for name, own in groups.items():
        stem, suffix = split_name(file := PureWindowsPath(name).name)
        if file == text.stem or (stem == text.stem and suffix in _DOCUMENT_SUFFIXES):
            chosen += own
    chosen.sort()
    if not chosen and len(groups) == 1 and layer_name(source) != source.stem:
        return next(iter(groups.values()))  # a file that is named after the text is all its own
    if groups and not chosen:
        names = ", ".join(islice(groups, 5)) + ", …" * (len(groups) > 5)
        source.warn(f"has no rows for {text.stem!r}; its documents are {names}", kind="no-rows")
    return chosen


def _draft(
    id_: str, primary: Primary, source: Source, columns: Columns, own: list[Row] | None = None
) -> Draft:
    layer = LayerDraft(layer_name(source), partial(_spans, source, columns, own), source.name)
    return Draft(id_, primary, [layer])


def _spans(source: Source, columns: Columns, own: Iterable[Row] | None) -> Iterator[Span]:
    features, width = columns.features, len(columns.names)
    short: Row | None = None
    for line, cells in _data(source, columns) if own is None else own:
        short = (line, cells) if len(cells) < columns.needed else None
        start, end = (whole_number(_cell(cells, place)) for place in (columns.start, columns.end))
        if start is None or end is None:
            found = ", ".join(shortened(_cell(cells, n)) for n in (columns.start, columns.end))
            message = f"the start and the end, {found}, are no whole numbers; skipped"
            source.warn(message, line, kind="malformed")
            continue
        if short or (columns.header_line and any(cells[width:])):
            message = f"the row has {counted(len(cells), 'cell')}, and the table {width} columns"
            source.warn(message, line, kind="malformed")
        span = Span(start, end, _cell(cells, columns.label) or columns.type, line=line)
        span.id, span.quote = _cell(cells, columns.id) or None, _cell(cells, columns.quote) or None
        for place, cell in enumerate(cells):
            if cell and (name := features.get(place) if place < width else f"column{place + 1}"):
                span.features[name] = cell
        yield span
    if short and own is None:
        source.refuse_if_cut(short[0], ", ".join(short[1]))


def _cell(cells: list[str], place: int | None) -> str:
    return cells[place] if place is not None and place < len(cells) else ""


FORMAT = Format(detect=detect, read=read, claims=claims, beside_text=(".csv", ".tsv"))
