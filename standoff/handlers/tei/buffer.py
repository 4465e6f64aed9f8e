"""Holds a document's events in a flat list, and knows which elements are an edition's own."""

from collections.abc import Collection, Mapping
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
    header_fault,
    local_name,
    strict_name,
    xml_name,
)
from standoff.problems import StandoffError

FOREIGN = "#foreign"
"""Stands for the name of an edition's element that is of another namespace."""


@dataclass(slots=True, eq=False)
class TeiElement:
    """A span, a part of one, or a node of the markup, which may become an element."""

    event: Start
    type: str
    """The span's type after `--rename`."""
    name: str | None = None
    """Its name in TEI; None while it is to be no element."""
    label: str | None = None
    """The span's own type, where that is to be kept beside the name that `--rename` gave it."""
    objection: str | None = None
    """Why it could not have the name that it was to have."""
    repeats: "TeiElement | None" = None
    """The element of the markup that is this span already."""
    is_markup: bool = False
    is_fixed: bool = False
    """It is an edition's own, and is written as it was."""
    prefix: str = ""
    attributes: dict[str, str] = field(default_factory=dict)
    as_read: Collection[str] = ()
    """The names of those attributes that an edition's own element came with."""
    children: set[str] = field(default_factory=set)
    """The names of the markup in it, less that which is inside other markup."""
    new_blocks: set[str] = field(default_factory=set)
    """The names of the blocks that spans in it are to become, outside the markup in it."""
    holds_sentence: bool = False
    """An `s` of the markup is in it, at any depth, and in no note."""
    holds_paragraph: bool = False
    """Something that cannot stand in a phrase is in it, at any depth."""


class Close(NamedTuple):
    """The end of an element."""

    element: TeiElement


class Markup(NamedTuple):
    """Written as it is, and no part of any string value."""

    xml: str


class Dropped(NamedTuple):
    """So much of an edition is left out here."""

    characters: int
    tags: int


Entry: TypeAlias = TeiElement | Close | Markup | Dropped | Aside | str


def tag(name: str, attributes: Mapping[str, str | None], end: str = ">") -> str:
    """A start tag, without the attributes that are None."""
    parts = [f"<{name}"]
    for key, value in attributes.items():
        if value is not None:
            parts.append(f' {key}="{escape_attribute(value)}"')
    return "".join(parts) + end


