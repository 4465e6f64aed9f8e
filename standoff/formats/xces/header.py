"""Finds an XCES document's text and layers, from its header or from one layer file."""

import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from standoff.formats._shared import headers
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.xces.bulk import read_in_bulk
from standoff.formats.xces.structs import LAYER_ROOTS, read_structs
from standoff.inputs.source import Source
from standoff.model import Link, Span

VERSION = "1"
# Our layers have no mark of their own. But each struct has its id second, as no ANC file has.
_OUR_LAYER = re.compile(r'<cesAna [^<]*>\s*<struct type="[^"]*" id="')
XCES = headers.Dialect("XCES", VERSION, headers.CES_ROOTS, LAYER_ROOTS, _OUR_LAYER)


def detect(source: Source) -> bool:
    if source.root in headers.CES_ROOTS:
        return not headers.lists_graphs(source)
    return source.root in LAYER_ROOTS or (source.suffix == ".anc" and source.root is None)


def read(source: Source) -> Iterator[Draft]:
    if source.root in headers.CES_ROOTS or source.suffix == ".anc":
        yield headers.from_header(source, XCES, _layer)
    else:
        yield headers.from_layer_file(source, XCES, _layer)


def claims(source: Source) -> list[Path]:
    return headers.claimed_by(source) if source.root in headers.CES_ROOTS else []


def _layer(name: str, file: Source) -> LayerDraft:
    return LayerDraft(name, partial(_read_layer, file), file.name)


def _read_layer(file: Source) -> Iterable[Span | Link]:
    spans = read_in_bulk(file)
    return read_structs(file) if spans is None else spans
