"""Annotations that stand in an edition's text leave it when they are written to `standOff`."""

from collections.abc import Iterator, Sequence

from more_itertools import map_reduce

from standoff.handlers.tei.buffer import Close, Element, Item
from standoff.model import Origin
from standoff.model.events import Outline

_GROUPS = ("spanGrp", "linkGrp", "joinGrp", "listAnnotation")
_POINTING = {"from", "target", "targets", "corresp"}


def find_originals(
    elements: Sequence[Element], loaded: set[Origin], outline: Outline
) -> set[Element]:
    """The elements with the `loaded` origins, and the groups that hold nothing else.

    One that has words must stay, as they are part of the text.
    """
    markup = [element for element in elements if element.is_fixed]
    children: dict[str | None, list[Element]]
    children = map_reduce(markup, lambda element: element.event.span.parent)

    def inside(element: Element) -> list[Element]:
        return children.get(element.event.span.id, [])

    def is_blank(element: Element) -> bool:
        return not outline.text[element.event.start : element.event.end].strip()

    def points(element: Element) -> bool:
        has_ptr = any(child.name == "ptr" for child in inside(element))
        return has_ptr or not _POINTING.isdisjoint(element.attributes)

    read = (each for each in markup if each.event.span.origin in loaded)
    found = {each for each in read if points(each) and is_blank(each)}
    for group in (each for each in reversed(markup) if each.name in _GROUPS):
        rest = [child for child in inside(group) if child not in found]
        if inside(group) and not rest and is_blank(group):
            found.add(group)
        elif all(child.name in ("desc", "head") for child in rest):  # it needs a member
            found.difference_update(inside(group))
    return found


def without(items: Sequence[Item], gone: set[Element]) -> Iterator[Item]:
    """Their white space stays, so that no offset moves."""
    depth = 0
    for item in items:
        element = item.element if isinstance(item, Close) else item
        if isinstance(element, Element) and element in gone:
            depth += 1 if item is element else -1
            continue
        is_new = isinstance(element, Element) and not element.is_fixed
        if not depth or is_new or isinstance(item, str):
            yield item
