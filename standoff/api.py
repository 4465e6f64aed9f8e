"""The library's calls for reading and writing."""

import io
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, Literal, TextIO, cast

from lxml import etree

from standoff.corpus.destination import Destination, Target
from standoff.corpus.discovery import discover
from standoff.corpus.staging import Guard, StagedOutput
from standoff.inputs.options import PathLike, ReadOptions
from standoff.loading import read_documents
from standoff.model import Document
from standoff.problems import StandoffError, UsageError, blaming, warn
from standoff.writing import WriteOptions, Writer


def load(path: PathLike, layers: Iterable[str] | None = None, **options: Any) -> Document:
    """The one document of a header, a text, an annotation file or a folder.

    `layers` are those to load, in order. The options are `add`, `format`, `text`, `encoding`,
    `offsets`, `skip`, `allow`, `map` and `best_path`, as on the command line.
    """
    found = _read([path], layers, options)
    first = next(found, StandoffError("holds no document", os.fspath(path)))
    if isinstance(first, StandoffError):
        raise first
    if next(found, None) is not None:
        raise StandoffError("holds several documents; load_all() gives them all", os.fspath(path))
    return first


def load_all(
    paths: PathLike | Iterable[PathLike], layers: Iterable[str] | None = None, **options: Any
) -> Iterator[Document]:
    """Each document of some files and folders, one at a time.

    One that cannot be loaded is a warning, and the others follow. If none can, that is an error.
    """
    failed: StandoffError | None = None
    has_loaded = False
    for document in _read(
        [paths] if isinstance(paths, str | os.PathLike) else paths, layers, options
    ):
        if isinstance(document, UsageError):
            raise document
        if failed:
            _skipped(failed)
        failed = document if isinstance(document, StandoffError) else None
        if isinstance(document, Document):
            has_loaded = True
            yield document
    if failed and not has_loaded:
        raise failed
    if failed:
        _skipped(failed)


def _skipped(error: StandoffError) -> None:
    warn(f"{error.message}; skipped", error.file, error.line, kind="bad-document")


def _read(
    paths: Iterable[PathLike], layers: Iterable[str] | None, options: dict[str, Any]
) -> Iterator[Document | StandoffError]:
    read = ReadOptions(
        layers if layers is None or isinstance(layers, str) else list(layers), **options
    )
    for input_ in discover(paths, read).inputs:
        yield from read_documents(input_.path, read, input_.root)


def render(document: Document, to: str = "xml", **options: Any) -> str:
    """Any output that is one file, as a string. The options are those of `write`."""
    write(document, result := io.StringIO(), to, **options)
    return result.getvalue()


def write(document: Document, target: PathLike | IO[Any], to: str = "xml", **options: Any) -> None:
    """Stream any output to an open file, or to a path, which is written whole or not at all.

    The options are `overlap`, `priority`, `rename`, `with_offsets`, `header`, `root`, `xslt`,
    `params` and `saxon`, and those of the one output, such as `tag` or `pointers`.
    """
    writer = Writer(WriteOptions.of(to, options))
    if not isinstance(target, str | os.PathLike):
        with blaming(None), _as_text(target, writer.suffix.endswith((".xml", ".html"))) as file:
            writer.write(document, _OpenFile(file, document.id, writer.suffix))
        return
    where = Target.of(target, writer)
    with Destination(where, writer, Guard(document.sources)) as destination:
        output = StagedOutput(
            destination.staging / "0", where.stem(document), where.kind, writer.suffix
        )
        with blaming(os.fspath(target)), output:
            writer.write(document, output)
        destination.add(output.files, document.id)


def to_etree(document: Document, **options: Any) -> etree._ElementTree:
    """The inline XML as an lxml tree. The options are those of `write`."""
    from standoff.xslt import parse_result

    return parse_result(render(document, options.pop("to", "xml"), **options))


class _OpenFile:
    kind: Literal["stream"] = "stream"

    def __init__(self, file: TextIO, stem: str, suffix: str) -> None:
        self.stem = stem
        self._file = file
        self._suffix = suffix

    def open(self, ending: str) -> TextIO:
        if ending != self._suffix:
            raise UsageError("this output is several files; write() it to a folder")
        return self._file


@contextmanager
def _as_text(file: IO[Any], declares_utf8: bool) -> Iterator[TextIO]:
    if declares_utf8 and isinstance(file, io.TextIOWrapper):
        file.flush()
        file = file.buffer
    is_binary = isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(
        getattr(file, "mode", "")
    )
    if not is_binary:
        yield cast(TextIO, file)
        return
    wrapper = io.TextIOWrapper(file, encoding="utf-8", newline="")
    try:
        yield wrapper
    finally:
        wrapper.detach()
