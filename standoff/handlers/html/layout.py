"""Cuts the text into pieces at every boundary, and gives each span a lane under the text.

Pieces do not nest: each says what is drawn in the lanes below it. As a layer has only a few lanes,
the page grows with the number of spans, however deep they nest and however often they cross.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from standoff.handlers.html.lines import (
    BLOCK_ELEMENTS,
    LONG_TEXT,
    PARAGRAPH_TYPES,
    Lines,
    runs_leftward,
)
from standoff.model import Extent
from standoff.model.events import Outline, Start
from standoff.model.vocabulary.types import STRUCTURE_TYPES
from standoff.model.xmltext import local_name

LANES_PER_LAYER = 5
"""What lies deeper shares one more lane."""
_BLOCK_TYPES = STRUCTURE_TYPES | PARAGRAPH_TYPES


@dataclass(slots=True, eq=False)
class Mark:
    """A span as it is shown: a bar in a lane, a block of whole lines, or a point."""

    element: Start
    extents: list[Extent]
    """Empty for a point."""
    is_block: bool = False
    lane: int | None = None
    ranges: list[Extent] = field(default_factory=list)
    """The numbers of its pieces, with the end excluded."""


@dataclass(slots=True)
class Piece:
    start: int
    end: int
    shapes: list[str] = field(default_factory=list)
    """For each lane that is drawn here, a letter that `lane.css` explains and the lane's number."""
    point: Mark | None = None
    named: tuple[Mark, ...] = ()
    """The spans that end here, of layers whose colour does not say which type is meant."""


@dataclass
class Band:
    """A layer's share of the view."""

    name: str
    number: int = 0
    marks: list[Mark] = field(default_factory=list)
    lanes: range = range(0)

    @property
    def bars(self) -> list[Mark]:
        return [mark for mark in self.marks if mark.extents and not mark.is_block]


