"""Puts the words of the reading text one after another, and keeps track of the elements.

White space is never copied. It asks for a gap, as blocks and breaks do, and the widest gap that has
been asked for is set when the next word comes. So an element has no gap just inside its edges.
"""

import re
from enum import IntEnum

from standoff.model import Span
from standoff.offsets.fit import is_in_word
from standoff.offsets.reading.map import Stretch

_WORDS_OR_SPACE = re.compile(r"(?P<words>[^ \t\r\n]+(?: [^ \t\r\n]+)*)|[ \t\r\n]+")
_HYPHENS = "-\u2010\u2011\u00ad¬⸗⹀"
_SURE_HYPHENS = "\u00ad¬"  # these only ever divide a word
_ENDS_OF_PHRASES = ".,;:!?)"


class Gap(IntEnum):
    NONE = 0
    IF_NEEDED = 1
    """A space, if the words would otherwise run together."""
    SPACE = 2
    LINE_END = 3


class Typesetter:
    def __init__(self, source: str) -> None:
        self.stretches: list[Stretch] = []
        self.nodes: list[Span] = []
        """The markup over the reading text, in its order."""
        self.flow = 0
        self.misleading: list[Span] = []
        """The elements at which the source runs words together, or breaks one."""
        self._source = source
        self._parts: list[str] = []
        self._length = 0
        self._gap = Gap.NONE
        self._cause: Span | None = None
        """The element that has asked for the gap, or against it."""
        self._is_joined = False
        self._open: list[Span] = []
        self._without_words: list[Span] = []
        """The outermost open element that has had no word yet, and all nodes after it."""
        self._since_last_word: list[Span] = []

    def text(self) -> str:
        return "".join(self._parts)

    @property
    def is_between_blocks(self) -> bool:
        return self._gap is Gap.LINE_END or not self._parts

    @property
    def ends_in_sure_hyphen(self) -> bool:
        return bool(self._parts) and self._parts[-1][-1] in _SURE_HYPHENS

    @property
    def ends_in_divided_word(self) -> bool:
        if self._is_joined or self._gap is not Gap.NONE or not self._parts:
            return False
        return self._ends_in_hyphen() and self._parts[-1][-2:-1].isalpha()

    # Gaps

    def ask_for(self, gap: Gap, cause: Span | None = None) -> None:
        if gap > self._gap:
            self._gap = gap
            self._cause = cause or self._cause

    def join(self, cause: Span) -> None:
        """No space is to come before the next word. Blocks stay apart all the same."""
        self._is_joined = True
        self._cause = cause

    def join_less_hyphen(self, cause: Span) -> None:
        if not self._is_joined and not self.is_between_blocks and self._ends_in_hyphen():
            self._remove_last_character()
        self.join(cause)

    def _ends_in_hyphen(self) -> bool:
        last = self._parts[-1]
        return last[-1] in _HYPHENS and self.stretches[-1].is_literal and self._length > 1

    def _remove_last_character(self) -> None:
        self._length -= 1
        if rest := self._parts.pop()[:-1]:
            self._parts.append(rest)
        stretch = self.stretches.pop()
        if stretch.end - stretch.start > 1:
            self.stretches.append(
                stretch._replace(end=stretch.end - 1, source_end=stretch.source_end - 1)
            )
        for node in self._since_last_word:
            node.start = min(node.start, self._length)
            node.end = min(node.end, self._length)

    # Words

    def copy(self, start: int, end: int, line_ends: int | None) -> None:
        """`line_ends` is how many of those in a row part two blocks here, if any number does."""
        for found in _WORDS_OR_SPACE.finditer(self._source, start, end):
            if found["words"]:
                self._set(found.group(), *found.span(), is_literal=True)
            elif line_ends and found.group().count("\n") >= line_ends:
                self.ask_for(Gap.LINE_END)
            else:
                self.ask_for(Gap.SPACE)

    def replace(self, start: int, end: int, words: str) -> None:
        if words := " ".join(words.split()):
            self._set(words, start, end, is_literal=False)

    def _set(self, words: str, source_start: int, source_end: int, *, is_literal: bool) -> None:
        if self._parts:
            gap = self._gap_before(words)
            self._check_source(bool(gap), source_start)
            if gap:
                self._parts.append(gap)
                self._length += 1
        self._settle_without_words()
        end = self._length + len(words)
        self.stretches.append(
            Stretch(self._length, end, source_start, source_end, self.flow, is_literal)
        )
        self._parts.append(words)
        self._length = end
        self._gap = Gap.NONE
        self._cause = None
        self._is_joined = False
        self._since_last_word.clear()

    def _gap_before(self, words: str) -> str:
        if self._gap is Gap.LINE_END:
            return "\n"
        last = self._parts[-1][-1]
        if self._is_joined or self._gap is Gap.NONE or last in " \n":
            return ""
        runs_together = (last.isalnum() or last in _ENDS_OF_PHRASES) and is_in_word(words[0])
        return " " if self._gap is Gap.SPACE or runs_together else ""

    def _check_source(self, has_gap: bool, source_start: int) -> None:
        """Take note if an element has put a gap where the source has none, or taken one away."""
        if self._cause is None or not self.stretches or self.stretches[-1].flow != self.flow:
            return
        before = self._source[source_start - 1 : source_start]
        last_end = self.stretches[-1].source_end
        after_last = self._source[last_end : last_end + 1]
        is_parted = before.isspace() or after_last.isspace()
        if has_gap != is_parted:
            self.misleading.append(self._cause)

    # Elements

    def open(self, node: Span) -> Span:
        """Gives the node's twin in the reading text, whose extent is known once it is closed."""
        parent = self._open[-1].id if self._open else None
        twin = node.changed(start=self._length, end=self._length, parent=parent)
        self.nodes.append(twin)
        self._open.append(twin)
        self._without_words.append(twin)
        return twin

    def close(self) -> None:
        twin = self._open.pop()
        twin.end = self._length
        if self._without_words and self._without_words[0] is twin:
            self._since_last_word += self._without_words
            self._settle_without_words()
        self._since_last_word.append(twin)

    def _settle_without_words(self) -> None:
        for node in self._without_words:
            node.start = node.end = self._length
        self._without_words.clear()
