"""One input file as a reader sees it: its characters, however it was saved, and its neighbours."""

import codecs
import io
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, Self, TypeVar

from more_itertools import last

from standoff.inputs import encoding, folders, limits, xinclude, xmlfile
from standoff.inputs.file import STANDARD_INPUT, InputFile
from standoff.inputs.options import PathLike, ReadOptions
from standoff.model import FileName
from standoff.problems import StandoffError, shortened, warn

if TYPE_CHECKING:
    from lxml import etree

    from standoff.inputs.primary import Primary

T = TypeVar("T")

TEXT_SUFFIXES = (".txt", ".text", ".md", ".ac")
"""Such a file is a text, whatever its lines look like."""


@dataclass(frozen=True)
class ReadContext:
    """What the sources of one input share."""

    options: ReadOptions = field(default_factory=ReadOptions)
    roots: tuple[Path, ...] = ()
    """The folders that a header or a pointer may lead into."""
    files: dict[FileName, None] = field(default_factory=dict)
    """A log of the files that have turned out to belong to the input. No output may replace one."""

    @classmethod
    def of(cls, name: FileName, options: ReadOptions, root: FileName | None = None) -> Self:
        """`root` is the folder in which the input was found, if the user named a folder."""
        roots = [file.path.parent for file in (name, *options.files)]
        if root:
            roots.append(root.path)
        return cls(options, tuple(roots))

    def open(self, name: FileName) -> "Source":
        """A file that the user named."""
        source = Source(name, self)
        self.files[source.name] = None
        return source


