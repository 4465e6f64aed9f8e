"""Whether an earlier run has written a document as it is now, so that --resume can skip it."""

import json
import os
from collections.abc import Iterable
from itertools import count, takewhile
from pathlib import Path

from standoff.batch.record import Recipe, Record, path_from
from standoff.inputs.options import ReadOptions
from standoff.model import FileName
from standoff.pipeline.write import WriteOptions, Writer

_WIDTHS = range(3, 8)  # of the number in the name of a sentence's file
_LONGEST_GAP = 10  # of deleted sentences that is noticed without a record


def hash_options(read: ReadOptions, write: WriteOptions) -> str:
    """Files count by their bare names, so that the folder from which one works does not matter."""
    import hashlib  # as in `record`

    options = {**vars(read), **vars(write)}
    for name in ("outputs", "allow", "confine"):  # which change no output
        del options[name]
    options["add"] = [os.path.basename(file) for file in read.add]
    for name in ("text", "map", "xslt"):
        if isinstance(options[name], str | os.PathLike):
            options[name] = os.path.basename(options[name])
    return hashlib.sha256(json.dumps(options, sort_keys=True, default=str).encode()).hexdigest()


def describe_sources(sources: Iterable[str], input_: FileName) -> tuple[str, ...]:
    """Times are in whole seconds, which an archive keeps."""
    described = set()
    for path in {FileName.of(source).path for source in sources}:
        if os.path.isfile(path):
            status = path.stat()
            name = path_from(input_.path.parent, path)
            described.add(f"{name} {status.st_size} {int(status.st_mtime)}")
    return tuple(sorted(described))


def agrees_with_record(name: Path, recipe: Recipe, record: Record) -> bool:
    """Whether the output has all its files and is made in this way, as far as the record knows."""
    output = record.output(name)
    if output is None:
        return True
    older = output.recipe
    if not os.path.exists(os.path.normpath(record.folder / older.input)):
        older = older._replace(input=recipe.input)  # one of the two folders has been moved
    return older == recipe and all(file.is_file() for file in record.files(output))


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


def _numbered(stem: Path, number: int, width: int, suffix: str) -> Path:
    return Path(f"{stem}.{number:0{width}}{suffix}")


def _stamp(path: Path) -> int:
    """When the file was last changed; 0 if there is none."""
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return 0
