"""The names of layers and of files."""

from standoff.formats.contract import LayerDraft
from standoff.inputs.source import Source
from standoff.problems import StandoffError


def layer_name(source: Source) -> str:
    """`np` for `talk-np.xml` and `ann` for `talk.ann` over `talk.txt`; else the file's stem."""
    text = source.primary and source.primary.source
    if text and source.stem == text.stem:
        return source.suffix[1:] or source.stem
    if text and source.stem.startswith(tuple(text.stem + joint for joint in "-._")):
        return source.stem[len(text.stem) + 1 :] or source.stem
    return source.stem


def unreadable(name: str, problem: StandoffError) -> LayerDraft:
    """A layer that is listed and cannot be had."""
    return LayerDraft(name, tuple, problem.file, problem=problem)


def layer_files_beside(text: Source) -> list[Source]:
    """The files `NAME-layer.xml` of the text `NAME`, less those of a text with a longer name."""
    names = text.names_beside(f"{text.stem}-")
    found = [text.neighbour(name) for name in names]
    others = tuple(each.stem for each in found if each.suffix in (".txt", ".anc", ".hdr"))
    theirs = tuple(other + joint for other in others for joint in "-.")
    layers = (
        each for each in found if each.suffix == ".xml" and not each.path.name.startswith(theirs)
    )
    return [each for each in layers if each.path.is_file()]


def file_part(name: str) -> str:
    """Any string as part of a file's name: it cannot leave its folder, and is legal everywhere."""
    safe = "".join("_" if char in '/\\:*?"<>|' or not char.isprintable() else char for char in name)
    return safe.strip(". ").encode()[:150].decode(errors="ignore") or "_"
