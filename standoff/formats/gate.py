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

from standoff.formats._shared.losses import (
    GivenIds,
    count_frame,
    count_markup_outside_text,
)
from standoff.formats._shared.unread import Shape, report_unread, text_of
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Draft, Format, LayerDraft, Output
from standoff.inputs import limits, xmlfile
from standoff.inputs.primary import Element, Primary
from standoff.inputs.source import Source
from standoff.model import Document, Features, Layer, Link, Span, Value, annotations_of
from standoff.model.links import identified
from standoff.model.losses import Losses
from standoff.model.markup import with_markup_as_layer
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import DECLARATION, element_name, escape_text
from standoff.offsets.convention import Convention
from standoff.offsets.ruler import Ruler
from standoff.problems import StandoffError

DEFAULT_SET = "default"
"""The layer for the annotation set that has no name."""
SUFFIX = ".gate.xml"

_STRING = "java.lang.String"
_WRAPPER = "gate.corpora.ObjectWrapper"
_JAVA_INTEGER = re.compile("0|[1-9][0-9]{0,8}")


# Reading

_JAVA_OBJECT = Shape(["className", "itemClassName"], has_text=True, is_single=True)
_FEATURES = {"Feature": Shape(children={"Name": _JAVA_OBJECT, "Value": _JAVA_OBJECT})}
_ANNOTATION = Shape(["Id", "Type", "StartNode", "EndNode"], _FEATURES)
_RELATION = Shape(["Id", "Type", "Members"], {**_FEATURES, "UserData": _JAVA_OBJECT})
_SET = Shape(["Name"], {"Annotation": _ANNOTATION, "Relation": _RELATION})
_DOCUMENT = Shape(
    ["version"],
    {
        "GateDocumentFeatures": Shape(children=_FEATURES, is_single=True),
        "TextWithNodes": Shape(
            children={"Node": Shape(["id"], has_text=True)}, has_text=True, is_single=True
        ),
        "AnnotationSet": _SET,
        "RelationSet": _SET,
    },
)


def detect(source: Source) -> bool:
    return source.root == "GateDocument"


def read(source: Source) -> Iterator[Draft]:
    root = source.xml().getroot()
    content = root.find("{*}TextWithNodes")
    if content is None:
        raise source.error("is no GATE document: it has no <TextWithNodes>", root.sourceline)
    report_unread(root, _DOCUMENT, source)
    text, offsets = _text_and_nodes(content)

    sets: defaultdict[str, list[Element]] = defaultdict(list)
    for set_ in root.iterchildren("{*}AnnotationSet", "{*}RelationSet"):
        sets[set_.get("Name", "")] += set_.iterchildren("{*}Annotation", "{*}Relation")
    layers = [
        LayerDraft(
            name or DEFAULT_SET,
            partial(_read_annotations, elements, offsets, source),
            source.name,
            convention=None,
        )
        for name, elements in sets.items()
        if name or elements  # GATE writes the default set even if it is empty
    ]
    features = root.find("{*}GateDocumentFeatures")
    metadata = {} if features is None else _read_features(features, source)
    yield Draft(source.stem.removesuffix(".gate"), Primary(text), layers, metadata=metadata)


def _text_and_nodes(content: Element) -> tuple[str, dict[str, int]]:
    """The text, and the offset of each node by its id."""
    before_nodes = content.text or ""
    parts = [before_nodes]
    offset = len(before_nodes)
    offsets: dict[str, int] = {}
    for node in content:
        id_ = node.get("id")
        if id_ and element_name(node) == "Node":
            offsets.setdefault(id_.strip(), offset)
        is_element = isinstance(node.tag, str)
        inside_node = text_of(node) if is_element else ""
        stretch = inside_node + (node.tail or "")
        parts.append(stretch)
        offset += len(stretch)
    return "".join(parts), offsets


def _read_annotations(
    elements: list[Element], offsets: dict[str, int], source: Source
) -> Iterator[Span | Link]:
    for element in elements:
        type_ = element.get("Type", "annotation")
        id_ = element.get("Id")
        line = element.sourceline
        features = _read_features(element, source)
        if element_name(element) == "Relation":
            members = element.get("Members", "").replace(";", " ").split()
            yield Link(type_, members, features, id_, line=line)
            continue
        start = element.get("StartNode", "").strip()
        end = element.get("EndNode", "").strip()
        if start in offsets and end in offsets:
            yield Span(offsets[start], offsets[end], type_, features, id_, line=line)
        else:
            missing = end if start in offsets else start
            message = f"{type_} {id_} points at node {missing!r}, which the text lacks; skipped"
            source.warn(message, line, kind="dangling")


