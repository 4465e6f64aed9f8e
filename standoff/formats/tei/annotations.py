"""Which elements are stand-off annotations, of what type, and in which layer."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import product
from typing import Literal

from lxml import etree
from more_itertools import first_true

from standoff.formats.tei import pointers
from standoff.inputs.primary import Element
from standoff.model.vocabulary.tei import ANNOTATIONS, STAND_OFF, is_ours
from standoff.model.xmltext import TEI_NAMESPACE, XML_NAMESPACE, element_name

AnnotationKind = Literal["unit", "relation", "schema"]

_KINDS: dict[str, AnnotationKind] = {"unit": "unit", "relation": "relation", "schema": "schema"}
_CHAINS = ("coreference", "chain")
GROUPS = ("spanGrp", "linkGrp", "joinGrp", "annotationGrp")
INHERITED = (
    "resp",
    "cert",
    "source",
    "change",
    "evaluate",
    "targetLang",
    f"{{{XML_NAMESPACE}}}lang",
)
"""The attributes of a group that hold for each member which does not have its own."""
GIVING = (*GROUPS, "listAnnotation")
"""The elements that give these attributes, and their `ana`, to the annotations in them."""
_SECTIONS = ("div", "annotations", "listAnnotation")
_NAMESPACES = ("", TEI_NAMESPACE, "http://standoff.proposal")
_TAGS = [f"{{{uri}}}{name}" for uri, name in product(_NAMESPACES, ANNOTATIONS)]
_NO_TEXT = ("teiHeader", *STAND_OFF, "span", "spanGrp", "linkGrp", "joinGrp", "fs", "f", "fvLib")


@dataclass(slots=True)
class TeiAnnotation:
    """An element that is a stand-off annotation, before its pointers are followed."""

    element: Element
    name: str
    """The element's local name."""
    kind: AnnotationKind | None
    """None for a `join` that does not say: what it joins decides."""
    type: str
    layer: str | None
    """None if the file does not name one."""
    surroundings: "Surroundings"

    @property
    def pointers(self) -> list[str]:
        return pointers_of(self.element)


@dataclass(slots=True)
class Surroundings:
    """What the elements around an annotation say about it."""

    group: Element | None = None
    """The nearest `spanGrp`, `linkGrp` or the like."""
    section: str | None = None
    """The type of the nearest `div` or list of annotations that stands apart and has one."""
    is_apart: bool = False
    """In `standOff` or `back`."""
    in_stand_off: bool = False
    in_header: bool = False
    is_ours: bool = False
    """In a `standOff` that we wrote."""
    inherited: dict[str, str] = field(default_factory=dict)
    """The attributes that its groups give it."""
    analyses: tuple[str, ...] = ()
    """The pointers in the `ana` of its groups."""


def pointers_of(element: Element) -> list[str]:
    """`from` and `to` if there is a `from`; else all that the element points at."""
    if first := element.get("from"):
        return [first.strip(), element.get("to", first).strip()]
    if own := element.get("target") or element.get("targets"):
        return pointers.split(own)
    listed = []
    for ptr in element.iterchildren("{*}ptr"):
        listed += pointers.split(ptr.get("target"))
    if listed or element_name(element) not in ("seg", "span"):
        return listed
    return pointers.split(element.get("corresp") or element.get("coresp"))  # as Liner2 spells it


def bodies_of(element: Element) -> list[Element]:
    """The `ptr`s and `ref`s of an `annotation`, which are apart from its target."""
    if element_name(element) != "annotation":
        return []
    return [body for body in element.iterchildren("{*}ptr", "{*}ref") if body.get("target")]


def has_text(element: Element) -> bool:
    """Whether there are characters in it that belong to no header and no annotation."""
    walker = etree.iterwalk(element, events=("start", "end", "comment", "pi"))
    for event, node in walker:
        if event != "start":
            characters = None if node is element else node.tail
        elif element_name(node) in _NO_TEXT:
            walker.skip_subtree()
            continue
        else:
            characters = node.text
        if characters and characters.strip():
            return True
    return False


def is_edition(root: Element) -> bool:
    """Whether a file has a text of its own, and no `seg` that points into another file."""
    for segment in root.iter("{*}seg"):
        if not all(pointer.startswith("#") for pointer in pointers_of(segment)):
            return False
    return has_text(root)


def find_annotations(root: Element, file_layer: str | None) -> dict[Element, TeiAnnotation]:
    """The annotations of a file, in its order. `file_layer` is set if it is one layer of NKJP."""
    is_layer_file = file_layer is not None or not has_text(root)
    known: dict[Element | None, Surroundings] = {None: Surroundings()}
    found = {}
    for element in root.iter(*_TAGS):
        around = _surroundings_inside(element.getparent(), known)
        if around.is_ours:
            found[element] = _our_annotation(element, around)
        elif around.in_header:
            continue
        elif file_layer or _is_stand_off(element, around, is_layer_file):
            found[element] = _foreign_annotation(element, around, file_layer)
    return found


def _surroundings_inside(
    element: Element | None, known: dict[Element | None, Surroundings]
) -> Surroundings:
    """The surroundings of an element's children. `known` keeps them for all its ancestors."""
    unknown = []
    while element is not None and element not in known:
        unknown.append(element)
        element = element.getparent()
    around = known[element]
    for element in reversed(unknown):
        around = _enter(element, around)
        known[element] = around
    return around


