"""The OLAC record of a SMAF file, as a document's metadata and back."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.delphin.reader import name_of, text_of
from standoff.inputs.primary import Element
from standoff.lattice.edges import listed
from standoff.model import Features
from standoff.model.xmltext import flattened

_OLAC = "http://www.language-archives.org/OLAC/1.0/"
_NAMESPACES = {"xmlns:olac": _OLAC, "xmlns:dc": "http://purl.org/dc/elements/1.1/"}
_ELEMENTS = {
    "creator": "dc:creator",
    "created": "created",
    "identifier": "dc:identifier",
    "language": "dc:language",
    "description": "dc:description",
}


def read_metadata(root: Element) -> Features:
    metadata: Features = {"document": reference} if (reference := root.get("document")) else {}
    repeated = set[str]()
    for record in root.findall("{*}olac"):
        for entry in record.iterchildren(etree.Element):
            name, code = name_of(entry), entry.get(f"{{{_OLAC}}}code")
            if name == "description" and code:
                name, code = code, None
            add_feature(metadata, name, text_of(entry) or code or "", repeated)
    return metadata


def metadata_lines(metadata: Features, xml: XmlWriter) -> Iterator[str]:
    """What the DTD has no element for is a description, with its name as the code."""
    yield "  " + xml.tag("olac:olac", _NAMESPACES, ">\n")
    for key, values in metadata.items():
        for name, value in (pair for each in listed(values) for pair in flattened({key: each})):
            element = _ELEMENTS.get(name, "dc:description")
            tag = xml.tag(element, {"olac:code": None if name in _ELEMENTS else name})
            yield f"    {tag}{xml.text(value)}</{element}>\n"
    yield "  </olac:olac>\n"
