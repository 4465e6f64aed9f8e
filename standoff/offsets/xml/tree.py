"""An XML file as a tree whose nodes know where they stand, in the file and in the text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from lxml import etree
from more_itertools import chunked

from standoff.inputs.primary import XmlPrimary
from standoff.model import Extent
from standoff.problems import StandoffError

TEXT, COMMENT, INSTRUCTION = "text()", "comment()", "processing-instruction()"


@dataclass(eq=False, slots=True)
class Node:
    name: str
    """An element's name, `@name` for an attribute, or the XPath test for another kind of node."""
    parent: "Node | None"
    start: int
    end: int
    """In the file. An attribute is its value, without the quotes."""
    text_start: int
    text_end: int
    position: int = 0
    """Among its parent's children, from 1."""
    is_counted: bool = False
    """Whether its characters are part of the text."""
    inner: Extent = (0, 0)
    """Where an element's content is in the file."""
    value: str = ""
    children: list["Node"] = field(default_factory=list)
    attributes: list["Node"] = field(default_factory=list)
    runs: list["Run"] = field(default_factory=list)

    @property
    def length(self) -> int:
        """The last offset that a point in this node can have."""
        if self.runs:
            return self.runs[-1].offset + self.runs[-1].length
        return len(self.children) or len(self.value)


class Run(NamedTuple):
    """Characters of a text node that stand as they are, or one reference or CRLF."""

    start: int
    end: int
    node: Node
    offset: int
    length: int
    is_literal: bool


class SourceTree:
    def __init__(self, raw: str, primary: XmlPrimary) -> None:
        self.raw = raw
        self.document = Node("", None, 0, len(raw), 0, len(primary.text))
        self.runs: list[Run] = []
        self.seams = {0, len(raw)}
        """The points of the file that are next to markup in the text, and not inside any."""
        _Builder(self, primary).parse()
        root = self.document.children[0]
        self.document.inner = root.start, root.end
        self.seams.update(self.document.inner)

    def attribute_offset(self, attribute: Node, point: int) -> tuple[int, bool]:
        """The offset in the value for a point of the file, and whether a character ends there."""
        raw, start, before = self.raw, attribute.start, point
        if (reference := raw.rfind("&", start, point)) > raw.rfind(";", start, point):
            before = reference
        elif raw[point - 1 : point + 1] == "\r\n":
            before -= 1
        # The parser does not report the parts of a value, so it is shown the value's beginning.
        found: dict[str, str] = {}
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = lambda _, attributes: found.update(attributes)
        prolog, quote = raw[: self.document.inner[0]].lstrip(), raw[start - 1]
        parser.Parse(f"{prolog}<_ a={quote}{raw[start:before]}{quote}/>".encode(), True)
        return min(len(found["a"]), attribute.length), before == point


