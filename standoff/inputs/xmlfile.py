"""Parses XML safely: no DTD, no external entity, no network, and bounded expansion and depth."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from xml.parsers import expat

from lxml import etree

from standoff.inputs import limits
from standoff.model.xmltext import local_name
from standoff.problems import StandoffError

_TOO_DEEP = etree.XPath(f"boolean({'/*' * (limits.XML_DEPTH + 1)})")
_EXPANSION = "its entities expand past the limit, as those of an entity bomb do"


class _Found(Exception):
    pass


def root_name(head: str) -> str | None:
    head = head.lstrip()
    if not head.startswith("<"):
        return None

    def found(name: str, *_: object) -> None:
        raise _Found(name)

    # Stopping at the DOCTYPE, which names the root too, keeps its entities from being expanded.
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = parser.StartDoctypeDeclHandler = found
    with suppress(expat.ExpatError):
        try:
            parser.Parse(head.encode(errors="replace"))
        except _Found as root:
            return local_name(root.args[0])
    return None


def parser_input(chunks: Iterator[str]) -> Iterator[bytes]:
    """UTF-8, with blank lines before the declaration moved behind it so that lines still count."""
    first = next(chunks, "")
    content = first.lstrip()
    if len(content) < len(first) and content.startswith("<?xml "):
        declaration, end, rest = content.partition("?>")
        first = declaration + end + "\n" * first.count("\n", 0, len(first) - len(content)) + rest
    yield first.encode()
    yield from map(str.encode, chunks)


def parse(chunks: Iterable[bytes], file: str) -> etree._ElementTree:
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities="internal",
        load_dtd=False,
        no_network=True,
        huge_tree=True,  # a text may be one long node; our own limits hold in place of libxml2's
        collect_ids=False,  # real files repeat ids, which is no reason to refuse them
    )
    size = 0
    try:
        for chunk in chunks:
            if (size := size + len(chunk)) > limits.WHOLE_FILE:
                raise StandoffError(f"is past the limit of {limits.WHOLE_FILE:,} bytes", file)
            parser.feed(chunk)
        tree = parser.close().getroottree()
    except etree.XMLSyntaxError as error:
        raise StandoffError(_explained(error.msg), file, error.lineno) from None
    if _TOO_DEEP(tree):
        raise StandoffError(_explained("excessive depth"), file)
    return tree


def streaming_parser(file: str) -> expat.XMLParserType:
    """For readers that cannot afford a tree. Feed it with `feed`."""
    parser = expat.ParserCreate("utf-8", intern=None)

    def refuse(name: str, *_: object) -> None:
        message = f"declares or uses the entity {name!r}; entities are refused in a layer file"
        raise StandoffError(message, file, parser.CurrentLineNumber)

    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    return parser


def feed(parser: expat.XMLParserType, chunk: bytes, file: str) -> None:
    """Parse one more chunk; the empty one ends the file."""
    try:
        parser.Parse(chunk, not chunk)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code) if chunk else "the file is cut short"
        raise StandoffError(f"is not well-formed XML: {reason}", file, error.lineno) from None


def _explained(message: str) -> str:
    lowered = message.lower()
    if "amplification" in lowered or "entity reference loop" in lowered:
        return _EXPANSION
    if "excessive depth" in lowered:
        return f"is nested past the limit of {limits.XML_DEPTH:,} elements"
    if "entity" in lowered and "not defined" in lowered:
        return f"{message.partition(', line')[0]}; no DTD or external entity is ever fetched"
    return f"is not well-formed XML: {message.partition(', line')[0].strip()}"
