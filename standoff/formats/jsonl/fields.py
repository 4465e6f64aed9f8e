"""The keys under which tools give a span's place and its label, and how fields are taken."""

from typing import Any

from standoff.formats.jsonl.records import as_value
from standoff.inputs.table import number_pair, whole_number
from standoff.model import Extent, Features
from standoff.model.xmltext import free_name

JsonObject = dict[str, Any]

_STARTS = (
    *("start", "start_offset", "start_char", "startOffset", "begin", "char_start", "start_pos"),
    *("start_index", "start_idx", "startIndex", "begin_offset", "beginOffset", "BeginOffset"),
    *("offset", "Offset"),
)
_ENDS = (
    *("end", "end_offset", "end_char", "endOffset", "char_end", "end_pos"),
    *("end_index", "end_idx", "endIndex", "EndOffset"),
)
# Beside such a pair, `start` and `end` count tokens, as in spaCy.
_CHARACTER_KEYS = (("start_char", "end_char"), ("char_start", "char_end"))
_LENGTHS = ("length", "Length", "len")
_PAIRS = ("span", "offsets", "offset", "char_span", "range", "position")
LABELS = (
    *("label", "type", "entity_group", "entity", "tag", "labels", "entity_type", "category"),
    *("class", "obj", "Type"),
)


def take(fields: JsonObject, *keys: str) -> str | None:
    """Remove and return the first of these that is a string or a number. A null is dropped."""
    for key in keys:
        if key in fields and isinstance(fields[key], str | None):
            value: str | None = fields.pop(key)
            if value is not None:
                return value
    return None


def copy_fields(item: Any) -> JsonObject:
    """Fields are taken from a copy, so that a message can still show the item whole."""
    return dict(item) if isinstance(item, dict) else {}


def has_offset_keys(fields: JsonObject) -> bool:
    """Whether the fields give a place, or have the keys for one although the values are bad."""
    has_start_and_end = fields.keys() & _STARTS and fields.keys() & _ENDS
    return bool(has_start_and_end or take_extents(dict(fields)))


def take_extents(fields: JsonObject) -> tuple[Extent, ...] | None:
    """From a start with an end or a length, or from one pair or several under a key like `span`."""
    for start_key, end_key in _CHARACTER_KEYS:
        if start_key in fields and (extent := as_extent([fields[start_key], fields.get(end_key)])):
            del fields[start_key], fields[end_key]
            return (extent,)
    start = take(fields, *_STARTS)
    if start is not None:
        extent = _take_rest_of_extent(start, fields)
        return (extent,) if extent else None
    for key in _PAIRS:
        if extents := _extents_of_pairs(fields.get(key)):
            del fields[key]
            return extents
    return None


def _take_rest_of_extent(start: str, fields: JsonObject) -> Extent | None:
    end = take(fields, *_ENDS)
    if end is not None:
        return as_extent([start, end])
    start_and_length = as_extent([start, take(fields, *_LENGTHS)])
    if start_and_length is None:
        return None
    offset, length = start_and_length
    return offset, offset + length


def _extents_of_pairs(value: Any) -> tuple[Extent, ...] | None:
    extent = number_pair(value) if isinstance(value, str) else _extent_of_pair(value)
    return (extent,) if extent else as_fragments(value)


def _extent_of_pair(value: Any) -> Extent | None:
    """`[4, 9]`, or an object that has nothing but a start and an end or a length."""
    if not isinstance(value, dict) or len(value) != 2:
        return as_extent(value)
    fields = dict(value)
    start = take(fields, *_STARTS)
    return None if start is None else _take_rest_of_extent(start, fields)


def as_extent(pair: Any) -> Extent | None:
    match pair:
        case [str(first), str(second)]:
            start, end = whole_number(first), whole_number(second)
            if start is not None and end is not None:
                return start, end
    return None


def as_fragments(pairs: Any) -> tuple[Extent, ...] | None:
    """In the order of the text; None unless each is a start and an end."""
    if not isinstance(pairs, list):
        return None
    fragments = []
    for pair in pairs:
        extent = _extent_of_pair(pair)
        if extent is None:
            return None
        fragments.append(extent)
    return tuple(sorted(fragments))


def take_label(fields: JsonObject) -> str | None:
    """Of a list of labels, as Label Studio has them, the first. Several stay as a feature too."""
    label = take(fields, *LABELS)
    if label is not None:
        return label
    for key in LABELS:
        match fields.get(key):
            case [str(only)]:
                del fields[key]
                return only
            case [str(first), *_]:
                return first
    return None


def collect_features(fields: JsonObject, key: str) -> Features:
    """The object under `key`, and all other fields after it."""
    own = fields.pop(key) if isinstance(fields.get(key), dict) else {}
    features = {name: as_value(value) for name, value in own.items()}
    for name, value in fields.items():
        features[free_name(name, features)] = as_value(value)
    return features
