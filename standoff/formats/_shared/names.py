"""The names of layers and of files."""

from standoff.formats.contract import LayerDraft
from standoff.inputs.source import Source
from standoff.problems import StandoffError

_DOCUMENT_SUFFIXES = (".txt", ".anc", ".hdr")
_ILLEGAL_IN_FILE_NAMES = '/\\:*?"<>|'
_MOST_BYTES_IN_PART = 150


def layer_name(source: Source) -> str:
    """`np` for `talk-np.xml` and `ann` for `talk.ann` over `talk.txt`; else the file's stem."""
    text = source.primary.source if source.primary else None
    if text and source.stem == text.stem:
        return source.suffix[1:] or source.stem
    if text and source.stem.startswith(tuple(text.stem + joint for joint in "-._")):
        return source.stem[len(text.stem) + 1 :] or source.stem
    return source.stem


def unreadable_layer(name: str, problem: StandoffError) -> LayerDraft:
    """A layer that a header lists, and whose file cannot be read."""
    return LayerDraft(name, tuple, problem.file, problem=problem)


def layer_files_beside(text: Source) -> list[Source]:
    """The files `NAME-layer.xml` of the text `NAME`, less those of a text with a longer name."""
    files = [text.neighbour(name) for name in text.names_beside(f"{text.stem}-")]
    prefixes_of_others: list[str] = []
    for file in files:
        if file.suffix in _DOCUMENT_SUFFIXES:
            prefixes_of_others += [f"{file.stem}-", f"{file.stem}."]
    foreign = tuple(prefixes_of_others)
    return [
        file
        for file in files
        if file.suffix == ".xml" and not file.path.name.startswith(foreign) and file.path.is_file()
    ]


def file_part(name: str) -> str:
    """Any string as part of a file's name: it cannot leave its folder, and is legal everywhere."""
    safe = "".join(
        char if char.isprintable() and char not in _ILLEGAL_IN_FILE_NAMES else "_" for char in name
    )
    data = safe.strip(". ").encode()[:_MOST_BYTES_IN_PART]
    return data.decode(errors="ignore") or "_"  # the cut may fall inside a character
