"""GATE XML: one file with the text, its annotation sets and their relations.

Annotations name nodes in the text, so no offsets are counted. Features that are lists or maps are
Java objects, serialised by XStream inside the value.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, pairwise

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.losses import Losses, with_markup_as_layer
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Draft, Format, LayerDraft, Output
from standoff.inputs import limits, xmlfile
from standoff.inputs.primary import Element, Primary
from standoff.inputs.source import Source
from standoff.model import Document, Features, Layer, Link, Span, Value
from standoff.model.links import identified
from standoff.model.xmltext import DECLARATION, escape_text
from standoff.offsets.convention import Convention
from standoff.offsets.ruler import Ruler
from standoff.problems import StandoffError

DEFAULT_SET = "default"
"""The layer for the annotation set that has no name."""


def detect(source: Source) -> bool:
    return source.root == "GateDocument"


def read(source: Source) -> Iterator[Draft]:
    root = source.xml().getroot()
    content = root.find("{*}TextWithNodes")
    if content is None:
        raise source.error("is no GATE document: it has no <TextWithNodes>", root.sourceline)
    text, offsets = _text_and_nodes(content)

    sets: defaultdict[str, list[Element]] = defaultdict(list)
    for set_ in root.iterchildren("{*}AnnotationSet", "{*}RelationSet"):
        sets[set_.get("Name", "")] += set_.iterchildren("{*}Annotation", "{*}Relation")
    layers = [
        LayerDraft(
            name or DEFAULT_SET,
            partial(_annotations, elements, offsets, source),
            source.name,
            convention=None,
        )
        for name, elements in sets.items()
        if name or elements  # GATE writes the default set even if it is empty
    ]
    features = root.find("{*}GateDocumentFeatures")
    metadata = {} if features is None else read_features(features, source)
    yield Draft(source.stem.removesuffix(".gate"), Primary(text), layers, metadata=metadata)


def _text_and_nodes(content: Element) -> tuple[str, dict[str, int]]:
    parts, offsets = [content.text or ""], dict[str, int]()
    at = len(parts[0])
    for node in content:
        if id_ := node.get("id"):
            offsets.setdefault(id_.strip(), at)
        parts.append(node.tail or "")
        at += len(parts[-1])
    return "".join(parts), offsets


def _annotations(
    elements: list[Element], offsets: dict[str, int], source: Source
) -> Iterator[Span | Link]:
    for element in elements:
        type_, id_, line = element.get("Type", "annotation"), element.get("Id"), element.sourceline
        features = read_features(element, source)
        if (members := element.get("Members")) is not None:
            yield Link(type_, members.replace(";", " ").split(), features, id_, line=line)
            continue
        start, end = (element.get(name, "").strip() for name in ("StartNode", "EndNode"))
        if start in offsets and end in offsets:
            yield Span(offsets[start], offsets[end], type_, features, id_, line=line)
        else:
            missing = end if start in offsets else start
            message = f"{type_} {id_} points at node {missing!r}, which the text lacks; skipped"
            source.warn(message, line, kind="dangling")


_STRING = "java.lang.String"
_WRAPPER = "gate.corpora.ObjectWrapper"


def read_features(owner: Element, source: Source) -> Features:
    features: Features = {}
    repeated = set[str]()
    for feature in owner.iterchildren("{*}Feature"):
        name, value = feature.findtext("{*}Name", ""), feature.find("{*}Value")
        add_feature(
            features, name, "" if value is None else _feature_value(value, source), repeated
        )
    if (data := owner.find("{*}UserData")) is not None and (data.text or "").strip():
        add_feature(features, "UserData", _unwrapped(data, source), repeated)
    return features


def _feature_value(element: Element, source: Source) -> Value:
    text = element.text or ""
    if element.get("className") == _WRAPPER:
        return _unwrapped(element, source)
    if element.get("itemClassName"):  # how GATE wrote a collection before it used XStream
        return list(text.split(";")) if text else []
    return text


def _unwrapped(element: Element, source: Source) -> Value:
    text = element.text or ""
    try:
        wrapper = xmlfile.parse([text.strip().encode()], source.name).getroot()
        value = wrapper.find("value")
        return "" if value is None else _Objects(len(text)).value(value)
    except StandoffError as error:
        message = f"a feature's Java object {error.message}; kept as a string"
        source.warn(message, element.sourceline, kind="malformed")
        return text


class _Objects:
    """References let a few objects stand for very many, so there is a budget."""

    def __init__(self, budget: int) -> None:
        self._budget = budget

    def value(self, element: Element, depth: int = 1) -> Value:
        self._budget -= 1
        if depth > limits.FEATURE_DEPTH or self._budget < 0:
            raise StandoffError("is nested too deeply, or refers to itself")
        if path := element.get("reference"):
            return self.value(_referent(element, path), depth + 1)
        class_ = element.get("class", str(element.tag)).lower()
        parts = list(element.iterchildren(etree.Element))
        if class_.endswith(("list", "set", "array", "vector")):
            return [self.value(part, depth + 1) for part in parts]
        if not parts and not class_.endswith(("map", "hashtable")):
            return element.text or ""
        fields: Features = {}
        repeated = set[str]()
        for part in parts:
            is_entry = part.tag == "entry" and len(part) == 2
            name, item = (
                (str(self.value(part[0], depth + 1)), part[1])
                if is_entry
                else (str(part.tag), part)
            )
            add_feature(fields, name, self.value(item, depth + 1), repeated)
        return fields


def _referent(element: Element, path: str) -> Element:
    with suppress(SyntaxError, KeyError, TypeError):  # what lxml raises for a bad path
        if (found := element.find(path)) is not None:
            return found
    raise StandoffError(f"refers to {path!r}, which it does not hold")


def feature_lines(features: Features, losses: Losses) -> Iterator[str]:
    for name, value in features.items():
        if isinstance(value, dict | list):
            class_, items = _container(value)
            wrapped = f'<{_WRAPPER}><value class="{class_}">{items}</value></{_WRAPPER}>'
            class_, text = _WRAPPER, wrapped
        else:
            class_, text = _STRING, str(value)
        yield (
            f'  <Feature><Name className="{_STRING}">{XmlWriter(losses).text(name)}</Name>'
            f'<Value className="{class_}">{XmlWriter(losses).text(text)}</Value></Feature>\n'
        )


def _container(value: dict[str, Value] | list[Value]) -> tuple[str, str]:
    """XStream's name for its class, and its content."""
    if isinstance(value, list):
        return "list", "".join(map(_object, value))
    entries = (f"<entry>{_object(key)}{_object(item)}</entry>" for key, item in value.items())
    return "linked-hash-map", "".join(entries)