def _enter(element: Element, outer: Surroundings) -> Surroundings:
    """The surroundings inside an element, from those outside it."""
    name = element_name(element)
    is_apart = outer.is_apart or name in (*STAND_OFF, "back")
    section = outer.section
    if is_apart and name in _SECTIONS:
        section = element.get("type") or section
    inherited, analyses = _given_to_members(element, outer)
    return Surroundings(
        inherited=inherited,
        analyses=analyses,
        group=element if name in GROUPS else outer.group,
        section=section,
        is_apart=is_apart,
        in_stand_off=outer.in_stand_off or name in STAND_OFF,
        in_header=outer.in_header or name in ("teiHeader", "soHeader"),
        is_ours=outer.is_ours or (name == "standOff" and is_ours(element.get("subtype"))),
    )


def _given_to_members(
    element: Element, outer: Surroundings
) -> tuple[dict[str, str], tuple[str, ...]]:
    """The attributes and the `ana` pointers that hold for the annotations in an element."""
    if element_name(element) not in GIVING:
        return outer.inherited, outer.analyses
    own = {key: value for key, value in element.items() if key in INHERITED}
    return outer.inherited | own, (*outer.analyses, *pointers.split(element.get("ana")))


def _is_stand_off(element: Element, around: Surroundings, is_layer_file: bool) -> bool:
    """An edition uses the same elements in its text, to refer to translations or to the web."""
    name = element_name(element)
    if name == "annotation":
        return bool(element.get("target"))
    if name == "seg":
        return _is_stand_off_segment(element, around, is_layer_file)
    if around.in_stand_off or is_layer_file:
        return True
    targets = pointers_of(element)
    if name == "span":
        return bool(targets) or around.group is not None
    return bool(targets) and all(map(_may_be_local, targets))


def _is_stand_off_segment(segment: Element, around: Surroundings, is_layer_file: bool) -> bool:
    targets = pointers_of(segment)
    if not targets:
        return False
    if around.in_stand_off:
        return True
    if has_text(segment):
        return False
    has_features = segment.find("{*}fs") is not None
    uses_pointer_scheme = "(" in targets[0]
    return is_layer_file or has_features or uses_pointer_scheme


def _may_be_local(pointer: str) -> bool:
    return pointer.startswith("#") or not any(char in pointer for char in "#/")


def _stated_kind(element: Element | None) -> AnnotationKind | None:
    """The kind that the `type` of an annotation or a group names, as it does in URS."""
    if element is None:
        return None
    return _KINDS.get(element.get("type", "").lower().removeprefix("analec"))


def _our_annotation(element: Element, around: Surroundings) -> TeiAnnotation:
    name = element_name(element)
    usual_kind: AnnotationKind = "unit" if name == "span" else "relation"
    kind = _stated_kind(element) or usual_kind
    type_ = element.get("n", element.get("subtype", kind))
    layer = None if around.group is None else around.group.get("n")
    return TeiAnnotation(element, name, kind, type_, layer, around)


def _foreign_annotation(
    element: Element, around: Surroundings, file_layer: str | None
) -> TeiAnnotation:
    name = element_name(element)
    stated_kind = _stated_kind(element) or _stated_kind(around.group)
    type_ = first_true(_possible_types(element, around.group)) or stated_kind or name
    return TeiAnnotation(
        element=element,
        name=name,
        kind=_kind(element, stated_kind, type_, file_layer),
        type=type_,
        layer=file_layer or _layer_named_by_group(element, around.group) or around.section,
        surroundings=around,
    )


def _kind(
    element: Element, stated: AnnotationKind | None, type_: str, file_layer: str | None
) -> AnnotationKind | None:
    """An annotation's kind: the one that is stated, if the element can be of that kind."""
    name = element_name(element)
    if name in ("span", "annotation"):
        return "unit"
    if name == "seg" and stated is None:
        return _kind_of_segment(element, type_, file_layer)
    if name == "link" and stated in (None, "unit"):
        return "schema" if type_.lower() == "chain" else "relation"
    return stated


def _kind_of_segment(segment: Element, type_: str, file_layer: str | None) -> AnnotationKind:
    if any(ptr.get("type") == "source" for ptr in segment.iterchildren("{*}ptr")):
        return "relation"
    is_chain = type_.lower() in _CHAINS or file_layer in _CHAINS
    return "schema" if is_chain else "unit"


def _layer_named_by_group(element: Element, group: Element | None) -> str | None:
    if group is None:
        return None
    if _stated_kind(group) is None:
        return group.get("type")
    if _stated_kind(element) and element.get("subtype"):  # as our inline XML has its links
        return group.get("n")
    return None


def _possible_types(element: Element, group: Element | None) -> Iterator[str | None]:
    """What may be an annotation's type, the best first. A `type` that names a kind is none."""
    yield element.get("subtype" if _stated_kind(element) else "type")
    yield element.get("result")
    if group is not None:
        if _stated_kind(group):
            yield group.get("subtype")
            yield group.get("n")
        else:
            yield group.get("type")
        yield group.get("result")
    for structure in element.iterchildren("{*}fs"):
        yield structure.get("type")
