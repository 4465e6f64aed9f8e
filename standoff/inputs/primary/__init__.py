"""The primary: a plain text, or an XML document, which is its text and its own markup."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeAlias

from lxml import etree

from standoff.inputs.primary.markup import checked_markup as checked_markup
from standoff.inputs.primary.tei import rebuild_words
from standoff.inputs.source import Source
from standoff.model import ASIDE, COMMENT, INSTRUCTION, Extent, Features, Layer, Span
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import XML_ID, XML_NAMESPACE, local_name
from standoff.problems import StandoffError as StandoffError
from standoff.problems import note

Element: TypeAlias = etree._Element

MARKUP = "markup"
_HOLDERS = ("{*}standOff", "{*}stdf")
XML_SUFFIXES = (".xml", ".tei", ".xhtml", ".html", ".htm")
_ALL_IDS = etree.XPath("descendant-or-self::*/@*[local-name() = 'id']", smart_strings=False)


@dataclass(eq=False)
class Primary:
    text: str
    source: Source | None = None
    """The file that is this text; None if it was embedded in an annotation file, or rebuilt."""

    @property
    def file(self) -> str | None:
        return self.source.name if self.source else None

    def markup(self, omit: Collection[Element] = ()) -> Layer | None:
        return None


@dataclass(eq=False, kw_only=True)
class XmlPrimary(Primary):
    tree: etree._ElementTree
    counted: set[Element] = field(repr=False)
    """The elements whose own text the offsets count."""
    extents: dict[Element, Extent] = field(repr=False)
    """Where each node stands in the text. Nodes outside the text are empty."""

    def markup(self, omit: Collection[Element] = ()) -> Layer:
        """The document's nodes as spans, less `omit`: stand-off that has been loaded as layers."""
        root = self.tree.getroot()
        before, after = reversed(list(root.itersiblings(preceding=True))), root.itersiblings()
        nodes = [_leaf(node, 0, None) for node in before]
        nodes += self._nodes(root, _with_emptied_holders(omit))
        nodes += [_leaf(node, len(self.text), None) for node in after]
        return Layer(MARKUP, nodes, file=self.file)

    def _nodes(self, root: Element, omit: set[Element]) -> Iterator[Span]:
        made_up, seen = UniqueIds(_ALL_IDS(root)), set[str]()
        parents: list[str | None] = [None]
        is_counted = [True]
        declares = False
        walker = etree.iterwalk(root, events=("start-ns", "start", "end", "comment", "pi"))
        node: Any
        for event, node in walker:
            if event == "start-ns":
                declares = True
                continue
            start, end = self.extents[node]
            if event == "start":
                features, declares = _attributes(node, declares), False
                own = str(features.get("xml:id") or features.get("id", "")) if features else ""
                id_ = own if own and own not in seen else made_up.claim(f"e{len(seen) + 1}")
                seen.add(id_)
                parents.append(id_)
                is_counted.append(node in self.counted)
                if node in omit and start == end:
                    walker.skip_subtree()
                    continue
                name = _element_name(node.prefix, node.tag)
                yield Span(start, end, name, features, id_, (), parents[-2], node.sourceline)
                if not is_counted[-1] and node.text:
                    yield Span(start, start, ASIDE, {"value": node.text}, parent=id_)
                continue
            if event == "end":
                del parents[-1], is_counted[-1]
            else:
                yield _leaf(node, start, parents[-1])
            if not is_counted[-1] and node.tail:
                yield Span(end, end, ASIDE, {"value": node.tail}, parent=parents[-1])


def _with_emptied_holders(omit: Collection[Element]) -> set[Element]:
    """A group that loses all its members goes too, and so on up to the `standOff`."""
    in_stand_off = (e for e in omit if next(e.iterancestors(*_HOLDERS), None) is not None)
    queue, left = list(dict.fromkeys(in_stand_off)), dict[Element, int]()
    gone = set(queue)
    for element in queue:  # grows
        holder = element.getparent()
        if holder is None or holder in gone or local_name(str(element.tag)) in ("standOff", "stdf"):
            continue
        if holder not in left:
            left[holder] = sum(1 for _ in holder.iterchildren(etree.Element))
        left[holder] -= 1
        if not left[holder] and holder.getparent() is not None:
            gone.add(holder)
            queue.append(holder)
    return gone


def id_of(element: Element) -> str | None:
    return element.get(XML_ID) or element.get("id")


