"""The files that `agree` writes: the alignment, the plot and the consensus."""

import csv
import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from standoff.agreement import Alignment, consensus, plot
from standoff.agreement.drawing import FORMATS as PLOT_FORMATS
from standoff.batch.staging import OverwriteGuard, StagedOutput, staging_folder
from standoff.formats._shared.names import file_part
from standoff.inputs.limits import WHOLE_FILE
from standoff.model import Document, Layer, Span
from standoff.pipeline.write import WriteOptions, make_writer
from standoff.problems import StandoffError, UsageError, blaming

LAYER = "consensus"
# By a file's suffix: the format, and the ending of that one of its files which holds the layer.
_LAYER_FILES = {
    ".ann": ("brat", ".ann"),
    ".jsonl": ("jsonl", ".jsonl"),
    ".xml": ("xces", f"-{LAYER}.xml"),
}

File = tuple[Path, bytes]


@dataclass(frozen=True)
class Outputs:
    """The paths that the user named."""

    alignment: str | None = None
    plot: str | None = None
    consensus: str | None = None

    def __post_init__(self) -> None:
        for option, given, suffixes in (
            ("--plot", self.plot, [f".{name}" for name in PLOT_FORMATS]),
            ("--consensus", self.consensus, [*_LAYER_FILES, ".csv"]),
        ):
            if given and not _is_folder(given) and Path(given).suffix.lower() not in suffixes:
                kinds = ", ".join(suffixes)
                raise UsageError(f"{option} takes a file that ends in {kinds}, or a FOLDER/")

    def check(self, guard: OverwriteGuard) -> None:
        """Before the work, which may be long."""
        for given in (self.alignment, self.plot, self.consensus):
            if given and (given == self.alignment or not _is_folder(given)):
                guard.check(Path(given))

    def write(self, alignments: Sequence[Alignment], guard: OverwriteGuard) -> None:
        """Nothing is written unless all of it could be made."""
        files: dict[str, list[File]] = {}
        if self.alignment:
            files["--alignment"] = [(Path(self.alignment), _table(_alignment_rows(alignments)))]
        if self.plot:
            files["--plot"] = list(_plots(alignments, self.plot))
        if self.consensus:
            with blaming(self.consensus):
                files["--consensus"] = list(_consensus_files(alignments, self.consensus))
        for path, _ in (file for own in files.values() for file in own):
            guard.check(path)
        for option, own in files.items():
            for path, content in own:
                _put(path, content, guard, option)


def _is_folder(given: str) -> bool:
    return given.endswith(("/", os.sep)) or os.path.isdir(given)


def _in_folder(folder: str, alignment: Alignment, suffix: str) -> Path:
    *subfolders, name = map(file_part, alignment.annotations.id.split("/"))
    return Path(folder, *subfolders, name + suffix)


def _put(path: Path, content: bytes, guard: OverwriteGuard, owner: str) -> None:
    with blaming(str(path)):
        if str(path) == "-":
            sys.stdout.buffer.write(content)
        elif path.exists() and not path.is_file():  # such as /dev/null, which must not be replaced
            path.write_bytes(content)
        else:
            with staging_folder(path) as folder:
                (staged := folder / "file").write_bytes(content)
                guard.commit([(str(staged), Path(os.path.realpath(path)))], owner)


def _table(rows: Iterable[Iterable[str | float]]) -> bytes:
    table = io.StringIO()
    csv.writer(table).writerows(map(_inert, row) for row in rows)
    return table.getvalue().encode(errors="replace")


def _inert(cell: str | float) -> str | float:
    """A spreadsheet takes a cell that begins with an apostrophe for text."""
    is_formula = isinstance(cell, str) and (
        cell.startswith(("\t", "\r")) or cell.lstrip().startswith(("=", "+", "-", "@"))
    )
    return f"'{cell}" if is_formula else cell


def _alignment_rows(alignments: Sequence[Alignment]) -> Iterator[list[str | float]]:
    names = dict.fromkeys(name for each in alignments for name in each.annotations.annotators)
    parts = ("category", "start", "end", "text")
    yield ["document", "disorder", *(f"{name} {part}" for name in names for part in parts)]
    groups = [(each.annotations.id, group) for each in alignments for group in each.groups]
    for id_, group in sorted(groups, key=lambda item: -round(item[1].disorder, 6)):
        cells = (getattr(group.units.get(name), part, "") for name in names for part in parts)
        yield [id_, round(group.disorder, 6), *cells]


def _plots(alignments: Sequence[Alignment], given: str) -> Iterator[File]:
    if _is_folder(given):
        yield from ((_in_folder(given, each, ".png"), plot(each)) for each in alignments)
    else:
        yield Path(given), plot(alignments, Path(given).suffix[1:].lower())


def _consensus_files(alignments: Sequence[Alignment], given: str) -> Iterator[File]:
    suffix = Path(given).suffix.lower()
    if _is_folder(given):
        for each in alignments:
            if (text := each.annotations.text) is None:
                yield _in_folder(given, each, ".csv"), _consensus(each, ".csv")
            else:
                # A reader takes a first U+FEFF for a byte-order mark.
                text = "\ufeff" * text.startswith("\ufeff") + text
                yield _in_folder(given, each, ".txt"), text.encode()
                yield _in_folder(given, each, ".ann"), _consensus(each, ".ann")
    elif len(alignments) == 1 or suffix == ".jsonl":
        yield Path(given), b"".join(_consensus(each, suffix) for each in alignments)
    else:
        raise UsageError("the consensus of several documents needs a .jsonl file, or a FOLDER/")


def _consensus(alignment: Alignment, suffix: str) -> bytes:
    units, text = consensus(alignment), alignment.annotations.text
    if suffix == ".csv":
        rows = ((u.start, u.end, u.category, len(names)) for u, names in units.items())
        return _table([("start", "end", "label", "votes"), *rows])
    last = int(max((unit.end for unit in units), default=0))
    if any(unit.start % 1 or unit.end % 1 or unit.start < 0 for unit in units) or last > WHOLE_FILE:
        raise StandoffError("positions that are no offsets in a text can go to a .csv file only")
    if text is None and suffix == ".ann":
        raise StandoffError("brat quotes the text; name that with --text, or write .csv or .xml")
    spans = [
        Span(int(unit.start), int(unit.end), unit.category or "unit", {"votes": str(len(names))})
        for unit, names in units.items()
    ]
    if text is None and suffix == ".jsonl":
        lines = ({"start": s.start, "end": s.end, "label": s.type, **s.features} for s in spans)
        return "".join(f"{json.dumps(line)}\n" for line in lines).encode()
    if suffix == ".ann":  # brat complains of an attribute that its configuration does not list
        spans = [replace(span, features={}) for span in spans]
    format_, ending = _LAYER_FILES[suffix]
    # The layer's file has none of the text, but a writer checks the offsets against one.
    document = Document(text or " " * last, [Layer(LAYER, spans)], alignment.annotations.id)
    with staging_folder(None) as folder:
        with StagedOutput(folder / "0", "", "folder", ending) as output:
            make_writer(WriteOptions(format_)).write(document, output)
        return next(Path(file.path).read_bytes() for file in output.files if file.name == ending)
