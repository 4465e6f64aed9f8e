"""Reports the elements, attributes and text of an XML file that its reader does not take.

A reader describes the elements that it knows as `Shape`s, and calls `report_unread`. A shape also
lists what the format defines and what says nothing about the annotations, such as a version.
A reader that builds no tree tells an `Unread` of each thing that it passes over.
"""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field

from lxml import etree

from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.model.xmltext import XML_NAMESPACE, element_name, local_name
from standoff.problems import shortened

ANY = "*"
"""Among the attributes or the children of a shape, it stands for every other name."""

SKIPPED = "skipped"
"""Said of an unknown element that stands where the annotations do, and so may be one. A layer with
nothing else is an error."""
IGNORED = "ignored"
"""Said of anything else that is unknown."""

# These speak to the XML parser. A streaming parser leaves their prefixes as they are written.
_FOR_THE_PARSER = (
    "{http://www.w3.org/2001/XMLSchema-instance}",
    f"{{{XML_NAMESPACE}}}space",
    "xmlns",
    "xsi:",
    "xml:space",
)


@dataclass(frozen=True)
class Shape:
    """What a reader knows of one element."""

    attributes: Collection[str] = ()
    children: Mapping[str, "Rule"] = field(default_factory=dict)
    """By their local names."""
    _: KW_ONLY
    has_text: bool = False
    """Its text is read, also that inside children which are not known."""
    is_single: bool = False
    """Of several such elements in one parent, only the first is read."""


Rule = Shape | Callable[[Element], Shape | None]
"""A function serves where the shape depends on the element. It gives None if that is not read."""

TEXT = Shape(has_text=True)
WHOLE = Shape([ANY], has_text=True)
"""An element that is not looked into, because all of it is kept or none of it matters."""


_Thing = tuple[str, str, str]  # the kind of warning, a name, and the element that holds the thing


class Unread:
    """Collects what a reader passes over, and reports each thing once, where it first stands."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._first: dict[_Thing, tuple[str, str, int | None]] = {}
        """What is wrong with each thing, what became of it, and its line."""
        self._counts: Counter[_Thing] = Counter()

    def element(self, name: str, parent: str, line: int | None, outcome: str) -> None:
        problem = f"<{name}> in <{parent}> is not understood"
        self._add(("unknown-element", name, parent), problem, outcome, line)

    def second_element(self, name: str, parent: str, line: int | None) -> None:
        problem = f"<{parent}> has more than one <{name}>"
        self._add(("repeated-element", name, parent), problem, "only the first is read", line)

    def attribute(self, name: str, element: str, line: int | None) -> None:
        if not is_for_the_parser(name):
            spelt = name.replace(f"{{{XML_NAMESPACE}}}", "xml:")
            problem = f"the attribute {spelt!r} of <{element}> is not understood"
            self._add(("unknown-attribute", name, element), problem, IGNORED, line)

    def text(self, text: str, element: str, line: int | None) -> None:
        """`line` is where the text starts, with any white space before its first word."""
        words = text.strip()
        if line is not None:
            line += text.count("\n", 0, text.index(words))
        problem = f"the text {shortened(words)} has no place in <{element}>"
        self._add(("stray-text", "", element), problem, IGNORED, line)

    def report(self) -> None:
        for key, (problem, outcome, line) in self._first.items():
            kind, _, _ = key
            if self._counts[key] > 1:
                problem += f" (the first of {self._counts[key]:,} such places)"
            self._source.warn(f"{problem}; {outcome}", line, kind=kind)

    def _add(self, key: _Thing, problem: str, outcome: str, line: int | None) -> None:
        self._first.setdefault(key, (problem, outcome, line))
        self._counts[key] += 1


def report_unread(root: Element, shape: Shape, source: Source) -> None:
    """Warn of all in an element, and below it, that its shape has no place for."""
    unread = Unread(source)
    collect_unread(root, shape, unread)
    unread.report()


def collect_unread(root: Element, shape: Shape, unread: Unread) -> None:
    """The same for a reader that looks at several parts of a file before it reports."""
    waiting = [(root, shape)]  # a file may be nested deeper than Python can recurse
    while waiting:
        element, shape = waiting.pop()
        if shape is WHOLE:
            continue
        if ANY not in shape.attributes:
            for name in element.keys():  # noqa: SIM118  (to iterate an element gives its children)
                if name not in shape.attributes:
                    unread.attribute(name, element_name(element), element.sourceline)
        if not shape.has_text and not _is_blank(element.text):
            unread.text(element.text or "", element_name(element), element.sourceline)
        if len(element):
            waiting += reversed(_known_children(element, shape, unread))


def _known_children(parent: Element, shape: Shape, unread: Unread) -> list[tuple[Element, Shape]]:
    """The children that are read, with their shapes. All else in the parent goes to `unread`."""
    known = []
    singles = set()
    for child in parent:
        if not shape.has_text and not _is_blank(child.tail):
            unread.text(child.tail or "", element_name(parent), _last_line(child))
        if not isinstance(child.tag, str):  # a comment or an instruction
            continue
        name = local_name(child.tag)
        rule = shape.children.get(name) or shape.children.get(ANY)
        child_shape = rule(child) if callable(rule) else rule
        if child_shape is None:
            outcome = _outcome(child, parent, shape)
            unread.element(name, element_name(parent), child.sourceline, outcome)
        elif name in singles:
            unread.second_element(name, element_name(parent), child.sourceline)
        else:
            known.append((child, child_shape))
            if child_shape.is_single:
                singles.add(name)
    return known


def _outcome(unknown: Element, parent: Element, shape: Shape) -> str:
    if shape.has_text and not _is_blank(text_of(unknown)):
        return "only its text is kept"
    return SKIPPED if parent.getparent() is None else IGNORED


def text_of(element: Element | None) -> str:
    """All the text in an element, as `has_text` promises. `element.text` stops at any child."""
    if element is None:
        return ""
    if len(element):
        return etree.tostring(element, method="text", encoding="unicode", with_tail=False)
    return element.text or ""


def is_for_the_parser(attribute: str) -> bool:
    return attribute.startswith(_FOR_THE_PARSER)


def _is_blank(text: str | None) -> bool:
    return not text or text.isspace()


def _last_line(node: Element) -> int | None:
    """The line on which a node ends. The parser tells only where its start tag ends."""
    line_ends = 0
    while len(node):
        node = node[-1]
        line_ends += (node.tail or "").count("\n")
    if isinstance(node.tag, str):  # the line of a comment is its last already
        line_ends += (node.text or "").count("\n")
    return None if node.sourceline is None else node.sourceline + line_ends