def _object(value: Value) -> str:
    tag, content = (
        _container(value) if isinstance(value, dict | list) else ("string", escape_text(str(value)))
    )
    return f"<{tag}>{content}</{tag}>"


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
    file.writelines(_text_with_nodes(XmlWriter(losses).legal(document.text), nodes))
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
    yield XmlWriter(losses).tag("AnnotationSet", _set_name(layer), ">\n")
    for span in layer.spans:
        losses.add("discontinuous span", "written with the gaps filled", bool(span.fragments))
        losses.add("parent", count=span.parent is not None)
        ends = {"StartNode": nodes[span.start], "EndNode": nodes[span.end]}
        yield XmlWriter(losses).tag(
            "Annotation", {"Id": ids[span.id], "Type": span.type, **ends}, ">\n"
        )
        yield from feature_lines(span.features, losses)
        yield "</Annotation>\n"
    yield "</AnnotationSet>\n"


def _relation_set(layer: Layer, ids: dict[str | None, str], losses: Losses) -> Iterator[str]:
    if not layer.links:
        return
    yield XmlWriter(losses).tag("RelationSet", _set_name(layer), ">\n")
    for link in layer.links:
        losses.add("schema", "written as relations", link.kind == "schema")
        members = ";".join(ids[target] for target in link.targets)
        yield XmlWriter(losses).tag(
            "Relation", {"Id": ids[link.id], "Type": link.type, "Members": members}
        )
        yield "<UserData></UserData>\n"
        yield from feature_lines(link.features, losses)
        yield "</Relation>\n"
    yield "</RelationSet>\n"


FORMAT = Format(detect=detect, read=read, write=write, suffix=SUFFIX)
