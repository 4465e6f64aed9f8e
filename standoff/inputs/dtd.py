"""Reads what a DOCTYPE declares: its entities, and the attribute defaults of its internal subset.

libxml2 is not given a DTD's files. It would refuse a document for a fault in a DTD that the
document does not need, and would drop an entity whose file has a space in its name.
"""

import re
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple

from standoff.inputs import limits
from standoff.model.xmltext import FORBIDDEN
from standoff.problems import StandoffError, shortened

if TYPE_CHECKING:
    from standoff.inputs.source import Source

NAME = r"""[^\s<>&%;#"'\[\]]++"""
"""What stands where a name must. Whether it is a legal one is for the parser to say."""
_LITERAL = r"""(?:"[^"]*+"|'[^']*+')"""
_EXTERNAL_ID = rf"(?:SYSTEM|PUBLIC\s+{_LITERAL})\s+(?P<location>{_LITERAL})"

_BEFORE_DOCTYPE = re.compile(r"(?:[\s\ufeff]+|<!--.*?-->|<\?.*?\?>)*+", re.DOTALL)
_DOCTYPE = re.compile(
    rf"""<!DOCTYPE\s+(?P<root>{NAME})(?:\s+{_EXTERNAL_ID})?\s*
    (?:\[(?P<subset>(?:[^<\]]+|<!--.*?-->|<\?.*?\?>|<!(?:[^"'>]+|{_LITERAL})*+>)*+)\]\s*)?>""",
    re.DOTALL | re.VERBOSE,
)
_PART = re.compile(
    rf"""\s+ | <!--.*?--> | <\?.*?\?> | \]\]>
    | %(?P<parameter>{NAME});
    | <!\[(?P<condition>[^\[]*+)\[
    | <!(?P<keyword>ENTITY|ATTLIST|ELEMENT|NOTATION)(?P<body>(?:[^"'>]+|{_LITERAL})*+)>""",
    re.DOTALL | re.VERBOSE,
)
_ENTITY = re.compile(
    rf"""\s+(?P<is_parameter>%\s+)?(?P<name>{NAME})\s+
    (?:(?P<value>{_LITERAL})|{_EXTERNAL_ID}(?P<is_data>\s+NDATA\s+{NAME})?)\s*""",
    re.VERBOSE,
)
_PARAMETER_OUTSIDE_LITERALS = re.compile(rf"{_LITERAL}|%(?P<parameter>{NAME});")
_REFERENCE_IN_VALUE = re.compile(
    rf"%(?P<parameter>{NAME});|&#0*(?P<decimal>[0-9]{{1,7}});|&#x(?P<hex>[0-9a-fA-F]+);"
)
_BINDING = re.compile(rf"xmlns:({NAME})\s+CDATA\s+(?:\#FIXED\s+)?({_LITERAL})")
_USUAL_PREFIXES = {  # as the DTDs of JATS bind them, which are seldom at hand
    "xlink": '"http://www.w3.org/1999/xlink"',
    "mml": '"http://www.w3.org/1998/Math/MathML"',
}
_SECTION_MARK = re.compile(r"<!\[|\]\]>")
_TEXT_DECLARATION = re.compile(r"\A\s*<\?xml\s.*?\?>", re.DOTALL)
_LINE_END = re.compile("\r\n?")


class Entity(NamedTuple):
    value: str | None
    """The replacement text of an internal entity."""
    location: str
    """The file of an external one, as it is spelt."""
    declared_in: "Source | None"
    is_data: bool = False
    """Whether it is an unparsed entity, such as a picture."""


class Replacement(NamedTuple):
    text: str
    file: "Source | None" = None
    """The file that has this text, if the entity is an external one."""


class _Place(NamedTuple):
    """Where some declarations stand."""

    source: "Source | None"
    is_internal: bool
    parameters: tuple[str, ...] = ()
    """The parameter entities that they are inside."""


class UnreadFile(Exception):
    """A file that is missing, remote or out of reach. The argument says which."""


