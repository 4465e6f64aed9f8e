"""An XML file as a tree whose nodes know where they stand, in the file and in the text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lxml import etree

from standoff.inputs import xinclude
from standoff.inputs.dtd import end_of_doctype
from standoff.inputs.expansions import holders_in, holders_of
from standoff.inputs.primary import XmlPrimary
from standoff.model.xmltext import element_name
from standoff.problems import StandoffError

_TEXT = "text()"
_COMMENT = "comment()"
_INSTRUCTION = "processing-instruction()"

# These are for XML that a parser has accepted. Only XML's white space parts names.
_TOKEN = re.compile(
    r"""(?P<characters>[^<&]+)
    | &(?P<reference>[^;]+);
    | (?P<comment><!--.*?-->)
    | (?P<instruction><\?.*?\?>)
    | <!\[CDATA\[(?P<cdata>.*?)\]\]>
    | (?P<end_tag></[^>]+>)
    | <(?P<start_tag>[^\s/>]+)(?:[^"'>]+|"[^"]*"|'[^']*')*+>""",
    re.ASCII | re.DOTALL | re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""\s([^\s=]+)\s*=\s*("[^"]*"|'[^']*')""", re.ASCII)
_CHANGES_IN_ATTRIBUTE = re.compile(r"&(?P<reference>[^;]+);|\r\n|[\t\n\r]")
_PIECE_OF_TEXT = re.compile(r"[^\r]+|\r\n?")
_PREDEFINED = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}


@dataclass(eq=False, slots=True)
class SourceNode:
    name: str
    """An element's name, `@name` for an attribute, or the XPath test for another kind of node."""
    parent: "SourceNode | None"
    start: int
    end: int
    """In the file. An attribute is its value, without the quotes."""
    text_start: int
    text_end: int
    position: int = 0
    """Among its parent's children, from 1."""
    is_counted: bool = False
    """Whether its characters are part of the text."""
    content_start: int = 0
    content_end: int = 0
    """Where an element's content is in the file."""
    value: str = ""
    children: list["SourceNode"] = field(default_factory=list)
    attributes: list["SourceNode"] = field(default_factory=list)
    runs: list["TextRun"] = field(default_factory=list)

    @property
    def is_attribute(self) -> bool:
        return self.name.startswith("@")

    @property
    def length(self) -> int:
        """The last offset that a point in this node can have."""
        if self.runs:
            return self.runs[-1].offset + self.runs[-1].length
        return len(self.children) or len(self.value)


class TextRun(NamedTuple):
    """Characters of a text node that stand as they are, or one reference or CRLF."""

    start: int
    end: int
    """In the file."""
    node: SourceNode
    offset: int
    length: int
    """In the characters of the node."""
    is_literal: bool
    """Whether the file has these very characters."""


class SourceTree:
    def __init__(self, raw: str, primary: XmlPrimary) -> None:
        self.raw = raw
        self.document = SourceNode(
            "", parent=None, start=0, end=len(raw), text_start=0, text_end=len(primary.text)
        )
        self.runs: list[TextRun] = []
        self.markup_boundaries = {0, len(raw)}
        """The points of the file that are next to markup in the text, and not inside any."""
        self.holders = holders_of(primary.source) if primary.source else holders_in(raw, "")
        _TreeBuilder(self, primary).build()
        root = self.document.children[0]
        self.document.content_start = root.start
        self.document.content_end = root.end
        self.markup_boundaries.update((root.start, root.end))

    def attribute_offset(self, attribute: SourceNode, point: int) -> tuple[int, bool]:
        """The offset in the value for a point of the file, and whether a character ends there."""
        raw = self.raw
        start = attribute.start
        before = point
        reference = raw.rfind("&", start, point)
        is_inside_reference = reference > raw.rfind(";", start, point)
        if is_inside_reference:
            before = reference
        elif raw[point - 1 : point + 1] == "\r\n":
            before -= 1
        length = len(self.attribute_value(raw[start:before]))
        return min(length, attribute.length), before == point

    def attribute_value(self, spelling: str) -> str:
        """What a parser makes of the characters between an attribute's quotes."""

        def replace(match: re.Match[str]) -> str:
            name = match["reference"]
            if name is None:
                return " "
            if name in self.holders.entities:
                return re.sub(r"[\t\n\r]", " ", self.holders.entities[name].text or "")
            return _character(name)

        return _CHANGES_IN_ATTRIBUTE.sub(replace, spelling)


