"""What the surface strings of a lattice tell: how its offsets count, and what the text is."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Literal, NamedTuple

from standoff.inputs.limits import MIB
from standoff.inputs.primary import Primary, XmlPrimary
from standoff.lattice.edges import Edge, Lattice
from standoff.model import Extent
from standoff.offsets.convention import Convention
from standoff.offsets.fit import says_the_same
from standoff.offsets.xml.points import points_of
from standoff.problems import StandoffError, shortened, warn

_BASES: tuple[Literal[0, 1], ...] = (0, 1)
_SAMPLE = 1000  # how many surfaces are compared with a text
REACH = 1000
"""How far after the word before it a surface is looked for."""
LONGEST_REBUILT = 256 * MIB
"""An offset past this is a slip, for which no text of spaces is made."""


class SurfaceMatch(NamedTuple):
    found: int
    """How many surfaces stand at their offsets in the text."""
    convention: Convention


def quoting_edges(edges: Sequence[Edge]) -> list[Edge]:
    """The edges whose surface says what the text is at their offsets."""
    return [edge for edge in edges if edge.is_placed and edge.surface and not edge.deps]


def convention_by_lengths(edges: Sequence[Edge], usual: Convention) -> Convention:
    """With the end included or not, as most of the surfaces have it."""
    excesses = [_excess_length(edge) for edge in quoting_edges(edges)]
    # If the end is included, a surface is one longer than the difference of its offsets.
    against_usual = excesses.count(0 if usual.inclusive else 1)
    if 2 * against_usual > len(excesses):
        return replace(usual, inclusive=not usual.inclusive)
    return usual


def match_surfaces(edges: Sequence[Edge], primary: Primary, usual: Convention) -> SurfaceMatch:
    """The convention under which the most surfaces are found in a text. `usual` wins a tie."""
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
    sample = quoting_edges(edges)[:_SAMPLE]
    matches = [
        SurfaceMatch(_count_found(sample, texts[convention.unit], convention), convention)
        for convention in (usual, *rivals)
    ]
    return max(matches, key=lambda match: match.found)


def _count_found(edges: Sequence[Edge], text: str, convention: Convention) -> int:
    count = 0
    for edge in edges:
        start, end = to_model_offsets((edge.start, edge.end), convention)
        stretch = text[start:end]
        if says_the_same(edge.surface or "", stretch) and stretch == stretch.strip():
            count += 1
    return count


def to_model_offsets(extent: Extent, convention: Convention) -> Extent:
    """From 0, with the end excluded."""
    start, end = (max(offset - convention.base, 0) for offset in extent)
    if convention.inclusive:
        end += 1
    return start, end


def rebuild_text(lattices: Sequence[Lattice], convention: Convention, file: str) -> str:
    """A text with each surface at its offsets. The offsets become the model's.

    Where a surface is longer or shorter than its offsets allow, they give way.
    """
    edges = [edge for lattice in lattices for edge in lattice.edges if edge.is_placed]
    _change_extents(edges, lattices, lambda extent: to_model_offsets(extent, convention))
    builder = _TextBuilder({_first_start(lattice) for lattice in lattices}, file)
    for edge in sorted(quoting_edges(edges), key=_order_of_placing):
        builder.put(edge)
    _change_extents(edges, lattices, builder.extent_in_text)
    return "".join(builder.parts).ljust(_last_end(edges, lattices))


def _change_extents(
    edges: Sequence[Edge], lattices: Sequence[Lattice], change: Callable[[Extent], Extent]
) -> None:
    for edge in edges:
        edge.start, edge.end = change((edge.start, edge.end))
    for lattice in lattices:
        if lattice.extent:
            lattice.extent = change(lattice.extent)


def _first_start(lattice: Lattice) -> int:
    return min((edge.start for edge in quoting_edges(lattice.edges)), default=0)


def _last_end(edges: Sequence[Edge], lattices: Sequence[Lattice]) -> int:
    """How long a text must be to hold all of these."""
    extents = [(edge.start, edge.end) for edge in edges]
    extents += [lattice.extent for lattice in lattices if lattice.extent]
    return max((end for _, end in extents if end <= LONGEST_REBUILT), default=0)


def _order_of_placing(edge: Edge) -> tuple[int, bool, bool]:
    """From left to right. At one place, words come first, and then surfaces that fit."""
    return edge.start, not edge.is_word, _excess_length(edge) != 0


def _excess_length(edge: Edge) -> int:
    """By how much the surface is longer than its offsets allow; negative if it is shorter."""
    return len(edge.surface or "") - (edge.end - edge.start)


class _TextBuilder:
    """Takes surfaces from left to right. The first to claim a place has it."""

    def __init__(self, sentence_starts: set[int], file: str) -> None:
        self.parts: list[str] = []
        self._sentence_starts = sentence_starts
        self._file = file
        self._filled = 0
        # A surface that is too long pushes what follows: from which offset, and how far in all.
        self._pushed_from = [0]
        self._pushed_by = [0]
        # By the end of each surface that is too short, how many characters it lacks.
        self._lacking: dict[int, int] = {}

    def put(self, edge: Edge) -> None:
        if edge.end <= self._filled or not edge.start < edge.end <= LONGEST_REBUILT:
            return
        surface = edge.surface or ""
        excess = _excess_length(edge)
        if edge.start >= self._filled:
            self.parts += [self._gap_before(edge.start), surface.ljust(edge.end - edge.start)]
            self._filled = edge.end
            if excess:
                self._record_misfit(edge, surface, excess)
        elif not excess:  # it overlaps the surface before it, and adds the rest
            self.parts.append(surface[self._filled - edge.start :])
            self._filled = edge.end

    def extent_in_text(self, extent: Extent) -> Extent:
        """Where an extent has come to lie, after the surfaces that did not fit."""
        given_start, given_end = extent
        start = self._push(given_start)
        end = self._push(given_end)
        shortened_end = end - self._lacking.get(given_end, 0)
        if shortened_end > start:
            end = shortened_end
        return start, end

    def _push(self, offset: int) -> int:
        return offset + self._pushed_by[bisect_right(self._pushed_from, offset) - 1]

    def _gap_before(self, start: int) -> str:
        """Spaces, of which the last is a line end if a new sentence follows."""
        gap = " " * (start - self._filled)
        if gap and self.parts and start in self._sentence_starts:
            return f"{gap[1:]}\n"
        return gap

    def _record_misfit(self, edge: Edge, surface: str, excess: int) -> None:
        if excess > 0:
            self._pushed_from.append(edge.end)
            self._pushed_by.append(self._pushed_by[-1] + excess)
        else:
            self._lacking[edge.end] = -excess
        message = (
            f"the surface {shortened(surface)} of {edge.id} has {len(surface)} characters, and"
            f" its offsets span {edge.end - edge.start}; they give way (--text keeps them)"
        )
        warn(message, self._file, edge.line, kind="surface-length")
