"""Offsets in the reading text to those in the string value, which is its source, and back."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

from more_itertools import map_reduce

from standoff.model import Extent, Span
from standoff.model.vocabulary.tei import WORDS
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name

_NAMES = ("name", "rs", "persName", "placeName", "orgName", "geogName", "date", "term")


class Stretch(NamedTuple):
    """Characters of the reading text that come from the source. Between stretches are gaps."""

    start: int
    end: int
    source_start: int
    source_end: int
    flow: int
    """0 for the running text. Each note has a number, and only within one is the order kept."""
    is_literal: bool = True
    """If not, the characters are an attribute's, and stand for their source only as a whole."""


class ElementPlace(NamedTuple):
    start: int
    end: int
    source_start: int
    source_end: int
    name: str


class ReadingMap:
    def __init__(self, stretches: list[Stretch], elements: Iterable[ElementPlace]) -> None:
        self._stretches = stretches
        self._starting: defaultdict[int, list[ElementPlace]] = defaultdict(list)
        self._ending: defaultdict[int, list[ElementPlace]] = defaultdict(list)
        for element in elements:
            self._starting[element.start].append(element)
            self._ending[element.end].append(element)

    def to_source(self, span: Span) -> Span | None:
        """None for a span that marks only gaps, which the source need not have."""
        extents = [each for extent in span.extents for each in self._source_extents(*extent)]
        if len(extents) == 1:
            extents += self._elements_repeated_by(span)
        return with_extents(span, _united(extents)) if extents else None

    def cuts_attribute(self, span: Span) -> bool:
        """Whether a span begins or ends inside words that stand in an attribute."""
        for offset in (span.start, span.end):
            number = bisect_right(self._stretches, offset, key=attrgetter("end"))
            for stretch in self._stretches[number : number + 1]:
                if not stretch.is_literal and stretch.start < offset:
                    return True
        return False

    def _elements_repeated_by(self, span: Span) -> list[Extent]:
        """A word, a name or a sentence of the edition that reads just as the span does.

        The span takes in the whole of it, with any notes and rival readings, so that a writer can
        see that the two are one.
        """
        kind = local_name(span.type)
        names = set(WORDS) if kind in TOKEN_TYPES else {*WORDS, *_NAMES}
        if kind in SENTENCE_TYPES:
            names.add("s")
        return [
            (each.source_start, each.source_end)
            for each in self._starting.get(span.start, ())
            if each.end == span.end and each.name in names
        ]

    def to_reading(self, span: Span) -> Span:
        """A span on words that are not read becomes empty."""
        extents = [each for extent in span.extents for each in self._reading_extents(*extent)]
        return with_extents(span, _united(extents))

    def _source_extents(self, start: int, end: int) -> list[Extent]:
        if start == end:
            offset = self._source_point(start)
            return [(offset, offset)]
        first = bisect_right(self._stretches, start, key=attrgetter("end"))
        last = bisect_left(self._stretches, end, key=attrgetter("start"))
        flows: dict[int, list[Stretch]] = map_reduce(
            self._stretches[first:last], attrgetter("flow")
        )
        return [
            self._source_extent(max(start, each[0].start), min(end, each[-1].end), each)
            for each in flows.values()
        ]

    def _source_extent(self, start: int, end: int, stretches: list[Stretch]) -> Extent:
        """A span takes in the whole of each element whose reading it covers and goes beyond.

        Otherwise a sentence that begins with a `choice` would begin inside it, and cross it.
        """
        first, last = stretches[0], stretches[-1]
        source_start = first.source_start + (start - first.start if first.is_literal else 0)
        source_end = last.source_end - (last.end - end if last.is_literal else 0)
        for element in self._starting.get(start, ()):
            if element.end < end:
                source_start = min(source_start, element.source_start)
        for element in self._ending.get(end, ()):
            if element.start > start:
                source_end = max(source_end, element.source_end)
        return source_start, source_end

    def _source_point(self, offset: int) -> int:
        if not self._stretches:
            return 0
        number = max(0, bisect_right(self._stretches, offset, key=attrgetter("start")) - 1)
        stretch = self._stretches[number]
        if offset >= stretch.end:
            return stretch.source_end
        return stretch.source_start + (offset - stretch.start if stretch.is_literal else 0)

    @cached_property
    def _by_source(self) -> list[Stretch]:
        return sorted(self._stretches, key=attrgetter("source_start", "source_end"))

    def _reading_extents(self, start: int, end: int) -> list[Extent]:
        first = bisect_right(self._by_source, start, key=attrgetter("source_end"))
        last = bisect_left(self._by_source, end, key=attrgetter("source_start"))
        stretches = self._by_source[first:last]
        if not stretches:
            offset = self._by_source[first - 1].end if first else 0
            return [(offset, offset)]
        flows: dict[int, list[Stretch]] = map_reduce(stretches, attrgetter("flow"))
        if stretches[0].flow == stretches[-1].flow:  # the notes inside it are read elsewhere
            return [_reading_extent(start, end, flows[stretches[0].flow])]
        return [_reading_extent(start, end, each) for each in flows.values()]


def _reading_extent(source_start: int, source_end: int, stretches: list[Stretch]) -> Extent:
    first, last = stretches[0], stretches[-1]
    start, end = first.start, last.end
    if first.is_literal:
        start += max(0, source_start - first.source_start)
    if last.is_literal:
        end -= max(0, last.source_end - source_end)
    return start, end


def _united(extents: list[Extent]) -> list[Extent]:
    """In order, and with those that overlap made one."""
    united: list[Extent] = []
    for start, end in sorted(extents):
        if united and start < united[-1][1]:
            last_start, last_end = united.pop()
            united.append((last_start, max(last_end, end)))
        else:
            united.append((start, end))
    return united


def with_extents(span: Span, extents: Sequence[Extent]) -> Span:
    start = min(start for start, _ in extents)
    end = max(end for _, end in extents)
    fragments = tuple(extents) if len(extents) > 1 else ()
    return span.changed(start=start, end=end, fragments=fragments, quote=None)
