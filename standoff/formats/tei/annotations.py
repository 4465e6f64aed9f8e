"""Which elements are stand-off annotations, of what type, and in which layer."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from lxml import etree

from standoff.formats.tei import pointers
from standoff.inputs.primary import Element
from standoff.model.vocabulary.tei import ANNOTATIONS, STAND_OFF, is_ours
from standoff.model.xmltext import TEI_NAMESPACE, local_name

Kind = Literal["unit", "relation", "schema"]

_KINDS: dict[str, Kind] = {"unit": "unit", "relation": "relation", "schema": "schema"}
_CHAINS = ("coreference", "chain")
_GROUPS = ("spanGrp", "linkGrp", "joinGrp", "annotationGrp")
_SECTIONS = ("div", "annotations", "listAnnotation")
_NAMESPACES = ("", TEI_NAMESPACE, "http://standoff.proposal")
_NO_TEXT = ("teiHeader", *STAND_OFF, "span", "spanGrp", "linkGrp", "joinGrp", "fs", "f", "fvLib")


@dataclass(slots=True)
class Annotation:
    element: Element
    name: str
    """The element's local name."""
    kind: Kind | None
    """None for a `join` that does not say: what it joins decides."""
    type: str
    layer: str | None
    """None if the file does not name one."""
    place: "Place"

    @property
    def pointers(self) -> list[str]:
        return pointers_of(self.element)


@dataclass(slots=True)
class Place:
    """What the elements around an annotation say about it."""

    group: Element | None = None
    section: str | None = None
    is_apart: bool = False
    """In `standOff` or `back`."""
    in_stand_off: bool = False
    in_header: bool = False
    is_ours: bool = False


def name_of(element: Element) -> str:
    return _name(str(element.tag))


_name = lru_cache(maxsize=1024)(local_name)


def pointers_of(element: Element) -> list[str]:
    """`from` and `to` if there is a `from`; else all that the element points at."""
    if first := element.get("from"):
        return [first.strip(), element.get("to", first).strip()]
    if own := element.get("target") or element.get("targets"):
        return pointers.split(own)
    inner = (each.get("target") for each in element.iterchildren("{*}ptr"))
    listed = [pointer for target in inner for pointer in pointers.split(target)]
    if listed or name_of(element) not in ("seg", "span"):
        return listed
    return pointers.split(element.get("corresp") or element.get("coresp"))  # as Liner2 spells it


def has_text(element: Element) -> bool:
    """Whether there are characters in it that belong to no header and no annotation."""
    walker = etree.iterwalk(element, events=("start", "end", "comment", "pi"))
    for event, node in walker:
        if event == "start" and name_of(node) in _NO_TEXT:
            walker.skip_subtree()
        elif ((node.text if event == "start" else node is not element and node.tail) or "").strip():
            return True
    return False


def is_edition(root: Element) -> bool:
    """Whether a file has a text of its own, and no `seg` that points into another file."""
    segments = root.iter("{*}seg")
    points_elsewhere = any(
        not pointer.startswith("#") for segment in segments for pointer in pointers_of(segment)
    )
    return not points_elsewhere and has_text(root)


def find_annotations(root: Element, file_layer: str | None) -> dict[Element, Annotation]:
    """In the order of the file. `file_layer` is the layer that all of an NKJP file is."""
    is_layer_file = file_layer is not None or not has_text(root)
    places: dict[Element | None, Place] = {None: Place()}
    found = {}
    for element in root.iter(*(f"{{{uri}}}{name}" for uri in _NAMESPACES for name in ANNOTATIONS)):
        place = _inside(element.getparent(), places)
        if place.is_ours:
            found[element] = _our_annotation(element, place)
        elif not place.in_header and (file_layer or _stands_off(element, place, is_layer_file)):
            found[element] = _annotation(element, place, file_layer)
    return found


def _inside(element: Element | None, places: dict[Element | None, Place]) -> Place:
    unknown = []
    while element is not None and element not in places:
        unknown.append(element)
        element = element.getparent()
    place = places[element]
    for element in reversed(unknown):
        name = name_of(element)
        is_apart = place.is_apart or name in (*STAND_OFF, "back")
        places[element] = place = Place(
            element if name in _GROUPS else place.group,
            (is_apart and name in _SECTIONS and element.get("type")) or place.section,
            is_apart,
            place.in_stand_off or name in STAND_OFF,
            place.in_header or name in ("teiHeader", "soHeader"),
            place.is_ours or (name == "standOff" and is_ours(element.get("subtype"))),
        )
    return place


def _stands_off(element: Element, place: Place, is_layer_file: bool) -> bool:
    """An edition uses the same elements in its text, to refer to translations or to the web."""
    name, targets = name_of(element), pointers_of(element)
    if name == "annotation":
        return bool(element.get("target"))
    if name == "seg":
        if not targets or (has_text(element) and not place.in_stand_off):
            return False
        is_described = element.find("{*}fs") is not None
        return is_layer_file or place.in_stand_off or is_described or "(" in targets[0]
    if place.in_stand_off or is_layer_file:
        return True
    if name == "span":
        return bool(targets) or place.group is not None
    return bool(targets) and all(map(_may_be_local, targets))


def _may_be_local(pointer: str) -> bool:
    return pointer.startswith("#") or not any(char in pointer for char in "#/")


def _kind(element: Element | None) -> Kind | None:
    said = "" if element is None else element.get("type", "")
    return _KINDS.get(said.lower().removeprefix("analec"))


def _our_annotation(element: Element, place: Place) -> Annotation:
    name = name_of(element)
    kind = _kind(element) or ("unit" if name == "span" else "relation")
    type_ = element.get("n", element.get("subtype", kind))
    layer = None if place.group is None else place.group.get("n")
    return Annotation(element, name, kind, type_, layer, place)


def _annotation(element: Element, place: Place, file_layer: str | None) -> Annotation:
    name, group = name_of(element), place.group
    kind = _kind(element) or _kind(group)
    type_ = next(filter(None, _types(element, group)), kind or name)
    layer = file_layer or place.section
    if group is not None and not file_layer:
        if _kind(group) is None:
            layer = group.get("type") or layer
        elif _kind(element) and element.get("subtype"):  # as our inline XML has its links
            layer = group.get("n") or layer

    if name in ("span", "annotation"):
        kind = "unit"
    elif name == "seg" and kind is None:
        roles = {each.get("type") for each in element.iterchildren("{*}ptr")}
        is_chain = type_.lower() in _CHAINS or file_layer in _CHAINS
        kind = "relation" if "source" in roles else "schema" if is_chain else "unit"
    elif name == "link" and kind in (None, "unit"):
        kind = "schema" if type_.lower() == "chain" else "relation"
    return Annotation(element, name, kind, type_, layer, place)


def _types(element: Element, group: Element | None) -> Iterator[str | None]:
    """What may be an annotation's type, the best first."""
    yield element.get("subtype" if _kind(element) else "type")
    yield element.get("result")
    if group is not None:
        yield (group.get("subtype") or group.get("n")) if _kind(group) else group.get("type")
        yield group.get("result")
    for structure in element.iterchildren("{*}fs"):
        yield structure.get("type")
