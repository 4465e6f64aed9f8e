"""Writes a document as a GrAF header, a text and one graph per layer."""

from collections import Counter
from collections.abc import Iterator, Mapping

from standoff.formats._shared import filesets
from standoff.formats._shared.losses import (
    with_unique_ids,
)
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.graf.features import feature_lines
from standoff.formats.graf.graph import FILE_START, GRAF, NAMESPACE
from standoff.model import Document, Layer, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.links import peek_at_annotations
from standoff.model.losses import Losses
from standoff.model.many_ids import ManyUniqueIds
from standoff.model.markup import with_joined_layer
from standoff.model.xmltext import strict_name


def write(document: Document, out: Output) -> None:
    xml = XmlWriter(Losses("graf", document))
    document = with_unique_ids(with_joined_layer(document), xml.losses, strict_name)
    endings = filesets.layer_endings(document)
    graphs = _GraphWriter(document, xml)
    filesets.write_text(document, out)
    for layer in document.all_layers:
        with out.open(endings[layer.name]) as file:
            file.writelines(graphs.lines(layer))
    with out.open(".hdr") as file:
        file.writelines(_header_lines(document, out.stem, endings, graphs.file_ids, xml))
    xml.losses.report()


def _header_lines(
    document: Document, stem: str, endings: dict[str, str], file_ids: dict[str, str], xml: XmlWriter
) -> Iterator[str]:
    yield from filesets.header_start(document, "documentHeader", NAMESPACE, GRAF.version, xml)
    yield "  <profileDesc>\n"
    yield "    " + xml.tag("primaryData", {"f.id": "f.text", "loc": f"{stem}.txt"}, "/>\n")
    yield "    <annotations>\n"
    for layer in document.all_layers:
        name = layer.name
        file_id = file_ids[name]
        entry = {
            "f.id": file_id,
            "loc": stem + endings[name],
            "type": None if file_id == f"f.{name}" else name,
            "role": "markup" if layer is document.markup else None,
        }
        yield "      " + xml.tag("annotation", entry, "/>\n")
    yield "    </annotations>\n  </profileDesc>\n</documentHeader>\n"


class _GraphWriter:
    """Writes the layers of a document as graphs.

    A span is a node with regions, and a relation of two is an edge. Any other link is a node with
    an edge to each target. So is one that is a target itself, since an edge can end only at a node.
    """

    def __init__(self, document: Document, xml: XmlWriter) -> None:
        layers = document.all_layers
        self._xml = xml
        self._targets: set[str] = set()
        for layer in layers:
            for link in layer.links:
                self._targets.update(link.targets)
        self._layer_by_target: dict[str, str] = {}
        self._ids = ManyUniqueIds()
        for layer in layers:
            for item in peek_at_annotations(layer):
                self._ids.claim(item.id or "")
                if item.id in self._targets:
                    self._layer_by_target[item.id] = layer.name
        taken = UniqueIds(["f.text"])
        self.file_ids = {
            layer.name: taken.claim(strict_name(f"f.{layer.name}")) for layer in layers
        }

    def lines(self, layer: Layer) -> Iterator[str]:
        yield FILE_START
        yield from self._graph_header_lines(layer)
        for item in peek_at_annotations(layer):
            if isinstance(item, Span):
                yield from self._span_lines(item)
            else:
                yield from self._link_lines(item)
            annotation = {"label": item.type, "ref": item.id, "as": "standoff"}
            yield self._line(1, "a", annotation, is_empty=not item.features)
            if item.features:
                yield from feature_lines(item.features, self._xml, "    ")
                yield "  </a>\n"
        yield "</graph>\n"

    def _graph_header_lines(self, layer: Layer) -> Iterator[str]:
        yield "  <graphHeader>\n    <labelsDecl>\n"
        for label, count in Counter(item.type for item in peek_at_annotations(layer)).items():
            yield self._line(3, "labelUsage", {"label": label, "occurs": count})
        yield "    </labelsDecl>\n"
        if others := self._dependencies(layer):
            yield "    <dependencies>\n"
            for name in others:
                yield self._line(3, "dependsOn", {"f.id": self.file_ids[name]})
            yield "    </dependencies>\n"
        yield '    <annotationSpaces>\n      <annotationSpace as.id="standoff"/>\n'
        yield "    </annotationSpaces>\n  </graphHeader>\n"

    def _dependencies(self, layer: Layer) -> list[str]:
        """The names of the other layers that a layer's links point into."""
        names: dict[str, None] = {}
        for link in layer.links:
            for target in link.targets:
                names[self._layer_by_target[target]] = None
        return [name for name in names if name != layer.name]

    def _span_lines(self, span: Span) -> Iterator[str]:
        regions = [self._ids.claim(f"{span.id}-r") for _ in span.extents]
        for id_, (start, end) in zip(regions, span.extents, strict=True):
            yield self._line(1, "region", {"xml:id": id_, "anchors": f"{start} {end}"})
        yield self._line(1, "node", {"xml:id": span.id, "so:parent": span.parent}, is_empty=False)
        yield self._line(2, "link", {"targets": " ".join(regions)})
        yield "  </node>\n"

    def _link_lines(self, link: Link) -> Iterator[str]:
        if link.kind == "relation" and len(link.targets) == 2 and link.id not in self._targets:
            yield self._edge(link.id, *link.targets)
            return
        yield self._line(1, "node", {"xml:id": link.id, "so:kind": link.kind})
        for target in link.targets:
            yield self._edge(self._ids.claim(f"{link.id}-e"), link.id, target)

    def _edge(self, id_: str | None, start: str | None, end: str) -> str:
        return self._line(1, "edge", {"xml:id": id_, "from": start, "to": end})

    def _line(
        self, depth: int, name: str, attributes: Mapping[str, object], *, is_empty: bool = True
    ) -> str:
        end = "/>\n" if is_empty else ">\n"
        return "  " * depth + self._xml.tag(name, attributes, end)
