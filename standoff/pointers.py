"""The library's conversions among the ways of pointing into an XML document."""

from collections.abc import Sequence
from typing import Self

from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.primary import xml_primary
from standoff.inputs.source import Corpus, Source
from standoff.offsets.points import parsed_primary, points_of
from standoff.problems import blaming, warn


class Pointers:
    """Converts among text offsets, source offsets and xpoints of one XML file.

    A text offset counts the characters of the text, as spans do. A source offset counts those of
    the raw file. An xpoint is a node and an offset in it: `/1/1.4`. A point that has no
    counterpart moves to the nearest text, with a warning; one that does not exist is an error.

    Markup may stand at a text offset. The result is after it, or before it with `end=True`.
    `skip` names elements whose content is no part of the text.
    """

    def __init__(
        self, path: PathLike, *, skip: Sequence[str] = (), encoding: str | None = None
    ) -> None:
        source = Source(path, Corpus(ReadOptions(skip=skip, encoding=encoding)))
        with blaming(source.name):
            self._points = points_of(xml_primary(source.xml(), source))

    @classmethod
    def from_string(cls, xml: str, *, skip: Sequence[str] = ()) -> Self:
        pointers, source = cls.__new__(cls), Source("<string>", Corpus(ReadOptions(skip=skip)))
        with blaming(source.name):
            pointers._points = points_of(parsed_primary(xml.removeprefix("\ufeff"), source))
        return pointers

    @property
    def text(self) -> str:
        return self._points.text

    @property
    def source(self) -> str:
        """The characters of the file, without a byte-order mark."""
        return self._points.raw

    def text_to_source(self, offset: int, *, end: bool = False) -> int:
        return self._points.source_offset(self._points.at_text(offset, end=end), end=end)

    def text_to_xpoint(self, offset: int, *, end: bool = False) -> str:
        return self._points.at_text(offset, end=end).xpoint

    def source_to_text(self, offset: int) -> int:
        found, is_exact = self._points.source_to_text(offset)
        self._warn_unless(is_exact, offset)
        return found

    def source_to_xpoint(self, offset: int) -> str:
        point, is_exact = self._points.at_source(offset)
        self._warn_unless(is_exact, offset)
        return point.xpoint

    def xpoint_to_text(self, xpoint: str) -> int:
        point = self._points.at_xpoint(xpoint)
        self._warn_unless(point.is_in_text, xpoint)
        return point.text_offset

    def xpoint_to_source(self, xpoint: str) -> int:
        return self._points.source_offset(self._points.at_xpoint(xpoint))

    def _warn_unless(self, is_exact: bool, given: int | str) -> None:
        if not is_exact:
            message = f"{given} is inside markup or outside the text; moved to the nearest text"
            warn(message, self._points.file, kind="inside-markup")
