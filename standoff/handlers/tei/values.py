"""Whether a value is legal in an attribute of TEI."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from ipaddress import IPv6Address
from unicodedata import ucd_3_2_0

_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")
_DATE = re.compile(r"[0-9]{4}(-[0-9]{2}){0,2}")

# RFC 3986. Validators first escape what no URI has, such as quotation marks and all but ASCII, so
# those count as plain. They also take square brackets in a fragment.
_PLAIN = r"(?:[^\x00-\x20\x7f%/?#\[\]@:]|%[0-9A-Fa-f]{2})"
_HOST = rf"(?:{_PLAIN}+|\[(?P<address>[0-9A-Fa-f:.]+)\])"
_AUTHORITY = rf"(?:(?:{_PLAIN}|:)*@)?{_HOST}(?::[0-9]{{1,5}})?"
_URI = re.compile(
    rf"""
    (?: [A-Za-z][A-Za-z0-9+.-]*:(?=[^\#])  # a scheme, which something has to follow
      | (?![^/?\#]*:) )                    # or none, and then no colon that looks like one
    (?: //{_AUTHORITY}(?=[/?\#]|\Z) | //(?=/) | (?!//) )
    (?:{_PLAIN}|[:@/?])*                   # the path and the query
    (?:\#(?:{_PLAIN}|[:@/?\[\]])*)?
    """,
    re.VERBOSE,
)


@lru_cache(maxsize=4096)
def is_word(value: str) -> bool:
    """What `type` may hold. Validators know old versions of Unicode, with no emoji."""
    return bool(value) and all(ucd_3_2_0.category(char)[0] not in "CZ" for char in value)


def _is_pointer(value: str) -> bool:
    found = _URI.fullmatch(value)
    if not value or not found:
        return False
    if found["address"]:
        try:
            IPv6Address(found["address"])
        except ValueError:
            return False
    return True


def _is_date(value: str) -> bool:
    """A year, a month or a day, as ISO 8601 writes it."""
    if not _DATE.fullmatch(value):
        return False
    first_day = f"{value}-01-01"[: len("YYYY-MM-DD")]
    try:
        date.fromisoformat(first_day)
    except ValueError:
        return False
    return True


_TESTS: dict[str, Callable[[str], object]] = {
    "text": bool,
    "word": is_word,
    "words": lambda value: all(map(is_word, value.split(" "))),
    "pointer": _is_pointer,
    "pointers": lambda value: all(map(_is_pointer, value.split(" "))),
    "language": _LANGUAGE.fullmatch,
    "date": _is_date,
}


def is_legal(value: str, kind: str) -> bool:
    """`kind` is from `content.attributes_of`. No value is legal for a kind that we cannot test."""
    if kind in _TESTS:
        return bool(_TESTS[kind](value))
    _, *closed_list = kind.split("|")
    return value in closed_list
