"""What the XCES and GrAF writers share: the text, the names of the files, the header's start."""

import json
import os
import stat
from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.names import file_part
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.inputs.encoding import protect_leading_mark
from standoff.model import Document
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import DECLARATION, escape_text


def write_text(document: Document, out: Output) -> None:
    """The file is made read-only, since any change to it would move the offsets."""
    with out.open(".txt") as file:
        file.write(protect_leading_mark(document.text))
        os.chmod(file.name, stat.S_IRUSR | stat.S_IRGRP | stat.S_IROTH)


def layer_endings(document: Document) -> dict[str, str]:
    """How the name of each layer's file ends."""
    taken = UniqueIds()
    return {
        layer.name: f"-{taken.claim_file_name(file_part(layer.name))}.xml"
        for layer in document.all_layers
    }


def header_start(
    document: Document, root: str, namespace: str, version: str, xml: XmlWriter
) -> Iterator[str]:
    """All of a header that comes before its list of files."""
    ours = {"standoff": version, "docId": document.id, "root": document.root}
    yield DECLARATION
    yield xml.tag(root, {"xmlns": namespace, "version": "1.0.4", **ours}, ">\n")
    if document.header:
        kept = etree.fromstring(document.header, etree.XMLParser(resolve_entities=False))
        etree.strip_elements(kept, "{*}annotations", "{*}primaryData", "{*}metadata")
        for part in kept:
            if len(part) or (part.text or "").strip():
                yield f"  {etree.tostring(part, encoding='unicode', with_tail=False)}\n"
    if document.metadata:
        yield f"  <metadata>{escape_text(json.dumps(document.metadata))}</metadata>\n"
