"""XPath as TEI pointers use it: a name with no prefix is TEI's."""

import re
from collections import Counter, defaultdict
from copy import deepcopy
from functools import cached_property
from typing import NamedTuple

from lxml import etree

from standoff.formats.tei.annotations import name_of
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import Element
from standoff.model.xmltext import XML_NAMESPACE

_TEI_PREFIX = re.compile(r"""('[^']*'|"[^"]*")|\btei:""")
# Files have thousands of pointers of these forms, and each would search the whole tree.
_BY_ID = re.compile(r"""id\(['"]([^'"]*)['"]\)(/.*)?""")
_BY_ATTRIBUTE = re.compile(r"""//([\w*]+)\[@([\w:]+) ?= ?['"]([^'"]*)['"]\](/[^|]*)?""")
_NTH_CHILD = re.compile(r"((?://?\w+(?:\[[0-9]+\])?)*//?\w+)\[([0-9]{1,9})\](/[^|\[]*)?")
_NTH = re.compile(r"\(([^()]*)\)\[([0-9]{1,9})\]")


class TextNode(NamedTuple):
    owner: Element
    is_tail: bool


class Selector:
    """Evaluates on a copy of the page without namespaces."""

    def __init__(self, page: Page) -> None:
        self._page = page
        self._copy = deepcopy(page.root)
        self._originals = dict(zip(self._copy.iter(), page.root.iter(), strict=True))
        for element in self._copy.iter(etree.Element):
            element.tag = name_of(element)
        self._results: dict[str, list[object]] = {}
        self._ranks: dict[str, dict[int, list[Element]]] = {}
        self._indexes: dict[tuple[str, str], dict[str | None, list[Element]]] = {}

    def select(self, expression: str) -> list[Element | TextNode]:
        try:
            results = self._evaluate(_TEI_PREFIX.sub(r"\1", expression))
        except (etree.XPathError, ValueError) as error:
            raise PointerError(f"is no XPath 1.0: {error}") from None
        nodes: list[Element | TextNode] = []
        for result in results:
            if isinstance(result, etree._Element) and result in self._originals:
                nodes.append(self._originals[result])
            elif isinstance(result, etree._ElementUnicodeResult) and not result.is_attribute:
                owner = result.getparent()
                nodes += [] if owner is None else [TextNode(self._originals[owner], result.is_tail)]
        if not nodes:
            raise PointerError("leads nowhere: its XPath selects no element and no text")
        return nodes

    def _evaluate(self, expression: str) -> list[object]:
        if found := _NTH.fullmatch(expression):
            return self._evaluate(found[1])[int(found[2]) - 1 : int(found[2])]
        if found := _BY_ID.fullmatch(expression):
            element = self._page.ids.get(found[1])
            return _onwards([] if element is None else [self._copies[element]], found[2])
        if found := _BY_ATTRIBUTE.fullmatch(expression):
            return _onwards(self._index(found[1], found[2]).get(found[3], []), found[4])
        if found := _NTH_CHILD.fullmatch(expression):
            return _onwards(self._by_rank(found[1]).get(int(found[2]), []), found[3])
        if expression not in self._results:
            self._results[expression] = _as_list(self._copy.xpath(expression))
        return self._results[expression]

    def _index(self, name: str, attribute: str) -> dict[str | None, list[Element]]:
        if (name, attribute) not in self._indexes:
            key = attribute.replace("xml:", f"{{{XML_NAMESPACE}}}")
            index = self._indexes[name, attribute] = defaultdict(list)
            for element in self._copy.iter(name):
                index[element.get(key)].append(element)
        return self._indexes[name, attribute]

    def _by_rank(self, path: str) -> dict[int, list[Element]]:
        """The elements of a path, by their place among those with the same parent."""
        if path not in self._ranks:
            ranks, seen = defaultdict(list), Counter[Element | None]()
            for element in self._evaluate(path):
                if isinstance(element, etree._Element):
                    seen[parent := element.getparent()] += 1
                    ranks[seen[parent]].append(element)
            self._ranks[path] = ranks
        return self._ranks[path]

    @cached_property
    def _copies(self) -> dict[Element, Element]:
        return {original: copy for copy, original in self._originals.items()}


def _onwards(elements: list[Element], path: str | None) -> list[object]:
    if path is None:
        return list(elements)
    return [result for element in elements for result in _as_list(element.xpath(f".{path}"))]


def _as_list(result: object) -> list[object]:
    return result if isinstance(result, list) else []
