"""Parses an XML document with its entities expanded.

The parser gets the document with a DOCTYPE of our making, which names no file and takes as many
lines as the real one. It declares each entity that is used: as the DTD does, else as XHTML or ISO
does, else as its own reference. libxml2 then expands them, within its limits.
"""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lxml import etree

from standoff.inputs import dtd, limits, xmlfile
from standoff.inputs.entity_names import known_entities
from standoff.model.xmltext import XML_NAMESPACE, xml_name
from standoff.problems import StandoffError, warn

if TYPE_CHECKING:
    from standoff.inputs.source import Source

_HOLDER_NAMESPACE = "urn:standoff:entity"
HOLDER = f"{{{_HOLDER_NAMESPACE}}}entity"
"""For a while, such an element stands around what an entity with markup in it expands to."""

_MAY_BE_REFERENCE = re.compile(rb"&(?!#|lt;|gt;|amp;|quot;|apos;)")
_REFERENCE = re.compile(
    rf"""<!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:\]\]>|\Z) | <\?.*?(?:\?>|\Z)
    | &(?!(?:lt|gt|amp|quot|apos);)(?P<name>{dtd.NAME});""",
    re.DOTALL | re.VERBOSE,
)
_ESCAPED_IN_LITERAL = re.compile('[&%"\n\r]')


def has_references(data: bytes) -> bool:
    """False if the XML surely refers to no entity but the five predefined ones."""
    return _MAY_BE_REFERENCE.search(data) is not None


def parse(data: bytes, file: str, source: "Source | None") -> etree._ElementTree:
    """The tree of some UTF-8. Other files are looked for only if there is a `source`."""
    if b"<!DOCTYPE" not in data and not has_references(data):
        return xmlfile.parse([data], file)
    tree = Expander(data.decode(), file, source).parse_with_holders()
    remove_holders(tree.getroot())
    return tree


def remove_holders(element: etree._Element) -> None:
    for holder in list(element.iter(HOLDER)):
        xmlfile.replace_by_content(holder, holder)


