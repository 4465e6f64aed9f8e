"""Reads PIC: a `w` is a token, an `ne` a named entity, and each `pos` an edge that tags one."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.unread import ANY, TEXT, Shape, report_unread, text_of
from standoff.formats.contract import Draft
from standoff.formats.delphin.reader import (
    PIC_ROOT,
    draft_of,
    known_text,
    link_edges,
    read_offsets,
)
from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.lattice.edges import ENTITY, POS, TOKEN, Edge, Lattice
from standoff.model import Features, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import element_name
from standoff.offsets.convention import Convention

FROM_ZERO = "<?standoff from0?>"
"""An instruction for the one case that surfaces cannot settle: a first word at 1, and no text."""

_STRUCTURAL = ("id", "cstart", "cend")

_PARTS = {
    "surface": TEXT,
    "stem": TEXT,
    "path": Shape(["num", "name"]),
    "infl": Shape(["num", "name"]),
    "fsmod": Shape([ANY]),
    "pos": Shape([ANY]),
}
_EDGE = Shape([ANY], {**_PARTS, "ref": Shape(["dtr", "id"]), "typeinfo": Shape([ANY], _PARTS)})
_CHART = Shape(children={"w": _EDGE, "ne": _EDGE})


def detect(source: Source) -> bool:
    return source.root == PIC_ROOT or (source.suffix == ".pic" and bool(source.root))


def read(source: Source) -> Iterator[Draft]:
    root = source.xml().getroot()
    if element_name(root) != PIC_ROOT:
        raise source.error(f"is no PIC: its root is <{element_name(root)}>", root.sourceline)
    report_unread(root, _CHART, source)
    edges = _read_edges(root, source)
    usual = Convention(base=1 if _counts_from_1(root, edges) else 0, inclusive=True)
    yield draft_of(source, [Lattice(edges)], known_text(source), usual)


def _counts_from_1(root: Element, edges: list[Edge]) -> bool:
    first = min((edge.start for edge in edges if edge.is_placed), default=0)
    return first == 1 and FROM_ZERO not in map(str, root.iter(etree.PI))


def _read_edges(root: Element, source: Source) -> list[Edge]:
    edges: list[Edge] = []
    refs: dict[Edge, list[str]] = {}
    for element in root.iterchildren("{*}w", "{*}ne"):
        edge = _read_edge(element, source)
        refs[edge] = [_read_ref(ref, source) for ref in element.findall("{*}ref")]
        edges.append(edge)
        for pos in element.findall(".//{*}pos"):
            edges.append(Edge(POS, "", _attributes(pos), line=pos.sourceline, deps=[edge]))
    link_edges(edges, refs, source)
    return edges


def _read_edge(element: Element, source: Source) -> Edge:
    line = element.sourceline
    type_ = TOKEN if element_name(element) == "w" else ENTITY
    start, end = read_offsets(element.get("cstart"), element.get("cend"), source, line)
    features = _read_features(element, source)
    if features.get("constant") == "no":  # the default
        del features["constant"]
    return Edge(type_, element.get("id", ""), features, start, end, line=line)


def _read_ref(ref: Element, source: Source) -> str:
    if ref.get("dtr") is None and ref.get("id"):
        source.warn("<ref> has id for dtr; read as dtr", ref.sourceline, kind="malformed")
    return ref.get("dtr") or ref.get("id", "")


def _attributes(element: Element) -> Features:
    given = ((name, value) for name, value in element.items() if name not in _STRUCTURAL)
    return {"weight" if name == "prio" else name: value for name, value in given}


def _read_features(element: Element, source: Source) -> Features:
    """The attributes and the children of a `w`, an `ne` or a `typeinfo`.

    A `pos` is read as an edge, and a `ref` as one of the deps.
    """
    is_typeinfo = element_name(element) == "typeinfo"
    pairs: list[tuple[str, Value]] = [("id", element.get("id", ""))] if is_typeinfo else []
    pairs += _attributes(element).items()
    for child in element.iterchildren(etree.Element):
        name = element_name(child)
        match name:
            case "surface" | "stem":
                pairs.append((name, text_of(child)))
            case "path" | "infl":
                value = child.get("num") or child.get("name", "")
                pairs.append((name, value))
            case "fsmod":
                pairs.append((name, _attributes(child)))
            case "typeinfo" if not is_typeinfo:
                pairs.append((name, _read_features(child, source)))
    return features_of(pairs)
