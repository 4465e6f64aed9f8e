"""A record as a document."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.jsonl.annotations import (
    ENDS,
    LABELS,
    STARTS,
    JsonObject,
    RecordLayers,
    collect_features,
)
from standoff.formats.jsonl.records import Record, read_records
from standoff.inputs import xmlfile
from standoff.inputs.primary import Primary, primary_of, text_beside
from standoff.inputs.source import Source
from standoff.offsets.convention import Convention, Stated
from standoff.problems import StandoffError, note, shortened

VERSION = "1"


def read(source: Source) -> Iterator[Draft | StandoffError]:
    records = read_records(source)
    first = next(records, None)
    if first is None:
        raise source.error("holds no documents")
    if isinstance(first, Record) and _is_span(first.value):
        yield _read_bare_spans(chain([first], records), source)
        return
    for record in chain([first], records):
        if isinstance(record, StandoffError):
            yield record
            continue
        try:
            yield _read_document(record, source)
        except StandoffError as error:
            error.file = error.file or source.name
            error.line = error.line or record.line
            yield error


def _is_span(value: Any) -> bool:
    """Whether a record is one span, and no document with lists of them."""
    if not isinstance(value, dict) or any(isinstance(each, list) for each in value.values()):
        return False
    return all(value.keys() & keys for keys in (STARTS, ENDS, LABELS))


def _read_bare_spans(records: Iterable[Record | StandoffError], source: Source) -> Draft:
    """A file whose records are the spans of one layer."""
    primary = primary_of(source)
    source = source.with_primary(primary)
    annotations = RecordLayers(source, line=1)
    for record in records:
        if isinstance(record, StandoffError):
            raise record
        annotations.line = record.line
        annotations.add_span(record.value, layer_name(source))
    layers = [
        LayerDraft(name, items.copy, source.name) for name, items in annotations.layers.items()
    ]
    return Draft((primary.source or source).stem, primary, layers)


def _read_document(record: Record, source: Source) -> Draft:
    fields = _fields(record.value)
    _check_version(fields.pop("standoff_version", VERSION))
    id_ = _take_string(fields, "id")
    if id_ is None:
        id_ = f"{source.stem}-{record.number}"
    text = _take_string(fields, "text", "data")
    extras = fields.pop("standoff") if isinstance(fields.get("standoff"), dict) else {}
    # Offsets that we wrote, into the text beside them, need no second look.
    is_exact = text is not None and _is_as_we_write(fields)
    layers = _take_layers(fields, extras, source, record.line, is_exact=is_exact)

    if text is not None:
        primary = Primary(text)
    elif layers and (source.primary or text_beside(source)):
        primary = primary_of(source)
    else:
        raise StandoffError('has no "text"; if that is in a file, name it with --text')
    _note_answer(fields, source, record.line)

    draft = Draft(id_, primary, layers)
    draft.metadata = collect_features(fields, "meta")
    draft.root = _require_string(extras.get("root", draft.root), "root")
    if "header" in extras:
        draft.header = _require_string(extras["header"], "header")
        _check_header(draft.header, source)
    return draft


def _check_version(version: Any) -> None:
    if version != VERSION:
        shown = shortened(version) if isinstance(version, str) else "of another kind"
        raise StandoffError(f"has a standoff_version {shown}; this release reads {VERSION}")


def _take_string(fields: JsonObject, *keys: str) -> str | None:
    """Remove and return the first of these that is a string. Any other value stays as metadata."""
    for key in keys:
        value = fields.get(key)
        if isinstance(value, str):
            del fields[key]
            return value
    return None


def _take_layers(
    fields: JsonObject, extras: JsonObject, source: Source, line: int, *, is_exact: bool
) -> list[LayerDraft]:
    """`extras` is what our writer put under "standoff", such as the order of the layers."""
    annotations = RecordLayers(source, line)
    names = extras.get("layers")
    if isinstance(names, list):
        for name in names:
            annotations.layers[_require_string(name, "layers")] = []
    annotations.take_from(fields)
    return [
        LayerDraft(
            name,
            items.copy,
            source.name,
            convention=Stated() if is_exact else Convention(),
            is_markup=name == extras.get("markup"),
        )
        for name, items in annotations.layers.items()
    ]


def _note_answer(fields: JsonObject, source: Source, line: int) -> None:
    """Prodigy keeps the tasks that the annotator did not accept."""
    if fields.get("answer") in ("reject", "ignore"):
        message = f"the answer to this task was {fields['answer']!r}; its spans are read as well"
        note(message, source.name, line, kind="answer")


def _fields(value: Any) -> JsonObject:
    match value:
        case dict():
            return value
        case [str(text), dict(annotations)]:  # spaCy's training pairs
            return {"text": text, **annotations}
    raise StandoffError("is no JSON object")


def _is_as_we_write(fields: JsonObject) -> bool:
    spans = fields.get("spans")
    if "links" not in fields or not isinstance(spans, list):
        return False
    our_keys = {"id", "layer", "features"}
    return all(isinstance(span, dict) and span.keys() >= our_keys for span in spans)


def _require_string(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise StandoffError(f'"{key}" under "standoff" holds what is no string')
    return value


def _check_header(header: str, source: Source) -> None:
    try:
        xmlfile.parse(xmlfile.parser_input(iter([header])), source.name)
    except StandoffError as error:
        raise StandoffError(f"its header {error.message}") from None
