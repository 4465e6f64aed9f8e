"""One GrAF file as it stands: regions, nodes, edges and their annotations."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from standoff.formats._shared.headers import Dialect, listed_name, location
from standoff.formats.graf.features import read_features
from standoff.inputs.primary import Element, id_of
from standoff.inputs.source import Source
from standoff.model import Extent, Features
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import XML_ID, element_name
from standoff.problems import blaming

NAMESPACE = "http://www.xces.org/ns/GrAF/1.0/"
OUR_NAMESPACE = "urn:standoff:graf"
"""Of the attributes `version`, `parent` and `kind` in the graphs that we write."""
GRAF = Dialect("GrAF", "1", ("graph",), re.compile(OUR_NAMESPACE))
_FRAME = ("graphHeader", "header", "a", "as")


class Annotation(NamedTuple):
    label: str
    features: Features
    id: str
    line: int | None


class Dependency(NamedTuple):
    name: str
    location: str
    line: int | None


@dataclass(slots=True, eq=False)
class Node:
    id: str
    line: int | None
    graph: "Graph"
    links: list[str] = field(default_factory=list)
    """The ids of its regions."""
    anchors: Extent | None = None
    """Set if this is a region, in the numbers of its file."""
    annotations: list[Annotation] = field(default_factory=list)
    parent: str | None = None
    kind: str | None = None


@dataclass(slots=True, eq=False)
class Edge:
    id: str
    line: int | None
    ends: tuple[str, str]
    annotations: list[Annotation] = field(default_factory=list)


class Graph:
    def __init__(self, name: str, source: Source) -> None:
        self.name = name
        self.source = source
        self.regions: dict[str, Node] = {}
        self.nodes: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.former_ids: dict[str, Node] = {}
        """GATE renumbers the nodes that it saves, and keeps their ids in the feature `graf:id`."""
        with blaming(source.name):
            self._read(source.parse_xml().getroot())

    def _read(self, root: Element) -> None:
        if (name := element_name(root)) != "graph":
            message = f"is no GrAF layer: its root is <{name}>, not <graph>"
            raise self.source.error(message, root.sourceline)
        GRAF.check_version(root.get(f"{{{OUR_NAMESPACE}}}version"), self.source)
        self.dependencies = [
            Dependency(listed_name(entry), location(entry), entry.sourceline)
            for entry in root.iterfind("*/{*}dependencies/{*}dependsOn")
        ]
        self._ids = UniqueIds(filter(None, map(id_of, root.iter(etree.Element))))
        edges: dict[str, Edge] = {}
        for element in root.iterchildren(etree.Element):
            name = element_name(element)
            if name == "region":
                self._add_region(element)
            elif name == "node":
                self._add_node(element)
            elif name == "edge":
                id_ = self._new_id(element, edges)
                ends = _reference(element.get("from", "")), _reference(element.get("to", ""))
                edges[id_] = Edge(id_, element.sourceline, ends)
            elif name not in _FRAME:
                message = f"<{name}> is no region, node, edge or annotation; skipped"
                self.source.warn(message, element.sourceline, kind="unknown-element")
        self.edges = list(edges.values())
        for element in root.iter("{*}a"):
            self._add_annotation(element, edges)

    def _new_id(self, element: Element, used: "dict[str, Node] | dict[str, Edge]") -> str:
        id_, name = id_of(element), element_name(element)
        if id_ in used:
            message = f"a second {name} has the id {id_!r}; what points at it means the first"
            self.source.warn(message, element.sourceline, kind="duplicate-id")
        if not id_ or id_ in used:
            id_ = self._ids.claim(id_ or name)
            element.set(XML_ID, id_)
        return id_

    def _add_region(self, element: Element) -> None:
        region = Node(self._new_id(element, self.regions), element.sourceline, self)
        self.regions[region.id] = region
        anchors = element.get("anchors", "").split()
        try:
            start, end = map(int, anchors * 2 if len(anchors) == 1 else anchors)
        except ValueError:
            message = f"the anchors of region {region.id} are no two offsets; skipped"
            self.source.warn(message, region.line, kind="malformed")
        else:
            region.anchors = start, end

    def _add_node(self, element: Element) -> None:
        node = Node(self._new_id(element, self.nodes), element.sourceline, self)
        self.nodes[node.id] = node
        for link in element.iterchildren("{*}link"):
            node.links += map(_reference, (link.get("targets") or link.get("to", "")).split())
        node.parent = element.get(f"{{{OUR_NAMESPACE}}}parent")
        node.kind = element.get(f"{{{OUR_NAMESPACE}}}kind")

    def _add_annotation(self, element: Element, edges: dict[str, Edge]) -> None:
        # Early files put an annotation inside what it annotates.
        holders = (each.get("ref") or id_of(each) for each in element.iterancestors())
        ref = _reference(element.get("ref") or next(filter(None, holders), ""))
        label, line = element.get("label", "a"), element.sourceline
        owner = self.nodes.get(ref) or edges.get(ref)
        if owner is None:  # it annotates a region, or a node of another file
            owner = Node(id_of(element) or self._ids.claim(f"{self.name}-{ref}"), line, self, [ref])
            owner = self.nodes.setdefault(owner.id, owner)
        # Edges point at nodes, so the first annotation goes by the id of its node.
        id_ = (id_of(element) or self._ids.claim(owner.id)) if owner.annotations else owner.id
        features = read_features(element)
        owner.annotations.append(Annotation(label, features, id_, line))
        if isinstance(owner, Node) and isinstance(former := features.get("graf:id"), str):
            self.former_ids.setdefault(former, owner)


def _reference(text: str) -> str:
    return text.strip().removeprefix("#")
