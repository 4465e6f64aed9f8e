"""What the surface strings of a lattice tell: how its offsets count, and what the text is."""

from bisect import bisect_right
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Literal

from standoff.inputs.limits import MIB
from standoff.inputs.primary import Primary, XmlPrimary
from standoff.lattice.edges import Edge, Lattice
from standoff.model import Extent
from standoff.offsets.convention import Convention
from standoff.offsets.fit import says_the_same
from standoff.offsets.xml.points import points_of
from standoff.problems import StandoffError, shortened, warn

_BASES: tuple[Literal[0, 1], ...] = (0, 1)
_SAMPLE = 1000
REACH = 1000
"""How far after the word before it a surface is looked for."""
LONGEST_REBUILT = 256 * MIB
"""An offset past this is a slip, for which no text of spaces is made."""


def quoting(edges: Sequence[Edge]) -> list[Edge]:
    return [edge for edge in edges if edge.is_placed and edge.surface and not edge.deps]


def by_lengths(edges: Sequence[Edge], usual: Convention) -> Convention:
    """With the end included or not, as most of the surfaces have it."""
    spare = [_spare(edge) for edge in quoting(edges)]
    is_unusual = 2 * spare.count(0 if usual.inclusive else 1) > len(spare)
    return replace(usual, inclusive=usual.inclusive != is_unusual)


def by_text(edges: Sequence[Edge], primary: Primary, usual: Convention) -> tuple[int, Convention]:
    """How many surfaces are found in a text at best, and under which convention."""
    rivals = [
        replace(usual, unit="codepoints", base=base, inclusive=inclusive)
        for base, inclusive in product(_BASES, (False, True))
    ]
    texts = {"codepoints": primary.text}
    if isinstance(primary, XmlPrimary) and primary.source:
        with suppress(StandoffError):
            texts["source"] = points_of(primary).raw
            rivals += [replace(rival, unit="source") for rival in rivals]
    if usual.unit not in texts:
        usual = replace(usual, unit="codepoints")
    quotes = [(edge.start, edge.end, edge.surface or "") for edge in quoting(edges)[:_SAMPLE]]

    def found(convention: Convention) -> int:
        text = texts[convention.unit]
        stretches = (
            (surface, text[slice(*plain((start, end), convention))])
            for start, end, surface in quotes
        )
        return sum(
            says_the_same(surface, stretch) and stretch == stretch.strip()
            for surface, stretch in stretches
        )

    return max(((found(each), each) for each in [usual, *rivals]), key=lambda pair: pair[0])


def plain(extent: Extent, convention: Convention) -> Extent:
    """From 0, with the end excluded."""
    start, end = (max(offset - convention.base, 0) for offset in extent)
    return start, end + convention.inclusive


def rebuilt(lattices: Sequence[Lattice], convention: Convention, file: str) -> str:
    """A text with each surface at its offsets. The offsets become the model's.

    Where a surface is longer or shorter than its offsets allow, they give way.
    """
    edges = [edge for lattice in lattices for edge in lattice.edges if edge.is_placed]
    for edge in edges:
        edge.start, edge.end = plain((edge.start, edge.end), convention)
    for lattice in lattices:
        lattice.extent = lattice.extent and plain(lattice.extent, convention)
    page = _Page(
        {min((e.start for e in quoting(each.edges)), default=0) for each in lattices}, file
    )
    for edge in sorted(quoting(edges), key=lambda e: (e.start, not e.is_word, _spare(e) != 0)):
        page.put(edge)
    for edge in edges:
        edge.start, edge.end = page.moved((edge.start, edge.end))
    for lattice in lattices:
        lattice.extent = lattice.extent and page.moved(lattice.extent)
    ends = [edge.end for edge in edges] + [each.extent[1] for each in lattices if each.extent]
    return "".join(page.parts).ljust(max((e for e in ends if e <= LONGEST_REBUILT), default=0))


def _spare(edge: Edge) -> int:
    return len(edge.surface or "") - (edge.end - edge.start)


class _Page:
    """Takes surfaces from left to right. The first to claim a place has it."""

    def __init__(self, sentence_starts: set[int], file: str) -> None:
        self.parts: list[str] = []
        self._sentence_starts, self._file = sentence_starts, file
        self._filled = 0
        self._pushed_from, self._pushed_by = [0], [0]
        self._shortened: dict[int, int] = {}

    def put(self, edge: Edge) -> None:
        surface, spare = edge.surface or "", _spare(edge)
        if edge.end <= self._filled or not edge.start < edge.end <= LONGEST_REBUILT:
            return
        if edge.start < self._filled:
            if not spare:
                self.parts.append(surface[self._filled - edge.start :])
                self._filled = edge.end
            return
        gap = " " * (edge.start - self._filled)
        if gap and self.parts and edge.start in self._sentence_starts:
            gap = f"{gap[1:]}\n"
        self.parts += [gap, surface.ljust(edge.end - edge.start)]
        self._filled = edge.end
        if spare > 0:
            self._pushed_from.append(edge.end)
            self._pushed_by.append(self._pushed_by[-1] + spare)
        elif spare:
            self._shortened[edge.end] = spare
        if spare:
            message = (
                f"the surface {shortened(surface)} of {edge.id} has {len(surface)} characters, and"
                f" its offsets span {len(surface) - spare}; they give way (--text keeps them)"
            )
            warn(message, self._file, edge.line, kind="surface-length")

    def moved(self, extent: Extent) -> Extent:
        start, end = (
            offset + self._pushed_by[bisect_right(self._pushed_from, offset) - 1]
            for offset in extent
        )
        shortened_end = end + self._shortened.get(extent[1], 0)
        return start, shortened_end if shortened_end > start else end
