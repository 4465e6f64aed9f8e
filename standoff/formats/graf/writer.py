"""Writes a document as a GrAF header, a text and one graph per layer."""

from collections import Counter
from collections.abc import Iterator, Mapping

from standoff.formats._shared import filesets
from standoff.formats._shared.losses import Losses
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.graf.features import feature_lines
from standoff.formats.graf.graph import GRAF, NAMESPACE, OUR_NAMESPACE
from standoff.model import Document, Layer, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.links import identified
from standoff.model.xmltext import DECLARATION, xml_name


def write(document: Document, out: Output) -> None:
    losses = Losses("graf", document)
    document = identified(document, xml_name)
    endings = filesets.layer_endings(document)
    graphs = _Graphs(document, losses)
    filesets.write_text(document, out)
    for layer in document.all_layers:
        with out.open(endings[layer.name]) as file:
            file.writelines(graphs.lines(layer))
    with out.open(".hdr") as file:
        file.writelines(_header_lines(document, out.stem, endings, graphs.file_ids, losses))
    losses.report()


def _header_lines(
    document: Document, stem: str, endings: dict[str, str], file_ids: dict[str, str], losses: Losses
) -> Iterator[str]:
    yield from filesets.header_start(document, "documentHeader", NAMESPACE, GRAF.version, losses)
    yield "  <profileDesc>\n"
    yield "    " + XmlWriter(losses).tag(
        "primaryData", {"f.id": "f.text", "loc": f"{stem}.txt"}, "/>\n"
    )
    yield "    <annotations>\n"
    for layer in document.all_layers:
        name, file_id = layer.name, file_ids[layer.name]
        entry = {
            "f.id": file_id,
            "loc": stem + endings[name],
            "type": None if file_id == f"f.{name}" else name,
            "role": "markup" if layer is document.markup else None,
        }
        yield "      " + XmlWriter(losses).tag("annotation", entry, "/>\n")
    yield "    </annotations>\n  </profileDesc>\n</documentHeader>\n"


class _Graphs:
    """A span is a node with regions, and a relation of two is an edge.

    Any other link is a node with an edge to each target. So is one that is a target itself, since
    an edge can end only at a node.
    """

    def __init__(self, document: Document, losses: Losses) -> None:
        layers = document.all_layers
        self._losses = losses
        self._homes = {item.id or "": layer.name for layer in layers for item in _items(layer)}
        self._targets = {id_ for layer in layers for link in layer.links for id_ in link.targets}
        self._ids = UniqueIds(self._homes)
        taken = UniqueIds(["f.text"])
        self.file_ids = {layer.name: taken.claim(xml_name(f"f.{layer.name}")) for layer in layers}

    def lines(self, layer: Layer) -> Iterator[str]:
        ours = {"xmlns:so": OUR_NAMESPACE, "so:version": GRAF.version}
        yield DECLARATION + XmlWriter(self._losses).tag(
            "graph", {"xmlns": NAMESPACE, **ours}, ">\n"
        )
        yield from self._header(layer)
        for item in _items(layer):
            yield from self._span(item) if isinstance(item, Span) else self._link(item)
            annotation = {"label": item.type, "ref": item.id, "as": "standoff"}
            yield self._line(1, "a", annotation, is_empty=not item.features)
            if item.features:
                yield from feature_lines(item.features, self._losses, "    ")
                yield "  </a>\n"
        yield "</graph>\n"

    def _header(self, layer: Layer) -> Iterator[str]:
        yield "  <graphHeader>\n    <labelsDecl>\n"
        for label, count in Counter(item.type for item in _items(layer)).items():
            yield self._line(3, "labelUsage", {"label": label, "occurs": count})
        yield "    </labelsDecl>\n"
        homes = dict.fromkeys(self._homes[id_] for link in layer.links for id_ in link.targets)
        if others := [name for name in homes if name != layer.name]:
            yield "    <dependencies>\n"
            yield from (
                self._line(3, "dependsOn", {"f.id": self.file_ids[name]}) for name in others
            )
            yield "    </dependencies>\n"
        yield '    <annotationSpaces>\n      <annotationSpace as.id="standoff"/>\n'
        yield "    </annotationSpaces>\n  </graphHeader>\n"

    def _span(self, span: Span) -> Iterator[str]:
        regions = [self._ids.claim(f"{span.id}-r") for _ in span.extents]
        for id_, (start, end) in zip(regions, span.extents, strict=True):
            yield self._line(1, "region", {"xml:id": id_, "anchors": f"{start} {end}"})
        yield self._line(1, "node", {"xml:id": span.id, "so:parent": span.parent}, is_empty=False)
        yield self._line(2, "link", {"targets": " ".join(regions)})
        yield "  </node>\n"

    def _link(self, link: Link) -> Iterator[str]:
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
        return "  " * depth + XmlWriter(self._losses).tag(
            name, attributes, "/>\n" if is_empty else ">\n"
        )


def _items(layer: Layer) -> Iterator[Span | Link]:
    yield from layer.spans
    yield from layer.links
