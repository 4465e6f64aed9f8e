"""Finds a GrAF document's text and layers, from its header or from one layer file."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from standoff.formats._shared import headers
from standoff.formats.contract import Draft, LayerDraft, MissingDependency
from standoff.formats.graf.extents import Extents
from standoff.formats.graf.graph import GRAF, GrafNode, Graph
from standoff.formats.graf.native import read_native
from standoff.formats.graf.network import MissingGraph, Network
from standoff.formats.graf.tree import Tree
from standoff.inputs.source import Source
from standoff.model import Link, Span
from standoff.model.store import by_offset
from standoff.offsets.convention import Stated


def detect(source: Source) -> bool:
    if source.root == "graph":  # many formats have such a root
        signs = ("/ns/GrAF/", "<graphHeader", "<region ", "<link targets=")
        return any(sign in source.head for sign in signs)
    if source.root in headers.CES_ROOTS:
        return headers.lists_graphs(source)
    return source.root in GRAF.header_roots or (source.suffix == ".hdr" and source.root is None)


def claims(source: Source) -> list[Path]:
    return headers.claimed_by(source) if source.root in GRAF.header_roots else []


def read(source: Source) -> Iterator[Draft]:
    if source.root in GRAF.header_roots or source.suffix in (".hdr", ".anc"):
        yield headers.from_header(source, GRAF, partial(_layer, Network(), is_listed=True))
    else:
        yield headers.from_layer_file(source, GRAF, partial(_layer, Network(), is_listed=False))


def _layer(network: Network, name: str, file: Source, *, is_listed: bool) -> LayerDraft:
    network.list_file(name, file)
    if GRAF.is_our_layer(file):
        read_layer = partial(read_native, name, file)
        return LayerDraft(name, read_layer, file.name, convention=Stated(is_ours=True))
    layer = _TwoStepReader(network, name, file, is_listed=is_listed)
    return LayerDraft(name, layer.regions, file.name, build=layer.annotations)


class _TwoStepReader:
    """Reads a layer's regions, and its annotations once the loader has converted their offsets."""

    def __init__(self, network: Network, name: str, file: Source, *, is_listed: bool) -> None:
        self._network = network
        self._name = name
        self._file = file
        self._is_listed = is_listed
        self._graphs: list[Graph] = []
        self._regions: dict[str | None, GrafNode] = {}

    def regions(self) -> list[Span]:
        try:
            self._graphs = self._network.load(self._name, self._file)
        except MissingGraph as error:
            if not self._is_listed:
                raise
            raise MissingDependency(error.message, error.file, error.line) from None
        spans = []
        for graph in self._graphs:
            is_own = graph is self._graphs[0]
            type_ = "region" if is_own else f"{graph.name} region"
            for region in graph.regions.values():
                if region.anchors:
                    start, end = region.anchors
                    key = f"{graph.name}#{region.id}"
                    self._regions[key] = region
                    line = region.line if is_own else None
                    spans.append(Span(start, end, type_, id=key, line=line))
        return sorted(spans, key=by_offset)

    def annotations(self, spans: Sequence[Span], text: str) -> Iterator[Span | Link]:
        if not self._graphs:
            return
        graph = self._graphs[0]
        regions = {self._regions[span.id]: (span.start, span.end) for span in spans}
        extents = Extents(self._network, self._graphs, regions, text)
        yield from Tree(self._network, graph, extents).annotations()