def _read_features(owner: Element, source: Source) -> Features:
    pairs = []
    for feature in owner.iterchildren("{*}Feature"):
        name = text_of(feature.find("{*}Name"))
        pairs.append((name, _feature_value(feature.find("{*}Value"), source)))
    user_data = owner.find("{*}UserData")
    if user_data is not None and text_of(user_data).strip():
        pairs.append(("UserData", _unwrap(user_data, source)))
    return features_of(pairs)


def _feature_value(element: Element | None, source: Source) -> Value:
    if element is None:
        return ""
    text = text_of(element)
    if element.get("className") == _WRAPPER:
        return _unwrap(element, source)
    if element.get("itemClassName"):  # how GATE wrote a collection before it used XStream
        return list(text.split(";")) if text else []
    return text


def _unwrap(element: Element, source: Source) -> Value:
    """The value of the Java object that XStream wrote as the text of an element."""
    text = text_of(element)
    try:
        wrapper = xmlfile.parse([text.strip().encode()], source.name).getroot()
        value = wrapper.find("value")
        if value is None and len(wrapper):
            raise StandoffError("has no <value>")
        return "" if value is None else _ObjectReader(len(text)).value(value)
    except StandoffError as error:
        message = f"a feature's Java object {error.message}; kept as a string"
        source.warn(message, element.sourceline, kind="malformed")
        return text


class _ObjectReader:
    """Reads XStream's objects.

    References let a few objects stand for very many, so no more than `budget` are read.
    """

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
        return features_of([self._field(part, depth + 1) for part in parts])

    def _field(self, element: Element, depth: int) -> tuple[str, Value]:
        """The name and the value of a map's entry, or of an object's field."""
        if element.tag == "entry" and len(element) == 2:
            key, item = element
            return str(self.value(key, depth)), self.value(item, depth)
        return str(element.tag), self.value(element, depth)


def _referent(element: Element, path: str) -> Element:
    with suppress(SyntaxError, KeyError, TypeError):  # what lxml raises for a bad path
        found = element.find(path)
        if found is not None:
            return found
    raise StandoffError(f"refers to {path!r}, which it does not hold")


# Writing


def write(document: Document, out: Output) -> None:
    losses = Losses("gate", document)
    xml = XmlWriter(losses)
    count_frame(document, out, losses)
    count_markup_outside_text(document, losses)
    given_ids = GivenIds(document)
    document = _without_bare_links(identified(with_markup_as_layer(document)), losses)
    ids = _integer_ids(document, given_ids, losses)
    nodes = _node_ids(document)

    file = out.open(SUFFIX)
    file.write(f'{DECLARATION}<GateDocument version="3">\n<GateDocumentFeatures>\n')
    file.writelines(_feature_lines(document.metadata, xml))
    file.write("</GateDocumentFeatures>\n")
    file.writelines(_text_with_nodes(xml.legal(document.text), nodes))
    for layer in document.layers:
        file.writelines(_annotation_set(layer, ids, nodes, xml))
    for layer in document.layers:
        file.writelines(_relation_set(layer, ids, xml))
    file.write("</GateDocument>\n")
    losses.report()


def _ids(document: Document) -> Iterator[str | None]:
    for layer in document.layers:
        for annotation in annotations_of(layer):
            yield annotation.id


def _without_bare_links(document: Document, losses: Losses) -> Document:
    """GATE refuses a relation of nothing, so such a link becomes an empty span at the start."""
    layers = []
    for layer in document.layers:
        bare = [link for link in layer.links if not link.targets]
        losses.add("annotation", "without an extent written as empty spans at 0", len(bare))
        points = [Span(0, 0, link.type, link.features, link.id) for link in bare]
        links = [link for link in layer.links if link.targets]
        layers.append(Layer(layer.name, [*layer.spans, *points], links))
    return replace(document, layers=layers)


