"""Annotations that stand in an edition's text leave it when they are written to `standOff`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from more_itertools import map_reduce

from standoff.handlers.tei.buffer import Close, Element, Item
from standoff.model import Link, Span
from standoff.model.events import Outline

_ANNOTATIONS = ("span", "seg", "link", "join", "annotation")
_GROUPS = ("spanGrp", "linkGrp", "joinGrp", "listAnnotation")
_POINTING = {"from", "target", "targets", "corresp"}


def originals(
    elements: Sequence[Element], loaded: Sequence[Span | Link], outline: Outline
) -> set[Element]:
    """The elements that were read as `loaded`, and the groups that hold nothing else.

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

    counts = Counter((each.id, each.line) for each in loaded)
    pointing = (each for each in markup if each.name in _ANNOTATIONS and points(each))
    found: set[Element] = set()
    for origin, alike in map_reduce(filter(is_blank, pointing), _origin).items():
        if len(alike) == counts[origin]:  # else we cannot tell which of them were loaded
            found.update(alike)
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


def _origin(element: Element) -> tuple[str | None, int | None]:
    return element.attributes.get("xml:id") or element.attributes.get("id"), element.event.span.line
