"""A record as a document."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any

from standoff.formats._shared.documents import choose_names, document_name, find_document_field
from standoff.formats._shared.names import layer_name
from standoff.formats.contract import DocumentReader, Draft, LayerDraft
from standoff.formats.jsonl import tools
from standoff.formats.jsonl.annotations import SPAN_KEYS, RecordLayers
from standoff.formats.jsonl.fields import (
    JsonObject,
    collect_features,
    copy_fields,
    has_offset_keys,
    is_string_list,
    take,
    take_extents,
    take_label,
)
from standoff.formats.jsonl.pieces import join_pieces
from standoff.formats.jsonl.quotes import (
    as_unplaced_span,
    names_its_words,
    quote_with_label,
    quotes_by_label,
)
from standoff.formats.jsonl.records import Record, read_records
from standoff.formats.jsonl.tagged import is_token_record, list_token_records
from standoff.formats.jsonl.unread import loose_offset_keys, unread_keys
from standoff.inputs import xmlfile
from standoff.inputs.headings import SPAN_HEADINGS, column_key
from standoff.inputs.primary import Primary, primary_of, text_beside
from standoff.inputs.source import Source
from standoff.offsets.convention import Convention, Stated
from standoff.problems import StandoffError, first_few, note, shortened

VERSION = "1"
_EXTRAS = ("layers", "markup", "root", "header")


def read(source: Source) -> Iterator[Draft | StandoffError]:
    return (read_document() for read_document in list_documents(source))


def list_documents(source: Source) -> Iterator[DocumentReader]:
    records = read_records(source)
    first = next(records, None)
    if first is None and source.is_addition:  # `[]`, from a model that has found nothing
        yield partial(_read_no_spans, source)
        return
    if first is None:
        raise source.error("holds no documents")
    if isinstance(first, Record) and is_token_record(first.value):
        yield from list_token_records(chain([first], records), source)
        return
    if isinstance(first, Record) and _is_span(first.value, source):
        yield partial(_read_bare_spans, chain([first], records), source)
        return
    for record in chain([first], records):
        yield partial(_document_or_error, record, source)


def _document_or_error(record: Record | StandoffError, source: Source) -> Draft | StandoffError:
    if isinstance(record, StandoffError):
        return record
    try:
        return _read_document(record, source)
    except StandoffError as error:
        error.file = error.file or source.name
        error.line = error.line or record.line
        return error


def _is_span(value: Any, source: Source) -> bool:
    """Whether a record is one span, and no document with lists of them."""
    fields = copy_fields(value)
    for key in SPAN_KEYS:
        items = fields.get(key)
        if isinstance(items, list) and not (items and isinstance(items[0], str)):
            return False
    if not has_offset_keys(fields):
        return _is_quote(value, source)
    has_no_text = "text" not in fields and "data" not in fields
    return take_label(fields) is not None or has_no_text or source.is_addition


def _is_quote(value: Any, source: Source) -> bool:
    """Words with a label may also be a text with its class, unless another text is known."""
    if isinstance(value, list):
        return source.primary is not None and as_unplaced_span(value, "span", 1) is not None
    fields = copy_fields(value)
    if "text" not in fields and "data" not in fields:
        return names_its_words(fields) or quote_with_label(fields) is not None
    quote = quote_with_label(fields)
    if source.primary is None or quote is None:
        return False
    if quote == source.primary.text:  # a list of classes is doccano's, and no model's
        has_list = any(isinstance(each, list) for each in fields.values())
        return bool(source.primary.source) and not has_list
    names_document = any(column_key(key) in SPAN_HEADINGS["document"] for key in fields)
    return bool(source.primary.source) or names_document or quote in source.primary.text


def _read_no_spans(source: Source) -> Draft:
    layer = LayerDraft(layer_name(source), tuple, source.name)
    return Draft(source.stem, primary_of(source), [layer])


def _read_bare_spans(records: Iterable[Record | StandoffError], source: Source) -> Draft:
    """A file whose records are the spans of one layer."""
    primary = primary_of(source)
    source = source.with_primary(primary)
    name = layer_name(source)
    annotations = RecordLayers(source, 1, primary)
    own_records = _own_records(records, source)
    joined = join_pieces([record.value for record in own_records])
    own_records = [own_records[place]._replace(value=value) for place, value in joined.items()]
    quote_key = annotations.find_quote_key([record.value for record in own_records])
    for record in own_records:
        annotations.line = record.line
        annotations.add_span(record.value, name, quote_key=quote_key)
    if not annotations.layers:
        annotations.add_layer(name, [])
    return Draft((primary.source or source).stem, primary, annotations.drafts())


def _own_records(records: Iterable[Record | StandoffError], source: Source) -> list[Record]:
    """Spans may name their documents, as the rows of a table do."""
    all_records = []
    for record in records:
        if isinstance(record, StandoffError):
            raise record
        all_records.append(record)
    key = _find_document_key([copy_fields(record.value) for record in all_records], source)
    if key is None:
        return all_records
    groups: defaultdict[str, list[Record]] = defaultdict(list)
    for record in all_records:
        groups[document_name(str(copy_fields(record.value).get(key, "")))].append(record)
    if len(groups) == 1 and source.primary and source.primary.source:
        return all_records  # a tool may have called the one text anything
    return [record for name in choose_names(groups, source, "spans") for record in groups[name]]


def _find_document_key(spans: list[JsonObject], source: Source) -> str | None:
    first = spans[0].copy()
    keys = {column_key(key): key for key in first}
    for heading in SPAN_HEADINGS["document"]:
        if heading in keys:
            return keys[heading]

    def count_values(key: str) -> Counter[str]:
        return Counter(span[key] for span in spans if isinstance(span.get(key), str))

    take_extents(first)
    take_label(first)
    take(first, "text")
    samples = {key: [value] for key, value in first.items() if isinstance(value, str)}
    return find_document_field(samples, count_values, source, "spans")


def _read_document(record: Record, source: Source) -> Draft:
    fields = _fields(record.value)
    _check_version(fields.pop("standoff_version", VERSION))
    tools.refuse_other_formats(fields)
    id_ = _take_id(fields)
    if id_ is None:
        id_ = f"{source.stem}-{record.number}"
    text = _take_string(fields, "text", "data")
    extras = fields.pop("standoff") if isinstance(fields.get("standoff"), dict) else {}
    is_ours = text is not None and _is_as_we_write(fields)
    primary = _text_elsewhere(fields, source) if text is None else Primary(text)
    # Offsets that we wrote, into the text beside them, need no second look.
    stated = Stated() if is_ours else tools.take_stated_convention(fields, primary.text)
    annotations = RecordLayers(source, record.line, primary, record.item_lines)
    if text is None and fields.get("entities") == []:
        annotations.add_layer("entities", [])
    if text is None:
        _take_quotes_by_label(fields, source.with_primary(primary), primary.text, annotations)
    _take_annotations(fields, extras, annotations)
    if text is None and not annotations.layers:
        raise StandoffError(_describe_textless(fields, primary.text))
    if fields or extras:
        _report_unread(fields, extras, primary.text, source, record.line, is_ours=is_ours)
        _note_answer(fields, source, record.line)

    draft = Draft(id_, primary, annotations.drafts())
    for layer in draft.layers:
        layer.convention = stated or Convention()
        layer.is_markup = layer.name == extras.get("markup")
    draft.metadata = collect_features(fields, "meta")
    draft.root = _require_string(extras.get("root", draft.root), "root")
    if "header" in extras:
        draft.header = _require_string(extras["header"], "header")
        _check_header(draft.header, source)
    return draft


def _take_quotes_by_label(
    fields: JsonObject, source: Source, text: str, annotations: RecordLayers
) -> None:
    """For a record whose keys are labels. A model may have found nothing for any of them."""
    for key in fields.keys() & {*SPAN_KEYS, *tools.LAYER_KEYS}:
        if not (fields[key] and is_string_list(fields[key])):
            return
    items = quotes_by_label(fields, text)
    is_empty = [] in fields.values() and not any(fields.values())
    if items or is_empty:
        annotations.add_layer(layer_name(source), items)
        fields.clear()


def _take_id(fields: JsonObject) -> str | None:
    if "annotation_sets" in fields and "id" not in fields:
        return _take_string(fields, "name") or None  # gatenlp's word for it
    if "extractions" in fields:
        return _take_string(fields, "id", "document_id")  # LangExtract's
    return _take_string(fields, "id")


def _text_elsewhere(fields: JsonObject, source: Source) -> Primary:
    if source.primary or text_beside(source):
        return primary_of(source)
    has_known_keys = fields.keys() & {*SPAN_KEYS, *tools.LAYER_KEYS}
    if not has_known_keys and any(unread_keys(fields, text="")):  # --text would not help
        raise StandoffError(_describe_textless(fields, text=""))
    raise StandoffError('has no "text"; if that is in a file, name it with --text')


def _describe_textless(fields: JsonObject, text: str) -> str:
    """Why a record gives no layer over any text."""
    keys = [shortened(key) for key in unread_keys(fields, text)]
    if keys:
        return f'has no "text", and the annotations under {first_few(keys)} are in no known form'
    return 'has no "text" and no annotations'


def _report_unread(
    fields: JsonObject, extras: JsonObject, text: str, source: Source, line: int, *, is_ours: bool
) -> None:
    """`fields` is what is left of the record when its annotations have been taken."""
    # The metadata that we wrote was looked through when it was first read.
    left = {key: value for key, value in fields.items() if not (is_ours and key == "meta")}
    for key in unread_keys(left, text):
        message = f"{shortened(key)} looks like annotations in no known form; kept as metadata only"
        source.warn(message, line, kind="unread")
    if take_extents(dict(fields)) and take_label(dict(fields)) is not None:
        message = "the record has a span's offsets and label among its keys; kept as metadata only"
        source.warn(message, line, kind="unread")
    elif keys := loose_offset_keys(left, text):
        names = first_few([shortened(key) for key in keys])
        message = f"the record has what looks like offsets under {names}; kept as metadata only"
        source.warn(message, line, kind="unread")
    for key in extras:
        if key not in _EXTRAS:
            source.warn(f'{shortened(key)} under "standoff" is left out', line, kind="unread")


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


def _take_annotations(fields: JsonObject, extras: JsonObject, annotations: RecordLayers) -> None:
    """`extras` is what our writer put under "standoff", such as the order of the layers."""
    names = extras.get("layers")
    if isinstance(names, list):
        for name in names:
            annotations.add_layer(_require_string(name, "layers"), [])
    tools.take_gatenlp(fields, annotations)
    tools.take_pubannotation(fields, annotations)
    annotations.take_from(fields)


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
