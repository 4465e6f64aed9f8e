"""Writes a document as an XCES header, a read-only text and one file of structs per layer."""

from collections.abc import Iterator

from standoff.formats._shared import filesets
from standoff.formats._shared.losses import (
    with_unique_ids,
)
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.xces.header import VERSION
from standoff.model import Document, Features, Layer, Link, Span, Value, peek_at_spans
from standoff.model.losses import Losses
from standoff.model.markup import with_joined_layer
from standoff.model.vocabulary.types import XCES_NAMESPACE
from standoff.model.xmltext import DECLARATION, strict_name


def write(document: Document, out: Output) -> None:
    xml = XmlWriter(Losses("xces", document))
    document = with_unique_ids(with_joined_layer(document), xml.losses, strict_name)
    endings = filesets.layer_endings(document)
    filesets.write_text(document, out)
    for layer in document.all_layers:
        with out.open(endings[layer.name]) as file:
            file.writelines(layer_lines(layer, xml))
    with out.open(".anc") as file:
        file.writelines(_header_lines(document, out.stem, endings, xml))
    xml.losses.report()


def _header_lines(
    document: Document, stem: str, endings: dict[str, str], xml: XmlWriter
) -> Iterator[str]:
    yield from filesets.header_start(document, "cesHeader", XCES_NAMESPACE, VERSION, xml)
    yield "  <profileDesc>\n    <annotations>\n"
    yield "      " + xml.tag("annotation", {"type": "content", "ann.loc": f"{stem}.txt"}, "/>\n")
    for layer in document.all_layers:
        role = "markup" if layer is document.markup else None
        entry = {"type": layer.name, "ann.loc": stem + endings[layer.name], "role": role}
        yield "      " + xml.tag("annotation", entry, "/>\n")
    yield "    </annotations>\n  </profileDesc>\n</cesHeader>\n"


def layer_lines(layer: Layer, xml: XmlWriter) -> Iterator[str]:
    yield f'{DECLARATION}<cesAna xmlns="{XCES_NAMESPACE}" version="1.0.4">\n'
    for span in peek_at_spans(layer):
        yield from _struct_lines(_span_attributes(span), span.features, xml)
    for link in layer.links:
        yield from _struct_lines(_link_attributes(link), link.features, xml)
    yield "</cesAna>\n"


def _span_attributes(span: Span) -> dict[str, object]:
    fragments = " ".join(f"{start}-{end}" for start, end in span.fragments) or None
    extent = {"from": span.start, "to": span.end, "fragments": fragments}
    return {"type": span.type, "id": span.id, **extent, "parent": span.parent}


def _link_attributes(link: Link) -> dict[str, object]:
    if link.kind == "relation" and len(link.targets) == 2:
        first, second = link.targets
        return {"type": link.type, "id": link.id, "from": first, "to": second}
    return {"type": link.type, "id": link.id, "kind": link.kind, "targets": " ".join(link.targets)}


def _struct_lines(
    attributes: dict[str, object], features: Features, xml: XmlWriter
) -> Iterator[str]:
    if not features:
        yield "  " + xml.tag("struct", attributes, "/>\n")
        return
    yield "  " + xml.tag("struct", attributes, ">\n")
    for name, value in features.items():
        yield from _feat_lines(name, value, "    ", xml)
    yield "  </struct>\n"


def _feat_lines(name: str | None, value: Value, indent: str, xml: XmlWriter) -> Iterator[str]:
    if not isinstance(value, dict | list):
        yield indent + xml.tag("feat", {"name": name, "value": value}, "/>\n")
        return
    if isinstance(value, list):
        yield indent + xml.tag("feat", {"name": name, "kind": "list"}, ">\n")
        for item in value:
            yield from _feat_lines(None, item, f"{indent}  ", xml)
    else:
        yield indent + xml.tag("feat", {"name": name, "kind": "structure"}, ">\n")
        for key, item in value.items():
            yield from _feat_lines(key, item, f"{indent}  ", xml)
    yield f"{indent}</feat>\n"
