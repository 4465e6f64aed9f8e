"""Follows pointers, also through other pointers and other files, to stretches of the text."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from standoff.formats._shared.extents import join_extents
from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import name_of, pointers_of
from standoff.formats.tei.pages import Library, Page
from standoff.formats.tei.pointers import CircleError, NoSuchIdError, PointerError
from standoff.formats.tei.schemes import Schemes
from standoff.formats.tei.timeline import Timeline
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent
from standoff.problems import shortened


class Node(NamedTuple):
    page: Page
    element: Element


Target = Node | Sequence[Extent]


class Resolver:
    """`home` is the page of the primary."""

    def __init__(self, library: Library, home: Page, primary: XmlPrimary) -> None:
        self.library = library
        self.home = home
        self.primary = primary
        self._known: dict[Element, Sequence[Extent] | PointerError] = {}

    def target(self, pointer: str, holder: Node) -> Target:
        """What a pointer names, without following that further."""
        file, fragment = holder.page.address(pointer, holder.element)
        pages = [self.library.follow(holder.page, file)] if file else self._pages_around(holder)
        if "(" in fragment and (call := pointers.call(fragment)):
            if self.home not in pages:
                raise PointerError(f"counts in {pages[0].source.name}, which is not the text")
            try:
                return self._schemes.extents(*call)
            except RecursionError:
                raise PointerError("is nested too deeply") from None
        for page in pages:
            if (element := page.ids.get(fragment)) is not None:
                return Node(page, element)
        raise NoSuchIdError(fragment)

    def extents(self, start: Node) -> Sequence[Extent]:
        """What a pointing element covers. Chains may be long, so the search keeps its own stack."""
        stack = [] if start.element in self._known else [(start.element, self._steps(start))]
        open_ = {start.element}
        while stack:
            element, steps = stack[-1]
            try:
                needed = next(steps, None)
                if needed and needed.element in open_:
                    raise CircleError("its pointers lead in a circle")
            except PointerError as error:
                self._known[element], needed = error, None
            if needed:
                stack.append((needed.element, self._steps(needed)))
                open_.add(needed.element)
            else:
                open_.remove(stack.pop()[0])
        found = self._known[start.element]
        if isinstance(found, PointerError):
            raise found.with_traceback(None)
        return found

    def _steps(self, node: Node) -> Iterator[Node]:
        """Works one element out, and yields each other one that has to be known first."""
        parts: list[Sequence[Extent]] = []
        anchors = 0
        for pointer in pointers_of(node.element):
            try:
                target = self.target(pointer, node)
                if not isinstance(target, Node):
                    parts.append(target)
                elif not self._points_on(target):
                    parts.append([self._extent(target, node.element)])
                    anchors += name_of(target.element) in ("anchor", "when")
                else:
                    if target.element not in self._known:
                        yield target
                    parts.append(self._through(target.element))
            except CircleError:
                raise
            except PointerError as error:
                raise PointerError(f"{shortened(pointer, 80)} {error}") from None
        if not parts:
            raise PointerError("it has no pointer")
        if node.element.get("from"):
            parts = [[(parts[0][0][0], parts[1][-1][1])]]
        elif len(parts) > 1:
            if anchors == len(parts) and anchors % 2 == 0:  # each pair encloses a stretch
                points = sorted(part[0][0] for part in parts)
                parts = [list(zip(points[::2], points[1::2], strict=True))]
            start, end, fragments = join_extents(
                (e for part in parts for e in part), self.primary.text
            )
            parts = [fragments or [(start, end)]]
        self._known[node.element] = parts[0]

    def _through(self, element: Element) -> Sequence[Extent]:
        found = self._known[element]
        if isinstance(found, CircleError):
            raise found.with_traceback(None)
        if isinstance(found, PointerError):
            raise PointerError("leads to a pointer that leads nowhere")
        return found

    def _points_on(self, node: Node) -> bool:
        page, element = node
        if element in page.annotations:
            return True
        is_in_text = page is self.home and element in self.primary.counted
        return not is_in_text and bool(pointers_of(element))

    def _extent(self, node: Node, holder: Element) -> Extent:
        page, element = node
        if page is not self.home:
            raise PointerError(f"leads into {page.source.name}, which is not the text")
        if name_of(element) == "when":
            return self._timeline.extent(element, holder)
        if element not in self.primary.counted:
            raise PointerError("leads outside the text")
        return self.primary.extents[element]

    def _pages_around(self, holder: Node) -> list[Page]:
        """Where a pointer that names no file is looked up."""
        pages = [holder.page, self.home]
        if base := holder.page.base(holder.element):
            with suppress(PointerError):  # many a base is the address of the file itself
                pages.insert(0, self.library.follow(holder.page, base))
        return pages

    @cached_property
    def _schemes(self) -> Schemes:
        return Schemes(self.primary, self.home)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.primary, self.home)
