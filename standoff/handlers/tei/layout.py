"""Decides which spans are elements, builds scaffolding around them, and finds places for anchors.

A position counts all characters of the output's text, also those that `--skip` leaves out.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass

from standoff.handlers.tei import content
from standoff.handlers.tei.buffer import Close, Element, Item, Markup
from standoff.model import Extent
from standoff.model.events import Aside
from standoff.model.vocabulary.tei import DOCUMENTS
from standoff.model.vocabulary.types import STRUCTURE_TYPES
from standoff.model.xmltext import escape_text

_TEXT = "#text"
_DIVISIONS = ("body", "div")
_BLOCKS = frozenset({"div", "head", "p", "ab", "u", "l", "lg", "list", "table"})
# Elements that take no text: what they do take, and what we put around all else.
_CONTAINERS = {
    "body": (_BLOCKS, "ab"),
    "div": (_BLOCKS, "ab"),
    "lg": (frozenset({"l"}), "l"),
    "list": (frozenset({"item"}), "item"),
    "table": (frozenset({"row"}), "row"),
    "row": (frozenset({"cell"}), "cell"),
}
_NO_PHRASES = frozenset({"div", "head", "p", "ab", "u"})
_AS_DIVISIONS = STRUCTURE_TYPES - {"cesDoc", "text", "body"}
_DEEPEST = 200  # parsers refuse documents that are much deeper


@dataclass(slots=True)
class _Frame:
    name: str
    prefix: str = ""
    takes_anchor: bool = False
    in_text: bool = True
    in_sentence: bool = False
    is_scaffolding: bool = False
    last_child: str | None = None


class Layout:
    """Elements that have a `name` ask to be written. Those that cannot be lose it."""

    def __init__(self, items: list[Item], is_edition: bool) -> None:
        self.parts: list[Element | str] = []
        """The output: start tags that may still get attributes, and XML."""
        self.gaps: dict[int, tuple[int, str]] = {}
        """Per position, the part before which an anchor may stand, and its prefix there."""
        self.own_anchors: dict[int, Element] = {}
        """Per position, an anchor with an id that an edition has there already."""
        self.texts: list[tuple[Element, Extent]] = []
        """An edition's outermost `text` elements, with their positions."""
        self.end_of_resources: int | None = None
        """The part before which an edition's `standOff` goes."""
        self._is_edition = is_edition
        self._offset = self._position = self._start_of_text = 0
        self._aside_offsets, self._aside_totals = [-1], [0]
        self._wanted_gaps: set[int] = set()
        self._frames = [_Frame("", in_text=False)]
        _survey(items)
        if not is_edition:
            self.parts.append("<body>")
            self._push("body", takes_anchor=True)
        for item in items:
            self._add(item)
        if not is_edition:
            self._close_own()

    def positions(self, start: int, end: int) -> Extent:
        """Skipped characters at the edges of a stretch are outside it."""
        first = start + self._aside_totals[bisect_right(self._aside_offsets, start) - 1]
        last = end + self._aside_totals[bisect_left(self._aside_offsets, end) - 1]
        if start < end:
            return first, last
        position = min(first, self.texts[-1][1][1]) if self.texts else first
        return position, position

    def _add(self, item: Item) -> None:
        if isinstance(item, str | Aside):
            self._add_characters(item)
        elif isinstance(item, Markup):
            self.parts.append(item.xml)
        elif isinstance(item, Close):
            self._close(item.element)
        elif item.is_fixed:
            self._open_fixed(item)
        else:
            self._open_new(item)

    def _add_characters(self, item: str | Aside) -> None:
        text = item if isinstance(item, str) else item.text
        if not self._is_edition and text.strip(" \t\r\n"):
            self._make_room(_TEXT)
        self._note_gap()
        self.parts.append(escape_text(text))
        self._position += len(text)
        if isinstance(item, str):
            self._offset += len(text)
        else:
            self._aside_offsets.append(self._offset)
            self._aside_totals.append(self._position - self._offset)
        self._note_gap()

    def _note_gap(self, is_wanted: bool = False) -> None:
        """The best place for an anchor is where the span's own tag would have been."""
        frame, position = self._frames[-1], self._position
        is_better = position not in (self._wanted_gaps if is_wanted else self.gaps)
        if frame.takes_anchor and is_better:
            self.gaps[position] = len(self.parts), frame.prefix
            if is_wanted:
                self._wanted_gaps.add(position)

    def _open_fixed(self, element: Element) -> None:
        name, outer = element.name or "", self._frames[-1]
        if len(self._frames) == 2 and name in DOCUMENTS and self.end_of_resources is None:
            self.end_of_resources = len(self.parts)
        is_top = name == "text" and outer.name in DOCUMENTS and not outer.in_text
        if is_top:
            self._start_of_text = self._position
        if name == "anchor" and outer.takes_anchor and "xml:id" in element.attributes:
            self.own_anchors.setdefault(self._position, element)
        has_text = element.event.end > element.event.start
        takes_anchor = is_top or (outer.in_text and has_text)
        self._note_gap()
        self.parts.append(element)
        self._push(name, takes_anchor and content.takes_anchor(name, element.children))
        self._frames[-1].prefix, self._frames[-1].in_text = element.prefix, outer.in_text or is_top

    def _open_new(self, element: Element) -> None:
        if element.name is not None:
            element.name = self._allowed_name(element, element.name)
        if element.name is None:
            self._note_gap(is_wanted=True)
            return
        if not self._is_edition:
            self._make_room(element.name)
        self._note_gap()
        element.prefix = self._frames[-1].prefix
        self.parts.append(element)
        has_text = element.event.end > element.event.start
        self._push(element.name, has_text and content.takes_anchor(element.name, set()))

    def _allowed_name(self, element: Element, name: str) -> str | None:
        host = self._host()
        if len(self._frames) > _DEEPEST or not host.in_text:
            return None
        if name == "s" and (host.in_sentence or element.holds_sentence):
            return None
        gives_way = not (element.is_markup or name in _CONTAINERS)
        if gives_way and not content.may_enclose(name, element.children):
            return None
        if self._is_edition:
            fits = name not in _CONTAINERS and content.may_stand_in(name, host.name)
            return name if fits else None
        if host.name in _DIVISIONS and name not in _BLOCKS:
            if name == "seg" and element.type in _AS_DIVISIONS:
                return "div"
            if element.holds_paragraph:
                return None  # or the paragraphs in it could not be elements
        parent = host.name
        while parent in _CONTAINERS:
            members, parent = _CONTAINERS[parent]
            if name in members:
                return name
        return name if content.may_stand_in(name, parent) else None

    def _close(self, element: Element) -> None:
        if element.name is None:
            self._note_gap(is_wanted=True)
        elif not element.is_fixed:
            self._close_own()
            self._note_gap()
        else:
            self._note_gap()
            frame = self._frames.pop()
            if frame.in_text and not self._frames[-1].in_text:
                self.texts.append((element, (self._start_of_text, self._position)))
            if len(self._frames) == 1 and self.end_of_resources is None:
                self.end_of_resources = len(self.parts)
            self.parts.append(f"</{element.type}>")
            self._note_gap()

    # The scaffolding, where there is no edition

    def _host(self) -> _Frame:
        return next(frame for frame in reversed(self._frames) if not frame.is_scaffolding)

    def _make_room(self, name: str) -> None:
        """Close and open scaffolding until the innermost element can take `name`."""
        for depth in range(len(self._frames) - 1, 0, -1):
            frame = self._frames[depth]
            takes_it = frame.name in _CONTAINERS and name in _CONTAINERS[frame.name][0]
            if takes_it and not (frame.is_scaffolding and name in ("div", "head")):
                while len(self._frames) > depth + 1:
                    self._pop()
                break
            if not frame.is_scaffolding:
                break
        while (frame := self._frames[-1]).name in _CONTAINERS:
            members, filler = _CONTAINERS[frame.name]
            # A division has its heads first and its divisions last.
            is_late = name == "head" and frame.last_child not in (None, "head")
            if is_late or (frame.last_child == "div" and name != "div"):
                filler = "div"
            elif name in members:
                return
            self.parts.append(f"<{filler}>")
            self._push(filler, content.takes_anchor(filler, set()))
            self._frames[-1].is_scaffolding = True

    def _close_own(self) -> None:
        host = self._host()
        if host.name in _CONTAINERS and host.name != "div" and host.last_child in (None, "head"):
            self._make_room(_TEXT)  # it may not be empty
            self._note_gap()
        while self._frames[-1] is not host:
            self._pop()
        self._pop()

    def _push(self, name: str, takes_anchor: bool) -> None:
        outer = self._frames[-1]
        outer.last_child = name
        in_sentence = outer.in_sentence or name == "s"
        self._frames.append(_Frame(name, outer.prefix, takes_anchor, True, in_sentence))

    def _pop(self) -> None:
        frame = self._frames.pop()
        self.parts.append(f"</{frame.prefix}{frame.name}>")


def _survey(items: Iterable[Item]) -> None:
    """Tell each element what is in it."""
    open_: list[Element] = []
    for item in items:
        if isinstance(item, Element):
            open_.append(item)
        elif isinstance(item, Close):
            inner = open_.pop()
            if open_:
                outer, name = open_[-1], inner.name or ""
                outer.children |= {name} if inner.is_markup else inner.children
                outer.holds_sentence |= inner.holds_sentence or (inner.is_markup and name == "s")
                outer.holds_paragraph |= inner.holds_paragraph or name in _NO_PHRASES
