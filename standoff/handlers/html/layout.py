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

# The shapes that a bar has under one piece, as `lane.css` names them
_MIDDLE = "m"
_LEFT_END = "l"
_RIGHT_END = "r"
_BOTH_ENDS = "b"
_GAP = "g"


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
    """A stretch of a line with no boundary of a span in it, or the place of a point."""

    start: int
    end: int
    shapes: list[str] = field(default_factory=list)
    """For each lane that is drawn here, the letter of a shape and the lane's number."""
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


class PageLayout:
    """All that the page shows of the text: its lines, its pieces, and a band for each layer."""

    def __init__(self, outline: Outline, elements: Sequence[Start]) -> None:
        self.outline = outline
        elements = list(_in_the_text(elements, outline))
        self.lines = Lines(outline, elements)
        self.is_leftward = bool(runs_leftward(outline.text.lstrip()))
        self.leftward_lines = [
            self._runs_leftward(start, end, otherwise=self.is_leftward) for start, end in self.lines
        ]
        self.whole = self.lines.trim(0, len(outline.text))
        self.marks = [self._mark(element) for element in elements]
        self.pieces = self._cut()
        self._find_ranges()

        bands = {name: Band(name) for name in outline.layers}
        for mark in self.marks:
            bands[mark.element.layer].marks.append(mark)
        ordered = sorted(
            bands.values(), key=lambda band: (band.name == outline.markup, _mean_length(band))
        )
        self.bands = {band.name: band for band in ordered}
        """From the one nearest to the text, downwards."""
        self.lane_count = 0
        for number, band in enumerate(ordered):
            band.number = number
            self._fill_lanes(band)

    def _mark(self, element: Start) -> Mark:
        extents = []
        for start, end in element.extents:
            if trimmed := self.lines.trim(start, end):
                extents.append(trimmed)
        is_block = len(extents) == 1 and self._is_block(element, extents[0])
        return Mark(element, sorted(extents), is_block)

    def _is_block(self, element: Start, extent: Extent) -> bool:
        """Underlining all of a paragraph or a document would show nothing, and drown the rest."""
        lines = self.lines.filled_by(*extent)
        is_whole = extent == self.whole
        if element.layer == self.outline.markup:
            is_block_element = local_name(element.span.type) in BLOCK_ELEMENTS
            return is_whole or lines > 1 or (lines == 1 and is_block_element)
        is_structure = lines > 0 and element.span.type in _BLOCK_TYPES
        return is_structure or (is_whole and len(self.outline.text) > LONG_TEXT)

    def _cut(self) -> list[Piece]:
        """Cut the lines at the edges of all marks, and add an empty piece for each point."""
        edges = {edge for line in self.lines for edge in line}
        points = []
        for mark in self.marks:
            edges.update(*mark.extents)
            if not mark.extents:
                offset = self.lines.nearest(mark.element.start)
                edges.add(offset)
                points.append(Piece(offset, offset, point=mark))
        between_lines = {(end, start) for (_, end), (start, _) in pairwise(self.lines)}
        words = [Piece(*each) for each in pairwise(sorted(edges)) if each not in between_lines]
        return sorted([*points, *words], key=lambda piece: piece.start)

    def _find_ranges(self) -> None:
        """Tell each mark the numbers of its pieces."""
        first_at = {}
        end_at = {}
        for number, piece in enumerate(self.pieces):
            if piece.point:
                piece.point.ranges = [(number, number + 1)]
            else:
                first_at[piece.start] = number
                end_at[piece.end] = number + 1
        for mark in self.marks:
            mark.ranges += [(first_at[start], end_at[end]) for start, end in mark.extents]

    def _fill_lanes(self, band: Band) -> None:
        """Spans take the first free lane as they end, so the inner ones lie nearest to the text."""
        first_lane = self.lane_count
        has_several_types = len({mark.element.span.type for mark in band.bars}) > 1
        busy_until: list[int] = []  # for each lane in use, the piece after its last bar
        too_deep: list[Mark] = []
        previous: Mark | None = None
        for mark in sorted(band.bars, key=_closing_order):
            if band.name == self.outline.markup and previous and previous.ranges == mark.ranges:
                mark.lane = previous.lane  # a mere wrapper needs no bar of its own
                continue
            previous = mark
            start, end = _reach(mark)
            row = _take_row(busy_until, start, end)
            mark.lane = first_lane + row
            if row == LANES_PER_LAYER:
                too_deep.append(mark)
                continue
            self._draw(mark)
            if has_several_types:
                self.pieces[end - 1].named += (mark,)
        self.lane_count += len(busy_until)
        if too_deep:
            self._draw_shared_lane(too_deep, first_lane + LANES_PER_LAYER)
            self.lane_count += 1
        band.lanes = range(first_lane, self.lane_count)

    def _draw(self, mark: Mark) -> None:
        start, end = _reach(mark)
        shapes = [_GAP] * (end - start)
        for first, last in mark.ranges:
            shapes[first - start : last - start] = [_MIDDLE] * (last - first)
        if end - start == 1:
            shapes[0] = _BOTH_ENDS
        elif self._is_mirrored(self.pieces[start], self.pieces[end - 1]):
            shapes[0], shapes[-1] = _RIGHT_END, _LEFT_END
        else:
            shapes[0], shapes[-1] = _LEFT_END, _RIGHT_END
        for piece, shape in zip(self.pieces[start:end], shapes, strict=True):
            piece.shapes.append(f"{shape}{mark.lane}")

    def _draw_shared_lane(self, marks: list[Mark], lane: int) -> None:
        """One thin line under all that these marks cover. They come in the order of their ends."""
        stretches: list[Extent] = []
        for mark in marks:
            start, end = _reach(mark)
            while stretches:
                earlier_start, earlier_end = stretches[-1]
                if earlier_end <= start:
                    break
                start = min(start, earlier_start)
                stretches.pop()
            stretches.append((start, end))
        for start, end in stretches:
            for piece in self.pieces[start:end]:
                piece.shapes.append(f"{_GAP}{lane}")

    def _is_mirrored(self, first: Piece, last: Piece) -> bool:
        """Whether a span runs leftward. It runs as its line does, unless both its ends do not."""
        line_is_leftward = self.leftward_lines[self.lines.number_at(first.start)]
        for piece in (first, last):
            is_leftward = self._runs_leftward(piece.start, piece.end, otherwise=line_is_leftward)
            if is_leftward == line_is_leftward:
                return line_is_leftward
        return not line_is_leftward

    def _runs_leftward(self, start: int, end: int, otherwise: bool) -> bool:
        found = runs_leftward(self.outline.text[start:end])
        return otherwise if found is None else found


