"""Which rows or records of a file for a whole corpus belong to one document."""

from collections.abc import Collection
from pathlib import PureWindowsPath

from standoff.formats._shared.names import layer_name
from standoff.inputs.folders import split_name
from standoff.inputs.source import Source
from standoff.inputs.table import whole_number
from standoff.problems import first_few

_DOCUMENT_SUFFIXES = (".txt", ".text", ".xml", ".anc", ".hdr", ".ann")


def document_name(value: str) -> str:
    """One spelling for the values that name the same document."""
    if whole_number(value) is not None:
        return value.removesuffix(".0")  # as pandas writes a number
    return value.removesuffix(".txt")


def annotated_document(source: Source) -> str:
    """The name of the text that a file annotates, or the id of the record that has the text."""
    text = source.primary.source if source.primary else None
    return text.stem if text else source.host_id or ""


def is_named_after_text(source: Source) -> bool:
    return layer_name(source) != source.stem


def own_names(names: Collection[str], source: Source) -> list[str]:
    """Those of a file's names for documents that mean the one that it now annotates."""
    own = annotated_document(source)
    if source.primary and source.primary.source:
        return [name for name in names if name == own or _stem(name) == own]
    return [own] if own in names else []


def choose_names(names: Collection[str], source: Source, items: str) -> list[str]:
    """The same for reading: if a text is not among the names, that is a warning.

    A file that is named after its text may call that anything. `items` is what the file lists.
    """
    chosen = own_names(names, source)
    has_text_file = source.primary and source.primary.source
    if chosen or not names or not has_text_file:
        return chosen
    if is_named_after_text(source) and len(names) == 1:
        return list(names)
    own = annotated_document(source)
    message = f"has no {items} for {own!r}; its documents are {first_few(list(names))}"
    source.warn(message, kind="no-rows")
    return []


def is_file_name(name: str) -> bool:
    _, suffix = split_name(name)
    return suffix in _DOCUMENT_SUFFIXES


def _stem(name: str) -> str:
    file_name = PureWindowsPath(name).name  # without its folders, after either kind of slash
    stem, _ = split_name(file_name)
    return stem if is_file_name(file_name) else file_name
