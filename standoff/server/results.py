"""What `merge` and `convert` give, by the very code that they run, and the command to type."""

import os
import shlex
import subprocess
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from standoff.batch.run import Batch, RunOptions
from standoff.formats._shared.names import file_part
from standoff.handlers.registry import HANDLERS
from standoff.inputs.folders import is_inside, split_name
from standoff.inputs.options import ReadOptions, file_names
from standoff.pipeline.write import WriteOptions, make_writer
from standoff.problems import Digest, StandoffError, StandoffWarning, note, reporting
from standoff.server.documents import Shelf

_RESULTS = "results"
_PREVIEW_CHARACTERS = 200_000


@dataclass
class Run:
    """One run of the command, which writes below `scratch`."""

    shelf: Shelf
    paths: Sequence[str]
    read: ReadOptions
    write: WriteOptions
    scratch: Path
    problems: list[StandoffError | StandoffWarning] = field(default_factory=list)
    _leaves_its_folder: bool = False

    def steps(self) -> Iterator[tuple[int, int]]:
        """Do the work. Yields how many of the inputs are done, and of how many."""
        with reporting(digest := Digest()):
            target = os.path.join(self.scratch, self._output())
            batch = Batch(file_names(self.paths), target, self.read, self.write, RunOptions())
            if any("," in name for name in self.read.layers or ()):
                note("the command will differ, as -l cannot name a layer with a comma", kind="name")
        self.problems += digest.take()
        with closing(batch.results()) as results:
            for result in results:
                input_ = result.task.input
                home = input_.root.path if input_.root else input_.name.path.parent
                self._leaves_its_folder |= not all(
                    is_inside(Path(source), [home]) for source in result.sources
                )
                self.problems += result.problems
                yield result.task.number, len(batch.tasks)

    def files(self) -> list[Path]:
        return sorted(path for path in (self.scratch / _RESULTS).rglob("*") if path.is_file())

    def zipped(self) -> Path:
        path = self.scratch / f"{_RESULTS}.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for file in self.files():
                archive.write(
                    file, self.shelf.shown(str(file.relative_to(self.scratch / _RESULTS)))
                )
        return path

    def command(self) -> str:
        is_merge = self.write.to in HANDLERS
        words = ["merge" if is_merge else "convert", *map(self.shelf.typed, self.paths)]
        words += reading_words(self.shelf, self.read)
        if self._leaves_its_folder:
            words += ["--allow", self.shelf.typed(self.shelf.root)]
        if is_merge and self.write.overlap != WriteOptions.overlap:
            words += ["--overlap", self.write.overlap]
        return command_line([*words, "-t", self.write.to, "-o", self._output()])

    def _output(self) -> str:
        """One file for one input, where the output can hold all the documents that it may have."""
        writer, first = make_writer(self.write), self.paths[0]
        if len(self.paths) > 1 or os.path.isdir(first) or writer.several_files or not writer.frame:
            return f"{_RESULTS}/"
        return f"{_RESULTS}/{file_part(split_name(os.path.basename(first))[0])}{writer.suffix}"


def reading_words(shelf: Shelf, read: ReadOptions) -> list[str]:
    words = [word for path in read.add for word in ("-a", shelf.typed(path))]
    return words if read.layers is None else [*words, "-l", ",".join(read.layers)]


def command_line(words: list[str]) -> str:
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(["standoff", *words])


def described(
    shelf: Shelf, problems: Iterable[StandoffError | StandoffWarning]
) -> list[dict[str, str]]:
    return [{"level": each.level, "text": shelf.shown(str(each))} for each in problems]


def preview(file: Path) -> dict[str, object]:
    with file.open(encoding="utf-8", errors="replace", newline="") as opened:
        text, more = opened.read(_PREVIEW_CHARACTERS), opened.read(1)
    return {"name": file.name, "bytes": file.stat().st_size, "text": text, "is_cut": bool(more)}