def _in_the_text(elements: Sequence[Start], outline: Outline) -> Iterator[Start]:
    """Without the markup that lies outside the text: a header or the like, with all it holds."""
    outside = _empty_parents([each for each in elements if each.layer == outline.markup])
    for element in elements:
        is_outside = element.span.id in outside or element.span.parent in outside
        # An element has an id if a link points at it, and then it must be shown.
        if element.layer != outline.markup or element.id or not is_outside:
            yield element


def _empty_parents(nodes: list[Start]) -> set[str | None]:
    """The ids of the nodes that hold other nodes but no text, and that no link points at."""
    empty = {node.span.id for node in nodes if node.start == node.end and not node.id}
    return empty & {node.span.parent for node in nodes if node.span.parent}


def _take_row(busy_until: list[int], start: int, end: int) -> int:
    """Occupy the first of a band's lanes that is free at `start`; LANES_PER_LAYER if none is."""
    for row, free_from in enumerate(busy_until):
        if free_from <= start:
            busy_until[row] = end
            return row
    if len(busy_until) == LANES_PER_LAYER:
        return LANES_PER_LAYER
    busy_until.append(end)
    return len(busy_until) - 1


def _reach(mark: Mark) -> Extent:
    """The numbers of the pieces from a mark's first to its last, with the end excluded."""
    first, _ = mark.ranges[0]
    return first, max(end for _, end in mark.ranges)


def _closing_order(mark: Mark) -> tuple[int, int]:
    start, end = _reach(mark)
    return end, -start


def _mean_length(band: Band) -> float:
    """The mean number of pieces above a bar. A band with no bars counts as the longest."""
    lengths = [end - start for start, end in map(_reach, band.bars)]
    return fmean(lengths) if lengths else float("inf")