class _Builder:
    def __init__(self, tree: SourceTree, primary: XmlPrimary) -> None:
        self._tree, self._raw, self._file = tree, tree.raw, primary.file
        elements = primary.tree.getroot().iter(etree.Element)
        self._counted: Iterator[bool] = (element in primary.counted for element in elements)
        self._data = self._raw.lstrip().encode()  # nothing may stand before a declaration
        self._byte, self._char = 0, len(self._raw) - len(self._raw.lstrip())
        self._open = tree.document
        self._text, self._text_at = primary.text, 0
        self._in_cdata = False
        self._parser = expat.ParserCreate("utf-8")

    def parse(self) -> None:
        parser = self._parser
        parser.ordered_attributes = parser.specified_attributes = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.CommentHandler = lambda _: self._leaf(COMMENT, "-->", len("<!--"))
        parser.ProcessingInstructionHandler = lambda *_: self._leaf(INSTRUCTION, "?>", len("<?"))
        parser.StartCdataSectionHandler = lambda: self._cdata("<![CDATA[")
        parser.EndCdataSectionHandler = lambda: self._cdata("]]>")
        try:
            parser.Parse(self._data, True)
        except expat.ExpatError as error:
            message = f"cannot be pointed into: {expat.ErrorString(error.code)}"
            raise StandoffError(message, self._file, error.lineno) from None
        if self._text_at != len(self._text):
            raise self._other_text()

    def _other_text(self) -> StandoffError:
        message = "cannot be pointed into: its text is rebuilt, and not the characters of the file"
        return StandoffError(message, self._file)

    def _here(self) -> int:
        """Where the current event begins. All that an entity holds begins at its reference."""
        byte = self._parser.CurrentByteIndex
        self._char += len(self._data[self._byte : byte].decode())
        self._byte = byte
        return self._char

    def _past(self, delimiter: str, start: int) -> int:
        return self._raw.index(delimiter, start) + len(delimiter)

    def _child(self, name: str, start: int, end: int) -> Node:
        parent, at = self._open, self._text_at
        self._end_text(start)
        node = Node(name, parent, start, end, at, at, len(parent.children) + 1, parent.is_counted)
        parent.children.append(node)
        return node

    def _end_text(self, at: int) -> None:
        if (siblings := self._open.children) and siblings[-1].name == TEXT:
            siblings[-1].end = max(siblings[-1].end, at)

    def _start(self, name: str, attributes: list[str]) -> None:
        raw, at = self._raw, self._here()
        node = self._open = self._child(name, at, at)
        node.is_counted = next(self._counted, False)
        if raw[at] != "&":
            for key, value in chunked(attributes, 2):
                at = self._past("=", at)
                while raw[at].isspace():
                    at += 1
                start, at = at + 1, self._past(raw[at], at + 1)
                place = start, at - 1, self._text_at, self._text_at
                node.attributes.append(Node(f"@{key}", node, *place, value=value))
            at = self._past(">", at)
        node.inner = at, at

    def _end(self, _: str) -> None:
        node, raw, at = self._open, self._raw, self._here()
        if raw[node.start] == "&":
            node.end = at = self._past(";", node.start)
        elif raw[node.inner[0] - 2] == "/":
            node.end = at = node.inner[0]
        else:
            node.end = self._past(">", at)
        self._end_text(at)
        node.inner, node.text_end = (node.inner[0], at), self._text_at
        self._open = node.parent or node
        if node.is_counted:
            self._tree.seams.update(node.inner)
        if node.is_counted or self._open.is_counted:
            self._tree.seams.update((node.start, node.end))

    def _leaf(self, name: str, closing: str, opening: int) -> None:
        if self._open is not self._tree.document:
            at = self._here()
            end = self._past(";", at) if self._raw[at] == "&" else self._past(closing, at + opening)
            if self._child(name, at, end).is_counted:
                self._tree.seams.update((at, end))

    def _cdata(self, delimiter: str) -> None:
        at = self._here()
        if self._raw[at] != "&":
            self._in_cdata = not self._in_cdata
            if self._open.is_counted:
                self._tree.seams.update((at, at + len(delimiter)))

    def _characters(self, data: str) -> None:
        raw, at, siblings = self._raw, self._here(), self._open.children
        is_reference = raw[at] == "&" and not self._in_cdata
        end = self._past(";", at) if is_reference else at + len(data) + raw.startswith("\r\n", at)
        if not siblings or siblings[-1].name != TEXT:
            self._child(TEXT, min(at, siblings[-1].end if siblings else self._open.inner[0]), end)
        node = siblings[-1]
        if node.is_counted and not self._text.startswith(data, self._text_at):
            raise self._other_text()
        run = Run(at, end, node, node.length, len(data), not is_reference and end - at == len(data))
        if node.runs and _continues(last := node.runs[-1], run):
            run = last._replace(end=end, length=last.length + run.length)
            node.runs.pop()
            self._tree.runs.pop()
        node.runs.append(run)
        self._tree.runs.append(run)
        self._text_at += len(data) * node.is_counted
        node.end, node.text_end = end, self._text_at


def _continues(last: Run, run: Run) -> bool:
    is_same_reference = last.start == run.start
    return is_same_reference or (last.is_literal and run.is_literal and last.end == run.start)
