"""The work on one input. It is the same in this process, in a pool and on a cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from more_itertools import peekable

from standoff.batch.destination import OutputTarget
from standoff.batch.staging import StagedFile, StagedOutput
from standoff.formats._shared.names import file_part
from standoff.inputs.folders import split_name
from standoff.inputs.options import ReadOptions
from standoff.model import Document, source_files
from standoff.model.ids import UniqueIds
from standoff.pipeline.load import Input, read_documents
from standoff.pipeline.write import WriteOptions, Writer, make_writer
from standoff.problems import (
    Digest,
    Problem,
    StandoffError,
    StandoffWarning,
    UsageError,
    as_our_error,
    blaming,
    note,
    reporting,
)


@dataclass(frozen=True)
class Task:
    input: Input
    number: int
    distinction: str
    """Added to the output's name where an earlier input has the same one."""


@dataclass
class Result:
    """What became of one document."""

    task: Task
    warnings: list[StandoffWarning] = field(default_factory=list)
    error: StandoffError | None = None
    files: list[StagedFile] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    is_one_of_many: bool = False
    was_finished: bool = False
    """By an earlier run."""

    @property
    def problems(self) -> list[Problem]:
        return [*self.warnings, self.error] if self.error else list(self.warnings)


@dataclass(frozen=True)
class Job:
    read: ReadOptions
    write: WriteOptions
    target: OutputTarget
    staging: Path
    has_many_inputs: bool
    strict: bool = False
    resume: bool = False

    def run(self, task: Task) -> Iterator[Result]:
        writer = make_writer(self.write)
        names = UniqueIds()
        found = peekable(self._read(task))
        is_one_of_many = self.has_many_inputs
        for number, (document, result) in enumerate(found, 1):
            if not is_one_of_many and self.target.must_know_of_more(writer) and found:
                following, its_result = found.peek()
                is_one_of_many = following is not None or its_result.error is not None
            result.is_one_of_many = is_one_of_many
            if document is not None:
                self._write(document, number, writer, names, result)
            if isinstance(result.error, UsageError):
                raise result.error
            yield result

    def _read(self, task: Task) -> Iterator[tuple[Document | None, Result]]:
        """Each document, or None if it failed, with a result that holds what has been reported.

        One more result, with no document and no error, holds what came after the last.
        """
        digest = Digest()
        failures: list[Result] = []

        def on_error(error: StandoffError) -> None:
            failures.append(Result(task, digest.take(), error))

        documents = read_documents(task.input, self.read, on_error)
        while True:
            with reporting(digest):
                try:
                    document = next(documents, None)
                except Exception as error:  # one input's failure must not end a batch
                    on_error(as_our_error(error, task.input.name))
                    document = None
            for failure in failures:
                yield None, failure
            failures.clear()
            yield document, Result(task, digest.take())
            if document is None:
                return

    def _write(
        self, document: Document, number: int, writer: Writer, names: UniqueIds, result: Result
    ) -> None:
        file = result.task.input.name
        digest = Digest()
        result.sources = list(source_files(document))
        try:
            with reporting(digest), blaming(file), self._blaming_the_disk():
                self._stage(document, number, writer, names, result)
        except Exception as error:
            result.error = as_our_error(error, file)
        result.warnings += digest.take()
        has_warnings = not all(each.is_note for each in result.warnings)
        if self.strict and has_warnings and not result.error:
            result.error = StandoffError("has warnings, which --strict makes an error", file)

    def _stage(
        self, document: Document, number: int, writer: Writer, names: UniqueIds, result: Result
    ) -> None:
        task = result.task
        kind = self.target.kind_for(result.is_one_of_many, writer)
        stem = self.target.stem(document)
        if kind == "folder":
            stem = self._stem(document, task, names)
            if self.resume and self._exists(task, stem + writer.suffix):
                result.was_finished = True
                return
        place = f"{task.number}.{number}" if number > 1 else str(task.number)
        shares_file = kind != "folder" and result.is_one_of_many
        id_prefix = f"d{place}-" if shares_file else ""
        aside = self.staging / f"{os.getpid()}-{place}"
        with StagedOutput(aside, stem, kind, writer.suffix) as output:
            writer.write(document, output, id_prefix)
        result.files = output.files

    @contextmanager
    def _blaming_the_disk(self) -> Iterator[None]:
        """Readers name their own files, so what the system refuses here is a write."""
        try:
            yield
        except OSError as error:
            where = self.staging.parent if self.target.kind == "stream" else self.target.path
            raise StandoffError(error.strerror or str(error), str(where)) from error

    def _stem(self, document: Document, task: Task, names: UniqueIds) -> str:
        wish = file_part(document.id)
        path = Path(task.input.name)
        file_stem, _ = split_name(path.name)
        is_named_after_file = (
            file_stem.startswith(wish) or wish.startswith(file_stem) or wish == path.parent.name
        )
        # Ids that a file holds, such as "1", come again in other files.
        if self.has_many_inputs and not is_named_after_file:
            wish = file_part(f"{file_stem}-{wish}")
        stem = names.claim_file_name(wish + task.distinction)
        if stem != document.id:
            note(f"the output of {document.id!r} is named {stem!r}", task.input.name, kind="name")
        return stem

    def _exists(self, task: Task, name: str) -> bool:
        return bool(self.target.path and (self.target.path / task.input.subfolder / name).is_file())
