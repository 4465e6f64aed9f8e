"""Holds a document's events in a flat list, and knows which elements are an edition's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TextIO, TypeAlias
from xml.parsers import expat

from standoff.model.events import Aside, Linked, Outline, Start
from standoff.model.handler import Handler
from standoff.model.vocabulary.tei import DOCUMENTS, TXM_NAMESPACE
from standoff.model.xmltext import (
    TEI_NAMESPACE,
    escape_attribute,
    escape_text,
    local_name,
    xml_name,
)
from standoff.problems import StandoffError

FOREIGN = "#foreign"


@dataclass(slots=True, eq=False)
class Element:
    event: Start
    type: str
    """The span's type after `--rename`."""
    name: str | None = None
    """Its name in TEI; None while it is to be no element."""
    is_markup: bool = False
    is_fixed: bool = False
    """It is an edition's own, and is written as it was."""
    prefix: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    children: set[str] = field(default_factory=set)
    """The names of the markup in it, less that which is inside other markup."""
    holds_sentence: bool = False
    """An `s` of the markup is in it, at any depth."""
    holds_paragraph: bool = False
    """Something that cannot stand in a phrase is in it, at any depth."""


class Close(NamedTuple):
    element: Element


class Markup(NamedTuple):
    """Written as it is, and no part of any string value."""

    xml: str


Item: TypeAlias = Element | Close | Markup | Aside | str


def tag(name: str, attributes: Mapping[str, str | None], end: str = ">") -> str:
    pairs = (f' {key}="{escape_attribute(v)}"' for key, v in attributes.items() if v is not None)
    return f"<{name}{''.join(pairs)}{end}"


class Recorder(Handler):
    """An edition is a TEI primary, whose markup stays as it is.

    Other markup, also that of TXM, is not valid TEI. What is in the text counts as spans, and
    what is around it, the shell, is set aside for our header.
    """

    outline: Outline
    root: Start

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self.is_edition = False
        self.items: list[Item] = []
        self.links: list[tuple[Linked, str | None]] = []
        """Each with the `ana` that the engine has set aside for its features."""
        self.shell: list[str] = []
        self.markup_ids: dict[str, str] = {}
        """Documents that share a file may have had the same ids: the new for the old."""
        self.title: str | None = None
        self._open: list[Element | str | None] = []  # a name for an element of the shell
        self._namespaces: list[dict[str, str]] = [{}]
        self._outside = 0  # how many open elements are outside the text
        self._offset = 0
        self._root_edges: list[int] = []

    def claim(self, wish: str) -> str:
        return self.outline.ids.claim(xml_name(self.outline.id_prefix + wish))

    def startElement(self, name: str, attrs: Any) -> None:
        event = attrs.event
        if attrs.outline:
            self._begin(name, attrs)
        is_markup = isinstance(event, Start) and event.layer == self.outline.markup
        if isinstance(event, Linked):
            self.links.append((event, attrs.get("ana")))
        if is_markup and self.outline.id_prefix and (own := event.span.features.get("xml:id")):
            self.markup_ids[own] = self.claim(own)
        if is_markup and self.is_edition:
            self._push(self._fixed(name, dict(attrs.items()), event))
        elif is_markup and self._is_shell(local_name(name)):
            self._push_shell(local_name(name), attrs)
        elif isinstance(event, Start) and event.layer:
            type_ = event.span.type
            is_renamed = is_markup or local_name(name) not in (xml_name(type_), local_name(type_))
            self._push(Element(event, local_name(name) if is_renamed else type_, None, is_markup))
        else:
            self._open.append(None)

    def endElement(self, name: str) -> None:
        closed = self._open.pop()
        if isinstance(closed, str):
            self.shell.append(f"</{closed}>")
            self._outside -= self._outside > 0
        elif closed:
            self.items.append(Close(closed))
            if closed.is_fixed:
                self._namespaces.pop()

    def characters(self, content: str) -> None:
        # A span that became the root has no tags to show where it begins and ends.
        while self._root_edges and self._root_edges[-1] < self._offset + len(content):
            if (cut := self._root_edges.pop() - self._offset) > 0:
                self.items.append(content[:cut])
                self._offset, content = self._offset + cut, content[cut:]
        self.items.append(content)
        self._offset += len(content)

    def aside(self, text: str) -> None:
        holder = self._open[-1]
        if isinstance(holder, str):
            self.shell.append(escape_text(text))
            self.title = self.title or (text.strip() if holder == "title" else None)
        elif holder:
            self.items.append(Aside(text))

    def comment(self, text: str) -> None:
        self._add_markup(f"<!--{text}-->")

    def processingInstruction(self, target: str, data: str) -> None:
        self._add_markup(f"<?{target} {data}?>" if data else f"<?{target}?>")

    def _add_markup(self, xml: str) -> None:
        if self.is_edition or (self._open and not self._outside):
            self.items.append(Markup(xml))
        else:
            self.shell.append(xml)

    def _begin(self, name: str, attrs: Any) -> None:
        self.outline, self.root = attrs.outline, attrs.event
        if self.outline.markup is None:
            edges = {edge for extent in self.root.span.extents for edge in extent}
            self._root_edges = sorted(edges, reverse=True)
            if self.outline.header:
                self._keep_header(self.outline.header)
            return
        prefix = name.rpartition(":")[0]
        namespace = attrs.get(f"xmlns:{prefix}" if prefix else "xmlns", TEI_NAMESPACE)
        is_tei = local_name(name) in ("TEI", "teiCorpus") and namespace == TEI_NAMESPACE
        self.is_edition = is_tei and TXM_NAMESPACE not in attrs.values()

    def _keep_header(self, header: str) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda name, given: self._push_shell(local_name(name), given)
        parser.EndElementHandler = self.endElement
        parser.CharacterDataHandler, parser.buffer_text = self.aside, True
        try:
            parser.Parse(header, True)
        except expat.ExpatError as error:
            raise StandoffError(f"the header of {self.outline.id} is not XML: {error}") from error

    def _push(self, element: Element) -> None:
        self.items.append(element)
        self._open.append(element)

    def _fixed(self, name: str, attributes: dict[str, str], event: Start) -> Element:
        prefix, colon, local = name.rpartition(":")
        if not self._open and not prefix:
            attributes = {"xmlns": TEI_NAMESPACE, **attributes}
        bound = self._namespaces[-1]
        if declared := {key[6:]: uri for key, uri in attributes.items() if _declares(key)}:
            bound = bound | declared
        self._namespaces.append(bound)
        tei_name = local if bound.get(prefix, "") in (TEI_NAMESPACE, "") else FOREIGN
        return Element(event, name, tei_name, True, True, prefix + colon, attributes)

    def _is_shell(self, name: str) -> bool:
        if not self._open:
            return True
        holder = self._open[-1]
        if self._outside or (holder in DOCUMENTS and name not in (*DOCUMENTS, "text")):
            self._outside += 1
            return True
        return isinstance(holder, str) and name in (*DOCUMENTS, "text", "body")

    def _push_shell(self, name: str, attrs: Any) -> None:
        attributes = {} if self._open else {"xmlns": ""}
        attributes |= {key: value for key, value in attrs.items() if key != "xmlns"}
        if own := attributes.get("xml:id"):
            attributes["xml:id"] = self.markup_ids.get(own, own)
        self.shell.append(tag(name, attributes))
        self._open.append(name)


def _declares(attribute: str) -> bool:
    return attribute.partition(":")[0] == "xmlns"
