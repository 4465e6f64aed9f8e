"""What a layer's numbers mean in one text, under each convention."""

import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, product
from typing import Any, NamedTuple

from standoff.inputs.primary import Primary
from standoff.model import Extent, Span
from standoff.offsets.convention import Convention
from standoff.offsets.ruler import ASTRAL, Ruler
from standoff.problems import warn

OffsetMap = Callable[[int, int], tuple[int, int, bool]]
"""From a start and an end as counted, to offsets, and whether both fall between characters."""


class Choices(NamedTuple):
    """For each part of a convention, the values that differ from the usual one in some text."""

    units: frozenset[Any] = frozenset()
    line_ends: frozenset[Any] = frozenset()
    forms: frozenset[Any] = frozenset()
    marks: frozenset[bool] = frozenset()

    def join(self, other: "Choices") -> "Choices":
        """The choices of either text."""
        return Choices(
            self.units | other.units,
            self.line_ends | other.line_ends,
            self.forms | other.forms,
            self.marks | other.marks,
        )

    def rivals(self, usual: Convention) -> list[Convention]:
        """The conventions that make a difference, those with the fewest words first."""
        combinations = product(
            [usual.unit, *sorted(self.units, key=_UNITS.index)],
            [usual.line_end, *sorted(self.line_ends)],
            [usual.counts_mark, *self.marks],
            (0, 1),
            (False, True),
            [usual.form, *sorted(self.forms)],
        )
        found = [Convention(*values) for values in combinations]
        found.remove(usual)

        def unlikeliness(rival: Convention) -> tuple[int, bool]:
            # A counted byte-order mark looks like counting from 1, and is the better explanation.
            return len(rival.words(usual)), rival.base != usual.base

        return sorted(found, key=unlikeliness)

    def simplify(self, rival: Convention, usual: Convention) -> Convention:
        """The rival without the parts that make no difference."""
        return replace(
            rival,
            unit=rival.unit if rival.unit in self.units else usual.unit,
            line_end=rival.line_end if rival.line_end in self.line_ends else usual.line_end,
            form=rival.form if rival.form in self.forms else usual.form,
            counts_mark=rival.counts_mark if self.marks else usual.counts_mark,
        )


_AS_THE_MODEL = Convention()
_UNITS = ("codepoints", "utf16", "bytes", "filebytes")


class OffsetMaps:
    def __init__(self, primary: Primary) -> None:
        self.text = primary.text
        self.has_crlf = "\r\n" in self.text
        source = primary.source
        self._has_mark = source is not None and source.has_mark
        self._encoding = source.encoding if source else "utf-8"
        self._rulers: dict[Convention, Ruler] = {}

    @property
    def has_astral(self) -> bool:
        """Whether there are characters that take two UTF-16 units."""
        return not self.text.isascii() and self._has_astral

    @cached_property
    def _has_astral(self) -> bool:
        return ASTRAL.search(self.text) is not None

    def map_for(self, convention: Convention) -> OffsetMap:
        if self.is_identity(convention):
            return lambda start, end: (start, end, True)
        ruler = self._ruler(convention)
        mark_width = self._mark_width(convention)
        start_shift = convention.base + mark_width
        end_shift = start_shift - 1 if convention.inclusive else start_shift

        def offset(count: int) -> tuple[int, bool]:
            takes_mark_in = -mark_width <= count < 0
            return ruler.offset(0 if takes_mark_in else count)

        def to_offsets(start: int, end: int) -> tuple[int, int, bool]:
            first, starts_exactly = offset(start - start_shift)
            last, ends_exactly = offset(end - end_shift)
            return first, last, starts_exactly and ends_exactly

        return to_offsets

    def is_identity(self, convention: Convention) -> bool:
        if convention == _AS_THE_MODEL:
            return True
        shifts = convention.base or convention.inclusive or self._mark_width(convention)
        return not shifts and self._ruler(convention).is_identity

    def choices(self, usual: Convention) -> Choices:
        text = self.text
        units = set()
        if self.has_astral:
            units |= {"codepoints", "utf16"}
        if not text.isascii() or self._has_mark:
            units.add("bytes")
        start = text[:1000]
        if self._encoding != "utf-8" and len(start.encode(self._encoding, "replace")) > len(start):
            units.add("filebytes")
        line_ends = set()
        if self.has_crlf:
            line_ends.add(1)
        if text.count("\n") > text.count("\r\n"):
            line_ends.add(2)
        forms: list[Any] = ["NFC", "NFD"]
        return Choices(
            frozenset(units - {usual.unit}),
            frozenset(line_ends - {usual.line_end}),
            frozenset(form for form in forms if not unicodedata.is_normalized(form, text)),
            frozenset([not usual.counts_mark] if self._has_mark else []),
        )

    def convert(
        self, spans: Iterable[Span], convention: Convention, file: str | None, *, to_lf: bool
    ) -> Iterator[Span]:
        """The spans in the model's offsets; with `to_lf`, those of the text with LF for CRLF."""
        to_offsets = self.map_for(convention)
        returns = self._returns if to_lf else []

        def extent(span: Span, start: int, end: int) -> Extent:
            first, last, is_exact = to_offsets(start, end)
            if not is_exact:
                message = f"{span.type} {start}-{end} has a boundary inside a character"
                warn(f"{message}; moved to its start", file, span.line, kind="inside-character")
            if not returns:
                return first, last
            return first - bisect_left(returns, first), last - bisect_left(returns, last)

        for span in spans:
            start, end = extent(span, span.start, span.end)
            fragments: tuple[Extent, ...] = ()
            if span.fragments:
                fragments = tuple(extent(span, *fragment) for fragment in span.fragments)
            # This is `Span.changed`, spelt out because a layer may have millions of spans.
            moved = Span(start, end, span.type, span.features, span.id, fragments, span.parent)
            moved.line, moved.quote, moved.origin = span.line, span.quote, span.origin
            yield moved

    @cached_property
    def _returns(self) -> list[int]:
        """The offset of the CR of each CRLF."""
        lines = self.text.split("\r\n")[:-1]
        return [end - 2 for end in accumulate(len(line) + 2 for line in lines)]

    def _mark_width(self, convention: Convention) -> int:
        if not (convention.counts_mark and self._has_mark):
            return 0
        return self._ruler(convention).width("\ufeff")

    def _ruler(self, convention: Convention) -> Ruler:
        key = Convention(convention.unit, convention.line_end, form=convention.form)
        if key not in self._rulers:
            self._rulers[key] = Ruler(self.text, key, self._encoding)
        return self._rulers[key]
