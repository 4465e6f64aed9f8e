"""One parsed TEI file, and the files that pointers lead to."""

import os
import re
from collections import defaultdict
from functools import cached_property

from lxml import etree

from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import Annotation, find_annotations, is_edition
from standoff.formats.tei.companions import layer_named_by_file
from standoff.formats.tei.pointers import Address, PointerError
from standoff.inputs.primary import Element, id_of
from standoff.inputs.source import Source
from standoff.problems import StandoffError, blaming

_PREFIXED = re.compile(r"([A-Za-z][\w+.-]*):(?!/)(.*)", re.DOTALL)
_GROUP = re.compile(r"\$(\d)")
_HAS_BASE = etree.XPath("boolean(//@xml:base)")


class Page:
    def __init__(self, source: Source, tree: etree._ElementTree) -> None:
        self.source = source
        self.tree = tree
        self.root = tree.getroot()

    @cached_property
    def annotations(self) -> dict[Element, Annotation]:
        return find_annotations(self.root, self.nkjp_layer)

    @cached_property
    def nkjp_layer(self) -> str | None:
        """The layer that this file is, if it is named like one of NKJP's and is no edition."""
        name = layer_named_by_file(self.source)
        return None if name is None or is_edition(self.root) else name

    @cached_property
    def ids(self) -> dict[str, Element]:
        found: dict[str, Element] = {}
        for element in self.root.iter(etree.Element):
            if id_ := id_of(element):
                found.setdefault(id_.removeprefix("#"), element)  # the paper has xml:id="#…"
        return found

    def base(self, element: Element) -> str | None:
        return element.base if self._has_base else None

    def address(self, pointer: str, element: Element) -> Address:
        return pointers.address(self._expanded(pointer), self.base(element))

    def has_unknown_prefix(self, pointer: str) -> bool:
        prefixed = _PREFIXED.fullmatch(pointer)
        return bool(prefixed and prefixed[1] not in self._prefixes and "#" not in pointer)

    def _expanded(self, pointer: str) -> str:
        prefixed = _PREFIXED.fullmatch(pointer)
        if prefixed is None:
            return pointer
        prefix, rest = prefixed.groups()
        for definition in self._prefixes.get(prefix, ()):
            if found := pointers.regex(definition.get("matchPattern", "(.+)")).fullmatch(rest):
                groups = dict(enumerate([rest, *found.groups("")]))
                parts = _GROUP.split(definition.get("replacementPattern", "").strip())
                parts[1::2] = [groups.get(int(number), "") for number in parts[1::2]]
                return "".join(parts)
        # Files that imitate TXM's use its prefix without defining it.
        return f"#{rest}" if prefix == "text" else pointer

    @cached_property
    def _prefixes(self) -> dict[str, list[Element]]:
        found = defaultdict(list)
        for definition in self.root.iter("{*}prefixDef"):
            found[definition.get("ident", "")].append(definition)
        return found

    @cached_property
    def _has_base(self) -> bool:
        return bool(_HAS_BASE(self.root))


class Library:
    """The files of one document, each parsed once."""

    def __init__(self) -> None:
        self.pages: dict[str, Page] = {}
        self._followed: dict[tuple[Page, str], Page | str] = {}

    def open(self, source: Source, tree: etree._ElementTree | None = None) -> Page:
        key = os.path.realpath(source.path)
        if key not in self.pages:
            with blaming(source.name):
                self.pages[key] = Page(source, source.parse_xml() if tree is None else tree)
        return self.pages[key]

    def follow(self, page: Page, file: str) -> Page:
        if (page, file) not in self._followed:
            try:
                self._followed[page, file] = self.open(page.source.follow(file))
            except StandoffError as error:
                reason = error.message if error.file == page.source.name else str(error)
                self._followed[page, file] = reason
        found = self._followed[page, file]
        if isinstance(found, str):
            raise PointerError(f"is not followed: {found}")
        return found

    def redirect(self, page: Page, file: str, to: Page) -> None:
        """From now on, what `page` calls `file` is `to`."""
        self._followed[page, file] = to
