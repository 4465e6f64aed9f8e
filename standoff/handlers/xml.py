"""Inline XML, written as the events arrive."""

import re
from typing import Any, TextIO

from standoff.model.handler import Handler
from standoff.model.xmltext import DECLARATION, escape_attribute, escape_text

_needs_escape_in_text = re.compile("[&<>\r]").search
_needs_escape_in_attribute = re.compile('[&<>"\t\n\r]').search
_PARTS_PER_WRITE = 4096


class XmlHandler(Handler):
    suffix = ".xml"
    writes_xml = True
    needs_every_link = False
    corpus = (f"{DECLARATION}<corpus>", "", "</corpus>\n")

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self._parts: list[str] = []
        self._last_start_tag = ""
        """If this is still the last part when its element ends, the element is empty."""

    def startDocument(self) -> None:
        self._parts.append(DECLARATION)

    def endDocument(self) -> None:
        self.out.write("".join([*self._parts, "\n"]))
        self._parts.clear()

    def startElement(self, name: str, attrs: Any) -> None:
        tag = f"<{name}"
        for key, value in dict.items(attrs):  # quicker than the list that SAX asks for
            if not value.isalnum() and _needs_escape_in_attribute(value):
                value = escape_attribute(value)
            tag = f'{tag} {key}="{value}"'
        self._last_start_tag = tag = f"{tag}>"
        self._parts.append(tag)

    def endElement(self, name: str) -> None:
        parts = self._parts
        if parts and parts[-1] is self._last_start_tag:
            parts[-1] = f"{parts[-1][:-1]}/>"
        else:
            parts.append(f"</{name}>")
        if len(parts) > _PARTS_PER_WRITE:
            self.out.write("".join(parts))
            parts.clear()

    def characters(self, content: str) -> None:
        # Most pieces are one space or one word, which these tests tell sooner than the search does.
        if content != " " and not content.isalnum() and _needs_escape_in_text(content):
            content = escape_text(content)
        self._parts.append(content)

    def aside(self, text: str) -> None:
        self.characters(text)

    def comment(self, text: str) -> None:
        self._parts.append(f"<!--{text}-->")

    def processingInstruction(self, target: str, data: str) -> None:
        self._parts.append(f"<?{target} {data}?>" if data else f"<?{target}?>")