class EventBuffer(Handler):
    """Keeps a document's events as `entries`, for a writer that needs them all.

    An edition is a TEI primary, whose markup stays as it is. Other markup, also that of TXM, is
    not valid TEI. What is in its text counts as spans, and what is around the text, the shell, is
    set aside for our header.
    """

    outline: Outline
    root: Start

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self.is_edition = False
        self.entries: list[Entry] = []
        self.links: list[tuple[Linked, str | None]] = []
        """Each with the `ana` that the engine has set aside for its features."""
        self.shell: list[str] = []
        self.markup_ids: dict[str, str] = {}
        """Documents that share a file may have had the same ids: the new for the old."""
        self.title: str | None = None
        self._open: list[TeiElement | str | None] = []
        """An element of the shell is there by its name, and one that is not kept as None."""
        self._namespaces: list[dict[str, str]] = [{}]
        self._outside = 0  # how many open elements are outside the text
        self._offset = 0
        self._root_edges: list[int] = []

    def claim(self, wish: str) -> str:
        """An id that is like `wish`, and unique in the output."""
        return self.outline.ids.claim(strict_name(self.outline.id_prefix + wish))

    def startElement(self, name: str, attrs: Any) -> None:
        event = attrs.event
        if attrs.outline:
            self._begin(name, attrs)
        if isinstance(event, Linked):
            self.links.append((event, attrs.get("ana")))
        if not isinstance(event, Start):
            self._open.append(None)
        elif event.layer == self.outline.markup:
            self._start_markup(name, attrs, event)
        elif event.layer:
            type_ = event.span.type
            is_renamed = local_name(name) not in (xml_name(type_), local_name(type_))
            self._push(TeiElement(event, local_name(name) if is_renamed else type_))
        else:  # a root that the engine made up
            self._open.append(None)

    def endElement(self, name: str) -> None:
        closed = self._open.pop()
        if isinstance(closed, str):
            self.shell.append(f"</{closed}>")
            if self._outside:
                self._outside -= 1
        elif closed:
            self.entries.append(Close(closed))
            if closed.is_fixed:
                self._namespaces.pop()

    def characters(self, content: str) -> None:
        # A span that became the root has no tags to show where it begins and ends.
        while self._root_edges and self._root_edges[-1] < self._offset + len(content):
            cut = self._root_edges.pop() - self._offset
            if cut > 0:
                self.entries.append(content[:cut])
                self._offset += cut
                content = content[cut:]
        self.entries.append(content)
        self._offset += len(content)

    def aside(self, text: str) -> None:
        holder = self._open[-1]
        if isinstance(holder, str):
            self.shell.append(escape_text(text))
            if holder == "title" and not self.title:
                self.title = text.strip()
        elif holder:
            self.entries.append(Aside(text))

    def comment(self, text: str) -> None:
        self._add_markup(f"<!--{text}-->")

    def processingInstruction(self, target: str, data: str) -> None:
        self._add_markup(f"<?{target} {data}?>" if data else f"<?{target}?>")

    def _add_markup(self, xml: str) -> None:
        if self.is_edition or (self._open and not self._outside):
            self.entries.append(Markup(xml))
        else:
            self.shell.append(xml)

    def _begin(self, name: str, attrs: Any) -> None:
        """Learn from the root element what kind of document this is."""
        self.outline = attrs.outline
        self.root = attrs.event
        if self.outline.markup is None:
            edges = {edge for extent in self.root.span.extents for edge in extent}
            self._root_edges = sorted(edges, reverse=True)
            if self.outline.header:
                self._keep_header(self.outline.header)
            return
        prefix, _, _ = name.rpartition(":")
        namespace = attrs.get(f"xmlns:{prefix}" if prefix else "xmlns", TEI_NAMESPACE)
        is_tei = local_name(name) in ("TEI", "teiCorpus") and namespace == TEI_NAMESPACE
        self.is_edition = is_tei and TXM_NAMESPACE not in attrs.values()
        if self.is_edition:  # what came before the root has been set aside, and belongs here
            self.entries += map(Markup, self.shell)
            self.shell.clear()

    def _keep_header(self, header: str) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = lambda name, given: self._push_shell(local_name(name), given)
        parser.EndElementHandler = self.endElement
        parser.CharacterDataHandler = self.aside
        parser.buffer_text = True
        try:
            parser.Parse(header, True)
        except expat.ExpatError as error:
            fault = header_fault(header, error)
            raise StandoffError(f"the header of {self.outline.id} {fault}") from error

    def _start_markup(self, name: str, attrs: Any, event: Start) -> None:
        own_id = event.span.features.get("xml:id")
        if self.outline.id_prefix and own_id and isinstance(own_id, str):
            self.markup_ids[own_id] = self.claim(own_id)
        local = local_name(name)
        if self.is_edition:
            self._push_fixed(name, dict(attrs.items()), event)
        elif self._is_outside_text(local):
            self._outside += 1
            self._push_shell(local, attrs)
        elif self._is_around_text(local):
            self._push_shell(local, attrs)
        else:
            self._push(TeiElement(event, local, is_markup=True))

    def _push(self, element: TeiElement) -> None:
        self.entries.append(element)
        self._open.append(element)

    def _push_fixed(self, name: str, attributes: dict[str, str], event: Start) -> None:
        prefix, colon, local = name.rpartition(":")
        if not self._open and not prefix and not self.outline.spelling:
            attributes = {"xmlns": TEI_NAMESPACE, **attributes}
        bound = self._namespaces[-1]
        if declared := _declared_prefixes(attributes):
            bound = bound | declared
        self._namespaces.append(bound)
        is_tei = bound.get(prefix, "") in (TEI_NAMESPACE, "")
        element = TeiElement(
            event,
            type=name,
            name=local if is_tei else FOREIGN,
            is_markup=True,
            is_fixed=True,
            prefix=prefix + colon,
            attributes=attributes,
            as_read=_names_as_read(attributes, event),
        )
        self._push(element)

    def _is_outside_text(self, name: str) -> bool:
        """Whether an element that opens now is a header or the like, or is inside one."""
        if not self._open:
            return False
        is_beside_text = self._open[-1] in DOCUMENTS and name not in (*DOCUMENTS, "text")
        return self._outside > 0 or is_beside_text

    def _is_around_text(self, name: str) -> bool:
        """Whether an element that opens now is the root, or leads from it to the text."""
        if not self._open:
            return True
        is_in_shell = isinstance(self._open[-1], str)
        return is_in_shell and name in (*DOCUMENTS, "text", "body")

    def _push_shell(self, name: str, attrs: Any) -> None:
        attributes = {} if self._open else {"xmlns": ""}
        attributes |= {key: value for key, value in attrs.items() if key != "xmlns"}
        if own := attributes.get("xml:id"):
            attributes["xml:id"] = self.markup_ids.get(own, own)
        self.shell.append(tag(name, attributes))
        self._open.append(name)


def _names_as_read(attributes: Mapping[str, str], event: Start) -> list[str]:
    """The engine gives an id to an element that a link points at."""
    has_own_id = "xml:id" in event.span.features
    return [name for name in attributes if name != "xml:id" or has_own_id]


def _declared_prefixes(attributes: Mapping[str, str]) -> dict[str, str]:
    """The namespaces that an element declares, by their prefixes; that of the default is empty."""
    declared = {}
    for name, value in attributes.items():
        head, _, prefix = name.partition(":")
        if head == "xmlns":
            declared[prefix] = value
    return declared
