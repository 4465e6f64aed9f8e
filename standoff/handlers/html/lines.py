"""Where the text breaks into lines, and which way they run."""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from standoff.model import Extent
from standoff.model.events import Outline, Start
from standoff.model.vocabulary.types import SENTENCE_TYPES, STRUCTURE_TYPES
from standoff.model.xmltext import local_name

BLOCK_ELEMENTS = STRUCTURE_TYPES | {"u", "l", "ab", "speaker", "castItem", "li", "tr", "h1", "h2"}
_BREAK_ELEMENTS = BLOCK_ELEMENTS | {"lb", "br"}
PARAGRAPH_TYPES = frozenset({"p", "paragraph", "turn"})
"""These break a long text that has no line ends, as Glozz keeps them."""
LONG_TEXT = 500
_FULL_LINE = 50
_LINE_END = re.compile("\r\n|[\n\r\f\x85\u2028\u2029]")
_LONGEST = 6000  # a browser lays out a whole line at once, however little of it is on the screen


class Lines:
    """The stretches that stand on lines of their own. Only white space lies between them."""

    def __init__(self, outline: Outline, elements: Sequence[Start]) -> None:
        text = outline.text
        breaks = set(_element_breaks(outline, elements))
        self.are_from_markup = bool(breaks)
        cuts = breaks or set(_line_ends(text, elements))
        if len(text) > LONG_TEXT and not _LINE_END.search(text.strip()):
            cuts |= {each.start for each in elements if each.span.type in PARAGRAPH_TYPES}
        self._extents = [
            line
            for start, end in pairwise(sorted({0, *cuts, len(text)}))
            for line in _shortened(text, start, end)
        ] or [(0, 0)]
        self._starts = [start for start, _ in self._extents]
        self._ends = [end for _, end in self._extents]

    def __iter__(self) -> Iterator[Extent]:
        return iter(self._extents)

    def number_at(self, offset: int) -> int:
        return max(bisect_right(self._starts, offset) - 1, 0)

    def nearest(self, offset: int) -> int:
        """The offset itself if it is on a line, else the edge of one."""
        start, end = self._extents[self.number_at(offset)]
        return min(max(offset, start), end)

    def trimmed(self, start: int, end: int) -> Extent | None:
        """An extent without the white space around lines; None if nothing is left."""
        first, last = bisect_right(self._ends, start), bisect_left(self._starts, end) - 1
        if first > last:
            return None
        start, end = max(start, self._starts[first]), min(end, self._ends[last])
        return (start, end) if start < end else None

    def filled_by(self, start: int, end: int) -> int:
        """How many lines an extent covers, if it begins and ends where lines do; else 0."""
        first, last = self.number_at(start), self.number_at(end - 1)
        return last - first + 1 if (self._starts[first], self._ends[last]) == (start, end) else 0


def _element_breaks(outline: Outline, elements: Sequence[Start]) -> Iterator[int]:
    """In XML, elements break the text, and line ends are mere spaces."""
    text = outline.text
    first, last = len(text) - len(text.lstrip()), len(text.rstrip())
    for element in elements:
        if element.layer == outline.markup and local_name(element.span.type) in _BREAK_ELEMENTS:
            yield from (edge for edge in (element.start, element.end) if first < edge < last)


def _line_ends(text: str, elements: Sequence[Start]) -> Iterator[int]:
    """All but those of a full line in the middle of a sentence, which was only wrapped there."""
    sentences = sorted(each.extents[0] for each in elements if each.span.type in SENTENCE_TYPES)
    reach = [0, *accumulate((end for _, end in sentences), max)]
    ends = [found.end() for found in _LINE_END.finditer(text)]
    for start, end in pairwise([0, *ends]):
        is_in_sentence = reach[bisect_left(sentences, (end - 2,))] > end
        if not is_in_sentence or len(text[start:end].strip()) < _FULL_LINE:
            yield end


def _shortened(text: str, start: int, end: int) -> Iterator[Extent]:
    while start < end:
        cut = end
        if end - start > _LONGEST:
            window = start + _LONGEST // 2, start + _LONGEST
            stops = (text.rfind(stop, *window) + 1 for stop in (". ", "。", "\n", " "))
            cut = next(filter(None, stops), window[1])
        part = text[start:cut]
        if words := part.strip():
            first = cut - len(part.lstrip())
            yield first, first + len(words)
        start = cut


def runs_leftward(text: str) -> bool | None:
    """Whether most of the first letters are of a right-to-left script; None if there are none."""
    kinds = [unicodedata.bidirectional(char) for char in text[:200]]
    leftward, rightward = kinds.count("R") + kinds.count("AL"), kinds.count("L")
    return leftward > rightward if leftward or rightward else None
