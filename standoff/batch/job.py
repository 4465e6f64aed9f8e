"""The work on one input. It is the same in this process, in a pool and on a cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import field
from pathlib import Path

from more_itertools import peekable

from standoff.batch.destination import Target
from standoff.batch.discovery import Input
from standoff.batch.staging import Staged, StagedOutput
from standoff.formats._shared.names import file_part
from standoff.inputs.folders import split_name
from standoff.inputs.options import ReadOptions
from standoff.model import Document
from standoff.model.ids import UniqueIds
from standoff.pipeline.load import read_documents
from standoff.pipeline.write import WriteOptions, Writer
from standoff.problems import (
    Digest,
    StandoffError,
    StandoffWarning,
    UsageError,
    blaming,
    note,
    reporting,
)
from standoff.records import record


@record
class Task:
    input: Input
    number: int
    distinction: str
    """Added to the output's name where an earlier input has the same one."""


@record
class Result:
    """What became of one document."""

    task: Task
    problems: list[StandoffWarning] = field(default_factory=list)
    error: StandoffError | None = None
    files: list[Staged] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    is_one_of_many: bool = False
    was_finished: bool = False
    """By an earlier run."""


@record
class Job:
    read: ReadOptions
    write: WriteOptions
    target: Target
    staging: Path
    has_many_inputs: bool
    strict: bool = False
    resume: bool = False

    def run(self, task: Task) -> Iterator[Result]:
        writer, names = Writer(self.write), UniqueIds()
        found = peekable(self._documents(task))
        is_one_of_many = self.has_many_inputs
        for number, (document, problems) in enumerate(found, 1):
            if not is_one_of_many and self._needs_to_know_of_more(writer):
                is_one_of_many = found.peek((None, []))[0] is not None
            result = Result(task, problems, is_one_of_many=is_one_of_many)
            if isinstance(document, Document):
                self._write(document, number, writer, names, result)
            else:
                result.error = document
            if isinstance(result.error, UsageError):
                raise result.error
            yield result

    def _needs_to_know_of_more(self, writer: Writer) -> bool:
        """Looking ahead holds a document back, which a stream of lines can do without."""
        is_plain_stream = self.target.kind == "stream" and writer.corpus and not writer.corpus[0]
        return self.target.kind != "folder" and not is_plain_stream

    def _documents(
        self, task: Task
    ) -> Iterator[tuple[Document | StandoffError | None, list[StandoffWarning]]]:
        """Each with what was reported while it was found. None carries what came after the last."""
        digest = Digest()
        documents = read_documents(task.input.path, self.read, task.input.root)
        while True:
            with reporting(digest):
                try:
                    document = next(documents, None)
                except Exception as error:
                    document = unforeseen(error, task.input.path)
            yield document, digest.take()
            if document is None:
                return

    def _write(
        self, document: Document, number: int, writer: Writer, names: UniqueIds, result: Result
    ) -> None:
        task, digest = result.task, Digest()
        result.sources = list(document.sources)
        try:
            with reporting(digest), blaming(task.input.path), self._blaming_the_disk():
                kind = self.target.kind_for(result.is_one_of_many, writer)
                stem = self.target.stem(document)
                if kind == "folder":
                    stem = self._stem(document, task, names)
                    result.was_finished = self.resume and self._exists(task, stem + writer.suffix)
                if not result.was_finished:
                    shares_file = kind != "folder" and result.is_one_of_many
                    place = f"{task.number}.{number}" if number > 1 else str(task.number)
                    output = StagedOutput(
                        self.staging / f"{os.getpid()}-{place}", stem, kind, writer.suffix
                    )
                    with output:
                        writer.write(document, output, f"d{place}-" if shares_file else "")
                    result.files = output.files
        except Exception as error:
            result.error = unforeseen(error, task.input.path)
        result.problems += digest.take()
        if self.strict and not result.error and not all(each.is_note for each in result.problems):
            result.error = StandoffError(
                "has warnings, which --strict makes an error", task.input.path
            )

    @contextmanager
    def _blaming_the_disk(self) -> Iterator[None]:
        """Readers name their own files, so what the system refuses here is a write."""
        try:
            yield
        except OSError as error:
            where = self.staging.parent if self.target.kind == "stream" else self.target.path
            raise StandoffError(error.strerror or str(error), str(where)) from error

    def _stem(self, document: Document, task: Task, names: UniqueIds) -> str:
        wish, path = file_part(document.id), Path(task.input.path)
        # Ids that a file holds, such as "1", come again in other files.
        stem = split_name(path.name)[0]
        is_named_after_file = (
            stem.startswith(wish) or wish.startswith(stem) or wish == path.parent.name
        )
        if self.has_many_inputs and not is_named_after_file:
            wish = file_part(f"{stem}-{wish}")
        stem = names.claim_file_name(wish + task.distinction)
        if stem != document.id:
            note(f"the output of {document.id!r} is named {stem!r}", task.input.path, kind="name")
        return stem

    def _exists(self, task: Task, name: str) -> bool:
        return bool(self.target.path and (self.target.path / task.input.subfolder / name).is_file())


def unforeseen(error: Exception, file: str) -> StandoffError:
    """One document's failure must not end a batch, not even if the fault is ours or a plug-in's."""
    if isinstance(error, StandoffError):
        return error
    return StandoffError(f"failed unexpectedly, which is a bug: {error!r}", file)
