"""Turns placed elements into balanced events, with the text between them."""

from collections import defaultdict
from collections.abc import Iterator

from standoff.engine.ordering import ELEMENT, LAST, ORDER, POINT, RANK, START, Item
from standoff.model import ASIDE, COMMENT, INSTRUCTION, Span
from standoff.model.events import Aside, Comment, End, Event, Instruction, Start
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import local_name

_SpanKey = tuple[str, str | None]  # a layer, and an id in it
_Gaps = defaultdict[int, list[Start]]
"""The points that stand among the tags at one offset. Gap n is the place before the n-th tag."""
_Children = dict[_SpanKey, list[Start]]
"""For each empty span with an id, the empty spans that have it as their parent."""


def nest(placed: Iterator[Item], text: str, markup: str | None) -> Iterator[Event]:
    """Everything inside the root. `markup` names the layer that is an XML primary's own.

    Every element passes through this loop, so only the rare case of a point leaves it for a call.
    """
    open_ = [LAST]
    innermost = LAST[ELEMENT]
    at = 0  # the text before this offset has been yielded
    item = next(placed, LAST)
    while item is not LAST:
        offset, order, _, element = item
        # What closes at the offset of a point has to wait for it.
        closed_by = offset - 1 if order == POINT else offset
        while innermost.end <= closed_by:
            end = innermost.end
            if end > at:
                yield text[at:end]
                at = end
            yield End(innermost)
            open_.pop()
            innermost = open_[-1][ELEMENT]
        if offset > at:
            yield text[at:offset]
            at = offset
        if order != POINT:
            yield element
            following = next(placed, LAST)
            end = element.end
            if following[START] > end:  # the usual token: nothing else is inside
                yield text[at:end]
                at = end
                yield End(element)
            else:
                open_.append(item)
                innermost = element
            item = following
            continue

        closing: list[Item] = []
        points: list[Item] = []
        opening: list[Item] = []
        while open_[-1][ELEMENT].end == offset:
            closing.append(open_.pop())
        while item[START] == offset:
            if item[ORDER] == POINT:
                points.append(item)
            else:
                opening.append(item)
            item = next(placed, LAST)
        open_ += opening
        innermost = open_[-1][ELEMENT]
        yield from _junction(closing, points, opening, markup, at_end=offset == len(text))

    for _, _, _, element in reversed(open_[1:]):
        if element.end > at:
            yield text[at : element.end]
            at = element.end
        yield End(element)
    if at < len(text):
        yield text[at:]


def _junction(
    closing: list[Item], points: list[Item], opening: list[Item], markup: str | None, at_end: bool
) -> Iterator[Event]:
    """The tags at one offset, with the empty spans and milestones that stand among them.

    `closing` runs outwards and `opening` inwards. `at_end` says that the text ends here.
    """
    first_free_gap = len(closing)
    if at_end:
        # Markup around the whole text stays open for what stands at its very end.
        first_free_gap -= _count_markup_from_start(closing, markup)
    gaps, children = _place_points(points, closing, opening, first_free_gap)
    end_gaps = _place_end_milestones(points, closing)

    tags: list[Event] = [End(item[ELEMENT]) for item in closing]
    tags += [item[ELEMENT] for item in opening]
    for gap in range(len(tags) + 1):
        if gap in gaps or gap in end_gaps:
            yield from _empty_elements([*reversed(end_gaps[gap]), *gaps[gap]], children, markup)
        if gap < len(tags):
            yield tags[gap]


def _count_markup_from_start(items: list[Item], markup: str | None) -> int:
    """How many of these are elements of the markup, other than tokens, that begin the text."""
    return sum(
        start == 0 and element.layer == markup and not _is_token(element)
        for start, _, _, element in items
    )


def _place_points(
    points: list[Item], closing: list[Item], opening: list[Item], first_free_gap: int
) -> tuple[_Gaps, _Children]:
    """Find the gaps of the empty spans and the start milestones.

    One that has a parent stays just inside it. Any other goes from `first_free_gap` past the
    stronger elements that open here.
    """
    middle = len(closing)
    just_inside = {_key(item[ELEMENT]): gap for gap, item in enumerate(closing)}
    just_inside |= {_key(item[ELEMENT]): gap for gap, item in enumerate(opening, middle + 1)}

    gaps: _Gaps = defaultdict(list)
    children: _Children = {}
    passed = 0  # a weaker point passes all the tags that a stronger one passes
    for _, _, rank, element in points:
        if element.milestone == "end":
            continue
        parent = element.layer, element.span.parent
        if element.milestone or element.span.parent is None:
            passed = _pass_stronger(opening, passed, rank)
            gaps[first_free_gap + passed].append(element)
        elif parent in children:
            children[parent].append(element)
        else:
            gaps[just_inside.get(parent, middle)].append(element)
        if not element.milestone and element.span.id:
            children.setdefault(_key(element), [])
    return gaps, children


def _place_end_milestones(points: list[Item], closing: list[Item]) -> _Gaps:
    """An end milestone mirrors a start: it goes back into the stronger elements that close here."""
    gaps: _Gaps = defaultdict(list)
    outermost_first = closing[::-1]
    passed = 0
    for _, _, rank, element in points:
        if element.milestone == "end":
            passed = _pass_stronger(outermost_first, passed, rank)
            gaps[len(closing) - passed].append(element)
    return gaps


def _pass_stronger(items: list[Item], index: int, rank: int) -> int:
    """Go on from `index` to the first item that is a token, or not stronger than `rank`."""
    while index < len(items) and items[index][RANK] < rank and not _is_token(items[index][ELEMENT]):
        index += 1
    return index


def _empty_elements(
    elements: list[Start], children: _Children, markup: str | None
) -> Iterator[Event]:
    """The events of the points in one gap, each with its children inside it."""
    stack: list[Start | End] = list(reversed(elements))
    while stack:
        event = stack.pop()
        if isinstance(event, End):
            yield event
        elif event.layer == markup and (node := non_element(event.span)):
            yield node
        else:
            yield event
            stack.append(End(event))
            if not event.milestone:
                stack += reversed(children.pop(_key(event), ()))


def non_element(node: Span) -> Comment | Instruction | Aside | None:
    """The event for a node of the markup that is no element."""
    value = str(node.features.get("value", ""))
    if node.type == INSTRUCTION:
        return Instruction(str(node.features.get("target", "")), value)
    if node.type == COMMENT:
        return Comment(value)
    if node.type == ASIDE:
        return Aside(value)
    return None


def _key(element: Start) -> _SpanKey:
    return element.layer, element.span.id


def _is_token(element: Start) -> bool:
    return local_name(element.span.type) in TOKEN_TYPES
