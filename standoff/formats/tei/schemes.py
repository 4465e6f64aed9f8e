"""Where `string-range()` and the other pointer schemes lead in the primary.

They count every character of the file, also those that `--skip` leaves out. So they work in
positions of the whole file, which become offsets of the text last.
"""

import re
from bisect import bisect_right
from functools import cached_property
from itertools import islice

from lxml import etree
from more_itertools import chunked

from standoff.formats.tei import pointers
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import NoSuchIdError, PointerError
from standoff.formats.tei.xpath import Selector, TextNode
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent

_XPATHS = ("xpath", "xpath1", "xpointer")
_ID = re.compile(r"#?[^/()\[\]*@]+")


class Schemes:
    def __init__(self, primary: XmlPrimary, page: Page) -> None:
        self._primary = primary
        self._page = page
        self._positions: dict[Element, Extent] = {}
        self._run_starts = [0]  # of each text node, in the file
        self._runs = [(0, False)]  # its offset in the text, and whether the text counts it
        self._characters = self._measure()

    def extents(self, name: str, arguments: list[str]) -> list[Extent]:
        found = self._call(name, arguments)
        return [(self._offset(start), self._offset(end)) for start, end in found]

    def _call(self, name: str, arguments: list[str]) -> list[Extent]:
        match name, arguments:
            case _, [expression] if name in _XPATHS:
                return [self._place(node) for node in self._selector.select(expression)]
            case (("left" | "right"), [node]):
                position = self._node(node)[name == "right"]
                return [(position, position)]
            case "string-index", [node, offset]:
                return [self._stretch(self._node(node), _number(offset), 0)]
            case "string-range", [node, *numbers] if numbers and len(numbers) % 2 == 0:
                origin, pairs = self._node(node), chunked(map(_number, numbers), 2)
                return [self._stretch(origin, offset, length) for offset, length in pairs]
            case "range", _ if len(arguments) % 2 == 0:
                pairs_of_ends = chunked(map(self._node, arguments), 2)
                return [(first[0], last[1]) for first, last in pairs_of_ends]
            case "match", [node, pattern, *index] if len(index) < 2:
                return [self._match(self._node(node), pattern, _number(index[0]) if index else 1)]
        raise PointerError("is in no pointer scheme that we know, or has the wrong arguments")

    def _node(self, argument: str) -> Extent:
        """An id, an XPath, or another pointer."""
        if _ID.fullmatch(argument):
            id_ = argument.strip("#'\"")
            if id_ not in self._page.ids:
                raise NoSuchIdError(id_)
            return self._place(self._page.ids[id_])
        inner = pointers.call(argument.removeprefix("#"))
        if inner is None or inner[0] == "id":
            inner = "xpath", [argument]
        found = self._call(*inner)
        return found[0][0], found[-1][1]

    def _place(self, node: Element | TextNode) -> Extent:
        element = node.owner if isinstance(node, TextNode) else node
        start, end = self._positions[element]
        inside, around = self._primary.extents[element], element.getparent()
        counted = self._primary.counted
        if inside[0] == inside[1] and element not in counted and around not in counted:
            raise PointerError("leads outside the text")
        if not isinstance(node, TextNode):
            return start, end
        if node.is_tail:
            return end, end + len(element.tail or "")
        return start, start + len(element.text or "")

    def _stretch(self, origin: Extent, offset: int, length: int) -> Extent:
        start = origin[0] + offset
        if length < 0 or start < 0 or start + length > self._limit(origin):
            size = self._limit(origin) - origin[0]
            raise PointerError(f"is out of range: there are {size:,} characters")
        return start, start + length

    def _match(self, origin: Extent, pattern: str, index: int) -> Extent:
        pattern = pattern[1:-1] if pattern.startswith(("'", '"')) else pattern
        regex, stretch = pointers.regex(pattern.removeprefix("^")), (origin[0], self._limit(origin))
        if pattern.startswith("^"):
            found = regex.match(self._characters, *stretch) if index == 1 else None
        else:
            matches = regex.finditer(self._characters, *stretch)
            found = next(islice(matches, index - 1, None), None) if index > 0 else None
        if found is None:
            raise PointerError("leads nowhere: the text there has no such match")
        return found.span()

    def _limit(self, origin: Extent) -> int:
        """From an empty element, such as `lb`, the characters that follow it count."""
        return origin[1] if origin[1] > origin[0] else max(origin[1], self._end_of_text)

    def _offset(self, position: int) -> int:
        run = bisect_right(self._run_starts, position) - 1
        offset, is_counted = self._runs[run]
        return offset + (position - self._run_starts[run]) * is_counted

    def _measure(self) -> str:
        parts, starts, position, offset = list[str](), list[int](), 0, 0
        self._end_of_text = 0
        for event, node in etree.iterwalk(self._page.root, ("start", "end", "comment", "pi")):
            if event == "start":
                starts.append(position)
            else:
                self._positions[node] = starts.pop() if event == "end" else position, position
            if part := node.text if event == "start" else node.tail:
                holder = node if event == "start" else node.getparent()
                is_counted = holder in self._primary.counted
                self._run_starts.append(position)
                self._runs.append((offset, is_counted))
                parts.append(part)
                position += len(part)
                if is_counted:
                    offset, self._end_of_text = offset + len(part), position
        return "".join(parts)

    @cached_property
    def _selector(self) -> Selector:
        return Selector(self._page)


def _number(argument: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,15}", argument):
        raise PointerError(f"has {argument!r} where a number belongs")
    return int(argument)
