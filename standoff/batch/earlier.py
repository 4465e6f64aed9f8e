"""Finds what an earlier run wrote among the inputs, so that this run does not read it.

Such a file stands unchanged in the folder's `record`, or has the very bytes that this run would
write in its place. Any other file is an input, and is never overwritten.
"""

import filecmp
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from standoff.batch.discovery import discover
from standoff.batch.job import Job, Result
from standoff.batch.naming import OutputNames
from standoff.batch.record import Record, place_of
from standoff.formats._shared.names import file_part
from standoff.inputs import folders
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import Source
from standoff.model import FileName
from standoff.pipeline.companions import is_plain_layer, real_path, would_be_layer
from standoff.pipeline.load import Input
from standoff.pipeline.write import Writer
from standoff.problems import blaming, silence


def is_found_in_folder(output: Path, names: Sequence[FileName], read: ReadOptions) -> bool:
    """Whether the search of a folder would take the file for an input, or for part of one."""
    around = [
        name for name in names if name.path.is_dir() and folders.is_inside(output, [name.path])
    ]
    with silence():
        return os.path.realpath(output) in map(os.path.realpath, discover(around, read).files)


def is_layer_of_text(output: Path, names: Sequence[FileName]) -> bool:
    """Whether one of the texts that the user named would take the file for a layer."""
    return any(would_be_layer(FileName.of(output), name) for name in names)


def lies_among_inputs(folder: Path, names: Sequence[FileName]) -> bool:
    """Whether outputs land where inputs are found. An output folder below is not searched."""
    real = os.path.realpath(folder)
    places = {name.path if name.path.is_dir() else name.path.parent for name in names}
    return real in map(os.path.realpath, places)


def is_identical(older: Path, newer: Path) -> bool:
    return filecmp.cmp(older, newer, shallow=False)


def recorded_outputs(record: Record, names: Sequence[FileName], writer: Writer) -> frozenset[str]:
    """The real paths of the unchanged files of this kind that were written from these inputs."""
    given = {Path(real_path(name)) for name in names} | {place_of(name) for name in names}
    found = set()
    for output in record.outputs.values():
        input_ = Path(os.path.normpath(record.folder / output.recipe.input))
        is_given = input_ in given or not given.isdisjoint(input_.parents)
        if output.recipe.suffix == writer.suffix and is_given:
            for file in record.files(output):
                if record.is_unchanged(file, output):
                    found.add(os.path.realpath(file))
    return frozenset(found)


class Unrecorded(NamedTuple):
    """The real paths of files that the record lacks, and that lie where an output is to go."""

    identical: set[str]
    different: set[str]


def unrecorded_files(
    record: Record, names: Sequence[FileName], job: Job, writer: Writer
) -> Unrecorded:
    """An input is written on trial if such a file, named like its output, lies beside it."""
    folder = record.folder
    recorded = job.read.outputs
    with silence():
        inputs = discover(names, job.read).inputs
        suspects = {each: _named_like_output(each, folder, writer) - recorded for each in inputs}
        all_suspects = frozenset().union(*suspects.values())
        others = [each for each in inputs if real_path(each.name) not in all_suspects]
        tasks = OutputNames(record, writer.suffix).tasks(others)
    found = Unrecorded(set(), set())
    for task in tasks:
        if not suspects[task.input]:
            continue
        own_folder = folder / task.input.subfolder
        # An output such as `talk.conllu` would be read as a layer of `talk.txt`.
        namesake = os.path.realpath(own_folder / f"{_stem(task.input)}{writer.suffix}")
        read = replace(job.read, outputs=recorded | (suspects[task.input] & {namesake}))
        for result in replace(job, read=read, strict=False, resume=False).run(task):
            _sort_out(result, own_folder, found)
    return found


def _named_like_output(input_: Input, folder: Path, writer: Writer) -> set[str]:
    """The other files whose names begin with the input's, and end like an output's."""
    folder = folder / input_.subfolder
    stem = _stem(input_)
    names = folders.names(folder, f"{stem}.") + folders.names(folder, f"{stem}-")
    files = [folder / name for name in names if name.endswith(writer.suffix)]
    if writer.suffix == ".xml":
        files = [file for file in files if file.is_file() and not is_plain_layer(Source(file))]
    return set(map(os.path.realpath, files)) - {real_path(input_.name)}


def _stem(input_: Input) -> str:
    stem, _ = folders.split_name(os.path.basename(input_.name))
    return file_part(stem)


def _sort_out(result: Result, folder: Path, found: Unrecorded) -> None:
    """The files that a document's output would replace are identical only if all of them are."""
    if result.failures or not result.files:
        return
    pairs = [(folder / file.name, Path(file.path)) for file in result.files]
    present = [(older, newer) for older, newer in pairs if older.is_file()]
    paths = {os.path.realpath(older) for older, _ in present}
    was_read = not paths.isdisjoint(map(real_path, result.sources))
    with blaming(str(folder)):
        are_earlier = not was_read and all(is_identical(*pair) for pair in present)
        for _, newer in pairs:
            newer.unlink()
    if are_earlier:
        found.identical.update(paths)
    elif not was_read:
        found.different.update(paths)
