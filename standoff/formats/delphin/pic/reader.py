"""Reads PIC: a `w` is a token, an `ne` a named entity, and each `pos` an edge that tags one."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats.contract import Draft
from standoff.formats.delphin.reader import (
    PIC_ROOT,
    draft_of,
    known_text,
    link_edges,
    name_of,
    offsets,
    skip,
    text_of,
)
from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.lattice.edges import ENTITY, POS, TOKEN, Edge, Lattice
from standoff.model import Features, Value
from standoff.offsets.convention import Convention

FROM_ZERO = "<?standoff from0?>"
"""An instruction for the one case that surfaces cannot settle: a first word at 1, and no text."""

_STRUCTURAL = ("id", "cstart", "cend")


def detect(source: Source) -> bool:
    return source.root == PIC_ROOT or (source.suffix == ".pic" and bool(source.root))


def read(source: Source) -> Iterator[Draft]:
    root = source.xml().getroot()
    if name_of(root) != PIC_ROOT:
        raise source.error(f"is no PIC: its root is <{name_of(root)}>", root.sourceline)
    edges, refs = list[Edge](), dict[Edge, list[str]]()
    for element in root.iterchildren(etree.Element):
        if name_of(element) not in ("w", "ne"):
            skip(element, source)
            continue
        edge = _item(element, source)
        refs[edge] = [_ref(ref, source) for ref in element.findall("{*}ref")]
        edges.append(edge)
        for pos in element.findall(".//{*}pos"):
            edges.append(Edge(POS, "", _attributes(pos), line=pos.sourceline, deps=[edge]))
    link_edges(edges, refs, source)

    first = min((edge.start for edge in edges if edge.is_placed), default=0)
    is_from_1 = first == 1 and FROM_ZERO not in map(str, root.iter(etree.PI))
    usual = Convention(base=1 if is_from_1 else 0, inclusive=True)
    yield draft_of(source, [Lattice(edges)], known_text(source), usual)


def _item(element: Element, source: Source) -> Edge:
    get, line = element.get, element.sourceline
    type_ = TOKEN if name_of(element) == "w" else ENTITY
    extent = offsets(get("cstart"), get("cend"), source, line)
    features = _features(element, _attributes(element), source)
    if features.get("constant") == "no":
        del features["constant"]
    return Edge(type_, get("id", ""), features, *extent, line=line)


def _ref(ref: Element, source: Source) -> str:
    if ref.get("dtr") is None and ref.get("id"):
        source.warn("<ref> has id for dtr; read as dtr", ref.sourceline, kind="malformed")
    return ref.get("dtr") or ref.get("id", "")


def _attributes(element: Element) -> Features:
    given = ((name, value) for name, value in element.items() if name not in _STRUCTURAL)
    return {"weight" if name == "prio" else name: value for name, value in given}


def _features(element: Element, features: Features, source: Source) -> Features:
    repeated = set[str]()
    for child in element.iterchildren(etree.Element):
        value: Value
        match name := name_of(child):
            case "pos" | "ref":
                continue
            case "surface" | "stem":
                value = text_of(child)
            case "path" | "infl":
                value = child.get("num") or child.get("name", "")
            case "fsmod":
                value = _attributes(child)
            case "typeinfo" if name_of(element) != "typeinfo":
                value = _features(child, {"id": child.get("id", ""), **_attributes(child)}, source)
            case _:
                skip(child, source)
                continue
        add_feature(features, name, value, repeated)
    return features
