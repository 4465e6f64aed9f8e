"""The layers that lie beside a text: those that its header lists, or the files named like it."""

import os
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NoReturn

from standoff.formats import registry
from standoff.formats._shared.names import layer_files_beside, layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.primary import Primary
from standoff.inputs.source import Source
from standoff.model import FileName
from standoff.model.vocabulary.types import XCES_ROOT
from standoff.pipeline.layers import layers_onto
from standoff.problems import StandoffError, note

_ROOTS_OF_INLINE_XML = (XCES_ROOT, "document", "corpus")  # an earlier result, most likely


def with_companions(bare: Draft, text: Source, added: Collection[FileName]) -> Draft:
    """The document of a text. Files that are `added` to it are left for that."""
    text = text.with_primary(bare.primary)
    for suffix in registry.header_suffixes():
        header = text.beside(text.stem + suffix)
        if header and (format_ := registry.detect(header)):
            return next(registry.read_whole(format_, header), bare)
    companions = layer_files_beside(text)
    for suffix in registry.suffixes_beside_text():
        if companion := text.beside(text.stem + suffix):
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
        for file in layer_files_beside(primary.source.with_primary(primary))
        if real_path(file.name) not in known_files and layer_name(file) not in known_names
    ]
    return [replace(layer, default=False) for layer in _joined(Draft("", primary), files).layers]


def real_path(name: str) -> str:
    return os.path.realpath(FileName.of(name).path)


def _joined(bare: Draft, companions: list[Source]) -> Draft:
    # A pair such as `.a1` and `.a2` gives the same layers from either file.
    layers: dict[tuple[str, str | None], LayerDraft] = {}
    root = bare.root
    for companion in companions:
        try:
            draft = _read(companion)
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


def _read(companion: Source) -> Draft | None:
    format_ = registry.detect(companion)
    if format_ is not None and format_ not in registry.BARE:
        return next(registry.read_whole(format_, companion), None)
    if companion.root in _ROOTS_OF_INLINE_XML:
        note("is inline XML, and no layer; left out", companion.name, kind="unlisted")
        return None
    if companion.suffix == ".xml":
        companion.xml()  # if it is not well-formed, that is the better message
    raise companion.error("is in no stand-off format that we know; -l can leave it out")


def _fail(error: StandoffError) -> NoReturn:
    raise error
