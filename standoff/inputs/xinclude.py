"""XInclude: `href`, `parse="text"`, a fallback, and an `xpointer` that is an id or `element()`.

Files are reached as those of a DTD are. Nothing is added to what is included, not even `xml:base`.
"""

import re
from copy import deepcopy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lxml import etree

from standoff.inputs import entities, limits, xmlfile
from standoff.inputs.dtd import UnreadFile, follow, normalize_line_ends
from standoff.model.xmltext import FORBIDDEN, XML_ID, XML_NAMESPACE, local_name
from standoff.problems import note, silence, warn

if TYPE_CHECKING:
    from standoff.inputs.source import Source

NAMESPACE = "http://www.w3.org/2001/XInclude"
INCLUDE = f"{{{NAMESPACE}}}include"
_FALLBACK = f"{{{NAMESPACE}}}fallback"
_XML_BASE = f"{{{XML_NAMESPACE}}}base"

_MAY_BE_INCLUDE = re.compile(rb"[<:]include[\s/>]")
_ELEMENT_SCHEME = re.compile(r"element\(([^/()\s]*)((?:/[1-9][0-9]{0,8})*)\)")


def has_includes(data: bytes) -> bool:
    """False if no include is written in the XML."""
    return b"include" in data and _MAY_BE_INCLUDE.search(data) is not None


def outermost(element: etree._Element) -> list[etree._Element]:
    """The includes at or below an element that are inside no other."""
    return [each for each in element.iter(INCLUDE) if not list(each.iterancestors(INCLUDE))]


def is_of_whole_document(element: etree._Element) -> bool:
    """Whether an element is an include that takes all of an XML file, and has no fallback."""
    if element.tag != INCLUDE or element.find(_FALLBACK) is not None:
        return False
    is_xml = element.get("parse", "xml") == "xml"
    return is_xml and bool(element.get("href")) and not element.get("xpointer")


def parse(source: "Source") -> etree._ElementTree:
    """The tree of a file, with what it includes."""
    tree = parse_alone(source)
    follow_all(tree, source)
    return tree


def are_followed(source: "Source") -> bool:
    """Not under `--skip include`, which is for offsets that do not count the included text."""
    return "include" not in map(local_name, source.context.options.skip)


def follow_all(tree: etree._ElementTree, source: "Source") -> None:
    """Change a tree from `parse_alone`, so that it has what it includes."""
    if are_followed(source) and (includes := outermost(tree.getroot())):
        includer = Includer(source)
        for include in includes:
            includer.replace(include)
        xmlfile.check_depth(tree, source.name)


def parse_alone(source: "Source") -> etree._ElementTree:
    """The tree of a file, with its includes as they are."""
    return entities.parse(xmlfile.join(source.xml_chunks(), source.name), source.name, source)


def report_all(tree: etree._ElementTree, file: str) -> None:
    """For XML that is no file, and so has no folder to include from."""
    for include in outermost(tree.getroot()):
        _warn_that_it_stays("this XML is no file", file, include.sourceline)


def _warn_that_it_stays(reason: str, file: str, line: int | None) -> None:
    warn(f"an include is not followed, and stays as it is: {reason}", file, line, kind="include")


def file_of(include: etree._Element, source: "Source") -> "Source":
    """The file that an include names. It raises UnreadFile."""
    location = _location(include)
    return follow(source, location) if location else source


def _location(include: etree._Element) -> str:
    """The `href`, with the folders of the `xml:base` attributes around it."""
    location = include.get("href", "")
    for element in (include, *include.iterancestors()):
        is_relative = location and not re.match(r"/|\w+:", location)
        if is_relative:
            folder, slash, _ = element.get(_XML_BASE, "").rpartition("/")
            location = folder + slash + location
    return location


class _Step(NamedTuple):
    """One of the files that are being included, each in the one before."""

    source: "Source"
    path: Path
    pointer: str | None = None


class _ParsedFile:
    def __init__(self, root: etree._Element) -> None:
        self.root = root

    @cached_property
    def ids(self) -> dict[str | None, etree._Element]:
        elements = reversed(list(self.root.iter(etree.Element)))  # the first of two counts
        return {element.get(XML_ID) or element.get("id"): element for element in elements}

    def find(self, pointer: str) -> etree._Element | None:
        """The element of the first part of an XPointer that names one."""
        parts = _ELEMENT_SCHEME.findall(pointer) if "(" in pointer else [(pointer, "")]
        if not parts:
            raise UnreadFile(f"the xpointer {pointer!r} is neither an id nor element()")
        for id_, steps in parts:
            element = self.ids.get(id_)
            for depth, step in enumerate(map(int, steps.split("/")[1:])):
                if depth == 0 and not id_:
                    element = self.root if step == 1 else None
                elif element is not None:
                    element = next(iter(element.xpath("*[$n]", n=step)), None)
            if element is not None:
                return element
        return None


