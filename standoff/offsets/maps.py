"""The readings of one text: what a layer's numbers mean under each convention."""

import unicodedata
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate, product
from typing import Any

from standoff.inputs.primary import Primary
from standoff.model import Span
from standoff.offsets.convention import Convention
from standoff.offsets.ruler import Ruler
from standoff.problems import warn

Reading = Callable[[int, int], tuple[int, int, bool]]
"""From a start and an end as counted, to offsets, and whether both fall between characters."""


class Readings:
    def __init__(self, primary: Primary) -> None:
        self.text = primary.text
        self.has_crlf = "\r\n" in self.text
        source = primary.source
        self._has_mark = bool(source and source.has_mark)
        self._encoding = source.encoding if source else "utf-8"
        self._rulers: dict[Convention, Ruler] = {}

    def reading(self, convention: Convention) -> Reading:
        if self.is_identity(convention):
            return lambda start, end: (start, end, True)
        ruler = self._ruler(convention)
        before = convention.base + self._mark_width(convention)
        after = before - convention.inclusive
        lowest = convention.base - before  # a span may take the mark in

        def read(start: int, end: int) -> tuple[int, int, bool]:
            start, end = start - before, end - after
            first, starts_exactly = ruler.offset(0 if lowest <= start < 0 else start)
            last, ends_exactly = ruler.offset(0 if lowest <= end < 0 else end)
            return first, last, starts_exactly and ends_exactly

        return read

    def is_identity(self, convention: Convention) -> bool:
        shifts = convention.base or convention.inclusive or self._mark_width(convention)
        return not shifts and self._ruler(convention).is_identity

    def rivals(self, documented: Convention) -> list[Convention]:
        """The conventions that could make a difference on this text, the simplest first."""
        changes = product(*self._choices.values())
        found = (
            replace(documented, **dict(zip(self._choices, each, strict=True))) for each in changes
        )
        return sorted(
            (each for each in found if each != documented),
            key=lambda each: len(each.words(documented)),
        )

    @cached_property
    def _choices(self) -> dict[str, list[Any]]:
        text = self.text
        choices: dict[str, list[Any]] = {"base": [0, 1], "inclusive": [False, True]}
        choices["counts_mark"] = [False, True] if self._has_mark else [False]
        choices["line_end"] = (
            [None] + [1] * self.has_crlf + [2] * (text.count("\n") > text.count("\r\n"))
        )
        units: list[Any] = ["codepoints"]
        if not text.isascii():
            units += ["utf16"] * (not self.is_identity(Convention("utf16"))) + ["bytes"]
            forms: list[Any] = ["NFC", "NFD"]
            choices["form"] = [None, *(f for f in forms if not unicodedata.is_normalized(f, text))]
        elif self._has_mark:
            units += ["bytes"]
        if self._encoding != "utf-8" and len(text[:999].encode(self._encoding, "replace")) > len(
            text[:999]
        ):
            units += ["filebytes"]
        if len(units) > 1:
            choices["unit"] = units
        return choices

    def converted(
        self, spans: Iterable[Span], convention: Convention, file: str | None, *, to_lf: bool
    ) -> Iterator[Span]:
        """The spans in the model's offsets; with `to_lf`, those of the text with LF for CRLF."""
        read, returns = self.reading(convention), self._returns if to_lf else []

        def extent(span: Span, start: int, end: int) -> tuple[int, int]:
            first, last, is_exact = read(start, end)
            if not is_exact:
                message = f"{span.type} {start}-{end} has a boundary inside a character"
                warn(f"{message}; moved to its start", file, span.line, kind="inside-character")
            return first - bisect_left(returns, first), last - bisect_left(returns, last)

        for span in spans:
            start, end = extent(span, span.start, span.end)
            fragments = tuple(extent(span, *fragment) for fragment in span.fragments)
            yield Span(
                start,
                end,
                span.type,
                span.features,
                span.id,
                fragments,
                span.parent,
                span.line,
                span.quote,
            )

    @cached_property
    def _returns(self) -> list[int]:
        """The offset of the CR of each CRLF."""
        lines = self.text.split("\r\n")[:-1]
        return [end - 2 for end in accumulate(len(line) + 2 for line in lines)]

    def _mark_width(self, convention: Convention) -> int:
        counted = convention.counts_mark and self._has_mark
        return self._ruler(convention).width("\ufeff") if counted else 0

    def _ruler(self, convention: Convention) -> Ruler:
        key = Convention(convention.unit, convention.line_end, form=convention.form)
        if key not in self._rulers:
            self._rulers[key] = Ruler(self.text, key, self._encoding)
        return self._rulers[key]
