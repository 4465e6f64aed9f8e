"""Places one class of spans among the elements that stronger classes have placed.

Placed elements never cross each other. So a span can cross them in just two ways: its start is
inside elements that end before it does, or its end is inside elements that start after it does.
The first are the top of the stack of open elements. For the second we read ahead to its end.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Mapping
from heapq import heappop, heappush
from typing import NamedTuple

from standoff.engine.ordering import ELEMENT, LAST, START, Item
from standoff.model.events import Start

WINDOW = 20_000
"""We read ahead for spans up to this length. Longer ones get their answer from `survey`."""

Cut = tuple[int, Start]  # an offset inside a span, and the element that has a boundary there
GiveWay = Callable[[Item, Iterator[Cut]], Iterable[Item]]


class Enclosure(NamedTuple):
    """An element, and the next one outside it that starts earlier."""

    element: Start
    outer: "Enclosure | None"


class Lookahead:
    """Takes elements in order, and tells which of them enclose an offset."""

    def __init__(self) -> None:
        self.last_start = -1
        self._open: Enclosure | None = None
        # From each edge on, `_innermost` encloses the text. An edge is twice an offset, plus one
        # for a start, since an element encloses neither of its own boundaries.
        self._edges: list[int] = []
        self._innermost: list[Enclosure | None] = []

    def add(self, element: Start) -> None:
        # An element that starts with a longer one has no cut to add.
        if element.end > element.start > self.last_start:
            self._close_until(element.start)
            self.last_start = element.start
            self._open = Enclosure(element, self._open)
            self._edges.append(2 * element.start + 1)
            self._innermost.append(self._open)

    def enclosing(self, offset: int) -> Enclosure | None:
        """The innermost element around `offset`. All that start before it must have been added."""
        self._close_until(offset)
        index = bisect_right(self._edges, 2 * offset)
        return self._innermost[index - 1] if index else None

    def forget_before(self, offset: int) -> None:
        """Free memory, but only when that halves the lists, since deleting moves the rest."""
        stale = bisect_left(self._edges, 2 * offset) - 1
        if stale > len(self._edges) // 2:
            del self._edges[:stale]
            del self._innermost[:stale]

    def _close_until(self, offset: int) -> None:
        while self._open and self._open.element.end <= offset:
            self._edges.append(2 * self._open.element.end)
            self._open = self._open.outer
            self._innermost.append(self._open)


def survey(placed: Iterator[Item], offsets: list[int]) -> dict[int, Enclosure | None]:
    """What encloses each of these sorted offsets, from a pass that keeps nothing else."""
    ahead = Lookahead()
    found = {}
    upcoming = next(placed, LAST)
    for offset in offsets:
        while upcoming[START] < offset:
            ahead.add(upcoming[ELEMENT])
            ahead.forget_before(upcoming[START])
            upcoming = next(placed, LAST)
        found[offset] = ahead.enclosing(offset)
    return found


def place(
    stronger: Iterator[Item],
    candidates: Iterator[Item],
    surveyed: Mapping[int, Enclosure | None],
    give_way: GiveWay,
) -> Iterator[Item]:
    """Merge two sorted streams into one in which nothing crosses.

    Every span passes through this loop once for each weaker class, so its steps are not functions.
    """
    ahead = Lookahead()
    waiting = [LAST]  # a heap of placed items that start at or after the current span
    open_ = [LAST[ELEMENT]]  # placed elements that start before it, the innermost on top
    open_until = LAST[START]  # where the innermost ends
    upcoming = next(stronger, LAST)

    for candidate in candidates:
        element = candidate[ELEMENT]
        start, end = element.start, element.end

        # Pass on all that starts before the candidate, and keep what is open at its start.
        while open_until <= start:
            open_.pop()
            open_until = open_[-1].end
        while True:
            if upcoming[START] < start and upcoming < waiting[0]:
                done = upcoming
                upcoming = next(stronger, LAST)
            elif waiting[0][START] < start:
                done = heappop(waiting)
            else:
                break
            # An element that ends with the one around it has no cut to add.
            placed = done[ELEMENT]
            if start < placed.end < open_until:
                open_.append(placed)
                open_until = placed.end
            yield done

        # Find what encloses its end.
        around_end = None
        if surveyed and end in surveyed:
            around_end = surveyed[end]
        else:
            while upcoming[START] < end:
                heappush(waiting, upcoming)
                if upcoming[START] > start:
                    ahead.add(upcoming[ELEMENT])
                upcoming = next(stronger, LAST)
            if ahead.last_start > start:
                ahead.forget_before(start)
                around_end = ahead.enclosing(end)

        # It gives way if it leaves an element that it starts in, or ends in one that starts later.
        if open_until < end or (around_end and around_end.element.start > start):
            for part in give_way(candidate, _cuts(element, open_, around_end)):
                heappush(waiting, part)
        else:
            heappush(waiting, candidate)

    # No candidate is left, so what remains only needs merging.
    while len(waiting) > 1:
        if upcoming < waiting[0]:
            yield upcoming
            upcoming = next(stronger, LAST)
        else:
            yield heappop(waiting)
    if upcoming is not LAST:
        yield upcoming
        yield from stronger


def _cuts(span: Start, open_: list[Start], around_end: Enclosure | None) -> Iterator[Cut]:
    """The ends that cut the span, from the left; then the starts that do, from the right."""
    for placed in reversed(open_):
        if placed.end >= span.end:
            break
        yield placed.end, placed
    while around_end and around_end.element.start > span.start:
        yield around_end.element.start, around_end.element
        around_end = around_end.outer
