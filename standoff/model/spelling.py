"""What it takes to write an XML primary back as its file spelt it."""

import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from standoff.model import Document, Layer, Span
from standoff.model.edition import Expansion


class Progress(NamedTuple):
    """A place in the root, by how much has come before it. Tags count as in an `Expansion`."""

    characters: int
    tags: int


@dataclass(frozen=True)
class Spelling:
    file: str
    xml: str = field(repr=False)
    """The characters of the file, with its references and line ends."""
    encoding: str
    has_mark: bool
    end_of_doctype: int
    """In `xml`; where a DOCTYPE would begin, if there is none."""
    entities: Mapping[str, Expansion]
    includes: Sequence[Expansion | None]
    """For each outermost include that the file has, in order; None if it was not followed."""
    omitted: Mapping[Progress, Expansion]
    """Stand-off that has left the markup: where each element of it stood, and its size."""
    checksum: int
    """Of the text and the markup as they were read."""

    @property
    def has_doctype(self) -> bool:
        return "<!DOCTYPE" in self.xml[: self.end_of_doctype]


class SpeltMarkup(Layer):
    """The markup of an XML file, which remembers how the file spelt it."""

    spelling: Spelling


def spelling_of(document: Document) -> Spelling | None:
    return document.markup.spelling if isinstance(document.markup, SpeltMarkup) else None


def is_as_read(document: Document, spelling: Spelling) -> bool:
    """Whether nobody has changed the text or the markup, so that the spelling still fits."""
    nodes = document.markup.spans if document.markup else ()
    return checksum_of(document.text, nodes) == spelling.checksum


def checksum_of(text: str, nodes: Iterable[Span]) -> int:
    checksum = zlib.crc32(text.encode(errors="replace"))
    for node in nodes:
        content = f"{node.start} {node.end} {node.type} {node.parent} {node.features}"
        checksum = zlib.crc32(content.encode(errors="replace"), checksum)
    return checksum
