"""Runs a job over many inputs, and puts the results in place in the order of the inputs."""

import os
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from standoff.batch.destination import Destination, OutputTarget
from standoff.batch.discovery import discover
from standoff.batch.job import Job, Result, Task
from standoff.batch.staging import OverwriteGuard
from standoff.inputs.file import STANDARD_INPUT
from standoff.inputs.folders import split_name
from standoff.inputs.options import PathLike, ReadOptions
from standoff.model import FileName
from standoff.pipeline.load import Input
from standoff.pipeline.write import WriteOptions, make_writer
from standoff.problems import StandoffError, UsageError, WriteError


@dataclass(eq=False)
class RunOptions:
    jobs: int = 1
    scheduler: str | None = None
    strict: bool = False
    resume: bool = False


class Batch:
    """Finds the inputs and checks the options at once. `results` does the work."""

    def __init__(
        self,
        names: Sequence[FileName],
        output: PathLike | None,
        read: ReadOptions,
        write: WriteOptions,
        run: RunOptions,
    ) -> None:
        self._read = read
        self._write = write
        self._run = run
        self._writer = make_writer(write)
        self._target = OutputTarget.of(output, self._writer)
        self.has_many_inputs = len(names) > 1 or any(map(os.path.isdir, names))
        self._target.kind_for(self.has_many_inputs, self._writer)  # may refuse, before any work
        if run.resume and not (self._target.kind == "folder" or self._target.is_folder_for_many):
            raise UsageError("--resume needs a folder: -o FOLDER/")
        found = discover(names, read, exclude=self._target.path)
        self.tasks = list(_tasks(found.inputs))
        self._guard = OverwriteGuard([*found.files, *read.files])
        if write.xslt:
            self._guard.protect([write.xslt])

    def results(self) -> Generator[Result, None, None]:
        with Destination(self._target, self._writer, self._guard) as destination:
            job = Job(
                read=self._read,
                write=self._write,
                target=self._target,
                staging=destination.staging,
                has_many_inputs=self.has_many_inputs,
                strict=self._run.strict,
                resume=self._run.resume,
            )
            with closing(self._work(job)) as results:
                for result in results:
                    self._deliver(result, destination)
                    yield result

    def _work(self, job: Job) -> Generator[Result, None, None]:
        reads_standard_input = any(task.input.name == STANDARD_INPUT for task in self.tasks)
        if self._run.scheduler and reads_standard_input:
            raise UsageError("--scheduler cannot read standard input")
        if self._run.scheduler:
            from standoff.batch.cluster import on_cluster

            yield from on_cluster(job, self.tasks, self._run.scheduler)
        elif self._run.jobs > 1 and len(self.tasks) > 1 and not reads_standard_input:
            from standoff.batch.pool import in_pool

            yield from in_pool(job, self.tasks, self._run.jobs)
        else:
            for task in self.tasks:
                yield from job.run(task)

    def _deliver(self, result: Result, destination: Destination) -> None:
        self._guard.protect(result.sources)
        if self._target.kind_for(result.is_one_of_many, self._writer) == "file":
            # A file that lacks a document for want of room must not replace a whole one.
            for problem in result.problems:
                if isinstance(problem, WriteError):
                    raise problem
        if result.failures or not result.files:
            return
        input_ = result.task.input
        try:
            destination.add(
                result.files,
                owner=input_.name,
                subfolder=input_.subfolder,
                is_one_of_many=result.is_one_of_many,
            )
        except StandoffError as error:
            # In a folder, the other documents can still be written.
            if self._target.kind_for(result.is_one_of_many, self._writer) != "folder":
                raise
            result.problems.append(error)
            result.failures += 1


def _tasks(inputs: list[Input]) -> Iterator[Task]:
    seen: Counter[tuple[Path, str]] = Counter()
    for number, input_ in enumerate(inputs, 1):
        stem, _ = split_name(os.path.basename(input_.name))
        key = input_.subfolder, stem.lower()
        seen[key] += 1
        distinction = f"-{seen[key]}" if seen[key] > 1 else ""
        yield Task(input_, number, distinction)
