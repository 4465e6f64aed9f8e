"""Cuts the text into pieces at every boundary, and tells each span which pieces it covers.

Pieces do not nest, so the page grows with the number of spans, however deep they nest and however
often they cross. What is drawn around them depends on the width of the window: the script does it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import Literal

from standoff.handlers.html.lines import LONG_TEXT, PARAGRAPH_TYPES, Lines, runs_leftward
from standoff.model import Extent
from standoff.model.events import Linked, Outline, Start
from standoff.model.vocabulary.features import has_dependency_roles
from standoff.model.vocabulary.types import SENTENCE_TYPES, STRUCTURE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name

_BLOCK_TYPES = STRUCTURE_TYPES | PARAGRAPH_TYPES

Shape = Literal["block", "sentence", "token", "phrase"]
"""A name in the margin, a thin bracket, a tag under a word, or a coloured bar with a label."""


@dataclass(slots=True, eq=False)
class Mark:
    """A span as it is shown."""

    element: Start
    extents: list[Extent]
    """Empty for a point."""
    shape: Shape
    ranges: list[Extent] = field(default_factory=list)
    """The numbers of its pieces, with the end excluded."""


@dataclass(slots=True)
class Piece:
    """A stretch of a line with no boundary of a span in it, or the place of a point."""

    start: int
    end: int
    point: Mark | None = None


@dataclass
class Band:
    """A layer's share of the view."""

    name: str
    number: int = 0
    marks: list[Mark] = field(default_factory=list)
    links: list[Linked] = field(default_factory=list)

    def with_shape(self, shape: Shape) -> list[Mark]:
        return [mark for mark in self.marks if mark.shape == shape]


class PageLayout:
    """All that the page shows of the text: its lines, its pieces, and a band for each layer."""

    def __init__(
        self, outline: Outline, elements: Sequence[Start], links: Sequence[Linked]
    ) -> None:
        self.outline = outline
        self.links = links
        self._parsed_ids: set[str] = set()
        for linked in filter(is_dependency, links):
            self._parsed_ids.update(linked.targets)
        elements = list(_in_the_text(elements, outline))
        self.lines = Lines(outline, elements, by_sentence=bool(self._parsed_ids))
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
        for linked in links:
            bands[linked.layer].links.append(linked)
        ordered = sorted(
            bands.values(), key=lambda band: (band.name == outline.markup, _mean_length(band))
        )
        self.bands = {band.name: band for band in ordered}
        """Those of short spans first."""
        for number, band in enumerate(ordered):
            band.number = number

    def _mark(self, element: Start) -> Mark:
        extents = []
        for start, end in element.extents:
            if trimmed := self.lines.trim(start, end):
                extents.append(trimmed)
        return Mark(element, sorted(extents), self._shape(element, extents))

    def _shape(self, element: Start, extents: list[Extent]) -> Shape:
        type_ = local_name(element.span.type)
        if type_ in TOKEN_TYPES or element.id in self._parsed_ids:
            return "token"
        if len(extents) == 1 and self._is_block(element, extents[0]):
            return "block"
        if type_ in SENTENCE_TYPES and extents:
            return "sentence"
        return "phrase"

    def _is_block(self, element: Start, extent: Extent) -> bool:
        """Underlining all of a paragraph or a document would show nothing, and drown the rest."""
        lines = self.lines.filled_by(*extent)
        is_whole = extent == self.whole
        if element.layer == self.outline.markup:
            return is_whole or lines > 1 or (lines == 1 and self.lines.is_block(element))
        is_parsed_sentence = bool(self._parsed_ids) and element.span.type in SENTENCE_TYPES
        is_structure = lines > 0 and (is_parsed_sentence or element.span.type in _BLOCK_TYPES)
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

    def _runs_leftward(self, start: int, end: int, otherwise: bool) -> bool:
        found = runs_leftward(self.outline.text[start:end])
        return otherwise if found is None else found


def is_dependency(linked: Linked) -> bool:
    return has_dependency_roles(linked.link)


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


def _mean_length(band: Band) -> float:
    """In characters, and without blocks. A band with nothing else counts as the longest."""
    lengths = [covered_length(mark) for mark in band.marks if mark.shape != "block"]
    return fmean(lengths) if lengths else float("inf")


def covered_length(mark: Mark) -> int:
    return sum(end - start for start, end in mark.extents)
