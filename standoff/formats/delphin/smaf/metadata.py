"""The OLAC record of a SMAF file, as a document's metadata and back."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.unread import ANY, Shape, text_of
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.inputs.primary import Element
from standoff.lattice.edges import values_of
from standoff.model import Features
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import XML_NAMESPACE, element_name, flattened

_OLAC = "http://www.language-archives.org/OLAC/1.0/"
_CODE = f"{{{_OLAC}}}code"
_NAMESPACES = {"xmlns:olac": _OLAC, "xmlns:dc": "http://purl.org/dc/elements/1.1/"}
_ELEMENTS = {
    "creator": "dc:creator",
    "created": "created",
    "identifier": "dc:identifier",
    "language": "dc:language",
    "description": "dc:description",
}


def _shape_of_entry(entry: Element) -> Shape:
    """A code is the name of a description, and the value of an entry that has no text."""
    attributes = [f"{{{XML_NAMESPACE}}}lang"]
    if element_name(entry) == "description" or not text_of(entry):
        attributes.append(_CODE)
    return Shape(attributes, has_text=True)


RECORD = Shape(children={ANY: _shape_of_entry})


def read_metadata(root: Element) -> Features:
    return features_of(_entries(root))


def _entries(root: Element) -> Iterator[tuple[str, str]]:
    if reference := root.get("document"):
        yield "document", reference
    for record in root.findall("{*}olac"):
        for entry in record.iterchildren(etree.Element):
            name = element_name(entry)
            code = entry.get(_CODE, "")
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
