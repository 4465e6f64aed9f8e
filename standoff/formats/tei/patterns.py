"""The regular expressions of `match()` and `prefixDef`, which are in XPath's syntax.

They are rewritten for the library `regex`, which has Unicode's classes and a time limit.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import regex
from more_itertools import nth

from standoff.formats.tei.pointers import PointerError
from standoff.inputs import limits
from standoff.model import Extent
from standoff.problems import shortened

# A class has no other in it, except at its end, where it is subtracted: `[a-z-[aeiou]]`.
_TOKEN = re.compile(
    r"\\[pP]\{[^}]*\}|\\.|\[(?:\\.|[^\\\]])*\]+|\{(?P<count>[0-9]{1,20})(?:,[0-9]*)?\}|.", re.DOTALL
)
_IN_CLASS = re.compile(r"\\[pP]\{[^}]*\}|\\.|-\[|.", re.DOTALL)
_BY_LINES = re.compile(r"\(\?[a-z]*m")

_NAME_START = (
    r":A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
_CLASSES = {
    r"\i": _NAME_START,
    r"\c": _NAME_START + r"\-.0-9\xb7\u0300-\u036f\u203f\u2040",
    r"\s": r" \t\n\r",
    r"\w": r"\p{L}\p{M}\p{N}\p{S}_",  # XPath leaves `_` out, but files count on it for their ids
}


class Matcher:
    """Runs the patterns of one file. One that has run out of time is not tried again."""

    def __init__(self) -> None:
        self._too_slow: set[str] = set()

    def groups(self, pattern: str, text: str) -> list[str] | None:
        """If the pattern matches all of the text: the text, and then each group."""
        with self._time_limit(pattern) as seconds:
            found = _compile(pattern, "^").fullmatch(text, timeout=seconds)
        return None if found is None else [text, *found.groups("")]

    def find(self, pattern: str, text: str, within: Extent, index: int) -> Extent | None:
        """The match with the number `index`, counted from 1, in a stretch of the text."""
        start, end = within
        with self._time_limit(pattern) as seconds:
            # `\G` lets `^` match where the search begins, without a copy of the stretch.
            first = _compile(pattern, r"(?:\G|^)").search(text, start, end, timeout=seconds)
            if first is None or index < 1:
                return None
            extent: Extent = first.span()
            if index == 1:
                return extent
            later = _compile(pattern, "^").finditer(text, first.end(), end, timeout=seconds)
            return nth((each.span() for each in later if each.span() != extent), index - 2)

    @contextmanager
    def _time_limit(self, pattern: str) -> Iterator[float]:
        seconds = limits.PATTERN_SECONDS
        problem = f"needs {shortened(pattern)}, which runs past the time limit of {seconds} s"
        if pattern in self._too_slow:
            raise PointerError(problem)
        try:
            yield seconds
        except TimeoutError:
            self._too_slow.add(pattern)
            raise PointerError(problem) from None
        except MemoryError:
            self._too_slow.add(pattern)
            raise PointerError(f"needs {shortened(pattern)}, which takes too much memory") from None


@lru_cache(maxsize=32)
def _compile(pattern: str, start_anchor: str) -> "regex.Pattern[str]":
    """`start_anchor` is what `^` stands for."""
    if _unrolled_size(pattern) > limits.PATTERN_SIZE:
        limit = f"{limits.PATTERN_SIZE:,} characters"
        raise PointerError(f"needs {shortened(pattern)}, which expands past the limit of {limit}")
    anchors = {"^": start_anchor, "$": "$" if _BY_LINES.match(pattern) else r"\Z"}
    parts = []
    for found in _TOKEN.finditer(pattern):
        token = found.group()
        if token.startswith("["):
            parts.append(_rewrite_class(token))
        else:
            parts.append(anchors.get(token) or _rewrite_escape(token))
    try:
        return regex.compile("".join(parts), regex.DOTALL | regex.VERSION1, cache_pattern=False)
    except (regex.error, ValueError, KeyError, OverflowError, RecursionError) as error:
        reason = getattr(error, "msg", error)  # its position is one in the rewritten pattern
        raise PointerError(f"needs {shortened(pattern)}, which is no pattern: {reason}") from None


def _unrolled_size(pattern: str) -> int:
    """The size with each `{n}` written out, as `regex` does before its time limit applies."""
    groups = [0]  # the size so far of each open group
    last = 0  # the size of what a count would repeat
    for token in _TOKEN.finditer(pattern):
        if token["count"]:
            more = last * max(int(token["count"]) - 1, 0)
            groups[-1] += more
            last += more
        elif token.group() == "(":
            groups.append(0)
        else:
            closes_group = token.group() == ")" and len(groups) > 1
            last = groups.pop() if closes_group else 1
            groups[-1] += last
    return sum(groups)


def _rewrite_class(written: str) -> str:
    """`[[a-z]--[aeiou]]` for `[a-z-[aeiou]]`."""
    parts = []
    open_classes = 1
    for token in _IN_CLASS.findall(written[1:]):
        if token == "-[":
            parts.append("]--[[")
            open_classes += 1
        elif token == "]" and open_classes:
            parts.append("]")
            open_classes -= 1
        elif token in ("[", "]", "|", "&", "~"):  # `regex` has operators that are made of these
            parts.append(f"\\{token}")
        else:
            parts.append(_rewrite_escape(token))
    if "]" in parts:
        parts.insert(parts.index("]"), "]")
    return "[[" + "".join(parts)


def _rewrite_escape(token: str) -> str:
    if token in _CLASSES:
        return f"[{_CLASSES[token]}]"
    if token.lower() in _CLASSES:
        return f"[^{_CLASSES[token.lower()]}]"
    return token.replace("{Is", "{Block=")
