"""The syntax of TEI pointers."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote, urljoin

from standoff.problems import shortened

_CALL = re.compile(r"(?P<scheme>[\w-]+)\((?P<arguments>.*)\)", re.DOTALL)
_REPEAT_IN_REPEAT = re.compile(r"[*+|}][^(]*(?<!\\)\)[*+{]")


class PointerError(Exception):
    """A pointer leads nowhere. The message says why, and follows the pointer in a sentence."""

    kind = "dangling"


class NoSuchIdError(PointerError):
    def __init__(self, id_: str) -> None:
        super().__init__(f"leads nowhere: no element has the id {shortened(id_, 60)}")
        self.id = id_


class CircleError(PointerError):
    kind = "circular"


class Address(NamedTuple):
    file: str
    """Empty if the pointer names none."""
    fragment: str


def address(pointer: str, base: str | None) -> Address:
    """The two parts of a pointer. The file is relative to `base`, if there is one."""
    file, mark, fragment = pointer.partition("#")
    if not mark or "(" in file:  # ISO transcripts and NKJP leave the mark out
        file = ""
        fragment = pointer
    try:
        if base and file:
            file = urljoin(base, file)
        return Address(file, unquote(fragment))
    except ValueError:
        raise PointerError("is no URI") from None


def split(value: str | None) -> list[str]:
    """The pointers in an attribute. White space inside brackets does not part them."""
    if not value:
        return []
    parts = value.split()
    if len(parts) < 2 or "(" not in value:
        return parts
    return [part for part in _split_outside_brackets(" ".join(parts), " ") if part]


def scheme_call(fragment: str) -> tuple[str, list[str]] | None:
    """The name and the arguments of `string-range(p1, 0, 4)`; None for a plain id."""
    found = _CALL.fullmatch(fragment)
    if found is None:
        return None
    return found["scheme"], list(_split_outside_brackets(found["arguments"], ","))


def _split_outside_brackets(text: str, separator: str) -> Iterator[str]:
    """Split at each separator that is in no brackets and no quotes."""
    depth = 0
    quote = ""
    start = 0
    for place, char in enumerate(text):
        if quote:
            if char == quote:
                quote = ""
        elif char in "'\"":
            quote = char
        elif char in "([":
            depth += 1
        elif char in ")]":
            depth -= 1
        elif char == separator and not depth:
            yield text[start:place].strip()
            start = place + 1
    yield text[start:].strip()


@lru_cache(maxsize=256)
def regex(pattern: str) -> re.Pattern[str]:
    """A regular expression that the input gives."""
    if _REPEAT_IN_REPEAT.search(pattern):
        raise PointerError(f"needs {shortened(pattern)}, whose nested repeats may never finish")
    try:
        return re.compile(pattern, re.DOTALL)
    except (re.error, OverflowError, RecursionError) as error:
        raise PointerError(f"needs {shortened(pattern)}, which is no pattern: {error}") from None
