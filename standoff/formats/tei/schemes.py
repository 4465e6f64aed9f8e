"""Where `string-range()` and the other pointer schemes lead in the primary.

They count every character of the file, also those that `--skip` leaves out. So they work in
positions of the whole file, which become offsets of the text last.
"""

import re
from bisect import bisect_right
from functools import cached_property

from lxml import etree
from more_itertools import chunked, nth

from standoff.formats._shared.extents import outer_extent
from standoff.formats.tei import pointers
from standoff.formats.tei.files import TeiFile
from standoff.formats.tei.pointers import NoSuchIdError, PointerError
from standoff.formats.tei.xpath import Selector, TextNode
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent

_XPATHS = ("xpath", "xpath1", "xpointer")
_ID = re.compile(r"#?[^/()\[\]*@]+")


class Schemes:
    def __init__(self, primary: XmlPrimary, file: TeiFile) -> None:
        self._primary = primary
        self._file = file
        self._positions: dict[Element, Extent] = {}
        """Where each node starts and ends among all the characters of the file."""
        self._run_starts = [0]
        """The position of each run of characters between two tags."""
        self._runs = [(0, False)]
        """The offset of each run in the text, and whether the text counts its characters."""
        self._end_of_text = 0
        self._characters = self._measure()

    def extents(self, name: str, arguments: list[str]) -> list[Extent]:
        """The stretches of the text that the scheme `name` gives for these arguments."""
        found = self._call(name, arguments)
        return [(self._offset(start), self._offset(end)) for start, end in found]

    def _call(self, name: str, arguments: list[str]) -> list[Extent]:
        match name, arguments:
            case _, [expression] if name in _XPATHS:
                return [self._locate_node(node) for node in self._selector.select(expression)]
            case "left", [node]:
                start, _ = self._locate_argument(node)
                return [(start, start)]
            case "right", [node]:
                _, end = self._locate_argument(node)
                return [(end, end)]
            case "string-index", [node, offset]:
                return [self._stretch(self._locate_argument(node), _number(offset), 0)]
            case "string-range", [node, *numbers] if numbers and len(numbers) % 2 == 0:
                origin = self._locate_argument(node)
                pairs = chunked(map(_number, numbers), 2)
                return [self._stretch(origin, offset, length) for offset, length in pairs]
            case "range", _ if len(arguments) % 2 == 0:
                pairs_of_ends = chunked(map(self._locate_argument, arguments), 2)
                return [outer_extent(pair) for pair in pairs_of_ends]
            case "match", [node, pattern]:
                return [self._match(self._locate_argument(node), pattern, 1)]
            case "match", [node, pattern, index]:
                return [self._match(self._locate_argument(node), pattern, _number(index))]
        raise PointerError("is in no pointer scheme that we know, or has the wrong arguments")

    def _locate_argument(self, argument: str) -> Extent:
        """The positions of an argument that is an id, an XPath or another pointer."""
        if _ID.fullmatch(argument):
            id_ = argument.strip("#'\"")
            if id_ not in self._file.ids:
                raise NoSuchIdError(id_)
            return self._locate_node(self._file.ids[id_])
        if call := pointers.scheme_call(argument.removeprefix("#")):
            name, arguments = call
            if name != "id":  # that is a function of XPath
                return outer_extent(self._call(name, arguments))
        return outer_extent(self._call("xpath", [argument]))

    def _locate_node(self, node: Element | TextNode) -> Extent:
        element = node.owner if isinstance(node, TextNode) else node
        start, end = self._positions[element]
        if self._is_outside_text(element):
            raise PointerError("leads outside the text")
        if not isinstance(node, TextNode):
            return start, end
        if node.is_tail:
            return end, end + len(element.tail or "")
        return start, start + len(element.text or "")

    def _is_outside_text(self, element: Element) -> bool:
        start, end = self._primary.extents[element]
        counted = self._primary.counted
        return start == end and element not in counted and element.getparent() not in counted

    def _stretch(self, origin: Extent, offset: int, length: int) -> Extent:
        """The `length` characters that begin `offset` characters into `origin`."""
        first, limit = self._reach(origin)
        start = first + offset
        if length < 0 or start < 0 or start + length > limit:
            raise PointerError(f"is out of range: there are {limit - first:,} characters")
        return start, start + length

    def _match(self, origin: Extent, pattern: str, index: int) -> Extent:
        """The match of a pattern in `origin` that has the number `index`, counted from 1."""
        if pattern.startswith(("'", '"')):
            pattern = pattern[1:-1]
        regex = pointers.regex(pattern.removeprefix("^"))
        start, end = self._reach(origin)
        found = None
        if pattern.startswith("^"):
            if index == 1:
                found = regex.match(self._characters, start, end)
        elif index > 0:
            found = nth(regex.finditer(self._characters, start, end), index - 1)
        if found is None:
            raise PointerError("leads nowhere: the text there has no such match")
        return found.span()

    def _reach(self, origin: Extent) -> Extent:
        """The characters that count from an element: its own, or those after one such as `lb`."""
        start, end = origin
        if end > start:
            return start, end
        return start, max(end, self._end_of_text)

    def _offset(self, position: int) -> int:
        """The offset in the text of a position in the file."""
        run = bisect_right(self._run_starts, position) - 1
        offset, is_counted = self._runs[run]
        if is_counted:
            offset += position - self._run_starts[run]
        return offset

    def _measure(self) -> str:
        """Note the positions of all nodes and runs, and return all the characters of the file."""
        parts: list[str] = []
        starts: list[int] = []  # of the open elements
        position = 0
        offset = 0
        for event, node in etree.iterwalk(self._file.root, ("start", "end", "comment", "pi")):
            if event == "start":
                starts.append(position)
                characters = node.text
            else:
                start = starts.pop() if event == "end" else position
                self._positions[node] = start, position
                characters = node.tail
            if not characters:
                continue
            holder = node if event == "start" else node.getparent()
            is_counted = holder in self._primary.counted
            self._run_starts.append(position)
            self._runs.append((offset, is_counted))
            parts.append(characters)
            position += len(characters)
            if is_counted:
                offset += len(characters)
                self._end_of_text = position
        return "".join(parts)

    @cached_property
    def _selector(self) -> Selector:
        return Selector(self._file)


def _number(argument: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,15}", argument):
        raise PointerError(f"has {argument!r} where a number belongs")
    return int(argument)
