"""The OLAC record of a SMAF file, as a document's metadata and back."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.delphin.reader import text_of
from standoff.inputs.primary import Element
from standoff.lattice.edges import values_of
from standoff.model import Features
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import element_name, flattened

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
    return features_of(_entries(root))


def _entries(root: Element) -> Iterator[tuple[str, str]]:
    if reference := root.get("document"):
        yield "document", reference
    for record in root.findall("{*}olac"):
        for entry in record.iterchildren(etree.Element):
            name = element_name(entry)
            code = entry.get(f"{{{_OLAC}}}code", "")
            if name == "description" and code:
                yield code, text_of(entry)
            else:
                yield name, text_of(entry) or code


def metadata_lines(metadata: Features, xml: XmlWriter) -> Iterator[str]:
    yield "  " + xml.tag("olac:olac", _NAMESPACES, ">\n")
    for key, values in metadata.items():
        for item in values_of(values):
            for name, value in flattened({key: item}):
                yield _entry_line(name, value, xml)
    yield "  </olac:olac>\n"


def _entry_line(name: str, value: str, xml: XmlWriter) -> str:
    """What the DTD has no element for is a description, with its name as the code."""
    element = _ELEMENTS.get(name, "dc:description")
    code = None if name in _ELEMENTS else name
    return f"    {xml.tag(element, {'olac:code': code})}{xml.text(value)}</{element}>\n"
