"""The syntax of TEI pointers."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote, urljoin

from standoff.problems import shortened

_CALL = re.compile(r"(?P<scheme>[\w-]+)\((?P<arguments>.*)\)", re.DOTALL)
_QUOTED = re.compile(r"""'[^']*'|"[^"]*["]""")
_XMLNS = re.compile(r"xmlns\(\s*(?P<prefix>[^=\s]+)\s*=\s*(?P<uri>(?:\^.|[^^)])*)\)\s*")
_CIRCUMFLEX = re.compile(r"\^([()^])")
_RECOGITO = re.compile(r"(?P<path>/.*)::(?P<offset>[0-9]+)", re.DOTALL)

RECOGITO_POINT = "::"
"""Our name for the scheme of Recogito's `PATH::OFFSET`, which has none."""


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


class SchemeCall(NamedTuple):
    """`string-range` and the three arguments of `string-range(p1, 0, 4)`."""

    name: str
    arguments: list[str]


class SchemePointer(NamedTuple):
    """A fragment that is no plain id, in the XPointer Framework."""

    namespaces: dict[str, str]
    """The prefixes that `xmlns()` binds."""
    calls: list[SchemeCall]
    """The first of them that leads somewhere counts."""


def address(pointer: str, base: str | None) -> Address:
    """The two parts of a pointer. The file is relative to `base`, if there is one."""
    file, mark, fragment = pointer.partition("#")
    is_in_brackets = file.count("(") > file.count(")") or is_recogito_point(pointer)
    if not mark or is_in_brackets:  # ISO transcripts and NKJP leave the mark out
        file = ""
        fragment = pointer
    try:
        if base and file:
            file = urljoin(base, file)
        return Address(file, _unescape(fragment))
    except ValueError:
        raise PointerError("is no URI") from None


def _unescape(fragment: str) -> str:
    """Undo the escapes of a URI. An apostrophe between apostrophes is doubled, to end nothing."""
    if "%" not in fragment:
        return fragment

    def double_apostrophes(quoted: re.Match[str]) -> str:
        text = quoted.group()
        return text.replace("%27", "''") if text.startswith("'") else text

    return unquote(_QUOTED.sub(double_apostrophes, fragment))


def string_in(argument: str) -> str:
    """What an argument says, without any quotes around it."""
    if argument.startswith("'"):
        return argument[1:-1].replace("''", "'")
    return argument[1:-1] if argument.startswith('"') else argument


def split(value: str | None) -> list[str]:
    """The pointers in an attribute. White space inside brackets does not part them."""
    if not value:
        return []
    parts = value.split()
    if len(parts) < 2 or ("(" not in value and "[" not in value):
        return parts
    # Outside brackets an apostrophe is a legal character of a URI, and no quote.
    gaps = [place for place in _top_level(value, quotes="") if value[place].isspace()]
    return [part for part in _cut(value, gaps) if part]


def is_recogito_point(pointer: str) -> bool:
    return _RECOGITO.fullmatch(pointer) is not None


def scheme_pointer(fragment: str) -> SchemePointer | None:
    """None for a plain id."""
    if found := _RECOGITO.fullmatch(fragment):
        return SchemePointer({}, [SchemeCall(RECOGITO_POINT, [found["path"], found["offset"]])])
    if "(" not in fragment:
        return None
    namespaces = {}
    while binding := _XMLNS.match(fragment):
        namespaces[binding["prefix"]] = _CIRCUMFLEX.sub(r"\1", binding["uri"])
        fragment = fragment[binding.end() :]
    calls = []
    for part in _scheme_parts(fragment):
        call = scheme_call(part)
        if call is None:
            return None
        calls.append(call)
    return SchemePointer(namespaces, calls)


def _scheme_parts(fragment: str) -> list[str]:
    """`element(a)` and `xpath(//b)` for `element(a)xpath(//b)`."""
    if fragment.count("(") == 1:
        return [fragment]
    parts = []
    start = 0
    for place in _top_level(fragment, quotes=""):
        if fragment[place - 1 : place] == ")":
            parts.append(fragment[start:place].strip())
            start = place
    return [*parts, fragment[start:].strip()]


def scheme_call(text: str) -> SchemeCall | None:
    """None if the text does not have the form `name(arguments)`."""
    found = _CALL.fullmatch(text)
    if found is None:
        return None
    listed = found["arguments"]
    commas = [place for place in _top_level(listed, quotes="'\"") if listed[place] == ","]
    return SchemeCall(found["scheme"], _cut(listed, commas))


def _top_level(text: str, quotes: str) -> Iterator[int]:
    """The places that are in no brackets and none of `quotes`. In brackets, all quotes count."""
    depth = 0
    quote = ""
    for place, char in enumerate(text):
        if quote:
            if char == quote:
                quote = ""
        elif char in ("'\"" if depth else quotes):
            quote = char
        elif char in "([":
            depth += 1
        elif char in ")]":
            depth -= 1
        elif not depth:
            yield place


def _cut(text: str, separators: list[int]) -> list[str]:
    """The parts of a text around the characters at these places."""
    bounds = [-1, *separators, len(text)]
    return [text[before + 1 : after].strip() for before, after in pairwise(bounds)]
