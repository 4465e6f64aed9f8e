"""The keys under which tools give a span's place and its label, and how fields are taken."""

from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from standoff.formats.jsonl.records import as_value
from standoff.inputs.headings import (
    CHARACTER_HEADINGS,
    LENGTH_HEADINGS,
    PAIR_HEADINGS,
    POSITION_HEADINGS,
    SPAN_HEADINGS,
    column_key,
)
from standoff.inputs.table import number_pair, whole_number
from standoff.model import Extent, Features
from standoff.model.xmltext import free_name

JsonObject = dict[str, Any]

_EVERYDAY_KEYS = ("from", "to", "von", "bis", "pos", "position", "size")
"""Beside a text, these may be a letter's sender or a post's rank."""
LABELS = (
    *("label", "type", "entity_group", "entity", "tag", "labels", "entity_type", "category"),
    *("class", "obj", "Type"),
)


class _OffsetKeys(NamedTuple):
    """Those of an object's keys that may give its place, with the likelier ones first."""

    starts_and_ends: list[tuple[str, str]]
    starts_and_lengths: list[tuple[str, str]]
    pairs: list[str]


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


@lru_cache(maxsize=256)
def _find_offset_keys(keys: tuple[str, ...]) -> _OffsetKeys:
    """The spans of a file have the same keys, so this is worked out only a few times."""
    by_heading = {column_key(key): key for key in reversed(keys)}

    def find(*headings: str) -> list[str]:
        return [by_heading[heading] for heading in headings if heading in by_heading]

    starts = find(*SPAN_HEADINGS["start"]) or find(*POSITION_HEADINGS)
    ends = find(*SPAN_HEADINGS["end"])
    lengths = find(*LENGTH_HEADINGS)
    if not ends and not lengths and find(*SPAN_HEADINGS["start"]):
        ends = find("offset")
    starts_and_ends: list[tuple[str, str]] = []
    for start, end in CHARACTER_HEADINGS:
        starts_and_ends += product(find(start), find(end))
    starts_and_ends += product(starts, ends)
    return _OffsetKeys(starts_and_ends, list(product(starts, lengths)), find(*PAIR_HEADINGS))


def has_offset_keys(fields: JsonObject) -> bool:
    """Whether the fields give a place, or have the keys for one although the values are bad."""
    if "text" in fields or "data" in fields:
        fields = {key: value for key, value in fields.items() if key.lower() not in _EVERYDAY_KEYS}
    keys = _find_offset_keys(tuple(fields))
    return bool(keys.starts_and_ends or take_extents(dict(fields)))


def take_extents(fields: JsonObject) -> tuple[Extent, ...] | None:
    """From a start with an end or a length, or from one pair or several under a key like `span`."""
    keys = _find_offset_keys(tuple(fields))
    if extent := _take_numbers(fields, keys.starts_and_ends):
        return (extent,)
    if start_and_length := _take_numbers(fields, keys.starts_and_lengths):
        start, length = start_and_length
        return ((start, start + length),)
    for key in keys.pairs:
        if extents := _extents_of_pairs(fields[key]):
            del fields[key]
            return extents
    return None


def _take_numbers(fields: JsonObject, key_pairs: list[tuple[str, str]]) -> Extent | None:
    """Those of the first two keys that both have a value. Other keys may count something else."""
    for first, second in key_pairs:
        if isinstance(fields[first], str) and isinstance(fields[second], str):
            start, end = whole_number(fields[first]), whole_number(fields[second])
            if start is None or end is None:
                return None
            del fields[first], fields[second]
            return start, end
    return None


def _extents_of_pairs(value: Any) -> tuple[Extent, ...] | None:
    extent = number_pair(value) if isinstance(value, str) else _extent_of_pair(value)
    return (extent,) if extent else as_fragments(value)


def _extent_of_pair(value: Any) -> Extent | None:
    """`[4, 9]`, or an object that has nothing but a start and an end or a length."""
    if not isinstance(value, dict) or len(value) != 2:
        return as_extent(value)
    if not all(isinstance(each, str) for each in value.values()):
        return None
    fields = dict(value)
    extents = take_extents(fields)
    return extents[0] if extents and not fields else None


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


def is_string_list(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, str) for each in value)
