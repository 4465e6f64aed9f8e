"""An XML file as a tree whose nodes know where they stand, in the file and in the text."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from lxml import etree
from more_itertools import chunked

from standoff.inputs.primary import XmlPrimary
from standoff.problems import StandoffError

_TEXT = "text()"
_COMMENT = "comment()"
_INSTRUCTION = "processing-instruction()"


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
        _TreeBuilder(self, primary).parse()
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
        # The parser does not report the parts of a value, so it is shown the value's beginning.
        found: dict[str, str] = {}
        parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler = lambda _, attributes: found.update(attributes)
        prolog = raw[: self.document.content_start].lstrip()
        quote = raw[start - 1]
        parser.Parse(f"{prolog}<_ a={quote}{raw[start:before]}{quote}/>".encode(), True)
        return min(len(found["a"]), attribute.length), before == point


class _TreeBuilder:
    """Fills a tree from the events of Expat, which tells their places, as lxml does not."""

    def __init__(self, tree: SourceTree, primary: XmlPrimary) -> None:
        self._tree = tree
        self._raw = tree.raw
        self._file = primary.file
        elements = primary.tree.getroot().iter(etree.Element)
        self._counted: Iterator[bool] = (element in primary.counted for element in elements)
        self._data = self._raw.lstrip().encode()  # nothing may stand before a declaration
        # The place of the latest event, in the bytes of `_data` and in the characters of `_raw`.
        self._byte = 0
        self._char = len(self._raw) - len(self._raw.lstrip())
        self._open = tree.document
        self._text = primary.text
        self._text_at = 0
        self._in_cdata = False
        self._parser = expat.ParserCreate("utf-8")

    def parse(self) -> None:
        parser = self._parser
        parser.ordered_attributes = parser.specified_attributes = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        parser.CommentHandler = lambda _: self._add_leaf(_COMMENT, "<!--", "-->")
        parser.ProcessingInstructionHandler = lambda *_: self._add_leaf(_INSTRUCTION, "<?", "?>")
        parser.StartCdataSectionHandler = lambda: self._cdata("<![CDATA[")
        parser.EndCdataSectionHandler = lambda: self._cdata("]]>")
        try:
            parser.Parse(self._data, True)
        except expat.ExpatError as error:
            message = f"cannot be pointed into: {expat.ErrorString(error.code)}"
            raise StandoffError(message, self._file, error.lineno) from None
        if self._text_at != len(self._text):
            raise self._text_differs_error()

    def _text_differs_error(self) -> StandoffError:
        message = "cannot be pointed into: its text is rebuilt, and not the characters of the file"
        return StandoffError(message, self._file)

    def _here(self) -> int:
        """Where the current event begins. All that an entity holds begins at its reference."""
        byte = self._parser.CurrentByteIndex
        self._char += len(self._data[self._byte : byte].decode())
        self._byte = byte
        return self._char

    def _past(self, delimiter: str, start: int) -> int:
        """The point after the next `delimiter`."""
        return self._raw.index(delimiter, start) + len(delimiter)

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

    def _start(self, name: str, attributes: list[str]) -> None:
        at = self._here()
        node = self._add_child(name, at, at)
        node.is_counted = next(self._counted, False)
        self._open = node
        is_from_entity = self._raw[at] == "&"
        if not is_from_entity:
            for key, value in chunked(attributes, 2):
                at = self._add_attribute(key, value, at)
            at = self._past(">", at)
        node.content_start = node.content_end = at

    def _add_attribute(self, name: str, value: str, at: int) -> int:
        """Add the attribute that comes next in the start tag, and return the point after it."""
        at = self._past("=", at)
        while self._raw[at].isspace():
            at += 1
        quote = self._raw[at]
        start = at + 1
        end = self._raw.index(quote, start)
        attribute = SourceNode(
            f"@{name}",
            self._open,
            start,
            end,
            text_start=self._text_at,
            text_end=self._text_at,
            value=value,
        )
        self._open.attributes.append(attribute)
        return end + 1

    def _end(self, _: str) -> None:
        node = self._open
        at = self._here()
        if self._raw[node.start] == "&":  # the element comes from an entity
            node.end = node.content_end = self._past(";", node.start)
        elif self._raw[node.content_start - 2] == "/":  # it has one tag, such as <lb/>
            node.end = node.content_end = node.content_start
        else:
            node.content_end = at
            node.end = self._past(">", at)
        self._end_text(node.content_end)
        node.text_end = self._text_at
        self._open = node.parent or node
        if node.is_counted:
            self._tree.markup_boundaries.update((node.content_start, node.content_end))
        if node.is_counted or self._open.is_counted:
            self._tree.markup_boundaries.update((node.start, node.end))

    def _add_leaf(self, name: str, opening: str, closing: str) -> None:
        """Add a comment or an instruction, unless it stands outside the root."""
        if self._open is self._tree.document:
            return
        start = self._here()
        is_from_entity = self._raw[start] == "&"
        end = (
            self._past(";", start) if is_from_entity else self._past(closing, start + len(opening))
        )
        node = self._add_child(name, start, end)
        if node.is_counted:
            self._tree.markup_boundaries.update((start, end))

    def _cdata(self, delimiter: str) -> None:
        at = self._here()
        if self._raw[at] != "&":
            self._in_cdata = not self._in_cdata
            if self._open.is_counted:
                self._tree.markup_boundaries.update((at, at + len(delimiter)))

    def _characters(self, data: str) -> None:
        start = self._here()
        is_reference = self._raw[start] == "&" and not self._in_cdata
        if is_reference:
            end = self._past(";", start)
        elif self._raw.startswith("\r\n", start):  # the parser reports it as one character
            end = start + len(data) + 1
        else:
            end = start + len(data)
        node = self._text_node(start, end)
        if node.is_counted:
            if not self._text.startswith(data, self._text_at):
                raise self._text_differs_error()
            self._text_at += len(data)
        is_literal = not is_reference and end - start == len(data)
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


def _continues(last: TextRun, run: TextRun) -> bool:
    """Whether two runs are one, which the parser has reported in pieces."""
    is_same_reference = last.start == run.start
    return is_same_reference or (last.is_literal and run.is_literal and last.end == run.start)