class Includer:
    """Follows the includes of one document, and those of the files that it includes."""

    def __init__(self, source: "Source") -> None:
        self._chain = [_Step(source, source.path.resolve())]
        self._parsed: dict[Path, _ParsedFile] = {}
        self._reported: set[tuple[str, int | None, str]] = set()
        self._budget = limits.ExpansionBudget("includes", source.name)
        self._budget.earn(str(source.path.resolve()), sum(map(len, source.xml_chunks())))

    def replace(self, include: etree._Element) -> None:
        holder = self.content_of(include)
        if holder is not None:
            # Messages name the including file, so they must give a line of that one.
            xmlfile.set_lines(holder, include.sourceline)
            xmlfile.replace_by_content(include, holder)

    def content_of(self, include: etree._Element) -> etree._Element | None:
        """A new element that holds what an include stands for; None if the include stays."""
        self._budget.spend(limits.INCLUDE_COST)
        try:
            if include.getparent() is None:
                raise UnreadFile("it is the root")
            return self._follow(include)
        except UnreadFile as error:
            reason = str(error)
        fallback = include.find(_FALLBACK)
        file = self._chain[-1].source.name
        is_new = (file, include.sourceline, reason) not in self._reported
        self._reported.add((file, include.sourceline, reason))
        if fallback is None or include.getparent() is None:
            if is_new:
                _warn_that_it_stays(reason, file, include.sourceline)
            return None
        if is_new:
            message = f"an include gives its fallback: {reason}"
            note(message, file, include.sourceline, kind="include")
        return self._replace_all(deepcopy(fallback))

    def _follow(self, include: etree._Element) -> etree._Element:
        source = self._chain[-1].source
        kind = include.get("parse", "xml")
        pointer = include.get("xpointer")
        if kind not in ("xml", "text"):
            raise UnreadFile(f"parse={kind!r} is neither xml nor text")
        if not include.get("href") and not pointer:
            raise UnreadFile("it has no href")
        file = file_of(include, source)
        if kind == "text":
            if pointer or include.get("fragid"):
                raise UnreadFile("it asks for a part of a text")
            return self._text_of(file, include.get("encoding"))

        step = _Step(file, file.path.resolve(), pointer)
        if any((each.path, each.pointer) == (step.path, pointer) for each in self._chain):
            circle = " → ".join(each.source.name for each in [*self._chain, step])
            raise source.error(f"its includes form a circle: {circle}", include.sourceline)
        if len(self._chain) > limits.EXPANSION_DEPTH:
            message = f"its includes are nested past the limit of {limits.EXPANSION_DEPTH}"
            raise source.error(message, include.sourceline)
        self._chain.append(step)
        try:
            return self._xml_of(step)
        finally:
            self._chain.pop()

    def _text_of(self, file: "Source", encoding: str | None) -> etree._Element:
        text = file.text_in(encoding) if encoding else file.text()
        self._budget.earn(str(file.path.resolve()), len(text))
        self._budget.spend(len(text))
        if forbidden := FORBIDDEN.search(text):
            line = text.count("\n", 0, forbidden.start()) + 1
            raise file.error(f"cannot be included: XML forbids its {forbidden[0]!r}", line)
        holder = etree.Element("holder")
        holder.text = normalize_line_ends(text)
        return holder

    def _xml_of(self, step: _Step) -> etree._Element:
        parsed = self._parse(step)
        if not step.pointer:
            return self._replace_all(self._copy(_top_nodes(parsed.root)))
        element = parsed.find(step.pointer)
        is_open = any(each.path == step.path for each in self._chain[:-1])
        if element is None and not is_open and outermost(parsed.root):
            # The element may be one that the file includes in its turn.
            for root in self._replace_all(self._copy([parsed.root])).iterchildren(etree.Element):
                element = _ParsedFile(root).find(step.pointer)
                if element is not None:
                    return self._copy([element])
        if element is None:
            raise UnreadFile(f"{step.source.name} has no element {step.pointer!r}")
        return self._replace_all(self._copy([element]))

    def _parse(self, step: _Step) -> _ParsedFile:
        if step.path not in self._parsed:
            file = step.source
            data = xmlfile.join(file.xml_chunks(), file.name)
            self._budget.earn(str(step.path), len(data))
            if step.path == self._chain[0].path:
                with silence():  # it has been parsed, and its tree is being changed
                    tree = entities.parse(data, file.name, file)
            else:
                tree = entities.parse(data, file.name, file)
            self._parsed[step.path] = _ParsedFile(tree.getroot())
        return self._parsed[step.path]

    def _copy(self, nodes: list[etree._Element]) -> etree._Element:
        holder = etree.Element("holder")
        for node in nodes:
            self._budget.spend(len(etree.tostring(node, encoding="unicode", with_tail=False)))
            copy = deepcopy(node)
            copy.tail = None
            holder.append(copy)
        return holder

    def _replace_all(self, holder: etree._Element) -> etree._Element:
        for include in outermost(holder):
            self.replace(include)
        return holder


def _top_nodes(root: etree._Element) -> list[etree._Element]:
    """The root, with the comments and instructions around it."""
    before = list(root.itersiblings(preceding=True))
    return [*reversed(before), root, *root.itersiblings()]
