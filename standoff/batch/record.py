"""The hidden file in which an output folder records what was written there, and from what.

Only the record shows that a file is ours to replace or to remove. What it does not show is taken to
be the user's own, so a record that is lost costs no data. Its paths are relative to its folder.
"""

import json
import os
from collections import Counter
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from standoff.model import FileName
from standoff.problems import blaming, silence, warn

RECORD = ".standoff-record.json"


class Recipe(NamedTuple):
    """What an output is made from. The empty one is for an output that --resume never keeps."""

    input: str = ""
    """Its path from the output folder."""
    suffix: str = ""
    options: str = ""
    """A hash of them."""
    sources: tuple[str, ...] = ()
    """The name, size and time of each file that was read."""


class RecordedOutput(NamedTuple):
    recipe: Recipe
    hashes: dict[str, str]
    """The SHA-256 of each of its files."""


class Record:
    """The record of one folder, which need not have one yet."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(os.path.realpath(folder))
        self._file = folder / RECORD
        self.owners, self.outputs = _read(self._file)
        self._new_owners: dict[str, str] = {}
        self._new_outputs: dict[str, RecordedOutput] = {}

    def output(self, name: Path) -> RecordedOutput | None:
        return self.outputs.get(self._key(name))

    def files(self, output: RecordedOutput) -> list[Path]:
        return [self._file.parent / name for name in output.hashes]

    def is_unchanged(self, file: Path, output: RecordedOutput | None) -> bool:
        """Whether the file is as it was written for that output. No link is followed out."""
        recorded = output.hashes.get(self._key(file)) if output else None
        if recorded is None or file.is_symlink() or not file.is_file():
            return False
        try:
            return _sha256(file) == recorded
        except OSError:
            return False

    def lists(self, file: Path) -> bool:
        return self._listings[self._key(file)] > 0

    def is_shared(self, file: Path) -> bool:
        """Whether the file is part of more than one output."""
        return self._listings[self._key(file)] > 1

    def add_owner(self, name: str, owner: str) -> None:
        if self.owners.get(name) != owner:
            self._new_owners[name] = owner

    def add_output(self, name: Path, recipe: Recipe, files: Iterable[Path]) -> None:
        hashes = {}
        for file in files:
            if _stays_inside(key := self._key(file)):
                with blaming(str(file)):
                    hashes[key] = _sha256(file)
        output = RecordedOutput(recipe, hashes)
        if output != self.output(name):
            self._new_outputs[self._key(name)] = output

    def save(self, staging: Path) -> None:
        if not self._new_owners and not self._new_outputs:
            return
        with silence():  # another command may have added to it meanwhile
            owners, outputs = _read(self._file)
        content = {
            "names": owners | self._new_owners,
            "outputs": {
                name: {**output.recipe._asdict(), "sha256": output.hashes}
                for name, output in (outputs | self._new_outputs).items()
            },
        }
        with blaming(str(self._file)):
            staged = staging / RECORD
            staged.write_text(json.dumps(content, sort_keys=True) + "\n", "ascii")
            self.folder.mkdir(parents=True, exist_ok=True)
            os.replace(staged, self._file)

    def _key(self, file: Path) -> str:
        return path_from(self.folder, place_of(file))

    @cached_property
    def _listings(self) -> Counter[str]:
        return Counter(name for output in self.outputs.values() for name in output.hashes)


def cached_record(folder: Path) -> Record:
    """For a worker, which looks up one document after another, and adds nothing."""
    try:
        status = (folder / RECORD).stat()
    except OSError:
        return _record_at(folder.absolute(), version=())
    return _record_at(folder.absolute(), (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1)
def _record_at(folder: Path, version: tuple[int, ...]) -> Record:
    with silence():  # the command has warned of a damaged one
        return Record(folder)


def place_of(file: str | Path) -> Path:
    """The real path of a file, but of a link the place where the link itself lies."""
    path = FileName.of(file).path
    return Path(os.path.realpath(path.parent), path.name)


def path_from(folder: str | Path, path: str | Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # it is on another drive
        return str(path)


def _sha256(file: Path) -> str:
    import hashlib  # it brings OpenSSL along, whose memory most runs can do without

    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").hexdigest()


def _stays_inside(name: str) -> bool:
    path = Path(name)
    return not path.anchor and ".." not in path.parts


def _read(file: Path) -> tuple[dict[str, str], dict[str, RecordedOutput]]:
    """The input that owns each contested name, and the outputs by their names."""
    if not os.path.exists(file):
        return {}, {}
    try:
        content = json.loads(file.read_bytes())
        owners = content["names"]
        _check_strings(owners.values())
        return owners, {name: _parse_output(each) for name, each in content["outputs"].items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        warn("is damaged or cannot be read, and is not used", str(file), kind="record")
        return {}, {}


def _parse_output(entry: Any) -> RecordedOutput:
    recipe = Recipe(entry["input"], entry["suffix"], entry["options"], tuple(entry["sources"]))
    hashes = entry["sha256"]
    _check_strings([recipe.input, recipe.suffix, recipe.options, *hashes, *hashes.values()])
    if not all(map(_stays_inside, hashes)):
        raise ValueError("a file lies outside the folder")
    return RecordedOutput(recipe, hashes)


def _check_strings(values: Iterable[object]) -> None:
    if not all(isinstance(value, str) and "\0" not in value for value in values):
        raise ValueError("a name or a hash is expected")
