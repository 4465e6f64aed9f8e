"""The paths of xpoints: child sequences such as `/1/2`, and the XPath that names a single node.

XPath proper knows neither `/1/2` nor `//[@id='a']`, and would search the tree anew for each point.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from standoff.model.xmltext import local_name
from standoff.offsets.xml.tree import Node

_PART = re.compile(
    r"""(?P<axis>//?)(?P<test>@?[^\s/\[\]()@]++(?:\(\))?|(?=\[))
      | \[\s*(?:(?P<position>[0-9]{1,18})
               |(?P<attribute>@[^\s=\]]+)\s*=\s*(?P<value>'[^']*'|"[^"]*"))\s*\]""",
    re.VERBOSE,
)
_BY_ID = re.compile(r"""^id\(('[^']*'|"[^"]*")\)""")


def path_of(node: Node) -> str:
    steps = []
    while node.parent:
        steps.append(node.name if node.name.startswith("@") else str(node.position))
        node = node.parent
    return "/" + "/".join(reversed(steps))


class Selection:
    """Some nodes in document order. It remembers each step that has been taken from them."""

    def __init__(self, nodes: list[Node]) -> None:
        self.nodes = nodes
        self._steps: dict[tuple[str, str], Selection] = {}
        self._groups: dict[str | None, dict[str, Selection]] = {}

    def find(self, path: str) -> list[Node] | None:
        """The nodes that a path leads to; None if it is not understood."""
        path = _BY_ID.sub(r"//*[@id=\1]", path).removesuffix("/")
        found, at = self, 0
        while part := _PART.match(path, at):
            at = part.end()
            if part["position"]:
                found = found._with(None, part["position"])
            elif part["attribute"]:
                found = found._with(part["attribute"], part["value"][1:-1])
            elif part["test"].isdigit():
                found = found._step(part["axis"], "node()")._with(None, part["test"])
            else:
                found = found._step(part["axis"], part["test"] or "*")
        return found.nodes if at == len(path) else None

    def _step(self, axis: str, test: str) -> "Selection":
        if (axis, test) not in self._steps:
            parents = _with_descendants(self.nodes) if axis == "//" else self.nodes
            nodes = [node for parent in parents for node in _matching(parent, test)]
            self._steps[axis, test] = Selection(sorted(nodes, key=lambda node: node.start))
        return self._steps[axis, test]

    def _with(self, attribute: str | None, value: str) -> "Selection":
        """Those whose attribute, or else whose position among their siblings here, is `value`."""
        if attribute not in self._groups:
            groups: defaultdict[str, Selection] = defaultdict(lambda: Selection([]))
            seen: Counter[Node | None] = Counter()
            for node in self.nodes:
                seen[node.parent] += 1
                values = (
                    {each.value for each in _matching(node, attribute)}
                    if attribute
                    else {str(seen[node.parent])}
                )
                for each in values:
                    groups[each].nodes.append(node)
            self._groups[attribute] = groups
        return self._groups[attribute][value]


def _matching(parent: Node, test: str) -> list[Node]:
    """A name with no prefix matches in any namespace, unless a node is spelt just so."""
    if test == "node()":
        return parent.children
    if test == "*":
        return [node for node in parent.children if not node.name.endswith("()")]
    nodes = parent.attributes if test.startswith("@") else parent.children
    return [node for node in nodes if node.name == test] or [
        node for node in nodes if local_name(node.name) == test.removeprefix("@")
    ]


def _with_descendants(nodes: Iterable[Node]) -> Iterator[Node]:
    seen, waiting = set[Node](), list(nodes)
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += node.children
            yield node
