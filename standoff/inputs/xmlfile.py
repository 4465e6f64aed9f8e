"""Parses XML safely: no DTD, no external entity, no network, and bounded expansion and depth."""

from collections.abc import Iterable, Iterator
from xml.parsers import expat

from lxml import etree

from standoff.inputs import limits
from standoff.model.xmltext import local_name
from standoff.problems import StandoffError

_IS_TOO_DEEP = etree.XPath(f"boolean({'/*' * (limits.XML_DEPTH + 1)})")
_DEPTH_MESSAGE = f"is nested past the limit of {limits.XML_DEPTH:,} elements"


class _RootFound(Exception):
    """Stops the parser, which has no other way to be stopped."""

    def __init__(self, name: str) -> None:
        self.name = name


def root_name(head: str) -> str | None:
    """The local name of the root element, if the head of a file begins like XML."""
    head = head.lstrip()
    if not head.startswith("<"):
        return None

    def stop(name: str, *_: object) -> None:
        raise _RootFound(name)

    # Stopping at the DOCTYPE, which names the root too, keeps its entities from being expanded.
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = parser.StartDoctypeDeclHandler = stop
    try:
        parser.Parse(head.encode(errors="replace"))
    except _RootFound as root:
        return local_name(root.name)
    except expat.ExpatError:
        pass
    return None


def parser_input(chunks: Iterator[str]) -> Iterator[bytes]:
    """UTF-8, with blank lines before the declaration moved behind it so that lines still count."""
    first = next(chunks, "")
    content = first.lstrip()
    blank = first[: len(first) - len(content)]
    if blank and content.startswith("<?xml "):
        declaration, end, rest = content.partition("?>")
        first = declaration + end + "\n" * blank.count("\n") + rest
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
            size += len(chunk)
            if size > limits.WHOLE_FILE:
                raise StandoffError(f"is past the limit of {limits.WHOLE_FILE:,} bytes", file)
            parser.feed(chunk)
        tree = parser.close().getroottree()
    except etree.XMLSyntaxError as error:
        raise StandoffError(_reword(error.msg), file, error.lineno) from None
    if _IS_TOO_DEEP(tree):
        raise StandoffError(_DEPTH_MESSAGE, file)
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
    is_end = not chunk
    try:
        parser.Parse(chunk, is_end)
    except expat.ExpatError as error:
        reason = "the file is cut short" if is_end else expat.ErrorString(error.code)
        raise StandoffError(f"is not well-formed XML: {reason}", file, error.lineno) from None


def _reword(message: str) -> str:
    """A message of libxml2 in our words, and without the line, which the error has already."""
    lowered = message.lower()
    reason, _, _ = message.partition(", line")
    if "amplification" in lowered or "entity reference loop" in lowered:
        return "its entities expand past the limit, as those of an entity bomb do"
    if "excessive depth" in lowered:
        return _DEPTH_MESSAGE
    if "entity" in lowered and "not defined" in lowered:
        return f"{reason}; no DTD or external entity is ever fetched"
    return f"is not well-formed XML: {reason.strip()}"