class Source:
    """A file, plain or gzipped, or standard input for "-".

    A source is never changed. What is learnt about the file makes a new one: `with_primary`,
    `as_text`, `as_addition`, `without_suffix`, `with_encoding`.
    """

    def __init__(
        self, path: PathLike, context: ReadContext | None = None, primary: "Primary | None" = None
    ) -> None:
        given = FileName.of(path)
        self._context = context or ReadContext()
        self._file = InputFile(given, self._context.options)
        self._primary = primary
        self._encoding: str | None = None
        self._is_text = False
        self._is_addition = False
        self._host_id: str | None = None
        if given == STANDARD_INPUT:
            self._stem, self._suffix = "stdin", ""
        else:
            self._stem, self._suffix = folders.split_name(self.path.name)

    # What is known of the file

    @property
    def name(self) -> FileName:
        """As the user gave it, for messages."""
        return self._file.name

    @property
    def path(self) -> Path:
        """The absolute path."""
        return self._file.path

    @property
    def stem(self) -> str:
        return self._stem

    @property
    def suffix(self) -> str:
        """In lower case, and without `.gz`."""
        return self._suffix

    @property
    def context(self) -> ReadContext:
        return self._context

    @property
    def primary(self) -> "Primary | None":
        """The text that this file annotates, where the user or another file has named it."""
        return self._primary

    @property
    def is_text(self) -> bool:
        """Whether the file is a primary text."""
        return self._is_text

    @property
    def is_addition(self) -> bool:
        """Whether the file is read for its own layers, which join the document of `primary`."""
        return self._is_addition

    @property
    def host_id(self) -> str | None:
        """For an addition, the id of the document that it joins."""
        return self._host_id

    @property
    def is_pipe(self) -> bool:
        return self._file.is_pipe

    def stated_offsets(self, layer: str) -> str | None:
        """How the user says that a layer counts, for a reader that lays the text out by it."""
        return self._context.options.offsets_for(layer)

    @property
    def annotator(self) -> str | None:
        """Whose work the user wants, for a file that holds that of several people."""
        return self._context.options.annotator

    def named_typesystem(self) -> "Source | None":
        """The UIMA type system that the user named."""
        name = self._context.options.typesystem
        return self._context.open(name) if name else None

    @property
    def has_named_text(self) -> bool:
        """Whether the user said which text this file annotates."""
        return self._is_addition or self._context.options.text is not None

    def with_primary(self, primary: "Primary | None") -> Self:
        derived = copy(self)
        derived._primary = primary
        return derived

    def as_text(self) -> Self:
        derived = copy(self)
        derived._is_text = True
        return derived

    def as_addition(self, primary: "Primary", host_id: str) -> Self:
        derived = self.with_primary(primary)
        derived._is_addition = True
        derived._host_id = host_id
        return derived

    def without_suffix(self) -> Self:
        """For a file whose name misleads, so that only its content tells its format."""
        derived = copy(self)
        derived._suffix = ""
        return derived

    def with_encoding(self, name: str) -> Self:
        derived = copy(self)
        derived._encoding = name
        return derived

    def for_a_look(self) -> Self:
        """For a look at annotations before they are read. It reports no guess of a code page."""
        trial = self._file.trial_encoding
        return self.with_encoding(trial) if trial else self

    def with_code_page_of(self, quotes: Iterable[tuple[str, str]]) -> Self:
        """Annotations in the code page that their quotes show, if that has to be guessed.

        Each quote is as `for_a_look` gives it, and comes with the text that it is from.
        """
        if self._file.trial_encoding is None:
            return self
        return self.with_encoding(self._file.encoding_by_quotes(quotes))

    def once(self, compute: Callable[..., T], *arguments: Hashable) -> T:
        """`compute(self, *arguments)`, worked out once for all sources derived from this file.

        An added file is read for each document of the input in turn. The result must not depend
        on the primary, and must not be changed.
        """
        key = compute, arguments, self._encoding
        if key not in self._file.memo:
            self._file.memo[key] = compute(self, *arguments)
        result: T = self._file.memo[key]
        return result

    # Messages

    def error(self, message: str, line: int | None = None) -> StandoffError:
        return StandoffError(message, self.name, line)

    def warn(self, message: str, line: int | None = None, *, kind: str) -> None:
        warn(message, self.name, line, kind=kind)

    # A first look, for telling formats apart

    @cached_property
    def head(self) -> str:
        """The first few thousand characters."""
        data = self._file.head
        wide = encoding.marked(data) or encoding.unmarked_utf16(data)
        return data.decode(wide or "utf-8", "replace").removeprefix("\ufeff")

    @cached_property
    def root(self) -> str | None:
        """The local name of the root element, if the file begins like XML."""
        return xmlfile.root_name(self.head)

    @property
    def has_mark(self) -> bool:
        return encoding.marked(self._file.head) is not None

    @property
    def is_zip(self) -> bool:
        return self._file.head.startswith(b"PK\x03\x04")

    def refuse_binary(self) -> None:
        self._file.refuse_binary()

    def refuse_xml(self, format_: str) -> None:
        if self.root:
            raise self.error(f"is XML, not {format_}")

    # Reading

    @property
    def encoding(self) -> str:
        """The first use of this looks through the file, and reports a guess."""
        if self._encoding:
            return self._encoding
        if self._is_text:
            return self._file.encoding_as_text
        return self._file.encoding_as_annotations

    def chunks(self) -> Iterator[str]:
        """The characters, a part at a time, without a byte-order mark. Line ends are untouched."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        line = 1
        is_first = True
        try:
            for data in self._file.chunks():
                chunk = decoder.decode(data)
                if not chunk:
                    continue
                if self.is_pipe:  # a file has been checked, and cannot fail here
                    line += chunk.count("\n")
                yield chunk.removeprefix("\ufeff") if is_first else chunk
                is_first = False
            decoder.decode(b"", True)
        except UnicodeDecodeError:
            raise self._file.undecodable(self.encoding, line) from None

    def text(self) -> str:
        parts = []
        size = 0
        for chunk in self.chunks():
            parts.append(chunk)
            size += len(chunk)
            self._check_size(size)
        return "".join(parts)

    def text_in(self, encoding: str) -> str:
        """The text, in an encoding that another file states for it."""
        data = xmlfile.join(self._file.chunks(), self.name)
        try:
            return data.decode(encoding).removeprefix("\ufeff")
        except (LookupError, ValueError):
            raise self.error(f"cannot be read as {encoding!r}") from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number and without its end, which may be LF, CRLF or CR."""
        newlines = io.IncrementalNewlineDecoder(None, translate=True)
        number = 1
        unfinished: list[str] = []
        size = 0
        for chunk in self.chunks():
            *whole, rest = newlines.decode(chunk).split("\n")
            for line in whole:
                yield number, "".join([*unfinished, line])
                number += 1
                unfinished, size = [], 0
            unfinished.append(rest)
            size += len(rest)
            self._check_size(size)
        if last_line := "".join(unfinished):
            yield number, last_line

    def open_seekable(self) -> IO[bytes]:
        """The bytes, for a reader that has to jump about in them. The caller closes the file."""
        return self._file.open_seekable()

    def refuse_if_cut(self, number: int, line: str) -> None:
        """For a last line that lacks something: with no line end, the file is not whole."""
        if not last(self.chunks(), "").endswith(("\n", "\r")):
            raise self.error(f"is cut short: it ends in the middle of {shortened(line)}", number)

    def xml_chunks(self) -> Iterator[bytes]:
        """The file in UTF-8, for an XML parser that is told to ignore the declared encoding."""
        if not self._file.head.strip():
            raise self.error("is empty")
        if self.encoding == "utf-8" and self._file.head.startswith(b"<") and not self.is_pipe:
            return self._file.chunks()
        return xmlfile.parser_input(self.chunks())

    def xml(self) -> "etree._ElementTree":
        """The file as a tree, which is parsed once and must not be changed."""
        return self._tree

    def parse_xml(self) -> "etree._ElementTree":
        """A tree that is the caller's own, with its entities and includes. Nothing is fetched."""
        return xinclude.parse(self)

    @cached_property
    def _tree(self) -> "etree._ElementTree":
        return self.parse_xml()

    def _check_size(self, size: int) -> None:
        if size > limits.WHOLE_FILE:
            raise self.error(f"is past the limit of {limits.WHOLE_FILE:,} characters in one piece")

    # Other files. Each annotates the same text as this one.

    def names_beside(self, prefix: str = "") -> list[str]:
        """The names in this file's folder that start with `prefix`, sorted."""
        return folders.names(self.path.parent, prefix) if self._has_folder else []

    def neighbour(self, name: str) -> Self:
        """One of `names_beside` or `names_below`. It is not logged as a part of the input."""
        return self._other(self.path.parent / name)

    def names_below(self, folder: str) -> list[str]:
        """The files at any depth in a folder beside this file, as in `folder/a/b.txt`."""
        return folders.names_below(self.path.parent, folder) if self._has_folder else []

    def member(self, name: str, unpack: Callable[[], Iterator[bytes]]) -> Self:
        """A file inside this one, which is an archive. It has no neighbours on disk."""
        member = type(self)(self.name.inside(name), self._context, self._primary)
        member._file = InputFile(member.name, self._context.options, unpack)
        return member

    def beside(self, name: str) -> Self | None:
        """A companion, found by its name relative to this file's folder.

        For names that we make up. One that the input gives goes through `follow`.
        """
        path = folders.find(self.path.parent / name) if self._has_folder else None
        return self._companion(path) if path else None

    def follow(self, reference: str, line: int | None = None) -> Self:
        """The file that a header or a pointer names. It must be local, and inside the corpus."""
        path = folders.local_path(reference, self.path.parent)
        if path is None or self._file.is_member:
            raise self.error(f"{reference!r} is no local file, and is not fetched", line)
        found = folders.find(path)
        if not folders.is_inside(found or path, self._roots):
            advice = "it is not read unless --allow names its folder"
            raise self.error(f"{reference!r} is outside the corpus; {advice}", line)
        if found is None:
            raise self.error(f"{reference!r} is missing", line)
        return self._companion(found)

    def other_layer_files(self) -> Iterator["Source"]:
        """The files whose layers join this document, wherever they lie."""
        for name in self._context.options.add:
            yield Source(name, self._context, self._primary)

    @property
    def _has_folder(self) -> bool:
        return not (self.is_pipe or self._file.is_member)

    @cached_property
    def _roots(self) -> list[Path]:
        roots = [self.path.parent, *self._context.roots]
        roots += [folder.path for folder in self._context.options.allow]
        with suppress(OSError, RuntimeError):
            roots.append(self.path.resolve().parent)
        return roots

    def _companion(self, path: Path) -> Self:
        companion = self._other(path)
        self._context.files[companion.name] = None
        return companion

    def _other(self, path: Path) -> Self:
        name = self.name.name_for(path)
        if name == STANDARD_INPUT:  # a file that happens to be called so
            name = FileName.of(path)
        return type(self)(name, self._context, self._primary)