def is_xml(source: Source) -> bool:
    if source.suffix in (*XML_SUFFIXES, ".txt", ".ac"):  # Glozz counts the tags of an `.ac` file
        return source.suffix in XML_SUFFIXES
    return source.head.lstrip().startswith("<?xml") or (not source.suffix and bool(source.root))


def read_primary(source: Source) -> Primary:
    return xml_primary(source.xml(), source) if is_xml(source) else plain_primary(source)


def plain_primary(source: Source) -> Primary:
    source.is_text = True
    return Primary(source.text(), source)


def xml_primary(tree: etree._ElementTree, source: Source) -> XmlPrimary:
    """The text is the string value of TEI's `text`, or of the root for other XML."""
    root, skip = tree.getroot(), {local_name(name) for name in source.options.skip}
    tops = _text_elements(root)
    if words := sum(map(rebuild_words, tops)):
        message = f"its {words:,} TXM words are rebuilt as plain w, with a space between them"
        note(message, source.name, kind="txm")
    counted, extents = set[Element](), dict[Element, Extent]()
    open_ = [(0, False)]  # each element's start, and whether its text counts
    parts, at = list[str](), 0
    for event, node in etree.iterwalk(root, events=("start", "end", "comment", "pi")):
        if event == "start":
            counts = (open_[-1][1] or node in tops) and not (
                skip and local_name(str(node.tag)) in skip
            )
            open_.append((at, counts))
            if counts:
                counted.add(node)
            part = node.text if counts else None
        else:
            extents[node] = open_.pop()[0] if event == "end" else at, at
            part = node.tail if open_[-1][1] else None
        if part:
            parts.append(part)
            at += len(part)
    for name in sorted(skip):
        if next(root.iter(f"{{*}}{name}"), None) is None:
            note(f"has no element {name!r} for --skip to leave out", source.name, kind="skip")
    return XmlPrimary("".join(parts), source, tree=tree, counted=counted, extents=extents)


def find_primary(source: Source) -> Primary:
    """The text that an annotation file belongs to: as given, or the one beside it by name."""
    if source.primary is None:
        text = text_beside(source)
        if text is None:
            raise source.error(f"has no text beside it ({source.stem}.txt); name it with --text")
        source.primary = read_primary(text)
    return source.primary


def text_beside(source: Source) -> Source | None:
    """`talk.txt` for `talk.ann`, `talk-np.xml` or `talk.np.csv`; else `talk.xml`."""
    stem = source.stem
    stems = [stem, *(stem[:cut] for cut in range(len(stem) - 1, 0, -1) if stem[cut] in "-._")]
    for suffix in (".txt", ".xml"):
        for name in stems:
            if (name, suffix) != (stem, source.suffix) and (text := source.beside(name + suffix)):
                return text
    return None


def _text_elements(root: Element) -> set[Element]:
    holders = ("TEI", "TEI.2", "teiCorpus")
    if local_name(str(root.tag)) not in holders:
        return {root}
    return {
        text
        for text in root.iter("{*}text")
        if all(local_name(str(outer.tag)) in holders for outer in text.iterancestors())
    }


@lru_cache(maxsize=1024)
def _element_name(prefix: str | None, tag: str) -> str:
    return _prefixed(prefix, local_name(tag))


def _prefixed(prefix: str | None, name: str) -> str:
    return f"{prefix}:{name}" if prefix else name


def _attributes(element: Element, declares: bool) -> Features:
    """The attributes by their prefixed names, and the namespace declarations among them."""
    features: Features = {}
    if declares:
        parent = element.getparent()
        outer = {} if parent is None else parent.nsmap
        for prefix, uri in element.nsmap.items():
            if outer.get(prefix, "") != uri:
                features[f"xmlns:{prefix}" if prefix else "xmlns"] = uri
    for key, value in element.items():
        if key[0] == "{":
            uri, _, name = key[1:].partition("}")
            bound = {"xml": uri} if uri == XML_NAMESPACE else element.nsmap
            key = _prefixed(
                next((each for each in bound if each and bound[each] == uri), None), name
            )
        features[key] = value
    return features


def _leaf(node: Element, at: int, parent: str | None) -> Span:
    features: Features = {"value": node.text or ""}
    if isinstance(node, etree._ProcessingInstruction):
        features["target"] = node.target
    type_ = INSTRUCTION if "target" in features else COMMENT
    return Span(at, at, type_, features, parent=parent, line=node.sourceline)
