"""Finds the files that, by their names or by a header, may be parts of an older output.

That is reason to warn of one that is left over. It is removed only if its `seal` or the `record`
shows that it is as we wrote it.
"""

import os
import re
from collections import defaultdict
from contextlib import suppress
from pathlib import Path

from standoff.formats import registry
from standoff.inputs.source import Source
from standoff.pipeline.write import Writer
from standoff.problems import StandoffError, silence


class OlderParts:
    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        self._numbered_name = re.compile(rf"(.*)\.(\d{{3,}}){re.escape(writer.suffix)}")
        # Listing a large folder once per document would be quadratic.
        self._listed_folder: Path | None = None
        self._series: dict[str, list[Path]] = {}
        self._headers_by_file: dict[Path, defaultdict[Path, set[Path]]] = {}

    @property
    def may_be_left_over(self) -> bool:
        """Whether the number of a document's files can change."""
        return self._writer.numbers_files or self._has_header

    @property
    def _has_header(self) -> bool:
        return self._writer.several_files and self._writer.suffix in registry.header_suffixes()

    def is_listed_elsewhere(self, file: Path, name: Path) -> bool:
        """Whether a header other than the output's own lists the file."""
        if not self._has_header:
            return False
        folder = name.parent
        if folder not in self._headers_by_file:
            headers_by_file = self._headers_by_file[folder] = defaultdict(set)
            for suffix in registry.header_suffixes():
                for header in folder.glob(f"*{suffix}"):
                    for listed in _listed_by(header):
                        headers_by_file[listed].add(header)
        return bool(self._headers_by_file[folder][file] - {name})

    def find(self, name: Path, *, in_folder: bool) -> list[Path]:
        """`name` is the output's stem and suffix. Ask before the new files are put in place."""
        suffix = self._writer.suffix
        if self._writer.numbers_files and in_folder:
            return [*self._series_in(name.parent).get(name.name.removesuffix(suffix), []), name]
        if self._has_header:
            headers = [name.with_suffix(each) for each in registry.header_suffixes()]
            return [*headers, *_listed_by(name)]
        return []

    def output_name(self, main: Path) -> Path:
        """The main file in a folder, without the number that it has as the first of a series."""
        numbered = self._numbered_name.fullmatch(main.name)
        if self._writer.numbers_files and numbered:
            stem, _number = numbered.groups()
            return main.with_name(stem + self._writer.suffix)
        return main

    def _series_in(self, folder: Path) -> dict[str, list[Path]]:
        """The folder's numbered files, by their stems."""
        if folder != self._listed_folder:
            self._listed_folder = folder
            self._series = defaultdict(list)
            with suppress(OSError):
                for name in sorted(os.listdir(folder)):
                    if numbered := self._numbered_name.fullmatch(name):
                        stem, _number = numbered.groups()
                        self._series[stem].append(folder / name)
        return self._series


def _listed_by(header: Path) -> list[Path]:
    """The files beside a header that it lists."""
    if not header.is_file():
        return []
    older = Source(header)
    with suppress(StandoffError), silence():
        format_ = registry.FORMATS[registry.detect(older) or "xml"]
        listed = format_.claims(older) if format_.claims else []
        return [header.with_name(path.name) for path in listed if path.parent == older.path.parent]
    return []
