"""The features that an annotation has outside any feature structure."""

from collections.abc import Collection, Iterator

from lxml import etree

from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import TeiAnnotation, bodies_of
from standoff.inputs.primary import Element
from standoff.model import Value
from standoff.model.vocabulary.features import ROLES, features_of
from standoff.model.xmltext import XML_NAMESPACE, element_name, local_name

PROSE = ("note", "desc", "gloss", "p")
"""The elements whose words stand apart from those around them."""
_NO_FEATURES = {"id", "base", "ana", "from", "to", "target", "targets", "targFunc"}
_STRUCTURES = ("fs", "f")
_ABOUT_THE_ANNOTATION = ("respStmt", "revisionDesc", "licence")

Pairs = Iterator[tuple[str, Value]]


def own_features(annotation: TeiAnnotation, mentions: Collection[Element]) -> Pairs:
    """`mentions` are the children that say where an `annotation` stands, if its target does not."""
    element = annotation.element
    yield from _attribute_features(annotation)
    if annotation.kind != "unit":
        roles = _roles(annotation)
        if roles is not None:
            yield ROLES, list[Value](roles)
    if annotation.name == "annotation":
        yield from _references(element, mentions)
        yield from _web_annotation_parts(element)
        prose = _words(element, (*_STRUCTURES, *_ABOUT_THE_ANNOTATION, "note"))
    else:
        prose = _words(element, _STRUCTURES)
    if prose:
        yield "value", prose


def _attribute_features(annotation: TeiAnnotation) -> Pairs:
    """The attributes that have not served as the annotation's type, its id or its pointers."""
    type_and_kind = {annotation.type.lower(), annotation.kind}
    attributes = annotation.surroundings.inherited | dict(annotation.element.items())
    for key, value in attributes.items():
        name = local_name(key)
        is_type = name in ("type", "subtype", "result") and value.lower() in type_and_kind
        is_pointer = name in ("corresp", "coresp") and value.split() == annotation.pointers
        if name in _NO_FEATURES or is_type or is_pointer:
            continue
        yield _feature_name(key), value


def _feature_name(attribute: str) -> str:
    name = local_name(attribute)
    return f"xml:{name}" if XML_NAMESPACE in attribute else name


def _roles(annotation: TeiAnnotation) -> list[str] | None:
    """The roles of a link's targets, from `targFunc` or from the types of its `ptr`s."""
    group = annotation.surroundings.group
    stated = annotation.element.get("targFunc", "")
    if not stated and group is not None:
        stated = group.get("targFunc", "")
    ptr_types = [ptr.get("type", "") for ptr in annotation.element.iterchildren("{*}ptr")]
    if not stated and not any(ptr_types):
        return None
    return stated.split() or ptr_types


def _references(annotation: Element, mentions: Collection[Element]) -> Pairs:
    """What an `annotation` ties its stretch of the text to."""
    holders = [body for body in bodies_of(annotation) if body not in mentions]
    if mentions:
        holders.insert(0, annotation)
    for holder in holders:
        for target in pointers.split(holder.get("target")):
            yield "ref", target


def _web_annotation_parts(annotation: Element) -> Pairs:
    """The notes and tags of an `annotation`, and who made it, when, and under what licence."""
    for child in annotation.iterchildren(etree.Element):
        match element_name(child):
            case "note":
                if words := _words(child):
                    yield "value", words
                if child.attrib:
                    yield "note", _describe(child)
            case "rs":  # Recogito's tags
                for tag in pointers.split(child.get("ana")):
                    yield "tag", tag
            case "respStmt":
                parts = child.iterchildren(etree.Element)
                pairs = [(element_name(part), _describe(part)) for part in parts]
                yield "respStmt", features_of([*_attributes(child), *pairs])
            case "revisionDesc":
                for change in child.iter("{*}change"):
                    yield "revision", _describe(change)
            case "licence":
                yield "licence", _describe(child)


def _describe(element: Element) -> Value:
    """An element's words; or, if it has attributes, those and its words as `value`."""
    words = _words(element)
    if not element.attrib:
        return words
    pairs = list(_attributes(element))
    if words:
        pairs.append(("value", words))
    return features_of(pairs)


def _attributes(element: Element) -> Pairs:
    for key, value in element.items():
        yield _feature_name(key), value


def _words(element: Element, without: Collection[str] = ()) -> str:
    """The words in an element, less those of its children with the names in `without`."""
    if not len(element):
        return " ".join((element.text or "").split())
    parts = []
    walker = etree.iterwalk(element, events=("start", "end", "comment", "pi"))
    for event, node in walker:
        if element_name(node) in PROSE:
            parts.append(" ")
        if event != "start":
            if node is not element:
                parts.append(node.tail or "")
        elif element_name(node) in without and node.getparent() is element:
            walker.skip_subtree()
        else:
            parts.append(node.text or "")
    return " ".join("".join(parts).split())
