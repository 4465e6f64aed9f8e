"""A record as a document."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.jsonl.annotations import ENDS, LABELS, STARTS, Annotations, Object, merged
from standoff.formats.jsonl.records import Record, records
from standoff.inputs import xmlfile
from standoff.inputs.primary import Primary, primary_of, text_beside
from standoff.inputs.source import Source
from standoff.offsets.convention import Convention, Stated
from standoff.problems import StandoffError, note, shortened

VERSION = "1"


def read(source: Source) -> Iterator[Draft | StandoffError]:
    found = records(source)
    first = next(found, None)
    if first is None:
        raise source.error("holds no documents")
    if isinstance(first, Record) and _is_span(first.value):
        yield _bare_spans(chain([first], found), source)
        return
    for record in chain([first], found):
        if isinstance(record, StandoffError):
            yield record
            continue
        try:
            yield _draft(record, source)
        except StandoffError as error:
            error.file, error.line = error.file or source.name, error.line or record.line
            yield error


def _is_span(value: Any) -> bool:
    if not isinstance(value, dict) or any(isinstance(each, list) for each in value.values()):
        return False
    return all(value.keys() & keys for keys in (STARTS, ENDS, LABELS))


def _bare_spans(found: Iterable[Record | StandoffError], source: Source) -> Draft:
    """A file whose records are the spans of one layer."""
    primary = primary_of(source)
    source = source.with_primary(primary)
    annotations = Annotations(source, 1)
    for record in found:
        if isinstance(record, StandoffError):
            raise record
        annotations.line = record.line
        annotations.add_span(record.value, layer_name(source))
    layers = [
        LayerDraft(name, items.copy, source.name) for name, items in annotations.layers.items()
    ]
    return Draft((primary.source or source).stem, primary, layers)


def _draft(record: Record, source: Source) -> Draft:
    fields = _fields(record.value)
    version = fields.pop("standoff_version", VERSION)
    if version != VERSION:
        shown = shortened(version) if isinstance(version, str) else "of another kind"
        raise StandoffError(f"has a standoff_version {shown}; this release reads {VERSION}")
    id_ = fields.pop("id") if isinstance(fields.get("id"), str) else None
    text_key = next((key for key in ("text", "data") if isinstance(fields.get(key), str)), None)
    text = fields.pop(text_key) if text_key else None
    ours = fields.pop("standoff") if isinstance(fields.get("standoff"), dict) else {}
    is_exact = _is_as_we_write(fields)

    annotations = Annotations(source, record.line)
    names = ours.get("layers")
    for name in names if isinstance(names, list) else ():
        annotations.layers[_string(name, "layers")] = []
    annotations.take_from(fields)
    if text is None and not (annotations.layers and (source.primary or text_beside(source))):
        raise StandoffError('has no "text"; if that is in a file, name it with --text')
    primary = primary_of(source) if text is None else Primary(text)

    layers = [
        LayerDraft(
            name,
            items.copy,
            source.name,
            convention=Stated() if is_exact and text is not None else Convention(),
            is_markup=name == ours.get("markup"),
        )
        for name, items in annotations.layers.items()
    ]
    if fields.get("answer") in ("reject", "ignore"):
        message = f"the answer to this task was {fields['answer']!r}; its spans are read as well"
        note(message, source.name, record.line, kind="answer")
    draft = Draft(f"{source.stem}-{record.number}" if id_ is None else id_, primary, layers)
    draft.metadata = merged(fields, "meta")
    draft.root = _string(ours.get("root", draft.root), "root")
    if "header" in ours:
        draft.header = _string(ours["header"], "header")
        _check_header(draft.header, source)
    return draft


def _fields(value: Any) -> Object:
    match value:
        case dict():
            return value
        case [str(text), dict(annotations)]:  # spaCy's training pairs
            return {"text": text, **annotations}
    raise StandoffError("is no JSON object")


def _is_as_we_write(fields: Object) -> bool:
    """Our own offsets need no second look."""
    spans = fields.get("spans")
    return (
        "links" in fields
        and isinstance(spans, list)
        and all(isinstance(s, dict) and s.keys() >= {"id", "layer", "features"} for s in spans)
    )


def _string(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise StandoffError(f'"{key}" under "standoff" holds what is no string')
    return value


def _check_header(header: str, source: Source) -> None:
    try:
        xmlfile.parse(xmlfile.parser_input(iter([header])), source.name)
    except StandoffError as error:
        raise StandoffError(f"its header {error.message}") from None
