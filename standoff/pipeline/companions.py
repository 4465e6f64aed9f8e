"""The layers that lie beside a text: those that its header lists, or the files named like it."""

import os
import re
import stat
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from standoff.formats import registry
from standoff.formats._shared.names import layer_files_beside, layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.options import ReadOptions
from standoff.inputs.primary import Primary
from standoff.inputs.source import Source
from standoff.model import FileName
from standoff.model.vocabulary.types import XCES_ROOT
from standoff.pipeline.layers import layers_onto
from standoff.problems import StandoffError, note, silence

ROOTS_OF_INLINE_XML = (XCES_ROOT, "document", "corpus")  # an earlier result, most likely

_OFFSET = re.compile(r"\b(start|begin|c?from|offset)\w*\s*=|<(start|begin|offset)", re.IGNORECASE)
_PIECE = 12  # characters, which two different texts seldom share
_MOST_PIECES = 50


def with_companions(bare: Draft, text: Source, added: Collection[FileName]) -> Draft:
    """The document of a text. Files that are `added` to it are left for that."""
    text = text.with_primary(bare.primary)
    for suffix in registry.header_suffixes():
        header = _beside(text, suffix)
        if header and (format_ := registry.detect(header)):
            return next(registry.read_whole(format_, header), bare)
    companions = _layer_files(text)
    for suffix in registry.suffixes_beside_text():
        if companion := _beside(text, suffix):
            companions.append(companion)
    added_files = {real_path(name) for name in added}
    return _joined(bare, [each for each in companions if real_path(each.name) not in added_files])


def further_layers(primary: Primary, offered: Collection[LayerDraft]) -> list[LayerDraft]:
    """The other files `NAME-layer.xml` of a text, for when the user asks for a layer by name."""
    if primary.source is None:
        return []
    known_files = {real_path(layer.file) for layer in offered if layer.file}
    known_names = {layer.name for layer in offered}
    files = [
        file
        for file in _layer_files(primary.source.with_primary(primary))
        if real_path(file.name) not in known_files and layer_name(file) not in known_names
    ]
    return [replace(layer, default=False) for layer in _joined(Draft("", primary), files).layers]


def real_path(name: str) -> str:
    return os.path.realpath(FileName.of(name).path)


def is_output(path: Path, options: ReadOptions) -> bool:
    """Whether the run writes this file: itself, or through a shell's redirection."""
    if options.outputs and os.path.realpath(path) in options.outputs:
        return True
    for descriptor in (1, 2):
        with suppress(OSError, ValueError):
            stream = os.fstat(descriptor)
            if stat.S_ISREG(stream.st_mode) and os.path.samestat(stream, path.stat()):
                return True
    return False


def would_be_layer(file: FileName, text: FileName) -> bool:
    """Whether a text would read the file, which exists, as a layer or as its header."""
    is_beside = os.path.realpath(file.path.parent) == os.path.realpath(text.path.parent)
    if not is_beside or not text.path.is_file():
        return False
    own, other = Source(text), Source(file)
    with suppress(StandoffError), silence():
        if registry.detect(own) != "text":
            return False
        if other.stem == own.stem:
            return other.suffix in (*registry.header_suffixes(), *registry.suffixes_beside_text())
        if other.suffix != ".xml" or not other.stem.startswith(f"{own.stem}-"):
            return False
        if other.root in ROOTS_OF_INLINE_XML and registry.detect(other) in registry.BARE:
            return False
        return not is_document_of_its_own(other, own.as_text().text())
    return False


def is_plain_layer(file: Source) -> bool:
    """Whether the file is of a format whose layers never hold a text. This takes only a look."""
    with suppress(StandoffError), silence():
        format_ = registry.detect(file)
        return format_ is not None and registry.FORMATS[format_].header_suffix is not None
    return False


def is_document_of_its_own(file: Source, text: str) -> bool:
    """Whether an XML file that is named like a layer of `text` is none, and holds a text itself."""
    # Whatever is wrong with the file is reported when it is read as a layer.
    with suppress(StandoffError), silence():
        is_failed_download = file.root == "html"
        if is_failed_download or is_plain_layer(file):
            return False
        format_ = registry.detect(file) or "xml"
        draft = next(registry.read_whole(format_, file.with_primary(None)), None)
        if draft is None or not draft.primary.text.strip():
            return False
        if draft.primary.source and draft.primary.source.path != file.path:
            return False
        if file.root in ROOTS_OF_INLINE_XML or any(not each.is_markup for each in draft.layers):
            return not _is_version_of(draft.primary.text, text)
        may_be_unknown_stand_off = format_ in registry.BARE and _OFFSET.search(file.head)
        return not may_be_unknown_stand_off
    return False


def _is_version_of(part: str, text: str) -> bool:
    """Whether a good many pieces of `part` stand in `text`, white space aside."""
    part = "".join(part.split())
    text = "".join(text.split())
    step = max(_PIECE, len(part) // _MOST_PIECES)
    pieces = [part[at : at + _PIECE] for at in range(0, max(len(part) - _PIECE, 0) + 1, step)]
    return 4 * sum(piece in text for piece in pieces) >= len(pieces)


def _beside(text: Source, suffix: str) -> Source | None:
    name = text.stem + suffix
    if is_output(text.path.parent / name, text.context.options):
        return None
    return text.beside(name)


def _layer_files(text: Source) -> list[Source]:
    options = text.context.options
    return [file for file in layer_files_beside(text) if not is_output(file.path, options)]


def _joined(bare: Draft, companions: list[Source]) -> Draft:
    # A pair such as `.a1` and `.a2` gives the same layers from either file.
    layers: dict[tuple[str, str | None], LayerDraft] = {}
    root = bare.root
    for companion in companions:
        try:
            draft = _read(companion, bare.primary.text)
        except StandoffError as error:
            # A broken file fails the document only if its layer is selected.
            broken = LayerDraft(layer_name(companion), partial(_fail, error), companion.name)
            draft = replace(bare, layers=[broken])
        if draft is None:
            continue
        for layer in layers_onto(bare.primary, draft):
            layers.setdefault((layer.name, layer.file), layer)
        if draft.root != bare.root:
            root = draft.root
    return replace(bare, layers=list(layers.values()), root=root)


def _read(companion: Source, text: str) -> Draft | None:
    if companion.suffix == ".xml" and is_document_of_its_own(companion, text):
        note("is a document of its own, and no layer; left out", companion.name, kind="unlisted")
        return None
    format_ = registry.detect(companion)
    if format_ is not None and format_ not in registry.BARE:
        return next(registry.read_whole(format_, companion), None)
    if companion.root in ROOTS_OF_INLINE_XML:
        note("is inline XML, and no layer; left out", companion.name, kind="unlisted")
        return None
    if companion.suffix == ".xml":
        companion.xml()  # if it is not well-formed, that is the better message
    raise companion.error("is in no stand-off format that we know; -l can leave it out")


def _fail(error: StandoffError) -> NoReturn:
    raise error
