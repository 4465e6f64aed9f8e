"""Turns placed elements into balanced events, with the text between them."""

from collections import defaultdict
from collections.abc import Iterator

from standoff.engine.ordering import LAST, POINT, Item
from standoff.model import ASIDE, COMMENT, INSTRUCTION, Span
from standoff.model.events import Aside, Comment, End, Event, Instruction, Start
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import local_name

Key = tuple[str, str | None]  # a layer, and an id in it


def nest(placed: Iterator[Item], text: str, markup: str | None) -> Iterator[Event]:
    """Everything inside the root. `markup` names the layer that is an XML primary's own."""
    open_ = [LAST]
    innermost = LAST[3]
    at = 0
    item = next(placed, LAST)
    while item is not LAST:
        offset, order, _, element = item
        # What closes at the offset of a point has to wait for it.
        closed_by = offset - 1 if order == POINT else offset
        while (end := innermost.end) <= closed_by:
            if end > at:
                yield text[at:end]
                at = end
            yield End(innermost)
            open_.pop()
            innermost = open_[-1][3]
        if offset > at:
            yield text[at:offset]
            at = offset
        if order != POINT:
            yield element
            following = next(placed, LAST)
            if following[0] > (end := element.end):  # the usual token: nothing else is inside
                yield text[at:end]
                at = end
                yield End(element)
            else:
                open_.append(item)
                innermost = element
            item = following
            continue

        closing, points, opening = list[Item](), list[Item](), list[Item]()
        while open_[-1][3].end == offset:
            closing.append(open_.pop())
        while item[0] == offset:
            (points if item[1] == POINT else opening).append(item)
            item = next(placed, LAST)
        open_ += opening
        innermost = open_[-1][3]
        yield from _junction(closing, points, opening, markup, at_end=offset == len(text))

    for *_, element in reversed(open_[1:]):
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

    Gap n is the place before the n-th tag. `closing` runs outwards and `opening` inwards.
    """
    middle = len(closing)
    # Markup around the whole text stays open for what stands at its very end.
    frame = sum(
        at_end and each[0] == 0 and each[3].layer == markup and not _is_token(each)
        for each in closing
    )
    just_inside = {_key(each[3]): gap for gap, each in enumerate(closing)}
    just_inside |= {_key(each[3]): gap for gap, each in enumerate(opening, middle + 1)}

    gaps: defaultdict[int, list[Start]] = defaultdict(list)
    children: dict[Key, list[Start]] = {}
    passed = 0  # a weaker point passes all the tags that a stronger one passes
    ends = []
    for _, _, rank, element in points:
        if element.milestone == "end":
            ends.append((rank, element))
            continue
        parent = element.layer, element.span.parent
        if element.milestone or parent[1] is None:
            passed = _stronger_from(passed, opening, rank)
            gaps[middle - frame + passed].append(element)
        elif parent in children:
            children[parent].append(element)
        else:
            gaps[just_inside.get(parent, middle)].append(element)
        if not element.milestone and element.span.id:
            children.setdefault(_key(element), [])
    end_gaps: defaultdict[int, list[Start]] = defaultdict(list)
    passed, outermost_first = 0, closing[::-1]
    for rank, element in ends:
        passed = _stronger_from(passed, outermost_first, rank)
        end_gaps[middle - passed].append(element)

    tags: list[Event] = [*(End(each[3]) for each in closing), *(each[3] for each in opening)]
    for gap in range(len(tags) + 1):
        if gap in gaps or gap in end_gaps:
            yield from _empty_elements([*reversed(end_gaps[gap]), *gaps[gap]], children, markup)
        yield from tags[gap : gap + 1]


def _stronger_from(index: int, elements: list[Item], rank: int) -> int:
    """The index of the first element that is a token, or weaker than `rank`."""
    while index < len(elements) and elements[index][2] < rank and not _is_token(elements[index]):
        index += 1
    return index


def _empty_elements(
    elements: list[Start], children: dict[Key, list[Start]], markup: str | None
) -> Iterator[Event]:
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
    return Aside(value) if node.type == ASIDE else None


def _key(element: Start) -> Key:
    return element.layer, element.span.id


def _is_token(item: Item) -> bool:
    return local_name(item[3].span.type) in TOKEN_TYPES
