"""One input file: its characters whatever way it was saved, and the files beside it."""

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from more_itertools import last

from standoff.inputs import encoding, folders, limits, raw, xmlfile
from standoff.inputs.options import PathLike, ReadOptions
from standoff.problems import StandoffError, blaming, note, shortened, warn
from standoff.records import record

if TYPE_CHECKING:
    from lxml import etree

    from standoff.inputs.primary import Primary


@record
class Corpus:
    """What the sources of one input share."""

    options: ReadOptions = field(default_factory=ReadOptions)
    roots: list[Path] = field(default_factory=list)
    """The folders that a header or a pointer may lead into."""
    files: dict[str, None] = field(default_factory=dict)
    """Every file that belongs to the input, in the order found."""

    def named(self, path: PathLike) -> "Source":
        """A file that the user named, which makes its folder part of the corpus."""
        source = Source(path, self)
        self.roots.append(source.path.parent)
        self.files[source.name] = None
        return source


class Source:
    """A file, plain or gzipped, or standard input for "-"."""

    def __init__(
        self, path: PathLike, corpus: Corpus | None = None, primary: "Primary | None" = None
    ) -> None:
        self.path = Path(path)
        self.corpus = corpus or Corpus()
        self.options = self.corpus.options
        self.primary = primary
        """The text that this file annotates, where the user or another file has named it."""
        self._stdin = raw.Replayable(sys.stdin.buffer) if os.fspath(path) == "-" else None
        self.name = "<stdin>" if self._stdin else os.fspath(path)
        self.stem, self.suffix = (
            ("stdin", "") if self._stdin else folders.split_name(self.path.name)
        )
        """The name in two parts, without `.gz`; the suffix is in lower case."""
        self.is_text = False
        """Set for a primary text, to which --encoding applies without question."""
        if not self._stdin and not self.options.confine and raw.is_pipe(self.path):
            with blaming(self.name):
                self._stdin = raw.Replayable(self.path.open("rb"))

    def error(self, message: str, line: int | None = None) -> StandoffError:
        return StandoffError(message, self.name, line)

    def warn(self, message: str, line: int | None = None, *, kind: str) -> None:
        warn(message, self.name, line, kind=kind)

    # A first look, for telling formats apart

    @cached_property
    def head(self) -> str:
        """The first few thousand characters."""
        wide = encoding.marked(self._head) or encoding.unmarked_utf16(self._head)
        return self._head.decode(wide or "utf-8", "replace").removeprefix("\ufeff")

    @cached_property
    def root(self) -> str | None:
        """The local name of the root element, if the file begins like XML."""
        return xmlfile.root_name(self.head)

    @cached_property
    def has_mark(self) -> bool:
        return encoding.marked(self._head) is not None

    # Reading

    def chunks(self) -> Iterator[str]:
        """The characters, a part at a time, without a byte-order mark. Line ends are untouched."""
        decoder, line = codecs.getincrementaldecoder(self.encoding)(), 1
        is_first = True
        try:
            for data in self._bytes():
                if chunk := decoder.decode(data):
                    line += chunk.count("\n") if self._stdin else 0
                    yield chunk.removeprefix("\ufeff") if is_first else chunk
                    is_first = False
            decoder.decode(b"", True)
        except UnicodeDecodeError:
            raise self._undecodable(self.encoding, line) from None

    def text(self) -> str:
        parts, size = [], 0
        for chunk in self.chunks():
            parts.append(chunk)
            size = self._grown(size, chunk)
        return "".join(parts)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number and without its end, which may be LF, CRLF or CR."""
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        number, parts, size = 1, list[str](), 0
        for chunk in self.chunks():
            *whole, rest = newlines.decode(chunk).split("\n")
            for line in whole:
                yield number, "".join([*parts, line])
                number, parts, size = number + 1, [], 0
            parts.append(rest)
            size = self._grown(size, rest)
        if last := "".join(parts):
            yield number, last

    def xml_chunks(self) -> Iterator[bytes]:
        """The file in UTF-8, for an XML parser that is told to ignore the declared encoding."""
        if not self._head.strip():
            raise self.error("is empty")
        if self.encoding == "utf-8" and self._head.startswith(b"<") and not self._stdin:
            return self._bytes()
        return xmlfile.parser_input(self.chunks())

    def xml(self) -> "etree._ElementTree":
        """The file as a tree, parsed once. No DTD or external entity is fetched."""
        return self._tree

    @cached_property
    def _tree(self) -> "etree._ElementTree":
        return xmlfile.parse(self.xml_chunks(), self.name)

    @cached_property
    def encoding(self) -> str:
        head, given = self._head, self.options.encoding
        if kind := encoding.binary_kind(head):
            raise self.error(f"is {kind}, not a text or an annotation file")
        wide = encoding.unmarked_utf16(head)
        if given in ("utf-16", "utf-32"):  # these two need a mark, or the order of the bytes
            given = wide or f"{given}-le" if self.is_text else None
        known = encoding.marked(head) or (given if self.is_text else None) or wide
        if self._stdin and not self.is_text:  # a stream cannot be checked before it is read
            return known or encoding.declared(head) or given or "utf-8"
        if known:
            if not encoding.is_valid(self._bytes(), known):
                raise self._undecodable(known, encoding.first_fault(self._bytes(), known)[0])
            return known

        declared = encoding.declared(head)
        if encoding.is_valid(self._bytes(), "utf-8"):
            # Legacy text is hardly ever valid UTF-8: this file kept an old declaration.
            return declared if declared and declared.startswith("iso2022") else "utf-8"
        for name in (declared, given):
            if name and encoding.is_valid(self._bytes(), name):
                return name
        line, sample = encoding.first_fault(self._bytes(), "utf-8")
        guessed = encoding.guess(sample) if not encoding.is_damaged_utf8(sample) else None
        if not guessed or not encoding.is_valid(self._bytes(), guessed):
            raise self._undecodable("utf-8", line)
        message = f"is not UTF-8; read as {guessed}, which is a guess (--encoding sets another)"
        note(message, self.name, line, kind="encoding")
        return guessed

    def _undecodable(self, name: str, line: int) -> StandoffError:
        return self.error(f"is not valid {name}: it is damaged, or needs --encoding", line)

    def _grown(self, size: int, chunk: str) -> int:
        if size + len(chunk) > limits.WHOLE_FILE:
            raise self.error(f"is past the limit of {limits.WHOLE_FILE:,} characters in one piece")
        return size + len(chunk)

    @cached_property
    def _head(self) -> bytes:
        return next(self._bytes(), b"")

    def _bytes(self) -> Iterator[bytes]:
        if self._stdin:
            return raw.chunks(self._stdin.open, self.name)
        if self.options.confine and not folders.is_inside(self.path, [Path(self.options.confine)]):
            raise self.error("is outside the folder that may be read")
        if self.options.confine and self.path.exists() and not self.path.is_file():
            raise self.error("is no regular file")
        return raw.chunks(lambda: self.path.open("rb"), self.name)

    # Other files

    def names_beside(self, prefix: str = "") -> list[str]:
        """The names in this file's folder that start with `prefix`, sorted."""
        return [] if self._stdin else folders.names(self.path.parent, prefix)

    def beside(self, name: str) -> "Source | None":
        """A companion, found by its name relative to this file's folder.

        For names that we make up. One that the input gives goes through `follow`.
        """
        path = None if self._stdin else folders.find(self.path.parent / name)
        return self._companion(path) if path else None

    def follow(self, reference: str, line: int | None = None) -> "Source":
        """The file that a header or a pointer names. It must be local, and inside the corpus."""
        path = folders.local_path(reference, self.path.parent)
        if path is None:
            raise self.error(f"{reference!r} is no local file, and is not fetched", line)
        found = folders.find(path)
        if not folders.is_inside(found or path, self._roots):
            advice = "it is not read unless --allow names its folder"
            raise self.error(f"{reference!r} is outside the corpus; {advice}", line)
        if found is None:
            raise self.error(f"{reference!r} is missing", line)
        return self._companion(found)

    @cached_property
    def _roots(self) -> list[Path]:
        own = [self.path.parent]
        with suppress(OSError, RuntimeError):
            own.append(self.path.resolve().parent)
        return [*own, *self.corpus.roots, *map(Path, self.options.allow)]

    def _companion(self, path: Path) -> "Source":
        self.corpus.files[str(path)] = None
        return Source(path.absolute() if str(path) == "-" else path, self.corpus, self.primary)


TEXT_SUFFIXES = (".txt", ".text", ".md", ".ac")
"""Such a file is a text, whatever its lines look like."""


def refuse_xml(source: Source, format_: str) -> None:
    if source.head.lstrip().startswith("<") and source.root:
        raise source.error(f"is XML, not {format_}")


def refuse_cut(source: Source, number: int, line: str) -> None:
    """For a last line that lacks something: with no line end, the file was not written whole."""
    if not last(source.chunks(), "").endswith(("\n", "\r")):
        raise source.error(f"is cut short: it ends in the middle of {shortened(line)}", number)
