"""Checks many inputs, and quotes the line that each problem is on."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from standoff.batch.discovery import discover
from standoff.batch.reading import read_entries
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import ReadContext, Source
from standoff.model import FileName
from standoff.pipeline.inspect import check
from standoff.problems import Problem, StandoffError, Tally, silence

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
    """A report per input file, with at most `most` problems that are alike."""
    for input_ in discover(names, options).inputs:
        tally = Tally(most)
        problems: list[Problem] = []
        documents = faults = 0
        for entry in read_entries(input_, options, everything=True, most=most):
            documents += entry.failures
            if entry.document is not None:
                documents += 1
                with entry.collecting():
                    for error in check(entry.document):
                        entry.fail(error)
            faults += entry.failures + entry.digest.warnings
            problems += filter(tally.admit, entry.take_problems())
        problems += tally.take_repeats()
        problems.sort(key=lambda problem: problem.level != "error")
        lines = _quote_lines(problems, options)
        findings = [Finding(each, lines.get((each.file, each.line))) for each in problems]
        yield CheckedInput(documents, faults, findings)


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
