"""The paths of xpoints: child sequences such as `/1/2`, and the XPath that names a single node.

XPath proper knows neither `/1/2` nor `//[@id='a']`, and would search the tree anew for each point.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from standoff.model.xmltext import local_name
from standoff.offsets.xml.tree import SourceNode

_PART = re.compile(
    r"""(?P<axis>//?)(?P<test>@?[^\s/\[\]()@]++(?:\(\))?|(?=\[))
      | \[\s*(?:(?P<position>[0-9]{1,18})
               |(?P<attribute>@[^\s=\]]+)\s*=\s*(?P<value>'[^']*'|"[^"]*"))\s*\]""",
    re.VERBOSE,
)
_BY_ID = re.compile(r"""^id\(('[^']*'|"[^"]*")\)""")


def path_of(node: SourceNode) -> str:
    """The child sequence that leads to a node."""
    steps = []
    while node.parent:
        steps.append(node.name if node.is_attribute else str(node.position))
        node = node.parent
    return "/" + "/".join(reversed(steps))


class NodeSet:
    """Some nodes in document order. It remembers each step that has been taken from them."""

    def __init__(self, nodes: list[SourceNode]) -> None:
        self.nodes = nodes
        self._steps: dict[tuple[str, str], NodeSet] = {}
        self._groups: dict[str | None, dict[str, NodeSet]] = {}

    def find(self, path: str) -> list[SourceNode] | None:
        """The nodes that a path leads to; None if it is not understood."""
        path = _BY_ID.sub(r"//*[@id=\1]", path).removesuffix("/")
        found = self
        at = 0
        while part := _PART.match(path, at):
            at = part.end()
            if part["position"]:
                found = found._filter(None, part["position"])
            elif part["attribute"]:
                found = found._filter(part["attribute"], part["value"][1:-1])
            elif part["test"].isdigit():
                found = found._step(part["axis"], "node()")._filter(None, part["test"])
            else:
                found = found._step(part["axis"], part["test"] or "*")
        return found.nodes if at == len(path) else None

    def _step(self, axis: str, test: str) -> "NodeSet":
        if (axis, test) not in self._steps:
            parents = _with_descendants(self.nodes) if axis == "//" else self.nodes
            nodes = [node for parent in parents for node in _select(parent, test)]
            self._steps[axis, test] = NodeSet(sorted(nodes, key=lambda node: node.start))
        return self._steps[axis, test]

    def _filter(self, attribute: str | None, value: str) -> "NodeSet":
        """Those whose attribute, or else whose position among their siblings here, is `value`."""
        if attribute not in self._groups:
            if attribute is None:
                self._groups[attribute] = _group_by_position(self.nodes)
            else:
                self._groups[attribute] = _group_by_attribute(self.nodes, attribute)
        return self._groups[attribute][value]


def _group_by_position(nodes: list[SourceNode]) -> defaultdict[str, NodeSet]:
    groups: defaultdict[str, NodeSet] = defaultdict(lambda: NodeSet([]))
    positions: Counter[SourceNode | None] = Counter()
    for node in nodes:
        positions[node.parent] += 1
        groups[str(positions[node.parent])].nodes.append(node)
    return groups


def _group_by_attribute(nodes: list[SourceNode], name: str) -> defaultdict[str, NodeSet]:
    groups: defaultdict[str, NodeSet] = defaultdict(lambda: NodeSet([]))
    for node in nodes:
        for value in {attribute.value for attribute in _select(node, name)}:
            groups[value].nodes.append(node)
    return groups


def _select(parent: SourceNode, test: str) -> list[SourceNode]:
    """The children or attributes that pass an XPath node test."""
    if test == "node()":
        return parent.children
    if test == "*":
        return [node for node in parent.children if not node.name.endswith("()")]
    return _find_by_name(parent.attributes if test.startswith("@") else parent.children, test)


def _find_by_name(nodes: list[SourceNode], name: str) -> list[SourceNode]:
    """A name with no prefix matches in any namespace, unless a node is spelt just so."""
    if exact := [node for node in nodes if node.name == name]:
        return exact
    return [node for node in nodes if local_name(node.name) == name.removeprefix("@")]


def _with_descendants(nodes: Iterable[SourceNode]) -> Iterator[SourceNode]:
    seen: set[SourceNode] = set()
    waiting = list(nodes)
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen.add(node)
            waiting += node.children
            yield node
