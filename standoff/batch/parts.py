"""The files that an earlier run wrote for a document: whether they are whole, and which are stale.

All the files of one document get the very same time stamp. So a file that has the stamp of the
main one was written with it, and has not been changed since.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from standoff.formats import registry
from standoff.inputs.source import Source
from standoff.model import FileName
from standoff.pipeline.write import Writer
from standoff.problems import StandoffError, silence

_WIDTHS = range(3, 8)  # of the number in the name of a sentence's file
_LONGEST_GAP = 10  # of deleted sentences that --resume notices


def stamp_alike(files: Sequence[str]) -> None:
    """One nanosecond more sets the stamp apart from those that the system's clock gives."""
    stamp = max(os.stat(file).st_mtime_ns for file in files) + 1
    for file in files:
        with suppress(OSError):  # without a stamp, a stale file is named and not removed
            os.utime(file, ns=(stamp, stamp))


def finished_output(stem: Path, writer: Writer, sources: Iterable[str]) -> Path | None:
    """The main file of a document's output, if that is whole and no source is newer."""
    main = Path(f"{stem}{writer.suffix}")
    if writer.numbers_files:
        main = _first_of_whole_series(stem, writer.suffix) or main
    if not main.is_file():
        return None
    written = _stamp(main)
    if any(_stamp(FileName.of(source).path) > written for source in sources):
        return None
    return main


def _first_of_whole_series(stem: Path, suffix: str) -> Path | None:
    """Of the files `stem.001`, `stem.002`, …, the first is put in place last."""
    firsts = {width: _numbered(stem, 1, width, suffix) for width in _WIDTHS}
    width = max(firsts, key=lambda each: _stamp(firsts[each]))
    numbers = takewhile(lambda number: _numbered(stem, number, width, suffix).exists(), count(1))
    last = max(numbers, default=0)
    if last == 0:
        return None
    further = range(last + 2, last + 2 + _LONGEST_GAP)
    has_gap = any(_numbered(stem, number, width, suffix).exists() for number in further)
    return None if has_gap else firsts[width]


class Leftovers(NamedTuple):
    """Files that were part of a document, and are not among its new ones."""

    ours: list[Path]
    doubtful: list[Path]


class OlderParts:
    """Finds the leftovers of each document, before its new files are put in place."""

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._numbered_name = re.compile(rf"(.*)\.(\d{{3,}}){re.escape(writer.suffix)}")
        # Listing a large folder once per document would be quadratic.
        self._listed_folder: Path | None = None
        self._numbers: dict[str, list[str]] = {}

    def leftovers(self, new_files: Sequence[Path], *, in_folder: bool) -> Leftovers:
        """The last of `new_files` is the main one."""
        main = new_files[-1]
        if self._writer.numbers_files and in_folder:
            ours, doubtful = self._of_series(main)
        elif self._writer.several_files and self._writer.suffix in registry.header_suffixes():
            ours, doubtful = _of_header(main)
        else:
            return Leftovers([], [])
        new = set(new_files)
        return Leftovers(
            ours=[file for file in ours if file not in new],
            doubtful=[file for file in doubtful if file not in new and file.is_file()],
        )

    def _of_series(self, main: Path) -> Leftovers:
        suffix = self._writer.suffix
        numbered = self._numbered_name.fullmatch(main.name)
        name = numbered[1] if numbered else main.name.removesuffix(suffix)
        stem = main.parent / name
        numbers = self._numbers_in(main.parent).get(name, [])
        ours: set[Path] = set()
        for width in {len(number) for number in numbers}:
            ours.update(_written_together(stem, width, suffix))
        files = [Path(f"{stem}.{number}{suffix}") for number in numbers]
        files.append(Path(f"{stem}{suffix}"))
        return Leftovers(sorted(ours), [file for file in files if file not in ours])

    def _numbers_in(self, folder: Path) -> dict[str, list[str]]:
        """The numbers of the folder's files, by their stems."""
        if folder != self._listed_folder:
            self._listed_folder = folder
            self._numbers = defaultdict(list)
            with suppress(OSError):
                for name in sorted(os.listdir(folder)):
                    if numbered := self._numbered_name.fullmatch(name):
                        stem, number = numbered.groups()
                        self._numbers[stem].append(number)
        return self._numbers


def _written_together(stem: Path, width: int, suffix: str) -> list[Path]:
    """The files of an unbroken series that have the stamp of its first. One alone shows nothing."""
    stamp = _stamp(_numbered(stem, 1, width, suffix))
    series = takewhile(Path.is_file, (_numbered(stem, each, width, suffix) for each in count(1)))
    files = [file for file in series if _stamp(file) == stamp]
    return files if len(files) > 1 else []


def _of_header(header: Path) -> Leftovers:
    """The files that the older header lists, and a header of another format for the same text."""
    found = Leftovers([], [header.with_suffix(each) for each in registry.header_suffixes()])
    if not header.is_file():
        return found
    older = Source(header)
    with suppress(StandoffError), silence():
        format_ = registry.FORMATS[registry.detect(older) or "xml"]
        listed = format_.claims(older) if format_.claims else []
        for path in listed:
            if path.parent != older.path.parent:
                continue
            file = header.with_name(path.name)
            is_our_layer = format_.is_our_layer is not None and format_.is_our_layer(Source(file))
            if is_our_layer and _stamp(file) == _stamp(header):
                found.ours.append(file)
            else:
                found.doubtful.append(file)
    return found


def _numbered(stem: Path, number: int, width: int, suffix: str) -> Path:
    return Path(f"{stem}.{number:0{width}}{suffix}")


def _stamp(path: Path) -> int:
    """When the file was last changed; 0 if there is none."""
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return 0
