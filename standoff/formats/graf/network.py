"""The graphs of one document, each read once and joined to those that it depends on."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import chain

from standoff.formats._shared.names import layer_name
from standoff.formats.graf.graph import Dependency, Edge, Graph, Node
from standoff.inputs.source import Source
from standoff.problems import StandoffError


class MissingGraph(StandoffError):
    """A graph points into one that it depends on, whose file cannot be had."""


@dataclass(slots=True, eq=False)
class Arc:
    """An edge whose ends have been found."""

    edge: Edge
    start: Node
    end: Node


class Network:
    def __init__(self) -> None:
        self.anchored: dict[Node, list[Node]] = {}
        """What a node's links lead to: regions, or a node that it adds an annotation to."""
        self.arcs: defaultdict[Graph, list[Arc]] = defaultdict(list)
        self.damaged: set[Node] = set()
        """Nodes that point at something that is not there."""
        self._listed: dict[str, Source] = {}
        self._graphs: dict[str, Graph] = {}
        self._needs: dict[Graph, list[Graph | StandoffError]] = {}
        self._joined: set[Graph] = set()

    def list_file(self, name: str, file: Source) -> None:
        self._listed.setdefault(name, file)
        self._listed.setdefault(layer_name(file), file)

    def load(self, name: str, file: Source) -> list[Graph]:
        """A layer's graph, and then all that it needs."""
        graphs = self._closure(self._graph(name, file))
        for graph in graphs:
            if graph not in self._joined:
                self._join(graph)
                self._joined.add(graph)
        return graphs

    def _graph(self, name: str, file: Source) -> Graph:
        if file.name not in self._graphs:
            self._graphs[file.name] = Graph(name, file)
        return self._graphs[file.name]

    def _closure(self, graph: Graph) -> list[Graph]:
        graphs = [graph]
        for each in graphs:  # grows
            if each not in self._needs:
                self._needs[each] = self._needed_by(each)
            for need in self._needs[each]:
                if isinstance(need, Graph) and need not in graphs:
                    graphs.append(need)
        return graphs

    def _needed_by(self, graph: Graph) -> list[Graph | StandoffError]:
        needs: list[Graph | StandoffError] = []
        for dependency in graph.dependencies or _implied(graph):
            try:
                name, file = self._find(dependency, graph.source)
            except StandoffError as problem:
                needs += [problem] if graph.dependencies else []
            else:
                needs.append(self._graph(name, file))
        return needs

    def _find(self, dependency: Dependency, source: Source) -> tuple[str, Source]:
        """By the header's list, by its own location, beside the file, or among the added ones."""
        name = dependency.name
        if name in self._listed:
            return name, self._listed[name]
        if dependency.location:
            file = source.follow(dependency.location, dependency.line)
            return layer_name(file), file
        stem = (
            source.stem.removesuffix(layer_name(source))
            or source.stem[: source.stem.rfind("-") + 1]
        )
        text = source.primary and source.primary.source
        added = source.other_layer_files()
        if name and "/" not in name and "\\" not in name:
            places = chain(
                [source.beside(f"{stem}{name}.xml")],
                (each for each in added if name in (each.stem, layer_name(each))),
                [text.beside(f"{text.stem}-{name}.xml")] if text else [],
            )
            if found := next(filter(None, places), None):
                return name, found
        message = f"needs the layer {name!r}, and {stem}{name}.xml is missing"
        raise source.error(message, dependency.line)

    def _join(self, graph: Graph) -> None:
        graphs = self._closure(graph)
        tables = [table for each in graphs for table in (each.nodes, each.regions)]
        tables += [each.former_ids for each in graphs]
        region_tables = [each.regions for each in graphs] + tables

        def find(id_: str, among: list[dict[str, Node]], owner: Node | Edge) -> Node | None:
            for table in among:
                if id_ in table:
                    return table[id_]
            for need in self._needs[graph]:
                if isinstance(need, StandoffError):
                    raise MissingGraph(need.message, need.file, need.line)
            what = "node" if isinstance(owner, Node) else "edge"
            message = f"{what} {owner.id} points at {id_!r}, which no file has; that is left out"
            graph.source.warn(message, owner.line, kind="dangling")
            return None

        for node in graph.nodes.values():
            found = [find(id_, region_tables, node) for id_ in node.links]
            self.anchored[node] = list(filter(None, found))
            if None in found:
                self.damaged.add(node)
        arcs = []
        for edge in graph.edges:
            start, end = (find(id_, tables, edge) for id_ in edge.ends)
            if start and end:
                arcs.append(Arc(edge, start, end))
            elif start:
                self.damaged.add(start)
        self.arcs[graph] = arcs


def _implied(graph: Graph) -> list[Dependency]:
    """Where a file declares nothing, the `seg` of an id such as `seg-r4` names the layer."""
    used = chain(
        (id_ for node in graph.nodes.values() for id_ in node.links),
        (id_ for edge in graph.edges for id_ in edge.ends),
    )
    foreign = (id_ for id_ in used if id_ not in graph.nodes and id_ not in graph.regions)
    names = dict.fromkeys(id_.rpartition("-")[0] for id_ in foreign)
    return [Dependency(name, "", None) for name in names if name]