def _character(reference: str) -> str:
    """For `amp`, `#38` or `#x26`."""
    if reference.startswith("#x"):
        return chr(int(reference[2:], 16))
    if reference.startswith("#"):
        return chr(int(reference[1:].lstrip("0")))
    return _PREDEFINED[reference]


class _TreeBuilder:
    """Fills a tree from the file's characters, since lxml does not tell where a node stands.

    All that an entity or an include stands for has the place of that reference or that element.
    """

    def __init__(self, tree: SourceTree, primary: XmlPrimary) -> None:
        self._tree = tree
        self._raw = tree.raw
        self._file = primary.file
        elements = primary.tree.getroot().iter(etree.Element)
        self._counted: Iterator[bool] = (element in primary.counted for element in elements)
        self._tokens = _TOKEN.finditer(self._raw, end_of_doctype(self._raw))
        self._includes = iter(tree.holders.includes)
        self._kept_include: SourceNode | None = None
        """The open include that was not followed, if there is one."""
        self._open = tree.document
        self._text = primary.text
        self._text_at = 0

    def build(self) -> None:
        for token in self._tokens:
            if token.lastgroup == "start_tag":
                self._start_tag(token)
            elif self._open is not self._tree.document:
                self._content(token)
        if self._text_at != len(self._text):
            raise self._text_differs_error()

    def _content(self, token: re.Match[str]) -> None:
        start, end = token.span()
        match token.lastgroup:
            case "characters":
                self._literal_text(start, end)
            case "reference" if token["reference"] in self._tree.holders.entities:
                self._expansion(self._tree.holders.entities[token["reference"]], start, end)
            case "reference":
                self._characters(_character(token["reference"]), start, end, is_literal=False)
            case "comment":
                self._add_leaf(_COMMENT, start, end)
            case "instruction":
                self._add_leaf(_INSTRUCTION, start, end)
            case "cdata":
                self._literal_text(*token.span("cdata"))
                if self._open.is_counted:
                    self._tree.markup_boundaries.update((start, end, *token.span("cdata")))
            case "end_tag":
                self._end_element(start, end)

    def _text_differs_error(self) -> StandoffError:
        message = "cannot be pointed into: its text is rebuilt, and not the characters of the file"
        return StandoffError(message, self._file)

    def _add_child(self, name: str, start: int, end: int) -> SourceNode:
        parent = self._open
        self._end_text(start)
        node = SourceNode(
            name,
            parent,
            start,
            end,
            text_start=self._text_at,
            text_end=self._text_at,
            position=len(parent.children) + 1,
            is_counted=parent.is_counted,
        )
        parent.children.append(node)
        return node

    def _end_text(self, at: int) -> None:
        """A text node reaches up to the next markup, so that it takes in the end of a CDATA."""
        siblings = self._open.children
        if siblings and siblings[-1].name == _TEXT:
            siblings[-1].end = max(siblings[-1].end, at)

    def _start_tag(self, tag: re.Match[str]) -> None:
        is_include = self._kept_include is None and self._is_include(tag)
        if is_include and (holder := next(self._includes, None)) is not None:
            end = self._skip_element(tag)
            self._expansion(holder, tag.start(), end)
            if self._open.is_counted:
                self._tree.markup_boundaries.update((tag.start(), end))
            return
        node = self._start_element(tag["start_tag"], *tag.span())
        if is_include:
            self._kept_include = node
        for attribute in _ATTRIBUTE.finditer(self._raw, *tag.span()):
            self._add_attribute(attribute)
        if _is_empty_tag(tag):
            self._end_element(tag.end(), tag.end())

    def _is_include(self, tag: re.Match[str]) -> bool:
        prefix, _, local = tag["start_tag"].rpartition(":")
        if local != "include":
            return False
        declaration = f"xmlns:{prefix}" if prefix else "xmlns"
        for name, quoted in _ATTRIBUTE.findall(tag[0]):
            if name == declaration:
                return self._tree.attribute_value(quoted[1:-1]) == xinclude.NAMESPACE
        node = self._open
        while node.parent:
            for attribute in node.attributes:
                if attribute.name == f"@{declaration}":
                    return attribute.value == xinclude.NAMESPACE
            node = node.parent
        return prefix == "xi"  # an attribute default has declared it

    def _skip_element(self, tag: re.Match[str]) -> int:
        """Pass over the rest of the element that a tag starts, and return its end."""
        depth = 0 if _is_empty_tag(tag) else 1
        token = tag
        while depth:
            token = next(self._tokens)
            if token.lastgroup == "end_tag":
                depth -= 1
            elif token.lastgroup == "start_tag" and not _is_empty_tag(token):
                depth += 1
        return token.end()

    def _start_element(self, name: str, start: int, content_start: int) -> SourceNode:
        node = self._add_child(name, start, start)
        node.is_counted = next(self._counted, False)
        node.content_start = node.content_end = content_start
        self._open = node
        return node

    def _add_attribute(self, match: re.Match[str]) -> None:
        name, quoted = match.groups()
        start, end = match.span(2)
        attribute = SourceNode(
            f"@{name}",
            self._open,
            start + 1,
            end - 1,
            text_start=self._text_at,
            text_end=self._text_at,
            value=self._tree.attribute_value(quoted[1:-1]),
        )
        self._open.attributes.append(attribute)

    def _end_element(self, content_end: int, end: int) -> None:
        node = self._open
        node.content_end = content_end
        node.end = end
        self._end_text(content_end)
        node.text_end = self._text_at
        self._open = node.parent or node
        if node is self._kept_include:
            self._kept_include = None
        if node.is_counted:
            self._tree.markup_boundaries.update((node.content_start, node.content_end))
        if node.is_counted or self._open.is_counted:
            self._tree.markup_boundaries.update((node.start, node.end))

    def _add_leaf(self, name: str, start: int, end: int) -> None:
        """Add a comment or an instruction."""
        if self._add_child(name, start, end).is_counted:
            self._tree.markup_boundaries.update((start, end))

    def _expansion(self, holder: etree._Element, start: int, end: int) -> None:
        """Add the content of `holder`, for which the file has a reference or an include here."""
        for event, node in etree.iterwalk(holder, events=("start", "end", "comment", "pi")):
            if node is holder:
                characters = holder.text if event == "start" else None
            elif event == "start":
                prefix = f"{node.prefix}:" if node.prefix else ""
                self._start_element(prefix + element_name(node), start, start)
                characters = node.text
            elif event == "end":
                self._end_element(end, end)
                characters = node.tail
            else:
                self._add_leaf(_COMMENT if event == "comment" else _INSTRUCTION, start, end)
                characters = node.tail
            if characters:
                self._characters(characters, start, end, is_literal=False)

    def _literal_text(self, start: int, end: int) -> None:
        for piece in _PIECE_OF_TEXT.finditer(self._raw, start, end):
            data = "\n" if piece[0].startswith("\r") else piece[0]
            self._characters(data, *piece.span(), is_literal=piece[0] != "\r\n")

    def _characters(self, data: str, start: int, end: int, *, is_literal: bool) -> None:
        node = self._text_node(start, end)
        if node.is_counted:
            if not self._text.startswith(data, self._text_at):
                raise self._text_differs_error()
            self._text_at += len(data)
        self._add_run(TextRun(start, end, node, node.length, len(data), is_literal))
        node.end = end
        node.text_end = self._text_at

    def _text_node(self, start: int, end: int) -> SourceNode:
        """The node for the characters that the file has here: the last child, or a new one."""
        siblings = self._open.children
        if siblings and siblings[-1].name == _TEXT:
            return siblings[-1]
        after_markup = siblings[-1].end if siblings else self._open.content_start
        return self._add_child(_TEXT, min(start, after_markup), end)

    def _add_run(self, run: TextRun) -> None:
        runs = run.node.runs
        if runs and _continues(runs[-1], run):
            last = runs.pop()
            self._tree.runs.pop()
            run = last._replace(end=run.end, length=last.length + run.length)
        runs.append(run)
        self._tree.runs.append(run)


def _is_empty_tag(tag: re.Match[str]) -> bool:
    return tag[0].endswith("/>")


def _continues(last: TextRun, run: TextRun) -> bool:
    """Whether two runs are pieces of one."""
    is_same_reference = last.start == run.start
    return is_same_reference or (last.is_literal and run.is_literal and last.end == run.start)
