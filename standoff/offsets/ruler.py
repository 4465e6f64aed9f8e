"""Measures a text as another tool would, to convert between its counts and our offsets."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate

from standoff.offsets.convention import Convention

_BLOCK = 256


class Ruler:
    """Knows the count at the start of each block of text, and looks inside a block on demand."""

    def __init__(self, text: str, convention: Convention, file_encoding: str = "utf-8") -> None:
        self._text = text
        self._line_end = convention.line_end
        self._form = convention.form
        codecs = {"utf16": "utf-16-le", "bytes": "utf-8", "filebytes": file_encoding}
        self._codec = codecs.get(convention.unit)
        self._bytes_per_unit = 2 if convention.unit == "utf16" else 1
        self.is_identity = self._changes_nothing()
        self._starts = [0] if self.is_identity else list(self._block_starts())
        ends = [*self._starts[1:], len(text)]
        widths = (
            self.width(text[start:end]) for start, end in zip(self._starts, ends, strict=True)
        )
        self._counts = [0, len(text)] if self.is_identity else list(accumulate(widths, initial=0))
        self._starts.append(len(text))
        self._offsets = lru_cache(maxsize=256)(self._offsets_in_block)

    def width(self, text: str) -> int:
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
        if count >= self._counts[-1]:
            return len(self._text) + count - self._counts[-1], True
        block = bisect_right(self._counts, count) - 1
        return self._offsets(block)[count - self._counts[block]]

    def count(self, offset: int) -> int:
        """The reverse of `offset`, for writers."""
        if self.is_identity:
            return offset
        block = bisect_right(self._starts, offset) - 1
        return self._counts[block] + self.width(self._text[self._starts[block] : offset])

    def _as_annotated(self, text: str) -> str:
        if self._line_end:
            text = text.replace("\r\n", "\n")
        if self._line_end == 2:
            text = text.replace("\n", "\r\n")
        return unicodedata.normalize(self._form, text) if self._form else text

    def _changes_nothing(self) -> bool:
        text = self._text
        return self._as_annotated(text) == text and self.width(text) == len(text)

    def _joins_previous(self, offset: int) -> bool:
        """Whether the character at `offset` cannot be measured apart from the one before it."""
        char = self._text[offset]
        if char == "\n":
            return bool(self._line_end) and self._text[offset - 1] == "\r"
        # Marks, and the vowels and finals of Hangul, compose with what they follow.
        return bool(self._form) and (
            unicodedata.category(char)[0] == "M" or "\u1160" <= char <= "\u11ff"
        )

    def _block_starts(self) -> Iterator[int]:
        yield 0
        for start in range(_BLOCK, len(self._text), _BLOCK):
            joined = (
                self._joins_previous(at) for at in range(start, min(start + 32, len(self._text)))
            )
            steps = next((step for step, joins in enumerate(joined) if not joins), None)
            if steps is not None:
                yield start + steps

    def _offsets_in_block(self, block: int) -> list[tuple[int, bool]]:
        start, end = self._starts[block], self._starts[block + 1]
        found: list[tuple[int, bool]] = []
        for offset in range(start + 1, end + 1):
            if offset == end or not self._joins_previous(offset):
                width = self.width(self._text[start:offset])
                found += [(start, step == 0) for step in range(width)]
                start = offset
        return found + [(end, True)] * (self._counts[block + 1] - self._counts[block] - len(found))
