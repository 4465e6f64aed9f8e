"""The base of the outputs that need the whole document."""

from typing import Any, TextIO

from standoff.model.events import Linked, Outline, Start
from standoff.model.handler import Handler


class Collector(Handler):
    """Gathers each span and link once, for outputs that are written in `endDocument`."""

    outline: Outline

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self.spans: list[Start] = []
        """In the order in which they open. `extents` is all that each covers."""
        self.links: list[Linked] = []

    def startElement(self, name: str, attrs: Any) -> None:
        if attrs.outline:
            self.outline = attrs.outline
        event = attrs.event
        if isinstance(event, Linked):
            self.links.append(event)
        elif event and event.layer and event.is_first:
            self.spans.append(event)
