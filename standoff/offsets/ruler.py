"""Measures a text as another tool would, to convert between its counts and our offsets."""

import re
import unicodedata
from bisect import bisect_right
from functools import cached_property, lru_cache
from itertools import repeat

from standoff.offsets.convention import Convention

_BLOCK = 256  # characters
_PLAIN = re.compile("[ -~]+(?![^\\0-~])")  # ASCII that no accent can join
ASTRAL = re.compile("[\U00010000-\U0010ffff]")


def _changes_nothing(text: str, convention: Convention) -> bool:
    """Whether the convention counts this text just as we do."""
    if convention.line_end == 1 and "\r\n" in text:
        return False
    if convention.line_end == 2 and text.count("\n") > text.count("\r\n"):
        return False
    if convention.form and not unicodedata.is_normalized(convention.form, text):
        return False
    return _has_one_unit_per_character(text, convention.unit)


def _has_one_unit_per_character(text: str, unit: str) -> bool:
    if unit == "utf16":
        return text.isascii() or not ASTRAL.search(text)
    if unit == "bytes":
        return text.isascii()
    return unit != "filebytes"


class Ruler:
    """Measures the text in blocks, as far as it is asked, and looks inside a block on demand."""

    def __init__(self, text: str, convention: Convention, file_encoding: str = "utf-8") -> None:
        self._text = text
        self._line_end = convention.line_end
        self._form = convention.form
        codecs = {"utf16": "utf-16-le", "bytes": "utf-8", "filebytes": file_encoding}
        self._codec = codecs.get(convention.unit)
        self._bytes_per_unit = 2 if convention.unit == "utf16" else 1
        self.is_identity = _changes_nothing(text, convention)
        self._is_plain_utf16 = convention.unit == "utf16" and not (self._line_end or self._form)
        self._plain_width = self.width("a")
        # Where each block starts: as our offset, and as the other tool counts.
        self._starts = [0]
        self._counts = [0]
        self._offsets = lru_cache(maxsize=256)(self._offsets_in_block)

    def width(self, text: str) -> int:
        """The length of a string, as the other tool counts."""
        text = self._as_annotated(text)
        if self._codec is None:
            return len(text)
        return len(text.encode(self._codec, "replace")) // self._bytes_per_unit

    def offset(self, count: int) -> tuple[int, bool]:
        """The offset at a count, and whether a character ends exactly there.

        A count inside a character gives its start. One outside the text stays as far outside.
        """
        if self.is_identity or count < 0:
            return count, True
        if self._is_plain_utf16:  # the commonest case, which needs no blocks
            pairs = bisect_right(self._second_surrogates, count)
            return count - pairs, not pairs or self._second_surrogates[pairs - 1] != count
        while self._counts[-1] <= count and self._starts[-1] < len(self._text):
            self._measure_block()
        if count >= self._counts[-1]:
            return len(self._text) + count - self._counts[-1], True
        block = bisect_right(self._counts, count) - 1
        return self._offsets(block)[count - self._counts[block]]

    def count(self, offset: int) -> int:
        """The reverse of `offset`, for writers."""
        if self.is_identity:
            return offset
        while self._starts[-1] < min(offset, len(self._text)):
            self._measure_block()
        block = bisect_right(self._starts, offset) - 1
        return self._counts[block] + self.width(self._text[self._starts[block] : offset])

    @cached_property
    def _second_surrogates(self) -> list[int]:
        """The counts that lie inside a character of two UTF-16 units."""
        return [match.end() + earlier for earlier, match in enumerate(ASTRAL.finditer(self._text))]

    def _as_annotated(self, text: str) -> str:
        """The text with the line ends and the normal form that the other tool saw."""
        if self._line_end:
            text = text.replace("\r\n", "\n")
        if self._line_end == 2:
            text = text.replace("\n", "\r\n")
        return unicodedata.normalize(self._form, text) if self._form else text

    def _joins_previous(self, offset: int) -> bool:
        """Whether the character at `offset` cannot be measured apart from the one before it."""
        char = self._text[offset]
        if char == "\n":
            return bool(self._line_end) and self._text[offset - 1] == "\r"
        if not self._form:
            return False
        # Marks, and the vowels and finals of Hangul, compose with what they follow.
        return unicodedata.category(char).startswith("M") or "\u1160" <= char <= "\u11ff"

    def _measure_block(self) -> None:
        start = self._starts[-1]
        end = min(start + _BLOCK, len(self._text))
        while end < len(self._text) and self._joins_previous(end):
            end += 1
        self._starts.append(end)
        self._counts.append(self._counts[-1] + self.width(self._text[start:end]))

    def _offsets_in_block(self, block: int) -> list[tuple[int, bool]]:
        """What `offset` returns for each count in a block."""
        start, end = self._starts[block : block + 2]
        found: list[tuple[int, bool]] = []
        while start < end:
            plain = _PLAIN.match(self._text, start, end)
            if plain and self._plain_width == 1:
                found += zip(range(start, plain.end()), repeat(True))
                start = plain.end()
                continue
            after = start + 1
            while after < end and self._joins_previous(after):
                after += 1
            width = self.width(self._text[start:after])
            found += [(start, unit == 0) for unit in range(width)]
            start = after
        # The block as a whole may be wider than the sum of its characters.
        missing = self._counts[block + 1] - self._counts[block] - len(found)
        return found + [(end, True)] * missing
