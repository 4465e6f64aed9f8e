"""Finds what an earlier run wrote among the inputs, so that this run does not read it.

Such a file has the name that this run gives to an output, and `likeness` finds it to be an earlier
version of that output. Any other file is an input, and is never overwritten.
"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from standoff.batch.discovery import discover
from standoff.batch.job import Job, Result
from standoff.batch.likeness import is_earlier_version
from standoff.batch.naming import OutputNames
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


def earlier_outputs(
    folder: Path, names: Sequence[FileName], job: Job, writer: Writer
) -> frozenset[str]:
    """The real paths of the earlier outputs in `folder`.

    To know them, each input that has a file named like its output beside it is written on trial.
    """
    with silence():
        inputs = discover(names, job.read).inputs
        suspects = {input_: _named_like_output(input_, folder, writer) for input_ in inputs}
        all_suspects = frozenset().union(*suspects.values())
        others = [each for each in inputs if real_path(each.name) not in all_suspects]
        tasks = OutputNames(folder, writer.suffix).tasks(others)
    found: set[str] = set()
    for task in tasks:
        if not suspects[task.input]:
            continue
        own_folder = folder / task.input.subfolder
        # An output such as `talk.conllu` would be read as a layer of `talk.txt`.
        namesake = os.path.realpath(own_folder / f"{_stem(task.input)}{writer.suffix}")
        read = replace(job.read, outputs=frozenset(suspects[task.input] & {namesake}))
        for result in replace(job, read=read, strict=False, resume=False).run(task):
            found |= _earlier_versions(result, own_folder)
    return frozenset(found)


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


def _earlier_versions(result: Result, folder: Path) -> set[str]:
    """The files that a document's output would replace, if all of them are earlier versions."""
    if result.failures or not result.files:
        return set()
    pairs = [(folder / file.name, Path(file.path)) for file in result.files]
    present = [(older, newer) for older, newer in pairs if older.is_file()]
    paths = {os.path.realpath(older) for older, _ in present}
    was_read = not paths.isdisjoint(map(real_path, result.sources))
    with blaming(str(folder)):
        are_earlier = not was_read and all(is_earlier_version(*pair) for pair in present)
        for _, newer in pairs:
            newer.unlink()
    return paths if are_earlier else set()
