"""Finds what looks like annotations in the parts of a record that were not read as such."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from standoff.formats.jsonl.fields import JsonObject, as_extent
from standoff.inputs.headings import (
    LENGTH_HEADINGS,
    PAIR_HEADINGS,
    POSITION_HEADINGS,
    QUOTE_PATTERN,
    SPAN_HEADINGS,
    column_key,
)
from standoff.inputs.limits import check_feature_depth
from standoff.inputs.table import number_pair, whole_number

_STARTS = [*SPAN_HEADINGS["start"], *POSITION_HEADINGS]
_ENDS = [*SPAN_HEADINGS["end"], *LENGTH_HEADINGS]
# What a key means, from its spelling by `column_key`: the headings that are read, and their like.
_MEANINGS = {
    "start": re.compile("|".join([*_STARTS, ".*(start|begin|onset|offset).*", "s", "b"])),
    "end": re.compile("|".join([*_ENDS, "end.*", ".*(ends?|end(pos|char|offset)|length)", "e"])),
    "pair": re.compile("|".join([*PAIR_HEADINGS, "spans", "loc", "location", "indices"])),
    "label": re.compile(r".*(labels?|types?|class|category|tags?|group)|entity|obj|pred|relation"),
    "quote": QUOTE_PATTERN,
}
_LINK_ENDS = [
    {"from", "to"},
    {"fromid", "toid"},
    {"head", "child"},
    {"head", "tail"},
    {"subj", "obj"},
    {"subject", "object"},
    {"arg1", "arg2"},
    {"source", "target"},
]
_NAMES_OF_ANNOTATIONS = ("spans", "ents", "entities", "annotations", "mentions", "denotations")
_TAGS_OF_TOKENS = re.compile(r".*(tags|labels)|ner|pos|upos")
_START_OF_NAMED = re.compile(r"(.+?)(?:char)?(?:start|begin|offset).*|(?:start|begin|offset)(.+)")
_BIO_TAG = re.compile(r"[BIESLU]-\w.*")
_JSON_IN_STRING = re.compile(r'\s*\[\s*(\[\s*\d+\s*,\s*\d+|\{.*["\']start)', re.DOTALL)


def unread_keys(fields: JsonObject, text: str) -> Iterator[str]:
    """The keys under which there are such annotations, at any depth."""
    for key, value in fields.items():
        if _holds_annotations(value, text, depth=0) or _is_named_as_annotations(key, fields):
            yield key


def loose_offset_keys(record: JsonObject, text: str) -> list[str]:
    """The keys of a record itself that place something in its text, as `Pronoun-offset` does."""
    keys = []
    for key, value in record.items():
        if not isinstance(value, str) or not _means(key, "start"):
            continue
        start = whole_number(value)
        if start is None or not 0 <= start <= len(text):
            continue
        others = {name: other for name, other in record.items() if name != key}
        if _has_quote_at(start, others, text) or _has_named_thing(key, others, text):
            keys.append(key)
    return keys


def _has_quote_at(start: int, fields: JsonObject, text: str) -> bool:
    """The start may count from 1."""
    for value in fields.values():
        is_words = _is_quote(value, text) and whole_number(value) is None and value != text
        if is_words and (text.startswith(value, start) or text.startswith(value, start - 1)):
            return True
    return False


def _has_named_thing(start_key: str, fields: JsonObject, text: str) -> bool:
    """Whether `subj_start` has a quote under `subj`, or a label under `subj_type`."""
    match = _START_OF_NAMED.fullmatch(column_key(start_key)[:40])
    if match is None:
        return False
    name = match[1] or match[2]
    own = {key: value for key, value in fields.items() if column_key(key).startswith(name)}
    words = [value for value in own.values() if _is_quote(value, text) and not value.isdigit()]
    return bool(words or _values(own, "label"))


def _is_named_as_annotations(key: str, fields: JsonObject) -> bool:
    value = fields[key]
    if not value or isinstance(value, str):
        return False
    if column_key(key) in _NAMES_OF_ANNOTATIONS:
        return not isinstance(value, dict) or any(value.values())
    words = fields.get("tokens") or fields.get("words")
    has_one_for_each_word = isinstance(words, list) and _is_list_of(value, len(words))
    return has_one_for_each_word and _TAGS_OF_TOKENS.fullmatch(column_key(key)) is not None


def _is_list_of(value: Any, length: int) -> bool:
    return isinstance(value, list) and len(value) == length


def _holds_annotations(value: Any, text: str, depth: int) -> bool:
    if isinstance(value, str):
        return _JSON_IN_STRING.match(value) is not None
    if isinstance(value, dict):
        if _is_annotation_object(value, text):
            return True
        members = list(value.values())
    elif isinstance(value, list):
        if _is_annotation_list(value, text):
            return True
        members = value
    else:
        return False
    check_feature_depth(depth)
    return any(_holds_annotations(member, text, depth + 1) for member in members)


def _is_annotation_object(fields: JsonObject, text: str) -> bool:
    starts = _numbers(fields, "start")
    ends = _numbers(fields, "end")
    has_label = bool(_values(fields, "label"))
    quotes = [each for each in _values(fields, "quote") if _is_quote(each, text)]
    if starts and ends:
        # Two numbers that cannot be offsets, and have no label, may be years or seconds.
        return has_label or bool(quotes) or max(*starts, *ends) <= len(text)
    if starts or _has_pair(fields):
        return has_label or bool(quotes)
    keys = {column_key(key) for key in fields}
    if has_label and any(link_ends <= keys for link_ends in _LINK_ENDS):
        return True
    has_other_label = any(label not in quotes for label in _values(fields, "label"))
    return "exact" in keys or (bool(quotes) and has_other_label)


def _is_annotation_list(items: list[Any], text: str) -> bool:
    """`[0, 4, "LOC"]` in any order, `[[0, 4]]`, `[["Oban", "LOC"]]`, or `["B-LOC", "O"]`."""
    strings = [item for item in items if isinstance(item, str)]
    if any(_BIO_TAG.fullmatch(item) for item in strings):
        return True
    has_label = any(item[:1].isalpha() for item in strings)
    if has_label and len(items) <= 6:
        pairs = [items[at : at + 2] for at in range(len(items) - 1)]
        if any(_is_extent_in(pair, text) for pair in pairs):
            return True
    for item in items:
        if _is_extent_in(item, text):
            return True
        if _is_list_of(item, 2) and _is_quote(item[0], text) and isinstance(item[1], str):
            return True
    return False


def _is_extent_in(pair: Any, text: str) -> bool:
    extent = as_extent(pair)
    if extent is None:
        return False
    start, end = extent
    most_bytes = len(text) if text.isascii() else 4 * len(text)  # the offsets may count those
    return 0 <= start <= end <= most_bytes


def _is_quote(value: Any, text: str) -> bool:
    return isinstance(value, str) and bool(value.strip()) and value in text


def _has_pair(fields: JsonObject) -> bool:
    for key, value in fields.items():
        extent = number_pair(value) if isinstance(value, str) else as_extent(value)
        if extent and _means(key, "pair"):
            return True
    return False


def _numbers(fields: JsonObject, meaning: str) -> list[int]:
    numbers = map(whole_number, _values(fields, meaning))
    return [number for number in numbers if number is not None]


def _values(fields: JsonObject, meaning: str) -> list[str]:
    """The strings and numbers under the keys with this meaning, also those in a list."""
    found = []
    for key, value in fields.items():
        if _means(key, meaning):
            members = value if isinstance(value, list) else [value]
            found += [member for member in members if isinstance(member, str)]
    return found


@lru_cache(maxsize=1024)
def _means(key: str, meaning: str) -> bool:
    return _MEANINGS[meaning].fullmatch(column_key(key)[:40]) is not None
