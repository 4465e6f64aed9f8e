"""Points of one XML document, and their three spellings: text offset, source offset and xpoint."""

from bisect import bisect_left, bisect_right
from typing import NamedTuple

from standoff.inputs.primary import XmlPrimary
from standoff.offsets.xml.paths import NodeSet, path_of
from standoff.offsets.xml.tree import SourceNode, SourceTree, TextRun
from standoff.problems import StandoffError, shortened


class Point(NamedTuple):
    node: SourceNode
    offset: int
    """In characters for a text node or an attribute, and else in children."""

    @property
    def xpoint(self) -> str:
        return f"{path_of(self.node)}.{self.offset}"

    @property
    def text_offset(self) -> int:
        """For a point outside the text, that of the text next to it."""
        node, offset = self
        if node.children and offset:
            return node.children[offset - 1].text_end
        if node.is_counted:
            return node.text_start + offset
        return node.text_start

    @property
    def is_in_text(self) -> bool:
        return self.node.is_counted or self.node.parent is None


class Points:
    """Finds the point that one spelling names, and spells it in another way."""

    def __init__(self, primary: XmlPrimary) -> None:
        self.raw = primary.raw_xml()
        self.text = primary.text
        self.file = primary.file
        self._tree = SourceTree(self.raw, primary)
        self._paths = NodeSet([self._tree.document])
        self._text_runs = [run for run in self._tree.runs if run.node.is_counted]
        self._text_starts = [run.node.text_start + run.offset for run in self._text_runs]

    def at_text(self, offset: int, *, end: bool = False) -> Point:
        """Before the character at `offset`; with `end`, after the one before it."""
        self._check_range(offset, len(self.text), "text")
        if not self._text_runs:
            return Point(self._tree.document, 0)
        search = bisect_left if end else bisect_right
        number = search(self._text_starts, offset)
        node = self._text_runs[max(number - 1, 0)].node
        return Point(node, offset - node.text_start)

    def at_source(self, offset: int) -> tuple[Point, bool]:
        """The point there and True; or, inside markup, the nearest point of the text and False."""
        self._check_range(offset, len(self.raw), "source")
        if run := _run_at(self._tree.runs, offset):
            return _point_in_run(run, offset)
        is_at_boundary = offset in self._tree.markup_boundaries
        node = self._tree.document
        while node.parent is None or node.content_start <= offset <= node.content_end:
            number = bisect_left(node.children, offset, key=lambda child: child.start)
            is_between_children = number == 0 or node.children[number - 1].end <= offset
            if is_between_children:
                return Point(node, number), node.parent is not None or is_at_boundary
            node = node.children[number - 1]
        # The offset is in one of the node's tags, or inside a comment or an instruction.
        for attribute in node.attributes:
            if attribute.start <= offset <= attribute.end:
                inside, is_exact = self._tree.attribute_offset(attribute, offset)
                return Point(attribute, inside), is_exact
        return self._nearest_text(offset), is_at_boundary

    def at_xpoint(self, xpoint: str) -> Point:
        path, dot, digits = xpoint.strip().rpartition(".")
        is_number = digits.isascii() and digits.isdigit() and len(digits) < 19
        nodes = self._paths.find(path) if dot and path and is_number else None
        if nodes is None:
            raise StandoffError(f"{shortened(xpoint)} is no xpoint, such as /1/1.4", self.file)
        if not nodes:
            raise StandoffError(f"the xpoint {shortened(xpoint)} names no node", self.file)
        node = nodes[0]
        offset = int(digits)
        if offset > node.length:
            message = f"the xpoint {shortened(xpoint)} is past its node's end, at {node.length}"
            raise StandoffError(message, self.file)
        return Point(node, offset)

    def source_offset(self, point: Point, *, end: bool = False) -> int:
        """A point inside what an entity stands for is at its reference's start, or `end`."""
        node, offset = point
        if node.runs:
            return _source_offset_in_runs(node.runs, offset, end=end)
        if node.is_attribute:
            return self._source_offset_in_attribute(node, offset)
        if offset:
            return node.children[offset - 1].end
        return max(node.content_start, node.start)

    def source_to_text(self, offset: int) -> tuple[int, bool]:
        """The text offset, and whether the point did not have to move."""
        self._check_range(offset, len(self.raw), "source")
        if run := _run_at(self._text_runs, offset):
            point, is_exact = _point_in_run(run, offset)
            return point.text_offset, is_exact
        number = bisect_right(self._text_runs, offset, key=lambda run: run.start)
        following = self._text_starts[number] if number < len(self._text_runs) else len(self.text)
        return following, offset in self._tree.markup_boundaries

    def _source_offset_in_attribute(self, attribute: SourceNode, offset: int) -> int:
        def offset_in_value(source_offset: int) -> int:
            found, _ = self._tree.attribute_offset(attribute, source_offset)
            return found

        source_offsets = range(attribute.start, attribute.end)
        return attribute.start + bisect_left(source_offsets, offset, key=offset_in_value)

    def _nearest_text(self, offset: int) -> Point:
        """The point of the text that is nearest to a source offset outside it."""
        number = bisect_right(self._text_runs, offset, key=lambda run: run.start)
        candidates: dict[int, Point] = {}  # by their distance
        for run in self._text_runs[max(number - 1, 0) : number + 1]:
            for boundary in (run.start, run.end):
                point, _ = _point_in_run(run, boundary)
                candidates.setdefault(abs(boundary - offset), point)
        return candidates[min(candidates)] if candidates else self.at_text(0)

    def _check_range(self, offset: int, length: int, name: str) -> None:
        if not 0 <= offset <= length:
            message = f"{offset} is out of range: the {name} has {length} characters"
            raise StandoffError(message, self.file)


def _run_at(runs: list[TextRun], offset: int) -> TextRun | None:
    """The first run that starts at a source offset, else the last that reaches it."""
    number = bisect_left(runs, offset, key=lambda run: run.start)
    if number < len(runs) and runs[number].start == offset:
        return runs[number]
    if number and offset <= runs[number - 1].end:
        return runs[number - 1]
    return None


def _point_in_run(run: TextRun, offset: int) -> tuple[Point, bool]:
    """The point at a source offset, and whether it is exact. In a reference, the nearer end."""
    if run.is_literal:
        return Point(run.node, run.offset + offset - run.start), True
    is_exact = offset in (run.start, run.end)
    is_nearer_the_end = offset - run.start > run.end - offset
    if is_nearer_the_end:
        return Point(run.node, run.offset + run.length), is_exact
    return Point(run.node, run.offset), is_exact


def _source_offset_in_runs(runs: list[TextRun], offset: int, *, end: bool) -> int:
    """The source offset for an offset in the text node that has these runs."""
    search = bisect_left if end else bisect_right
    number = search(runs, offset, key=lambda run: run.offset)
    run = runs[max(number - 1, 0)]
    inside = offset - run.offset
    if run.is_literal:
        return run.start + inside
    is_after_reference = inside == run.length or (end and inside > 0)
    return run.end if is_after_reference else run.start


def points_of(primary: XmlPrimary) -> Points:
    """Worked out once for all the layers of a document."""
    if not isinstance(primary.points, Points):
        primary.points = Points(primary)
    return primary.points