def _integer_ids(document: Document, given_ids: GivenIds, losses: Losses) -> dict[str | None, str]:
    """The new id for each old one. GATE's ids are integers, so only those are kept."""
    ids = [id_ or "" for id_ in _ids(document)]
    kept = set(filter(_JAVA_INTEGER.fullmatch, ids))
    fresh = (number for number in map(str, count()) if number not in kept)
    given_ids.count_replaced(set(ids) - kept, "replaced by numbers", losses)
    return {id_: id_ if id_ in kept else next(fresh) for id_ in ids}


def _node_ids(document: Document) -> dict[int, int]:
    """GATE names a node after its offset, which Java counts in UTF-16 units."""
    ruler = Ruler(document.text, Convention(unit="utf16"))
    nodes = {}
    for layer in document.layers:
        for span in layer.spans:
            nodes[span.start] = ruler.count(span.start)
            nodes[span.end] = ruler.count(span.end)
    return nodes


def _text_with_nodes(text: str, nodes: dict[int, int]) -> Iterator[str]:
    yield "<TextWithNodes>"
    for start, end in pairwise([0, *sorted(nodes)]):
        yield f'{escape_text(text[start:end])}<Node id="{nodes[end]}"/>'
    last_node = max(nodes, default=0)
    yield f"{escape_text(text[last_node:])}</TextWithNodes>\n"


def _set_name(layer: Layer) -> dict[str, str | None]:
    """The default set has no name, unless it is empty: the reader would then pass it over."""
    is_default = layer.name == DEFAULT_SET and (layer.spans or layer.links)
    return {"Name": None if is_default else layer.name}


def _annotation_set(
    layer: Layer, ids: dict[str | None, str], nodes: dict[int, int], xml: XmlWriter
) -> Iterator[str]:
    yield xml.tag("AnnotationSet", _set_name(layer), ">\n")
    for span in layer.spans:
        xml.losses.add_if(span.fragments, "discontinuous span", "written with the gaps filled")
        xml.losses.add_if(span.parent is not None, "parent", "of spans in trees left out")
        ends = {"StartNode": nodes[span.start], "EndNode": nodes[span.end]}
        yield xml.tag("Annotation", {"Id": ids[span.id], "Type": span.type, **ends}, ">\n")
        yield from _feature_lines(span.features, xml)
        yield "</Annotation>\n"
    yield "</AnnotationSet>\n"


def _relation_set(layer: Layer, ids: dict[str | None, str], xml: XmlWriter) -> Iterator[str]:
    if not layer.links:
        return
    yield xml.tag("RelationSet", _set_name(layer), ">\n")
    for link in layer.links:
        xml.losses.add_if(link.kind == "schema", "schema", "written as relations")
        members = ";".join(ids[target] for target in link.targets)
        yield xml.tag("Relation", {"Id": ids[link.id], "Type": link.type, "Members": members})
        yield "<UserData></UserData>\n"
        yield from _feature_lines(link.features, xml)
        yield "</Relation>\n"
    yield "</RelationSet>\n"


def _feature_lines(features: Features, xml: XmlWriter) -> Iterator[str]:
    for name, value in features.items():
        if isinstance(value, dict | list):
            class_name = _WRAPPER
            container, items = _container(value)
            text = f'<{_WRAPPER}><value class="{container}">{items}</value></{_WRAPPER}>'
        else:
            class_name = _STRING
            text = str(value)
        yield (
            f'  <Feature><Name className="{_STRING}">{xml.text(name)}</Name>'
            f'<Value className="{class_name}">{xml.text(text)}</Value></Feature>\n'
        )


def _container(value: dict[str, Value] | list[Value]) -> tuple[str, str]:
    """XStream's name for the class of a list or a map, and the XML of its items."""
    if isinstance(value, list):
        return "list", "".join(map(_object, value))
    entries = (f"<entry>{_object(key)}{_object(item)}</entry>" for key, item in value.items())
    return "linked-hash-map", "".join(entries)


def _object(value: Value) -> str:
    """A value as XStream writes it."""
    if isinstance(value, dict | list):
        container, items = _container(value)
        return f"<{container}>{items}</{container}>"
    return f"<string>{escape_text(str(value))}</string>"


FORMAT = Format(detect=detect, read=read, write=write, suffix=SUFFIX)
