"""Writes a document as an XCES header, a read-only text and one file of structs per layer."""

import json
import os
import stat
from collections.abc import Iterator

from standoff.formats.contract import Output
from standoff.formats.support import Losses, file_part
from standoff.formats.xces.header import VERSION
from standoff.links import UniqueIds, identified
from standoff.model import Document, Features, Layer, Link, Span, Value
from standoff.xmltext import DECLARATION, XCES_NAMESPACE, escape_text, xml_name


def write(document: Document, out: Output) -> None:
    losses = Losses("xces", document)
    document = identified(document, xml_name)
    taken = UniqueIds()
    endings = {}
    for layer in document.all_layers:
        part = file_part(layer.name)
        # Names that differ in case alone are one file on many systems.
        endings[layer.name] = f"-{part}{taken.claim(part.lower())[len(part.lower()) :]}.xml"

    with out.open(".txt") as file:
        # A reader takes a first U+FEFF for a byte-order mark.
        file.write("\ufeff" * document.text.startswith("\ufeff") + document.text)
        os.chmod(file.name, stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)
    for layer in document.all_layers:
        with out.open(endings[layer.name]) as file:
            file.writelines(_layer_lines(layer, losses))
    with out.open(".anc") as file:
        file.writelines(_header_lines(document, out.stem, endings, losses))
    losses.report()


def _header_lines(
    document: Document, stem: str, endings: dict[str, str], losses: Losses
) -> Iterator[str]:
    ours = {"standoff": VERSION, "docId": document.id, "root": document.root}
    yield DECLARATION
    yield losses.tag("cesHeader", {"xmlns": XCES_NAMESPACE, "version": "1.0.4", **ours}, ">\n")
    yield from _kept_header(document.header)
    if document.metadata:
        yield f"  <metadata>{escape_text(json.dumps(document.metadata))}</metadata>\n"
    yield "  <profileDesc>\n    <annotations>\n"
    yield "      " + losses.tag("annotation", {"type": "content", "ann.loc": f"{stem}.txt"}, "/>\n")
    for layer in document.all_layers:
        role = "markup" if layer is document.markup else None
        entry = {"type": layer.name, "ann.loc": stem + endings[layer.name], "role": role}
        yield "      " + losses.tag("annotation", entry, "/>\n")
    yield "    </annotations>\n  </profileDesc>\n</cesHeader>\n"


def _kept_header(header: str | None) -> Iterator[str]:
    """What the document's own header says besides its list of files."""
    from lxml import etree

    if header:
        root = etree.fromstring(header, etree.XMLParser(resolve_entities=False))
        etree.strip_elements(root, "{*}annotations", "{*}primaryData", "{*}metadata")
        for part in root:
            if len(part) or (part.text or "").strip():
                yield f"  {etree.tostring(part, encoding='unicode', with_tail=False)}\n"


def _layer_lines(layer: Layer, losses: Losses) -> Iterator[str]:
    yield f'{DECLARATION}<cesAna xmlns="{XCES_NAMESPACE}" version="1.0.4">\n'
    for span in layer.spans:
        yield from _struct(_span_attributes(span), span.features, losses)
    for link in layer.links:
        yield from _struct(_link_attributes(link), link.features, losses)
    yield "</cesAna>\n"


def _span_attributes(span: Span) -> dict[str, object]:
    fragments = " ".join(f"{start}-{end}" for start, end in span.fragments) or None
    extent = {"from": span.start, "to": span.end, "fragments": fragments}
    return {"type": span.type, "id": span.id, **extent, "parent": span.parent}


def _link_attributes(link: Link) -> dict[str, object]:
    if link.kind == "relation" and len(link.targets) == 2:
        return {"type": link.type, "id": link.id, "from": link.targets[0], "to": link.targets[1]}
    return {"type": link.type, "id": link.id, "kind": link.kind, "targets": " ".join(link.targets)}


def _struct(attributes: dict[str, object], features: Features, losses: Losses) -> Iterator[str]:
    yield "  " + losses.tag("struct", attributes, ">\n" if features else "/>\n")
    for name, value in features.items():
        yield from _feat(name, value, "    ", losses)
    if features:
        yield "  </struct>\n"


def _feat(name: str | None, value: Value, indent: str, losses: Losses) -> Iterator[str]:
    if not isinstance(value, dict | list):
        yield indent + losses.tag("feat", {"name": name, "value": value}, "/>\n")
        return
    kind = "list" if isinstance(value, list) else "structure"
    yield indent + losses.tag("feat", {"name": name, "kind": kind}, ">\n")
    for key, item in value.items() if isinstance(value, dict) else ((None, each) for each in value):
        yield from _feat(key, item, f"{indent}  ", losses)
    yield f"{indent}</feat>\n"
