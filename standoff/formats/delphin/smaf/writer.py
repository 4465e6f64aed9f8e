"""Writes SMAF. Pointers always count in the whole document, even in the file of one sentence."""

from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.delphin.smaf.content import write_content
from standoff.formats.delphin.smaf.metadata import metadata_lines
from standoff.formats.delphin.writer import (
    count_text_left_out,
    plan_files,
    prepare,
    surface_of,
    write_file,
)
from standoff.inputs.options import ReadOptions
from standoff.inputs.primary import xml_primary
from standoff.inputs.source import ReadContext, Source
from standoff.lattice.edges import POS, Edge, Lattice
from standoff.model import Document, Extent, Layer, file_meant, name_in_messages
from standoff.model.losses import Losses
from standoff.model.xmltext import DECLARATION
from standoff.offsets.xml.points import Points, points_of
from standoff.problems import StandoffError, UsageError, silence

SUFFIX = ".smaf.xml"


def write(document: Document, out: Output, *, addressing: str = "char") -> None:
    if addressing not in ("char", "xpoint"):
        raise UsageError(f"--addressing is char or xpoint, not {addressing!r}")
    points = _points(document) if addressing == "xpoint" else None
    losses = Losses("smaf", document)
    xml = XmlWriter(losses)
    document, lattices = prepare(document, out, losses)
    metadata = dict(document.metadata)
    root = {"document": _reference(document), "addressing": addressing}
    metadata.pop("document", None)
    nested = sum(isinstance(value, dict) for value in metadata.values())
    losses.add("nested item", "of metadata given dotted names", nested)
    files = plan_files(lattices, out, SUFFIX, losses)
    if len(files) > 1:
        count_text_left_out([lattice.edges for lattice in lattices], document.text, losses)
    for number, (ending, lattice) in enumerate(files, 1):
        if len(files) > 1:
            metadata["identifier"] = lattice.id or f"{document.id}-{number}"
        lines = [DECLARATION, xml.tag("smaf", root, ">\n")]
        if len(files) == 1:
            lines.append(f"  <text>{xml.text(document.text)}</text>\n")
        if metadata:
            lines += metadata_lines(metadata, xml)
        lines += _lattice_lines(lattice, document.text, points, xml)
        write_file(out, ending, [*lines, "</smaf>\n"])
    losses.report()


def _reference(document: Document) -> str:
    """The name of the primary's file. Its folder would mean nothing on another machine."""
    name = Path(next(iter(document.sources), "")).name
    if name and (document.markup or name.lower().endswith((".txt", ".txt.gz"))):
        return quote(name, errors="replace")
    given = document.metadata.get("document")
    return given if isinstance(given, str) else quote(f"{document.id}.txt", errors="replace")


def _points(document: Document) -> Points:
    """A document does not keep its XML source, so that is read again."""
    markup = document.markup
    file = file_meant(document, markup.file) if markup and markup.file else None
    if markup and file and file.path.is_file():
        options = ReadOptions(skip=_types_without_text(markup))
        source = Source(file, ReadContext(options))
        with silence():
            primary = xml_primary(source.parse_xml(), source) if source.root else None
            if primary and primary.text == document.text:
                return points_of(primary)
    message = "--addressing xpoint needs a text that is an XML file"
    raise StandoffError(message, name_in_messages(document))


def _types_without_text(markup: Layer) -> list[str]:
    """Leaving out the elements that hold none of the text comes to the same as `--skip` did."""
    with_text = {node.type for node in markup.spans if node.end > node.start}
    return sorted({node.type for node in markup.spans} - with_text)


def _pointers(extent: Extent, points: Points | None) -> dict[str, object]:
    """The attributes for an extent: xpoints if there are `points`, and else offsets."""
    start, end = extent
    if points is None:
        return {"cfrom": start, "cto": end}
    first = points.at_text(start)
    last = points.at_text(end, end=end > start)
    return {"cfrom": first.xpoint, "cto": last.xpoint}


def _lattice_lines(
    lattice: Lattice, text: str, points: Points | None, xml: XmlWriter
) -> Iterator[str]:
    attributes: dict[str, object] = {"init": lattice.init, "final": lattice.final}
    if lattice.extent:
        attributes |= _pointers(lattice.extent, points)
    yield "  " + xml.tag("lattice", attributes)
    for edge in lattice.edges:
        attributes = {
            "type": edge.type,
            "id": edge.id,
            **_pointers((edge.start, edge.end), points),
            "source": edge.source,
            "target": edge.target,
            "deps": " ".join(dep.id for dep in edge.deps) or None,
        }
        yield f"\n    {xml.tag('edge', attributes)}{_content(edge, text, xml)}</edge>"
    yield "\n  </lattice>\n"


def _content(edge: Edge, text: str, xml: XmlWriter) -> str:
    features = edge.features
    if edge.type != POS and "content" not in features:
        features = {"surface": surface_of(edge, text), **features}
    return "".join(write_content(features, xml))
