"""Writes a document as an XCES header, a read-only text and one file of structs per layer."""

from collections.abc import Iterator

from standoff.formats._shared import filesets
from standoff.formats._shared.losses import Losses
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.xces.header import VERSION
from standoff.model import Document, Features, Layer, Link, Span, Value
from standoff.model.links import identified
from standoff.model.xmltext import DECLARATION, XCES_NAMESPACE, xml_name


def write(document: Document, out: Output) -> None:
    losses = Losses("xces", document)
    document = identified(document, xml_name)
    endings = filesets.layer_endings(document)
    filesets.write_text(document, out)
    for layer in document.all_layers:
        with out.open(endings[layer.name]) as file:
            file.writelines(layer_lines(layer, losses))
    with out.open(".anc") as file:
        file.writelines(_header_lines(document, out.stem, endings, losses))
    losses.report()


def _header_lines(
    document: Document, stem: str, endings: dict[str, str], losses: Losses
) -> Iterator[str]:
    yield from filesets.header_start(document, "cesHeader", XCES_NAMESPACE, VERSION, losses)
    yield "  <profileDesc>\n    <annotations>\n"
    yield "      " + XmlWriter(losses).tag(
        "annotation", {"type": "content", "ann.loc": f"{stem}.txt"}, "/>\n"
    )
    for layer in document.all_layers:
        role = "markup" if layer is document.markup else None
        entry = {"type": layer.name, "ann.loc": stem + endings[layer.name], "role": role}
        yield "      " + XmlWriter(losses).tag("annotation", entry, "/>\n")
    yield "    </annotations>\n  </profileDesc>\n</cesHeader>\n"


def layer_lines(layer: Layer, losses: Losses) -> Iterator[str]:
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
    yield "  " + XmlWriter(losses).tag("struct", attributes, ">\n" if features else "/>\n")
    for name, value in features.items():
        yield from _feat(name, value, "    ", losses)
    if features:
        yield "  </struct>\n"


def _feat(name: str | None, value: Value, indent: str, losses: Losses) -> Iterator[str]:
    if not isinstance(value, dict | list):
        yield indent + XmlWriter(losses).tag("feat", {"name": name, "value": value}, "/>\n")
        return
    kind = "list" if isinstance(value, list) else "structure"
    yield indent + XmlWriter(losses).tag("feat", {"name": name, "kind": kind}, ">\n")
    for key, item in value.items() if isinstance(value, dict) else ((None, each) for each in value):
        yield from _feat(key, item, f"{indent}  ", losses)
    yield f"{indent}</feat>\n"
