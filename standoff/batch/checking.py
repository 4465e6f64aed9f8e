"""Checks many inputs, and quotes the line that each problem is on."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from standoff.batch.discovery import discover
from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.source import Corpus, Source
from standoff.pipeline.inspect import check
from standoff.pipeline.load import read_documents
from standoff.problems import Digest, StandoffError, StandoffWarning, UsageError, reporting

_CONTEXT_WIDTH = 160


@dataclass
class Finding:
    problem: StandoffError | StandoffWarning
    context: str | None


@dataclass
class Report:
    documents: int
    faults: int
    findings: list[Finding]


def check_inputs(
    paths: Sequence[PathLike], options: ReadOptions, most: int | None
) -> Iterator[Report]:
    """A report per input file, with at most `most` problems of one kind."""
    for input_ in discover(paths, options).inputs:
        digest, documents, errors = Digest(most), 0, list[StandoffError]()
        with reporting(digest):
            for document in read_documents(input_.path, options, input_.root, everything=True):
                if isinstance(document, UsageError):
                    raise document
                documents += 1
                errors += [document] if isinstance(document, StandoffError) else check(document)
        faults = len(errors) + digest.warnings
        problems: list[StandoffError | StandoffWarning] = [*errors, *digest.take()]
        lines = _lines(problems, options)
        yield Report(documents, faults, [Finding(p, lines.get((p.file, p.line))) for p in problems])


def _lines(
    problems: Sequence[StandoffError | StandoffWarning], options: ReadOptions
) -> dict[tuple[str | None, int | None], str]:
    wanted: defaultdict[str, set[int]] = defaultdict(set)
    for problem in problems:
        if problem.file and problem.line and os.path.isfile(problem.file):
            wanted[problem.file].add(problem.line)
    found: dict[tuple[str | None, int | None], str] = {}
    for file, numbers in wanted.items():
        # Whatever is wrong with the file has been reported.
        with suppress(StandoffError), reporting(lambda _: None):
            for number, line in Source(file, Corpus(options)).lines():
                if number in numbers:
                    line = line.strip()
                    found[file, number] = line[:_CONTEXT_WIDTH] + "…" * (len(line) > _CONTEXT_WIDTH)
                    numbers.remove(number)
                if not numbers:
                    break
    return found