class Layout:
    def __init__(self, outline: Outline, elements: Sequence[Start]) -> None:
        self.outline = outline
        elements = list(_in_the_text(elements, outline))
        self.lines = Lines(outline, elements)
        self.is_leftward = bool(runs_leftward(outline.text.lstrip()))
        self.leftward_lines = [self._runs_leftward(*line, self.is_leftward) for line in self.lines]
        self.whole = self.lines.trimmed(0, len(outline.text))
        self.marks = [self._mark(element) for element in elements]
        self.pieces = self._cut()

        bands = {name: Band(name) for name in outline.layers}
        for mark in self.marks:
            bands[mark.element.layer].marks.append(mark)
        ordered = sorted(bands.values(), key=lambda b: (b.name == outline.markup, _mean_length(b)))
        self.bands = {band.name: band for band in ordered}
        """From the one nearest to the text, downwards."""
        self.lane_count = 0
        for number, band in enumerate(ordered):
            band.number = number
            self._fill_lanes(band)

    def _mark(self, element: Start) -> Mark:
        extents = sorted(filter(None, (self.lines.trimmed(*each) for each in element.extents)))
        return Mark(element, extents, len(extents) == 1 and self._is_block(element, extents[0]))

    def _is_block(self, element: Start, extent: Extent) -> bool:
        """Underlining all of a paragraph or a document would show nothing, and drown the rest."""
        lines, is_whole = self.lines.filled_by(*extent), extent == self.whole
        if element.layer == self.outline.markup:
            is_block_element = local_name(element.span.type) in BLOCK_ELEMENTS
            return is_whole or lines > 1 or (lines == 1 and is_block_element)
        is_structure = lines > 0 and element.span.type in _BLOCK_TYPES
        return is_structure or (is_whole and len(self.outline.text) > LONG_TEXT)

    def _cut(self) -> list[Piece]:
        edges = {edge for line in self.lines for edge in line}
        points = []
        for mark in self.marks:
            edges.update(*mark.extents)
            if not mark.extents:
                offset = self.lines.nearest(mark.element.start)
                edges.add(offset)
                points.append(Piece(offset, offset, point=mark))
        gaps = {(above[1], below[0]) for above, below in pairwise(self.lines)}
        words = [Piece(*extent) for extent in pairwise(sorted(edges)) if extent not in gaps]
        pieces = sorted([*points, *words], key=lambda piece: piece.start)

        firsts, ends = {}, {}
        for number, piece in enumerate(pieces):
            if piece.point:
                piece.point.ranges = [(number, number + 1)]
            else:
                firsts[piece.start], ends[piece.end] = number, number + 1
        for mark in self.marks:
            mark.ranges += [(firsts[start], ends[end]) for start, end in mark.extents]
        return pieces

    def _fill_lanes(self, band: Band) -> None:
        """Spans take the first free lane as they end, so the inner ones lie nearest to the text."""
        first_lane, busy_until = self.lane_count, list[int]()
        deep: list[Extent] = []
        before: Mark | None = None
        has_types = len({mark.element.span.type for mark in band.bars}) > 1
        for mark in sorted(band.bars, key=lambda mark: (_reach(mark)[1], -_reach(mark)[0])):
            start, end = _reach(mark)
            if band.name == self.outline.markup and before and before.ranges == mark.ranges:
                mark.lane = before.lane  # a mere wrapper needs no bar of its own
                continue
            row = next((row for row, at in enumerate(busy_until) if at <= start), len(busy_until))
            mark.lane, before = first_lane + row, mark
            if row < LANES_PER_LAYER:
                busy_until[row : row + 1] = [end]
                self._draw(mark)
                self.pieces[end - 1].named += (mark,) * has_types
            else:
                while deep and deep[-1][1] > start:
                    start = min(start, deep.pop()[0])
                deep.append((start, end))
        for start, end in deep:
            for piece in self.pieces[start:end]:
                piece.shapes.append(f"g{first_lane + LANES_PER_LAYER}")
        self.lane_count += len(busy_until) + bool(deep)
        band.lanes = range(first_lane, self.lane_count)

    def _draw(self, mark: Mark) -> None:
        start, end = _reach(mark)
        letters = ["g"] * (end - start)
        for first, last in mark.ranges:
            letters[first - start : last - start] = "m" * (last - first)
        if end - start == 1:
            letters[0] = "b"
        else:
            letters[0], letters[-1] = "rl" if self._is_mirrored(start, end - 1) else "lr"
        for piece, letter in zip(self.pieces[start:end], letters, strict=True):
            piece.shapes.append(f"{letter}{mark.lane}")

    def _is_mirrored(self, first: int, last: int) -> bool:
        """A span runs as its line does, unless both its ends run the other way."""
        ends = self.pieces[first], self.pieces[last]
        line = self.leftward_lines[self.lines.number_at(ends[0].start)]
        is_foreign = all(self._runs_leftward(each.start, each.end, line) != line for each in ends)
        return line != is_foreign

    def _runs_leftward(self, start: int, end: int, otherwise: bool) -> bool:
        found = runs_leftward(self.outline.text[start:end])
        return otherwise if found is None else found


def _in_the_text(elements: Sequence[Start], outline: Outline) -> Iterator[Start]:
    """Without the markup that lies outside the text: a header or the like, with all it holds."""
    nodes = [each for each in elements if each.layer == outline.markup]
    empty = {each.span.id for each in nodes if each.start == each.end and not each.id}
    outside = empty & {each.span.parent for each in nodes if each.span.parent}
    for each in elements:
        is_outside = each.span.id in outside or each.span.parent in outside
        if each.layer != outline.markup or each.id or not is_outside:
            yield each


def _reach(mark: Mark) -> Extent:
    return mark.ranges[0][0], max(end for _, end in mark.ranges)


def _mean_length(band: Band) -> float:
    return fmean([end - start for start, end in map(_reach, band.bars)] or [float("inf")])
