"""Where results go: a folder, one file, or a stream."""

import os
import sys
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Self

from standoff.batch.parts import OlderParts, stamp_alike
from standoff.batch.staging import OutputKind, OverwriteGuard, StagedFile, staging_folder
from standoff.formats._shared.names import file_part
from standoff.inputs.options import PathLike
from standoff.model import Document
from standoff.model.handler import Frame
from standoff.pipeline.write import Writer
from standoff.problems import UsageError, blaming, warn


@dataclass(eq=False)
class OutputTarget:
    """What `-o` means for one output."""

    path: Path | None
    kind: OutputKind
    is_folder_for_many: bool = False
    """A new name with no extension: a file for one document, and a folder for more."""

    @classmethod
    def of(cls, given: PathLike | None, writer: Writer) -> Self:
        if given is None or os.fspath(given) == "-":
            return cls(None, "stream")
        path = Path(given)
        if path.is_dir() or os.fspath(given).endswith(("/", os.sep)):
            return cls(path, "folder")
        if path.exists() and not path.is_file():  # such as /dev/null, which must not be replaced
            return cls(path, "stream")
        if path.suffix.lower() == ".gz":
            raise UsageError("output is not compressed; pipe it through gzip")
        return cls._of_file_name(path, writer)

    @classmethod
    def _of_file_name(cls, path: Path, writer: Writer) -> Self:
        """For a regular file, or for a new name, which may be meant as a folder."""
        if path.exists():
            return cls(path, "file")
        own_suffixes = Path(f"name{writer.suffix}").suffixes
        has_file_suffix = path.suffix.lower() in (*own_suffixes, ".xml")
        if writer.several_files and not has_file_suffix:
            return cls(path, "folder")
        return cls(path, "file", is_folder_for_many=not path.suffix)

    def stem(self, document: Document) -> str:
        if self.path and self.kind == "file":
            return self.path.stem
        return file_part(document.id)

    def kind_for(self, is_one_of_many: bool, writer: Writer) -> OutputKind:
        """Where a document goes. Refuses many in one file, if the output cannot join them."""
        if self.kind == "folder" or (is_one_of_many and self.is_folder_for_many):
            return "folder"
        if is_one_of_many and writer.frame is None:
            raise UsageError("this output takes a file per document; name a folder with -o FOLDER/")
        return self.kind

    def must_know_of_more(self, writer: Writer) -> bool:
        """Whether a document is written otherwise if another follows it.

        Looking ahead holds a document back, which a stream of lines can do without.
        """
        if self.kind == "folder":
            return False
        is_stream_of_lines = self.kind == "stream" and writer.frame and not writer.frame.before
        return not is_stream_of_lines


class Destination:
    """Takes staged documents in order. A file is replaced only when all went well."""

    def __init__(self, target: OutputTarget, writer: Writer, guard: OverwriteGuard) -> None:
        self._target = target
        self._writer = writer
        self._guard = guard
        self._older_parts = OlderParts(writer)
        self._name = str(target.path or "standard output")
        self._stack = ExitStack()
        self._shared_file: IO[bytes] | None = None
        """The stream or the staged file that documents are appended to, once there is one."""
        self._is_corpus = False

    def __enter__(self) -> Self:
        if self._target.path and self._target.kind == "file":
            self._guard.check(self._target.path)
        near = None if self._target.kind == "stream" else self._target.path
        self.staging = self._stack.enter_context(staging_folder(near))
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        with blaming(self._name), self._stack:
            if error_type is None and self._shared_file:
                self._finish(self._shared_file)

    def add(
        self,
        files: list[StagedFile],
        owner: str,
        subfolder: Path = Path(),
        is_one_of_many: bool = False,
    ) -> None:
        """Put one document's files in place. `owner` names the document in messages."""
        path = self._target.path
        kind = self._target.kind_for(is_one_of_many, self._writer)
        if path and kind == "folder":
            moves = [(file.path, path / subfolder / file.name) for file in files]
            self._replace_document(moves, owner, in_folder=True)
        elif path and kind == "file" and not is_one_of_many:
            *others, main = files
            moves = [(file.path, path.parent / file.name) for file in others]
            moves.append((main.path, Path(os.path.realpath(path))))
            self._replace_document(moves, owner, in_folder=False)
        else:
            with blaming(self._name):
                for file in files:
                    self._append(file.path, is_one_of_many)

    def _replace_document(self, moves: list[tuple[str, Path]], owner: str, in_folder: bool) -> None:
        """Put a document's files in place, and leave no older part of it among them unnoticed."""
        if not moves:
            return
        targets = [target for _, target in moves]
        ours, doubtful = self._older_parts.leftovers(targets, in_folder=in_folder)
        if len(moves) > 1:
            stamp_alike([staged for staged, _ in moves])
        self._guard.commit(moves, owner)
        for file in ours:
            if not self._guard.is_input(file) and not self._guard.is_output(file):
                with suppress(OSError):
                    file.unlink()
        for file in [*ours, *doubtful]:
            if file.exists() and not self._guard.is_output(file):
                message = "is left over from an older output; it is kept, as it may be your own"
                warn(message, str(file), kind="left-over")

    def _append(self, staged: str, is_one_of_many: bool) -> None:
        before, between, _ = self._writer.frame or Frame()
        self._is_corpus = is_one_of_many
        if self._shared_file:
            self._shared_file.write(between.encode())
        else:
            self._shared_file = self._open_shared_file()
            if is_one_of_many:
                self._shared_file.write(before.encode())
        with open(staged, "r+b") as part:
            if is_one_of_many and before:
                _trim_to_element(part)
            self._writer.append(part, self._shared_file)
        self._shared_file.flush()
        os.unlink(staged)

    def _open_shared_file(self) -> IO[bytes]:
        if self._target.path is None:
            sys.stdout.flush()
            return sys.stdout.buffer
        path = self._target.path if self._target.kind == "stream" else self.staging / "all"
        return self._stack.enter_context(path.open("wb"))

    def _finish(self, file: IO[bytes]) -> None:
        self._writer.finish(file)
        if self._is_corpus and self._writer.frame:
            file.write(self._writer.frame.after.encode())
        file.flush()
        if self._target.path and self._target.kind == "file":
            file.close()
            real = Path(os.path.realpath(self._target.path))
            self._guard.commit([(file.name, real)], "the corpus")


def _trim_to_element(part: IO[bytes]) -> None:
    """Leave out the XML declaration and the last line end, which do not belong inside a corpus."""
    size = part.seek(0, os.SEEK_END)
    if size > 1:
        part.seek(size - 1)
        if part.read(1) == b"\n":
            part.truncate(size - 1)
    part.seek(0)
    head = part.read(200)
    rest = head
    if head.startswith(b"<?xml "):
        _declaration, _, rest = head.partition(b"?>")
        rest = rest.lstrip()
    part.seek(len(head) - len(rest))
