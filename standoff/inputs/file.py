"""The bytes of one input, and the encoding that they are in."""

import sys
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any

from standoff.inputs import encoding, folders, raw
from standoff.inputs.options import ReadOptions
from standoff.model import FileName
from standoff.problems import StandoffError, blaming, note

STANDARD_INPUT = "-"


class InputFile:
    """A file, plain or gzipped, or a pipe. The sources that are derived from one share it."""

    def __init__(self, given: FileName, options: ReadOptions) -> None:
        self.path = given.path
        self.name = given
        self.memo: dict[Hashable, Any] = {}
        """What readers have worked out from the file, through `Source.once`."""
        self._options = options
        self._pipe: raw.Replayable | None = None
        if given == STANDARD_INPUT:
            self.name = FileName.of("<stdin>")
            self._pipe = raw.Replayable(sys.stdin.buffer)
        elif not options.confine and raw.is_pipe(self.path):
            with blaming(self.name):
                self._pipe = raw.Replayable(self.path.open("rb"))

    @property
    def is_pipe(self) -> bool:
        return self._pipe is not None

    def chunks(self) -> Iterator[bytes]:
        if self._pipe:
            return raw.chunks(self._pipe.open, self.name)
        if confine := self._options.confine:
            if not folders.is_inside(self.path, [confine.path]):
                raise StandoffError("is outside the folder that may be read", self.name)
            if self.path.exists() and not self.path.is_file():
                raise StandoffError("is no regular file", self.name)
        return raw.chunks(lambda: self.path.open("rb"), self.name)

    @cached_property
    def head(self) -> bytes:
        return next(self.chunks(), b"")

    def refuse_binary(self) -> None:
        if kind := encoding.binary_kind(self.head):
            raise StandoffError(f"is {kind}, not a text or an annotation file", self.name)

    @cached_property
    def encoding_as_text(self) -> str:
        """For a primary text, to which --encoding applies without question."""
        self.refuse_binary()
        wide = encoding.unmarked_utf16(self.head)
        given = self._options.encoding
        if given in ("utf-16", "utf-32"):  # these two need a mark, or the order of the bytes
            given = wide or f"{given}-le"
        if known := encoding.marked(self.head) or given or wide:
            return self._checked(known)
        return self._unmarked_encoding

    @cached_property
    def encoding_as_annotations(self) -> str:
        """For any other file, to which --encoding applies only if it is not UTF-8."""
        self.refuse_binary()
        known = encoding.marked(self.head) or encoding.unmarked_utf16(self.head)
        if self.is_pipe:  # a stream cannot be checked before it is read
            return known or encoding.declared(self.head) or self._given_code_page or "utf-8"
        return self._checked(known) if known else self._unmarked_encoding

    def undecodable(self, name: str, line: int) -> StandoffError:
        message = f"is not valid {name}: it is damaged, or needs --encoding"
        return StandoffError(message, self.name, line)

    @property
    def _given_code_page(self) -> str | None:
        given = self._options.encoding
        return None if given in ("utf-16", "utf-32") else given

    def _checked(self, name: str) -> str:
        if not encoding.is_valid(self.chunks(), name):
            line, _ = encoding.first_fault(self.chunks(), name)
            raise self.undecodable(name, line)
        return name

    @cached_property
    def _unmarked_encoding(self) -> str:
        declared = encoding.declared(self.head)
        if encoding.is_valid(self.chunks(), "utf-8"):
            if declared and declared.startswith("iso2022"):  # all its bytes are ASCII
                return declared
            # Legacy text is hardly ever valid UTF-8, so any other declaration is a stale one.
            return "utf-8"
        for name in (declared, self._given_code_page):
            if name and encoding.is_valid(self.chunks(), name):
                return name
        line, sample = encoding.first_fault(self.chunks(), "utf-8")
        guessed = None if encoding.is_damaged_utf8(sample) else encoding.guess(sample)
        if not guessed or not encoding.is_valid(self.chunks(), guessed):
            raise self.undecodable("utf-8", line)
        message = f"is not UTF-8; read as {guessed}, which is a guess (--encoding sets another)"
        note(message, self.name, line, kind="encoding")
        return guessed
