"""The elements that `--skip` names: by a name, or by a path such as `choice/abbr`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lxml import etree

from standoff.model.xmltext import element_name, local_name
from standoff.problems import note

_STEP = re.compile(
    r"""(?P<name>(?:\{[^}]*\})?[^/\[\]@=\s]+)
    (?:\[@(?P<attribute>[^=\]\s]+)(?:\s*=\s*["']?(?P<value>[^\]]*?)["']?)?\])?
    (?:/|$)""",
    re.VERBOSE,
)


class _Step(NamedTuple):
    name: str
    attribute: str | None
    value: str | None

    def fits(self, element: etree._Element) -> bool:
        if self.name not in ("*", element_name(element)):
            return False
        if self.attribute is None:
            return True
        values = [value for name, value in element.items() if local_name(name) == self.attribute]
        return bool(values) if self.value is None else self.value in values


def skipped_elements(root: etree._Element, paths: Iterable[str], file: str) -> set[etree._Element]:
    skipped = set()
    for path in sorted(set(paths)):
        steps = _steps(path)
        candidates = root.iter(etree.Element)
        found = [element for element in candidates if steps and _ends_path(element, steps)]
        if not found:
            note(f"has no element {path!r} for --skip to leave out", file, kind="skip")
        skipped.update(found)
    return skipped


def _steps(path: str) -> list[_Step]:
    steps = []
    at = len(path) - len(path.lstrip("/"))
    while step := _STEP.match(path, at):
        attribute = step["attribute"] and local_name(step["attribute"])
        steps.append(_Step(local_name(step["name"]), attribute, step["value"]))
        at = step.end()
    if at < len(path):
        return []  # no element has such a name, and the note says so
    return steps


def _ends_path(element: etree._Element, steps: list[_Step]) -> bool:
    current: etree._Element | None = element
    for step in reversed(steps):
        if current is None or not step.fits(current):
            return False
        current = current.getparent()
    return True
