"""Points of one XML document, and their three spellings: text offset, source offset and xpoint."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple
from weakref import WeakKeyDictionary

from standoff.inputs import xmlfile
from standoff.inputs.primary import XmlPrimary, xml_primary
from standoff.inputs.source import Source
from standoff.offsets.xml.paths import Selection, path_of
from standoff.offsets.xml.tree import Node, Run, SourceTree
from standoff.problems import StandoffError, shortened


class Point(NamedTuple):
    node: Node
    offset: int
    """In characters for a text node or an attribute, and else in children."""

    @property
    def xpoint(self) -> str:
        return f"{path_of(self.node)}.{self.offset}"

    @property
    def text_offset(self) -> int:
        """For a point outside the text, that of the text next to it."""
        node, offset = self
        if node.children:
            return node.children[offset - 1].text_end if offset else node.text_start
        return node.text_start + offset * node.is_counted

    @property
    def is_in_text(self) -> bool:
        return self.node.is_counted or self.node.parent is None


class Points:
    def __init__(self, raw: str, primary: XmlPrimary) -> None:
        self.raw, self.text, self.file = raw, primary.text, primary.file
        self._tree = SourceTree(raw, primary)
        self._paths = Selection([self._tree.document])
        self._text_runs = [run for run in self._tree.runs if run.node.is_counted]
        self._text_starts = [run.node.text_start + run.offset for run in self._text_runs]

    def at_text(self, offset: int, *, end: bool = False) -> Point:
        """Before the character at `offset`; with `end`, after the one before it."""
        self._require(offset, len(self.text), "text")
        if not self._text_runs:
            return Point(self._tree.document, 0)
        number = (bisect_left if end else bisect_right)(self._text_starts, offset)
        node = self._text_runs[max(number - 1, 0)].node
        return Point(node, offset - node.text_start)

    def at_source(self, offset: int) -> tuple[Point, bool]:
        """The point there and True; or, inside markup, the nearest point of the text and False."""
        self._require(offset, len(self.raw), "source")
        if run := _run_at(self._tree.runs, offset):
            return _in_run(run, offset)
        node = self._tree.document
        while node.inner[0] <= offset <= node.inner[1] or node.parent is None:
            number = bisect_left(node.children, offset, key=lambda child: child.start)
            if not number or node.children[number - 1].end <= offset:
                return Point(node, number), node.parent is not None or offset in self._tree.seams
            node = node.children[number - 1]
        for attribute in node.attributes:
            if attribute.start <= offset <= attribute.end:
                inside, is_exact = self._tree.attribute_offset(attribute, offset)
                return Point(attribute, inside), is_exact
        return self._nearest_text(offset), offset in self._tree.seams

    def at_xpoint(self, xpoint: str) -> Point:
        path, dot, digits = xpoint.strip().rpartition(".")
        is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
        nodes = self._paths.find(path) if dot and path and is_number else None
        if nodes is None:
            raise StandoffError(f"{shortened(xpoint)} is no xpoint, such as /1/1.4", self.file)
        if not nodes:
            raise StandoffError(f"the xpoint {shortened(xpoint)} names no node", self.file)
        if int(digits) > nodes[0].length:
            message = f"the xpoint {shortened(xpoint)} is past its node's end, at {nodes[0].length}"
            raise StandoffError(message, self.file)
        return Point(nodes[0], int(digits))

    def source_offset(self, point: Point, *, end: bool = False) -> int:
        """A point inside what an entity stands for is at its reference's start, or `end`."""
        node, offset = point
        if node.runs:
            search = bisect_left if end else bisect_right
            run = node.runs[max(search(node.runs, offset, key=lambda run: run.offset) - 1, 0)]
            inside = offset - run.offset
            if run.is_literal:
                return run.start + inside
            return run.end if inside == run.length or (end and inside) else run.start
        if node.name.startswith("@"):
            places = range(node.start, node.end)
            return node.start + bisect_left(
                places, offset, key=lambda place: self._tree.attribute_offset(node, place)[0]
            )
        return node.children[offset - 1].end if offset else max(node.inner[0], node.start)

    def source_to_text(self, offset: int) -> tuple[int, bool]:
        """The text offset, and whether the point did not have to move."""
        self._require(offset, len(self.raw), "source")
        if run := _run_at(self._text_runs, offset):
            point, is_exact = _in_run(run, offset)
            return point.text_offset, is_exact
        number = bisect_right(self._text_runs, offset, key=lambda run: run.start)
        following = self._text_starts[number] if number < len(self._text_runs) else len(self.text)
        return following, offset in self._tree.seams

    def _nearest_text(self, offset: int) -> Point:
        number = bisect_right(self._text_runs, offset, key=lambda run: run.start)
        edges = [
            (abs(edge - offset), _in_run(run, edge)[0])
            for run in self._text_runs[max(number - 1, 0) : number + 1]
            for edge in (run.start, run.end)
        ]
        return min(edges, key=lambda edge: edge[0])[1] if edges else self.at_text(0)

    def _require(self, offset: int, length: int, name: str) -> None:
        if not 0 <= offset <= length:
            message = f"{offset} is out of range: the {name} has {length} characters"
            raise StandoffError(message, self.file)


def _run_at(runs: list[Run], offset: int) -> Run | None:
    """The first run that starts at a source offset, else the last that reaches it."""
    number = bisect_left(runs, offset, key=lambda run: run.start)
    if number < len(runs) and runs[number].start == offset:
        return runs[number]
    return runs[number - 1] if number and offset <= runs[number - 1].end else None


def _in_run(run: Run, offset: int) -> tuple[Point, bool]:
    if run.is_literal:
        return Point(run.node, run.offset + offset - run.start), True
    is_late = offset - run.start > run.end - offset
    return Point(run.node, run.offset + run.length * is_late), offset in (run.start, run.end)


_known: WeakKeyDictionary[XmlPrimary, Points] = WeakKeyDictionary()


def points_of(primary: XmlPrimary) -> Points:
    """Worked out once for all the layers of a document."""
    if primary.source and primary not in _known:
        _known[primary] = Points(primary.source.text(), primary)
    return _known[primary]


def parsed_primary(raw: str, source: Source) -> XmlPrimary:
    """XML that is no file of its own, as a primary that has points."""
    primary = xml_primary(xmlfile.parse(xmlfile.parser_input(iter([raw])), source.name), source)
    primary.source = None
    _known[primary] = Points(raw, primary)
    return primary
