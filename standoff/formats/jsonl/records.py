"""The records of a file: one a line, or pretty-printed, or the items of an array.

Numbers stay the strings that the file has, since that is what they are in features.
"""

import json
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any, NamedTuple

from standoff.inputs import limits
from standoff.inputs.source import Source
from standoff.model import Value
from standoff.problems import StandoffError, counted

_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str, strict=False)
_GAP = re.compile(r"[\s,\ufeff]*")
_ARRAY_OF_RECORDS = re.compile(r"\[(?=\s*[\[\]{])")
_HALF_PAIR = re.compile(r"\\\\|\\ud[89ab]\w\w\\ud[c-f]\w\w|(\\ud[89a-f]\w\w)", re.IGNORECASE)


class Record(NamedTuple):
    value: Any
    line: int
    number: int
    """Its place in an array, and else its line."""


def records(source: Source) -> Iterator[Record | StandoffError]:
    source.refuse_xml("JSON")
    lines = ((number, line) for number, line in source.lines() if line.strip())
    first = next(lines, None)
    if first is None:
        raise source.error("is empty")
    if _goes_on(first[1]):
        second = next(lines, None)
        if second is None or first[1].lstrip()[0] == "[" or not second[1].startswith("{"):
            yield from _records_in(source.text(), 1, source)
            return
        yield from _records_in(first[1], first[0], source)
        first = second
    for number, line in chain([first], lines):
        yield from _records_in(line, number, source)


def as_value(value: Any, depth: int = 0) -> Value:
    """JSON as a feature's value: `true`, `false` and `null` become strings."""
    if isinstance(value, str):
        return value
    if depth > limits.FEATURE_DEPTH:
        raise StandoffError(f"has features nested past the limit of {limits.FEATURE_DEPTH}")
    if isinstance(value, dict):
        return {key: as_value(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list):
        return [as_value(item, depth + 1) for item in value]
    return json.dumps(value)


def _goes_on(line: str) -> bool:
    """Whether a line is sound JSON as far as it goes, and needs more."""
    if line.rstrip().endswith("}") and line.startswith("{"):
        return False
    try:
        _DECODER.decode(line)
    except json.JSONDecodeError as error:
        return not line[error.pos :].strip()
    except RecursionError:
        pass
    return False


def _records_in(text: str, line: int, source: Source) -> Iterator[Record | StandoffError]:
    text = _without_half_pairs(text, line, source)
    at = counted_to = 0
    place: int | None = None  # in an array
    while (at := _after_gap(text, at)) < len(text):
        line, counted_to = line + text.count("\n", counted_to, at), at
        if place is None and _ARRAY_OF_RECORDS.match(text, at):
            place, at = 0, at + 1
        elif place is not None and text[at] == "]":
            place, at = None, at + 1
        else:
            try:
                value, at = _DECODER.raw_decode(text, at)
            except json.JSONDecodeError as error:
                message = f"is no valid JSON: {error.msg.removesuffix(' at')}, column {error.colno}"
                yield source.error(message, line + text.count("\n", at, error.pos))
                return
            except RecursionError:
                yield source.error("is JSON that is nested too deeply", line)
                return
            place = None if place is None else place + 1
            yield Record(value, line, place or line)
    if place is not None:
        yield source.error("is cut short: its array is never closed", line)


def _after_gap(text: str, at: int) -> int:
    gap = _GAP.match(text, at)
    return gap.end() if gap else at


def _without_half_pairs(text: str, line: int, source: Source) -> str:
    """JavaScript can cut an emoji in two, and no file can hold the half that is left."""
    if "\\ud" not in text and "\\uD" not in text:
        return text
    if halves := sum(map(bool, _HALF_PAIR.findall(text))):
        message = f"{counted(halves, 'lone surrogate')} became U+FFFD"
        source.warn(message, line, kind="forbidden")
    return _HALF_PAIR.sub(lambda match: "\\ufffd" if match[1] else match[0], text)
