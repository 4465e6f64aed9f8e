"""Writes the neutral form: one document a line, with every span, link and feature."""

import json
import re
from collections.abc import Iterable
from operator import index
from typing import Any, TextIO

from more_itertools import chunked

from standoff.formats.contract import Output
from standoff.model import Document, Link, Span
from standoff.model.links import identified

_ENCODER = json.JSONEncoder(ensure_ascii=False, default=index)  # `index` takes NumPy's integers
# What some programs take for a line end, and what UTF-8 cannot hold.
_TO_ESCAPE = re.compile("[\x85\u2028\u2029\ud800-\udfff]")


def write(document: Document, out: Output) -> None:
    document = identified(document)
    layers, file = document.all_layers, out.open(".jsonl")
    file.write(f'{{"id": {_json(document.id)}, "text": {_json(document.text)}')
    _write_list(file, "spans", (_span(span, each.name) for each in layers for span in each.spans))
    _write_list(file, "links", (_link(link, each.name) for each in layers for link in each.links))
    for key, value in (("meta", document.metadata), ("standoff", _extras(document))):
        if value:
            file.write(f', "{key}": {_json(value)}')
    file.write("}\n")


def _span(span: Span, layer: str) -> dict[str, Any]:
    fields: dict[str, Any] = {"id": span.id, "layer": layer, "label": span.type}
    fields |= {"start": span.start, "end": span.end, "features": span.features}
    if span.fragments:
        fields["fragments"] = span.fragments
    if span.parent:
        fields["parent"] = span.parent
    return fields


def _link(link: Link, layer: str) -> dict[str, Any]:
    fields = {"id": link.id, "layer": layer, "kind": link.kind, "label": link.type}
    return {**fields, "targets": link.targets, "features": link.features}


def _extras(document: Document) -> dict[str, Any]:
    """What the spans and links do not tell of the document."""
    layers = document.all_layers
    with_spans = [layer.name for layer in layers if layer.spans]
    implied = with_spans + [layer.name for layer in layers if layer.links and not layer.spans]
    names = [layer.name for layer in layers]
    extras = {
        "layers": None if names == implied else names,
        "markup": document.markup.name if document.markup else None,
        "root": None if document.root == "document" else document.root,
        "header": document.header,
    }
    return {key: value for key, value in extras.items() if value is not None}


def _write_list(file: TextIO, key: str, items: Iterable[dict[str, Any]]) -> None:
    file.write(f', "{key}": [')
    for number, block in enumerate(chunked(items, 1000)):
        file.write(", " * bool(number) + _json(block)[1:-1])
    file.write("]")


def _json(value: object) -> str:
    return _TO_ESCAPE.sub(lambda match: f"\\u{ord(match[0]):04x}", _ENCODER.encode(value))
