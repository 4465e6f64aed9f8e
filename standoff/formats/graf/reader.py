"""Finds a GrAF document's text and layers, from its header or from one layer file."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from standoff.formats._shared import headers
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.graf.extents import Extents
from standoff.formats.graf.graph import GRAF, OUR_NAMESPACE, Graph, Node
from standoff.formats.graf.native import read_ours
from standoff.formats.graf.network import MissingDependency, Network
from standoff.formats.graf.tree import Tree
from standoff.inputs.source import Source
from standoff.model import Link, Span
from standoff.model.store import by_offset
from standoff.problems import StandoffError, note, warn

_HEADER_ROOTS = ("documentHeader", "resourceHeader", *headers.CES_ROOTS)


def detect(source: Source) -> bool:
    if source.root == "graph":  # many formats have such a root
        return "/ns/GrAF/" in source.head or any(
            sign in source.head for sign in ("<graphHeader", "<region ", "<link targets=")
        )
    if source.root in headers.CES_ROOTS:
        return headers.lists_graphs(source)
    return source.root in _HEADER_ROOTS or (source.suffix == ".hdr" and source.root is None)


def claims(source: Source) -> list[Path]:
    return headers.claimed_by(source) if source.root in _HEADER_ROOTS else []


def read(source: Source) -> Iterator[Draft]:
    is_header = source.root in _HEADER_ROOTS or source.suffix in (".hdr", ".anc")
    # A layer that only the header asks for may be missing.
    make_layer = partial(_layer, Network(), is_header and source.options.layers is None)
    yield (headers.from_header if is_header else headers.from_layer_file)(source, GRAF, make_layer)


def _layer(network: Network, is_optional: bool, name: str, file: Source) -> LayerDraft:
    network.list_file(name, file)
    with suppress(StandoffError):  # it is raised again if the layer is read
        if OUR_NAMESPACE in file.head:
            return LayerDraft(name, partial(read_ours, name, file), file.name, convention=None)
    layer = _Layer(network, name, file, is_optional)
    return LayerDraft(name, layer.regions, file.name, build=layer.annotations)


class _Layer:
    """Read in two steps, since the loader converts the regions' offsets in between."""

    def __init__(self, network: Network, name: str, file: Source, is_optional: bool) -> None:
        self._network = network
        self._name = name
        self._file = file
        self._is_optional = is_optional
        self._graphs: list[Graph] = []
        self._regions: dict[str | None, Node] = {}

    def regions(self) -> list[Span]:
        try:
            self._graphs = self._network.load(self._name, self._file)
        except MissingDependency as problem:
            if not self._is_optional:
                raise
            message = f"{problem.message}; layer {self._name} is left out"
            warn(message, problem.file, problem.line, kind="missing-layer")
        spans = []
        for graph in self._graphs:
            is_own = graph is self._graphs[0]
            type_ = "region" if is_own else f"{graph.name} region"
            for region in graph.regions.values():
                if region.anchors:
                    self._regions[key := f"{graph.name}#{region.id}"] = region
                    line = region.line if is_own else None
                    spans.append(Span(*region.anchors, type_, id=key, line=line))
        return sorted(spans, key=by_offset)

    def annotations(self, spans: Sequence[Span], text: str) -> Iterator[Span | Link]:
        if not self._graphs:
            return
        graph = self._graphs[0]
        if graph.regions and not graph.nodes and self._name in (self._file.options.layers or ()):
            message = f"layer {self._name} has only regions for other layers, and no annotations"
            note(message, self._file.name, kind="empty-layer")
        regions = {self._regions[span.id]: (span.start, span.end) for span in spans}
        extents = Extents(self._network, self._graphs, regions, text)
        yield from Tree(self._network, graph, extents).annotations()
