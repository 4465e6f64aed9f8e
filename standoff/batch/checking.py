"""Checks many inputs, and quotes the line that each problem is on."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from standoff.batch.discovery import discover
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import ReadContext, Source
from standoff.model import FileName
from standoff.pipeline.inspect import check
from standoff.pipeline.load import read_documents
from standoff.problems import Digest, Problem, StandoffError, reporting, silence

_CONTEXT_WIDTH = 160


@dataclass
class Finding:
    problem: Problem
    context: str | None
    """The line that the problem is on."""


@dataclass
class CheckedInput:
    documents: int
    faults: int
    findings: list[Finding]


def check_inputs(
    names: Sequence[FileName], options: ReadOptions, most: int | None
) -> Iterator[CheckedInput]:
    """A report per input file, with at most `most` problems of one kind."""
    for input_ in discover(names, options).inputs:
        digest = Digest(most)
        unreadable: list[StandoffError] = []
        bad_layers: list[StandoffError] = []
        documents = 0
        with reporting(digest):
            for document in read_documents(input_, options, unreadable.append, everything=True):
                documents += 1
                bad_layers += check(document)
        faults = len(unreadable) + len(bad_layers) + digest.warnings
        problems: list[Problem] = [*unreadable, *bad_layers, *digest.take()]
        lines = _quote_lines(problems, options)
        findings = [Finding(each, lines.get((each.file, each.line))) for each in problems]
        yield CheckedInput(documents + len(unreadable), faults, findings)


def _quote_lines(
    problems: Sequence[Problem], options: ReadOptions
) -> dict[tuple[str | None, int | None], str]:
    """The text of each problem's line, by file and line number. Each file is read once."""
    wanted: defaultdict[str, set[int]] = defaultdict(set)
    for problem in problems:
        if problem.file and problem.line and os.path.isfile(problem.file):
            wanted[problem.file].add(problem.line)
    found: dict[tuple[str | None, int | None], str] = {}
    for file, numbers in wanted.items():
        # Whatever is wrong with the file has been reported.
        with suppress(StandoffError), silence():
            for number, line in Source(file, ReadContext(options)).lines():
                if number in numbers:
                    found[file, number] = _excerpt(line)
                    numbers.remove(number)
                if not numbers:
                    break
    return found


def _excerpt(line: str) -> str:
    line = line.strip()
    return line if len(line) <= _CONTEXT_WIDTH else f"{line[:_CONTEXT_WIDTH]}…"