def follow(referrer: "Source | None", location: str) -> "Source":
    """A file that a DTD or an include names. There is no other way to one."""
    if referrer is None:
        raise UnreadFile(f"{location!r} is not looked for, as this XML is no file")
    try:
        file = referrer.follow(location)
        file.refuse_binary()  # the first look at it, which fails if it may not be read
    except StandoffError as error:
        reason = error.message if error.file == referrer.name else str(error)
        raise UnreadFile(reason) from None
    return file


def end_of_doctype(document: str) -> int:
    """From here on a well-formed document has no declarations."""
    start = _start_of_doctype(document)
    doctype = _DOCTYPE.match(document, start)
    return doctype.end() if doctype else start


def _start_of_doctype(document: str) -> int:
    before = _BEFORE_DOCTYPE.match(document)
    return before.end() if before else 0


def normalize_line_ends(text: str) -> str:
    return _LINE_END.sub("\n", text)


class Dtd:
    """The declarations of one document. `source` is None for XML that is no file of its own."""

    def __init__(self, document: str, file: str, source: "Source | None") -> None:
        self.attribute_lists: list[str] = []
        """The ATTLIST declarations of the internal subset."""
        self.unread: list[str] = []
        """For each part of the DTD that was not read, why not."""
        self._file = file
        self._general: dict[str, Entity] = {}
        self._parameters: dict[str, Entity] = {}
        self._files: dict[tuple[Source | None, str], Replacement | str] = {}
        self._budget = limits.ExpansionBudget("entities", file)
        self._budget.earn(file, len(document))
        self._external_subset: Entity | None = None
        self._document = document
        self._root = ""
        self._prefixes: dict[str, str] = {}

        self.start = self.end = _start_of_doctype(document)
        """Where the DOCTYPE stands in the document, or where it would."""
        self.line = document.count("\n", 0, self.start) + 1
        if document.startswith("<!DOCTYPE", self.start):
            self._read_doctype(document, source)

    def find(self, name: str) -> Entity | None:
        """A general entity. The external subset is read only when the internal one lacks a name."""
        if name not in self._general:
            self._read_external_subset()
        return self._general.get(name)

    def bind_prefixes(self) -> bool:
        """Declare on the root the prefixes that the DTD's files bind. Whether there are any."""
        self._read_external_subset()
        bindings = {**_USUAL_PREFIXES, **self._prefixes} if self._root else {}
        for prefix, literal in bindings.items():
            if f"{prefix}:" in self._document:
                self.attribute_lists.append(
                    f"<!ATTLIST {self._root} xmlns:{prefix} CDATA {literal}>"
                )
        return bool(bindings)

    def _read_external_subset(self) -> None:
        if subset := self._external_subset:
            self._external_subset = None
            with suppress(UnreadFile):
                text, file = self._part_of_dtd(subset)
                self._read(text, _Place(file, is_internal=False))

    def replacement(self, entity: Entity) -> Replacement:
        """What an entity stands for, with the references in it as they are written."""
        if entity.is_data:
            raise UnreadFile(f"{entity.location!r} is declared to be no XML")
        replacement = self._file_of(entity) if entity.value is None else Replacement(entity.value)
        self._budget.spend(len(replacement.text))
        return replacement

    def _file_of(self, entity: Entity) -> Replacement:
        key = entity.declared_in, entity.location
        if key not in self._files:
            try:
                file = follow(entity.declared_in, entity.location)
                text = file.text()
            except (UnreadFile, StandoffError) as reason:
                self._files[key] = str(reason)
            else:
                self._budget.earn(str(file.path.resolve()), len(text))
                text = _TEXT_DECLARATION.sub("", normalize_line_ends(text))
                self._files[key] = Replacement(text, file)
        found = self._files[key]
        if isinstance(found, str):
            raise UnreadFile(found)
        return found

    def _part_of_dtd(self, entity: Entity) -> Replacement:
        try:
            return self.replacement(entity)
        except UnreadFile as reason:
            self.unread.append(str(reason))
            raise

    def _read_doctype(self, document: str, source: "Source | None") -> None:
        doctype = _DOCTYPE.match(document, self.start)
        if doctype is None:
            raise self._error("is not well-formed XML: its DOCTYPE cannot be read")
        self.end = doctype.end()
        self._root = doctype["root"]
        if doctype["location"]:
            self._external_subset = Entity(None, doctype["location"][1:-1], source)
        self._read(normalize_line_ends(doctype["subset"] or ""), _Place(source, is_internal=True))

    def _read(self, text: str, place: _Place) -> None:
        at = 0
        while part := _PART.match(text, at):
            at = part.end()
            if part["parameter"]:
                self._read_parameter(part["parameter"], place)
            elif part["condition"] is not None:
                if self._expand_declaration(part["condition"], place).strip() != "INCLUDE":
                    at = _end_of_section(text, at)
            elif part["keyword"] == "ENTITY":
                self._declare(self._expand_declaration(part["body"], place), place)
            elif part["keyword"] == "ATTLIST" and place.is_internal:
                body = self._expand_declaration(part["body"], place)
                self.attribute_lists.append(f"<!ATTLIST{body}>")
            elif part["keyword"] == "ATTLIST":
                body = self._expand_declaration(part["body"], place)
                self._prefixes.update(_BINDING.findall(body))
        if at < len(text):
            self._reject(text[at:], place)

    def _read_parameter(self, name: str, place: _Place) -> None:
        if found := self._open_parameter(name, place):
            self._read(*found)

    def _open_parameter(self, name: str, place: _Place) -> tuple[str, _Place] | None:
        """The text of a parameter entity and the place that it is, if it can be had."""
        if name in place.parameters:
            raise self._error(f"its entity %{name}; refers to itself")
        if len(place.parameters) >= limits.EXPANSION_DEPTH:
            raise self._error(f"its entities are nested past the limit of {limits.EXPANSION_DEPTH}")
        if name not in self._parameters:
            return None
        try:
            text, file = self._part_of_dtd(self._parameters[name])
        except UnreadFile:
            return None
        is_internal = place.is_internal and file is None
        return text, _Place(file or place.source, is_internal, (*place.parameters, name))

    def _declare(self, body: str, place: _Place) -> None:
        declaration = _ENTITY.fullmatch(body)
        if declaration is None:
            self._reject(f"<!ENTITY{body}>", place)
            return
        entities = self._parameters if declaration["is_parameter"] else self._general
        name = declaration["name"]
        if name in entities:  # the first declaration holds
            return
        if declaration["value"]:
            value = self._expand_value(declaration["value"][1:-1], place)
            entities[name] = Entity(value, "", place.source)
        else:
            location = declaration["location"][1:-1]
            entities[name] = Entity(None, location, place.source, bool(declaration["is_data"]))

    def _expand_declaration(self, body: str, place: _Place) -> str:
        def replace(match: re.Match[str]) -> str:
            if match["parameter"] and (found := self._open_parameter(match["parameter"], place)):
                return f" {self._expand_declaration(*found)} "
            return match[0]

        return _PARAMETER_OUTSIDE_LITERALS.sub(replace, body)

    def _expand_value(self, value: str, place: _Place) -> str:
        """The replacement text for a literal: XML 1.0, section 4.5."""

        def replace(match: re.Match[str]) -> str:
            if match["parameter"]:
                found = self._open_parameter(match["parameter"], place)
                return self._expand_value(*found) if found else match[0]
            point = int(match["decimal"]) if match["decimal"] else int(match["hex"], 16)
            is_legal = point <= 0x10FFFF and not FORBIDDEN.match(chr(point))
            return chr(point) if is_legal else match[0]

        return _REFERENCE_IN_VALUE.sub(replace, value)

    def _reject(self, text: str, place: _Place) -> None:
        """What is no declaration is a fault of the document only if it stands in the document."""
        if place.is_internal or place.source is None:
            raise self._error(f"is not well-formed XML: its DOCTYPE has {shortened(text)}")
        self.unread.append(f"{place.source.name} has {shortened(text)}, which is no XML")

    def _error(self, message: str) -> StandoffError:
        return StandoffError(message, self._file, self.line)


def _end_of_section(text: str, start: int) -> int:
    """The point after the conditional section that is open at `start`."""
    depth = 1
    for mark in _SECTION_MARK.finditer(text, start):
        depth += 1 if mark[0] == "<![" else -1
        if depth == 0:
            return mark.end()
    return len(text)
