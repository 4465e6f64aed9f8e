"""The graphs of one document, each read once and joined to those that it depends on."""

from collections import defaultdict
from dataclasses import dataclass

from standoff.formats._shared.names import layer_name
from standoff.formats.graf.graph import Dependency, GrafEdge, GrafNode, Graph
from standoff.inputs.source import Source
from standoff.problems import StandoffError

_ById = dict[str, GrafNode]


class MissingGraph(StandoffError):
    """A graph points into one that it depends on, whose file cannot be read."""


@dataclass(slots=True, eq=False)
class Arc:
    """An edge whose ends have been found."""

    edge: GrafEdge
    start: GrafNode
    end: GrafNode


class Network:
    def __init__(self) -> None:
        self.anchored: dict[GrafNode, list[GrafNode]] = {}
        """What a node's links lead to: regions, or a node that it adds an annotation to."""
        self.arcs: defaultdict[Graph, list[Arc]] = defaultdict(list)
        self.damaged: set[GrafNode] = set()
        """Nodes that point at something that is not there."""
        self._listed: dict[str, Source] = {}
        self._graphs: dict[str, Graph] = {}
        self._needs: dict[Graph, list[Graph | StandoffError]] = {}
        """The graphs that each one depends on, or why one of them cannot be read."""
        self._joined: set[Graph] = set()

    def list_file(self, name: str, file: Source) -> None:
        """Make a layer's file known by the names that other graphs may call it."""
        self._listed.setdefault(name, file)
        self._listed.setdefault(layer_name(file), file)

    def load(self, name: str, file: Source) -> list[Graph]:
        """A layer's graph, and then all that it needs."""
        graphs = self._with_dependencies(self._graph(name, file))
        for graph in graphs:
            if graph not in self._joined:
                self._join(graph)
                self._joined.add(graph)
        return graphs

    def _graph(self, name: str, file: Source) -> Graph:
        if file.name not in self._graphs:
            self._graphs[file.name] = Graph(name, file)
        return self._graphs[file.name]

    def _with_dependencies(self, graph: Graph) -> list[Graph]:
        """A graph, those that it depends on, those that they depend on, and so forth."""
        graphs = [graph]
        for each in graphs:  # grows as dependencies are found
            if each not in self._needs:
                self._needs[each] = self._needed_by(each)
            for need in self._needs[each]:
                if isinstance(need, Graph) and need not in graphs:
                    graphs.append(need)
        return graphs

    def _needed_by(self, graph: Graph) -> list[Graph | StandoffError]:
        needs: list[Graph | StandoffError] = []
        for dependency in graph.dependencies or _implied_dependencies(graph):
            try:
                name, file = self._find_file(dependency, graph.source)
            except StandoffError as problem:
                if graph.dependencies:  # an implied one is only a guess
                    needs.append(problem)
            else:
                needs.append(self._graph(name, file))
        return needs

    def _find_file(self, dependency: Dependency, source: Source) -> tuple[str, Source]:
        """The name and the file of a dependency: by the header, by its location or by its name."""
        name = dependency.name
        if name in self._listed:
            return name, self._listed[name]
        if dependency.location:
            file = source.follow(dependency.location, dependency.line)
            return layer_name(file), file
        if found := _file_named(name, source):
            return name, found
        message = f"needs the layer {name!r}, and {_common_prefix(source)}{name}.xml is missing"
        raise source.error(message, dependency.line)

    def _join(self, graph: Graph) -> None:
        """Find what the nodes and the edges of a graph point at."""
        graphs = self._with_dependencies(graph)
        tables: list[_ById] = []
        for each in graphs:
            tables += [each.nodes, each.regions]
        tables += [each.former_ids for each in graphs]
        regions_first = [each.regions for each in graphs] + tables
        self._join_nodes(graph, regions_first)
        self._join_edges(graph, tables)

    def _join_nodes(self, graph: Graph, tables: list[_ById]) -> None:
        for node in graph.nodes.values():
            anchors = []
            for id_ in node.links:
                if anchor := self._look_up(id_, tables, graph, node):
                    anchors.append(anchor)
                else:
                    self.damaged.add(node)
            self.anchored[node] = anchors

    def _join_edges(self, graph: Graph, tables: list[_ById]) -> None:
        arcs = []
        for edge in graph.edges:
            start = self._look_up(edge.from_id, tables, graph, edge)
            end = self._look_up(edge.to_id, tables, graph, edge)
            if start and end:
                arcs.append(Arc(edge, start, end))
            elif start:
                self.damaged.add(start)
        self.arcs[graph] = arcs

    def _look_up(
        self, id_: str, tables: list[_ById], graph: Graph, owner: GrafNode | GrafEdge
    ) -> GrafNode | None:
        """What a node or an edge of `graph` points at. An id that no table has is reported."""
        for table in tables:
            if id_ in table:
                return table[id_]
        for need in self._needs[graph]:
            if isinstance(need, StandoffError):
                raise MissingGraph(need.message, need.file, need.line)
        what = "node" if isinstance(owner, GrafNode) else "edge"
        message = f"{what} {owner.id} points at {id_!r}, which no file has; that is left out"
        graph.source.warn(message, owner.line, kind="dangling")
        return None


def _file_named(name: str, source: Source) -> Source | None:
    """The file of the layer `name`: beside `source`, among the added files, or beside the text."""
    if not name or "/" in name or "\\" in name:
        return None
    text = source.primary.source if source.primary else None
    beside_source = source.beside(f"{_common_prefix(source)}{name}.xml")
    beside_text = text.beside(f"{text.stem}-{name}.xml") if text else None
    if beside_source:
        return beside_source
    for added in source.other_layer_files():
        if name in (added.stem, layer_name(added)):
            return added
    return beside_text


def _common_prefix(source: Source) -> str:
    """`talk-` for `talk-np.xml`: how the names of a document's layer files begin."""
    stem = source.stem
    return stem.removesuffix(layer_name(source)) or stem[: stem.rfind("-") + 1]


def _implied_dependencies(graph: Graph) -> list[Dependency]:
    """Where a file declares nothing, the `seg` of an id such as `seg-r4` names the layer."""
    used_ids = []
    for node in graph.nodes.values():
        used_ids += node.links
    for edge in graph.edges:
        used_ids += [edge.from_id, edge.to_id]
    names: dict[str, None] = {}
    for id_ in used_ids:
        if id_ not in graph.nodes and id_ not in graph.regions:
            name, _, _ = id_.rpartition("-")
            names[name] = None
    return [Dependency(name, location="", line=None) for name in names if name]
