"""One GrAF file as it stands: regions, nodes, edges and their annotations."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from standoff.formats._shared.headers import CES_ROOTS, Dialect, listed_name, location
from standoff.formats._shared.unread import Shape, report_unread
from standoff.formats.graf.features import FEATURE_SHAPES, read_features
from standoff.inputs.primary import Element, id_of
from standoff.inputs.source import Source
from standoff.model import Extent, Features
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import DECLARATION, XML_ID, element_name
from standoff.problems import blaming

NAMESPACE = "http://www.xces.org/ns/GrAF/1.0/"
OUR_NAMESPACE = "urn:standoff:graf"
"""The namespace of the attributes `version`, `parent` and `kind` in the graphs that we write."""
GRAF = Dialect(
    name="GrAF",
    version="1",
    header_roots=("documentHeader", "resourceHeader", *CES_ROOTS),
    layer_roots=("graph",),
    our_layer=re.compile(OUR_NAMESPACE),
)
FILE_START = (
    f'{DECLARATION}<graph xmlns="{NAMESPACE}" xmlns:so="{OUR_NAMESPACE}"'
    f' so:version="{GRAF.version}">\n'
)
"""How each graph that we write begins."""
_OUR_VERSION = f"{{{OUR_NAMESPACE}}}version"
_OUR_PARENT = f"{{{OUR_NAMESPACE}}}parent"
_OUR_KIND = f"{{{OUR_NAMESPACE}}}kind"

# Of a graph's header only the dependencies are used. The rest repeats what the graph shows.
_HEADER = Shape(
    children={
        "dependencies": Shape(children={"dependsOn": Shape(["f.id", "type", "loc", "ann.loc"])}),
        "labelsDecl": Shape(children={"labelUsage": Shape(["label", "occurs"])}),
        "tagsDecl": Shape(children={"tagUsage": Shape(["gi", "occurs"])}),
        "roots": Shape(children={"root": Shape(["node.id"], has_text=True)}),
        "annotationSpaces": Shape(
            children={"annotationSpace": Shape(["as.id", "name", "type", "default"])}
        ),
        "annotationSets": Shape(children={"annotationSet": Shape(["name", "type", "default"])}),
    }
)
_IDS = (XML_ID, "id")
_A = Shape([*_IDS, "label", "ref", "as"], FEATURE_SHAPES)
_ANNOTATIONS = {"a": _A, "as": Shape([*_IDS, "type", "ref"], {"a": _A})}
_GRAPH = Shape(
    ["version", _OUR_VERSION],
    {
        "graphHeader": _HEADER,
        "header": _HEADER,
        "region": Shape([*_IDS, "anchors"], _ANNOTATIONS),
        "node": Shape(
            [*_IDS, "root", _OUR_PARENT, _OUR_KIND],
            {"link": Shape(["targets", "to"]), **_ANNOTATIONS},
        ),
        "edge": Shape([*_IDS, "from", "to"], _ANNOTATIONS),
        **_ANNOTATIONS,
    },
)


class GrafAnnotation(NamedTuple):
    label: str
    features: Features
    id: str
    line: int | None


class Dependency(NamedTuple):
    """Another graph that a graph points into."""

    name: str
    location: str
    line: int | None


@dataclass(slots=True, eq=False)
class GrafNode:
    """A node, or a region of the text."""

    id: str
    line: int | None
    graph: "Graph"
    links: list[str] = field(default_factory=list)
    """The ids of its regions."""
    anchors: Extent | None = None
    """Set if this is a region, in the numbers of its file."""
    annotations: list[GrafAnnotation] = field(default_factory=list)
    parent: str | None = None
    kind: str | None = None


@dataclass(slots=True, eq=False)
class GrafEdge:
    id: str
    line: int | None
    from_id: str
    to_id: str
    annotations: list[GrafAnnotation] = field(default_factory=list)


class Graph:
    def __init__(self, name: str, source: Source) -> None:
        self.name = name
        self.source = source
        self.regions: dict[str, GrafNode] = {}
        self.nodes: dict[str, GrafNode] = {}
        self.edges: list[GrafEdge] = []
        self.former_ids: dict[str, GrafNode] = {}
        """GATE renumbers the nodes that it saves, and keeps their ids in the feature `graf:id`."""
        with blaming(source.name):
            self._read(source.parse_xml().getroot())

    def _read(self, root: Element) -> None:
        name = element_name(root)
        if name != "graph":
            message = f"is no GrAF layer: its root is <{name}>, not <graph>"
            raise self.source.error(message, root.sourceline)
        GRAF.check_version(root.get(_OUR_VERSION), self.source)
        report_unread(root, _GRAPH, self.source)
        self.dependencies = [
            Dependency(listed_name(entry), location(entry), entry.sourceline)
            for entry in root.iterfind("*/{*}dependencies/{*}dependsOn")
        ]
        ids = map(id_of, root.iter(etree.Element))
        self._ids = UniqueIds(id_ for id_ in ids if id_)
        self._read_content(root)

    def _read_content(self, root: Element) -> None:
        """Annotations are read last, since they may come before what they annotate."""
        edges: dict[str, GrafEdge] = {}
        for element in root.iterchildren(etree.Element):
            name = element_name(element)
            if name == "region":
                self._add_region(element)
            elif name == "node":
                self._add_node(element)
            elif name == "edge":
                self._add_edge(element, edges)
        self.edges = list(edges.values())
        for element in root.iter("{*}a"):
            self._add_annotation(element, edges)

    def _unique_id(
        self, element: Element, used: "dict[str, GrafNode] | dict[str, GrafEdge]"
    ) -> str:
        """The id of an element, or a new one if it has none or its own is `used` already."""
        id_ = id_of(element)
        name = element_name(element)
        if id_ in used:
            message = f"a second {name} has the id {id_!r}; what points at it means the first"
            self.source.warn(message, element.sourceline, kind="duplicate-id")
        if not id_ or id_ in used:
            id_ = self._ids.claim(id_ or name)
            element.set(XML_ID, id_)
        return id_

    def _add_region(self, element: Element) -> None:
        region = GrafNode(self._unique_id(element, self.regions), element.sourceline, self)
        self.regions[region.id] = region
        anchors = element.get("anchors", "").split()
        if len(anchors) == 1:  # a point in the text
            anchors = [anchors[0], anchors[0]]
        try:
            start, end = map(int, anchors)
        except ValueError:
            message = f"the anchors of region {region.id} are no two offsets; skipped"
            self.source.warn(message, region.line, kind="malformed")
        else:
            region.anchors = start, end

    def _add_node(self, element: Element) -> None:
        node = GrafNode(self._unique_id(element, self.nodes), element.sourceline, self)
        self.nodes[node.id] = node
        for link in element.iterchildren("{*}link"):
            targets = link.get("targets") or link.get("to", "")
            node.links += map(reference, targets.split())
        node.parent = element.get(_OUR_PARENT)
        node.kind = element.get(_OUR_KIND)

    def _add_edge(self, element: Element, edges: dict[str, GrafEdge]) -> None:
        id_ = self._unique_id(element, edges)
        from_id = reference(element.get("from", ""))
        to_id = reference(element.get("to", ""))
        edges[id_] = GrafEdge(id_, element.sourceline, from_id, to_id)

    def _add_annotation(self, element: Element, edges: dict[str, GrafEdge]) -> None:
        ref = _annotated_id(element)
        line = element.sourceline
        owner = self.nodes.get(ref) or edges.get(ref)
        if owner is None:  # it annotates a region, or a node of another file
            node_id = id_of(element) or self._ids.claim(f"{self.name}-{ref}")
            owner = self.nodes.setdefault(node_id, GrafNode(node_id, line, self, links=[ref]))
        # Edges point at nodes, so the first annotation goes by the id of its node.
        id_ = owner.id
        if owner.annotations:
            id_ = id_of(element) or self._ids.claim(owner.id)
        features = read_features(element)
        owner.annotations.append(GrafAnnotation(element.get("label", "a"), features, id_, line))
        former_id = features.get("graf:id")
        if isinstance(owner, GrafNode) and isinstance(former_id, str):
            self.former_ids.setdefault(former_id, owner)


def _annotated_id(annotation: Element) -> str:
    """The id of what an `a` annotates. Early files put the `a` inside that, without a `ref`."""
    if ref := annotation.get("ref"):
        return reference(ref)
    for ancestor in annotation.iterancestors():
        if ref := ancestor.get("ref") or id_of(ancestor):
            return reference(ref)
    return ""


def reference(text: str) -> str:
    return text.strip().removeprefix("#")
