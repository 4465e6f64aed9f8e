"""Writes a document as GATE XML, with a set of annotations and one of relations per layer."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

from standoff.formats.contract import Output
from standoff.formats.gate.features import feature_lines
from standoff.formats.gate.reader import DEFAULT_SET
from standoff.formats.support import Losses, with_markup_as_layer
from standoff.links import identified
from standoff.model import Document, Layer, Link, Span
from standoff.offsets.convention import Convention
from standoff.offsets.ruler import Ruler
from standoff.xmltext import DECLARATION, escape_text

SUFFIX = ".gate.xml"
_JAVA_INTEGER = re.compile("0|[1-9][0-9]{0,8}")


def write(document: Document, out: Output) -> None:
    losses = Losses("gate", document)
    document = with_markup_as_layer(document, losses)
    given_ids = {item.id for item in _items(document)}
    document = _with_members(identified(document), losses)
    ids = _numbers(document, given_ids, losses)
    # GATE names a node after its offset, which Java counts in UTF-16 units.
    ruler = Ruler(document.text, Convention(unit="utf16"))
    spans = (span for layer in document.layers for span in layer.spans)
    nodes = {at: ruler.count(at) for span in spans for at in (span.start, span.end)}

    file = out.open(SUFFIX)
    file.write(f'{DECLARATION}<GateDocument version="3">\n<GateDocumentFeatures>\n')
    file.writelines(feature_lines(document.metadata, losses))
    file.write("</GateDocumentFeatures>\n")
    file.writelines(_text_with_nodes(losses.legal(document.text), nodes))
    for layer in document.layers:
        file.writelines(_annotation_set(layer, ids, nodes, losses))
    for layer in document.layers:
        file.writelines(_relation_set(layer, ids, losses))
    file.write("</GateDocument>\n")
    losses.report()


def _items(document: Document) -> Iterator[Span | Link]:
    for layer in document.layers:
        yield from layer.spans
        yield from layer.links


def _with_members(document: Document, losses: Losses) -> Document:
    """GATE refuses a relation of nothing, so such a link becomes an empty span at the start."""
    layers = []
    for layer in document.layers:
        bare = [link for link in layer.links if not link.targets]
        losses.add("annotation", "without an extent written as empty spans at 0", len(bare))
        points = [Span(0, 0, link.type, link.features, link.id) for link in bare]
        links = [link for link in layer.links if link.targets]
        layers.append(Layer(layer.name, [*layer.spans, *points], links))
    return replace(document, layers=layers)


def _numbers(
    document: Document, given_ids: set[str | None], losses: Losses
) -> dict[str | None, str]:
    """GATE's ids are integers. Those that are already stay."""
    ids = [item.id or "" for item in _items(document)]
    kept = set(filter(_JAVA_INTEGER.fullmatch, ids))
    fresh = (number for number in map(str, count()) if number not in kept)
    losses.add("id", "replaced by numbers", len(given_ids.intersection(ids) - kept))
    return {id_: id_ if id_ in kept else next(fresh) for id_ in ids}


def _text_with_nodes(text: str, nodes: dict[int, int]) -> Iterator[str]:
    yield "<TextWithNodes>"
    for start, end in pairwise([0, *sorted(nodes)]):
        yield f'{escape_text(text[start:end])}<Node id="{nodes[end]}"/>'
    yield f"{escape_text(text[max(nodes, default=0) :])}</TextWithNodes>\n"


def _set_name(layer: Layer) -> dict[str, str | None]:
    is_default = layer.name == DEFAULT_SET and (layer.spans or layer.links)
    return {"Name": None if is_default else layer.name}


def _annotation_set(
    layer: Layer, ids: dict[str | None, str], nodes: dict[int, int], losses: Losses
) -> Iterator[str]:
    yield losses.tag("AnnotationSet", _set_name(layer), ">\n")
    for span in layer.spans:
        losses.add("discontinuous span", "written with the gaps filled", bool(span.fragments))
        losses.add("parent", count=span.parent is not None)
        ends = {"StartNode": nodes[span.start], "EndNode": nodes[span.end]}
        yield losses.tag("Annotation", {"Id": ids[span.id], "Type": span.type, **ends}, ">\n")
        yield from feature_lines(span.features, losses)
        yield "</Annotation>\n"
    yield "</AnnotationSet>\n"


def _relation_set(layer: Layer, ids: dict[str | None, str], losses: Losses) -> Iterator[str]:
    if not layer.links:
        return
    yield losses.tag("RelationSet", _set_name(layer), ">\n")
    for link in layer.links:
        losses.add("schema", "written as relations", link.kind == "schema")
        members = ";".join(ids[target] for target in link.targets)
        yield losses.tag("Relation", {"Id": ids[link.id], "Type": link.type, "Members": members})
        yield "<UserData></UserData>\n"
        yield from feature_lines(link.features, losses)
        yield "</Relation>\n"
    yield "</RelationSet>\n"
