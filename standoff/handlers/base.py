"""What handlers have in common."""

from typing import Any, ClassVar, TextIO
from xml.sax.handler import ContentHandler

from standoff.model.events import Linked, Outline, Start


class Handler(ContentHandler):
    """Writes one document to `out`. Options of its own are keyword arguments."""

    suffix: ClassVar[str] = ".txt"
    writes_xml: ClassVar[bool] = False
    """If so, it gets U+FFFD for the characters that XML forbids."""
    needs_every_link: ClassVar[bool] = True
    """If not, it is spared the links that an XML primary's markup holds already."""
    corpus: ClassVar[tuple[str, str, str] | None] = ("", "", "")
    """What goes before, between and after documents in one file; None if each needs its own."""

    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self.out = out

    def comment(self, text: str) -> None:
        """A comment of an XML primary."""

    def aside(self, text: str) -> None:
        """Characters that are not part of the text: those of a header, or of a skipped element."""


class Collector(Handler):
    """Gathers each span and link once, for outputs that are written in `endDocument`."""

    outline: Outline

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self.spans: list[Start] = []
        """In the order in which they open. `extents` is all that each covers."""
        self.links: list[Linked] = []

    def startElement(self, name: str, attrs: Any) -> None:
        self.outline = attrs.outline or self.outline
        event = attrs.event
        if isinstance(event, Linked):
            self.links.append(event)
        elif event and event.layer and event.is_first:
            self.spans.append(event)
