"""Finds an XCES document's text and layers, from its header or from one layer file."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from lxml import etree

from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.support import layer_files_beside, layer_name, unreadable
from standoff.formats.xces.structs import LAYER_ROOTS, read_structs
from standoff.inputs.primary import Element, find_primary, read_primary
from standoff.inputs.source import Source
from standoff.model import Features
from standoff.offsets.convention import Convention
from standoff.problems import StandoffError

HEADER_ROOTS = ("cesHeader", "xcesHeader")
VERSION = "1"
"""Of what we add to XCES. Headers that we write have it in the attribute `standoff`."""


def detect(source: Source) -> bool:
    if source.root in HEADER_ROOTS:
        return "/ns/GrAF/" not in source.head and not _lists_graf(source)
    return source.root in LAYER_ROOTS or (source.suffix == ".anc" and source.root is None)


def read(source: Source) -> Iterator[Draft]:
    if source.root in HEADER_ROOTS or source.suffix == ".anc":
        yield _from_header(source)
        return
    primary = find_primary(source)
    layers = [_layer(layer_name(source), source)]
    if primary.source and source.options.layers:
        layers += _unlisted(primary.source, layers)
    yield Draft((primary.source or source).stem, primary, layers, root="cesDoc")


def claims(source: Source) -> Iterator[Path]:
    for entry in source.xml().iter("{*}annotation") if source.root in HEADER_ROOTS else ():
        with suppress(StandoffError):
            yield source.follow(_location(entry)).path


def _lists_graf(header: Source) -> bool:
    """The first GrAF release kept the XCES header, and lists its text apart from the layers."""
    return "primaryData" in header.head


def _from_header(source: Source) -> Draft:
    root = source.xml().getroot()
    version = root.get("standoff")
    if version not in (None, VERSION):
        raise source.error(f"is in version {version} of our XCES; this release reads {VERSION}")
    entries = list(root.iter("{*}annotation"))
    content = next((entry for entry in entries if entry.get("type") == "content"), None)
    if source.primary is None and content is not None:
        source.primary = read_primary(source.follow(_location(content), content.sourceline))
    primary = find_primary(source)

    layers = []
    for entry in entries:
        if entry is content:
            continue
        try:
            file = source.follow(_location(entry), entry.sourceline)
        except StandoffError as problem:
            layers.append(unreadable(entry.get("type") or _location(entry), problem))
            continue
        layer = _layer(entry.get("type") or layer_name(file), file)
        if version:  # our own offsets need no second look
            layer.convention, layer.is_markup = None, entry.get("role") == "markup"
        layers.append(layer)
    layers += _unlisted(source, layers)

    draft = Draft(source.stem, primary, layers, root="cesDoc")
    draft.header = etree.tostring(root, encoding="unicode")
    if version:
        draft.id, draft.root = root.get("docId", draft.id), root.get("root", draft.root)
        draft.metadata = _metadata(source, root)
    return draft


def _metadata(source: Source, root: Element) -> Features:
    try:
        metadata = json.loads(root.findtext("{*}metadata") or "{}")
    except ValueError:
        metadata = None
    if not isinstance(metadata, dict):
        raise source.error("its metadata is no JSON object")
    return metadata


def _location(entry: Element) -> str:
    return (entry.get("ann.loc") or entry.get("loc") or "").strip()


def _layer(name: str, file: Source) -> LayerDraft:
    return LayerDraft(name, partial(read_structs, file), file.name, convention=Convention())


def _unlisted(main: Source, listed: list[LayerDraft]) -> list[LayerDraft]:
    known_files, known_names = {each.file for each in listed}, {each.name for each in listed}
    found = []
    for file in layer_files_beside(main):
        name = file.stem[len(main.stem) + 1 :]
        with suppress(StandoffError):
            if (
                file.name not in known_files
                and name not in known_names
                and file.root in LAYER_ROOTS
            ):
                found.append(_layer(name, file))
                found[-1].default = False
    return found