class Expander:
    """The entities that one document uses. Those that are missing are reported when it is made."""

    def __init__(self, document: str, file: str, source: "Source | None") -> None:
        self.files: list[tuple[Source, str]] = []
        """The external entities with their texts, each after those that it uses."""
        self._document = document
        self._file = file
        self._dtd = dtd.Dtd(document, file, source)
        self._replacements: dict[str, str] = {}
        self._with_markup: set[str] = set()
        self._has_bound_prefixes = False
        for name, _ in _first_uses("".join(self._dtd.attribute_lists)):
            self._look_up(name, file, self._dtd.line, ())
        self._names = []  # those in the document's own content
        for name, line in _first_uses(document, self._dtd.end):
            self._names.append(name)
            self._look_up(name, file, line, ())

    @property
    def has_markup(self) -> bool:
        return bool(self._with_markup)

    def parse_with_holders(self) -> etree._ElementTree:
        """The tree, in which each use of an entity with markup is a HOLDER."""
        content = self._document[self._dtd.end :]
        if self._with_markup:
            content = _REFERENCE.sub(self._in_holder, content)
        line_ends = "\n" * self._document.count("\n", self._dtd.start, self._dtd.end)
        prolog = self._document[: self._dtd.start] + self._doctype() + line_ends
        try:
            tree = self._parse(prolog + content, self._file)
        except StandoffError as error:
            if "Namespace prefix" in error.message and not self._has_bound_prefixes:
                self._has_bound_prefixes = True
                if self._dtd.bind_prefixes():
                    return self.parse_with_holders()
            for file, text in self.files:  # a fault in one of these is reported with its own line
                self._parse(f"{self._doctype()}<_>{text}</_>", file.name)
            raise
        if tree.getroot().tag == HOLDER:
            raise StandoffError("is not well-formed XML: its root is in an entity", self._file)
        self._settle(tree)
        return tree

    def plain_entities(self) -> dict[str, etree._Element]:
        """For each entity without markup in the document's content, an element with its text."""
        names = [name for name in self._names if name not in self._with_markup]
        probe = "".join(f"<_>&{name};</_>" for name in names)
        # libxml2 allows expansion in proportion to the input, so the probe is as long as that.
        padding = " " * len(self._document.encode())
        root = self._parse(f"{self._doctype()}<_>{padding}{probe}</_>", self._file).getroot()
        return dict(zip(names, root, strict=True))

    def _look_up(self, name: str, file: str, line: int, inside: tuple[str, ...]) -> None:
        """Find what a name stands for, and so on for the names in that."""
        if name in inside:
            raise StandoffError(f"its entity &{name}; refers to itself", file, line)
        if name in self._replacements:
            return
        if len(inside) >= limits.EXPANSION_DEPTH:
            message = f"its entities are nested past the limit of {limits.EXPANSION_DEPTH}"
            raise StandoffError(message, file, line)
        text, own_file = self._find(name, file, line)
        has_markup = "<" in text
        for inner, inner_line in _first_uses(text):
            if own_file:
                self._look_up(inner, own_file.name, inner_line, (*inside, name))
            else:
                self._look_up(inner, file, line, (*inside, name))
            has_markup = has_markup or inner in self._with_markup
        self._replacements[name] = text
        if has_markup:
            self._with_markup.add(name)
        if own_file:
            self.files.append((own_file, text))

    def _find(self, name: str, file: str, line: int) -> dtd.Replacement:
        if entity := self._dtd.find(name):
            try:
                return self._dtd.replacement(entity)
            except dtd.UnreadFile as reason:
                message = f"the entity &{name}; is not read, and stays as written: {reason}"
        elif known := known_entities().get(name):
            return dtd.Replacement(known.replace("&", "&amp;").replace("<", "&lt;"))
        else:
            message = f"the entity &{name}; is not declared, and stays as written"
            if self._dtd.unread:
                message += f"; of the DTD, {self._dtd.unread[0]}"
        warn(message, file, line, kind="entity")
        return dtd.Replacement(f"&amp;{name};")

    def _doctype(self) -> str:
        """On one line."""
        declarations = []
        for name, text in self._replacements.items():
            literal = _ESCAPED_IN_LITERAL.sub(lambda match: f"&#{ord(match[0])};", text)
            declarations.append(f'<!ENTITY {name} "{literal}">')
        declarations += [each.replace("\n", " ") for each in self._dtd.attribute_lists]
        return f"<!DOCTYPE _ [{''.join(declarations)}]>"

    def _in_holder(self, match: re.Match[str]) -> str:
        name = match["name"]
        if name not in self._with_markup:
            return match[0]
        return f'<_e:entity xmlns:_e="{_HOLDER_NAMESPACE}" name="{name}">{match[0]}</_e:entity>'

    def _parse(self, xml: str, file: str) -> etree._ElementTree:
        return xmlfile.parse_with_subset(xml, file, allow_unbound=self.has_markup)

    def _settle(self, tree: etree._ElementTree) -> None:
        """libxml2 parses an entity by itself, so its nodes lack their namespaces and lines."""
        if not self._with_markup:
            return
        for holder in tree.iter(HOLDER):
            xmlfile.set_lines(holder, holder.sourceline)
        for element in tree.iter(etree.Element):
            tag = str(element.tag)
            if not tag.startswith("{"):
                element.tag = self._bind(tag, element, element.nsmap.get(None))
            if any(map(_is_unbound, element.keys())):
                attributes = element.items()
                element.attrib.clear()
                for name, value in attributes:
                    element.set(self._bind(name, element, None), value)

    def _bind(self, name: str, element: etree._Element, default: str | None) -> str:
        """A name with its namespace in braces, as lxml has it."""
        if not _is_unbound(name):
            return f"{{{default}}}{name}" if default else name
        prefix, _, local = name.partition(":")
        namespace = XML_NAMESPACE if prefix == "xml" else element.nsmap.get(prefix)
        if namespace is None:
            message = f"is not well-formed XML: the prefix of {name} is not declared"
            raise StandoffError(message, self._file, element.sourceline)
        return f"{{{namespace}}}{local}"


def _is_unbound(name: str) -> bool:
    return ":" in name and not name.startswith("{")


def _first_uses(text: str, start: int = 0) -> Iterator[tuple[str, int]]:
    """Each entity that some XML refers to, with the line where it first does."""
    seen = set()
    line = 1
    counted_to = 0
    for match in _REFERENCE.finditer(text, start):
        name = match["name"]
        if name and name not in seen and name == xml_name(name):
            seen.add(name)
            line += text.count("\n", counted_to, match.start())
            counted_to = match.start()
            yield name, line
