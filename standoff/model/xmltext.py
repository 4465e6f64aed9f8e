"""What XML 1.0 allows in names and in text, and how any string or feature is made to fit."""

import re
from collections.abc import Container, Iterator, Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING
from xml.parsers import expat

from standoff.model import Value
from standoff.model.vocabulary.features import SPELLING

if TYPE_CHECKING:
    from lxml import etree

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
TEI_NAMESPACE = "http://www.tei-c.org/ns/1.0"
XML_ID = f"{{{XML_NAMESPACE}}}id"
DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'

FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def without_forbidden(text: str) -> tuple[str, int]:
    """`text` with U+FFFD for each character that XML forbids, and how many there were."""
    return FORBIDDEN.subn("\ufffd", text)


def escape_text(text: str) -> str:
    # A parser would turn a bare CR into LF.
    return (
        text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#13;")
    )


def escape_attribute(value: str) -> str:
    # A parser would turn a bare tab or line end into a space.
    return escape_text(value).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;")


@cache
def _is_name(candidate: str) -> bool:
    # expat follows the older and stricter edition of XML, so what it takes every parser takes.
    if ":" in candidate or candidate[-1].isspace() or FORBIDDEN.search(candidate):
        return False
    try:
        expat.ParserCreate().Parse(f"<{candidate}/>", True)
    except expat.ExpatError:
        return False
    return True


@lru_cache(maxsize=4096)
def xml_name(text: str) -> str:
    """`text` as a name with no prefix: `_` for each illegal character, and before a first digit."""
    name = "".join(char if _is_name(f"a{char}") else "_" for char in text) or "_"
    if _is_name(name[0]):
        return name
    if name[0].isdigit():
        return f"_{name}"
    return f"_{name[1:]}"


@lru_cache(maxsize=4096)
def local_name(name: str) -> str:
    """A name without its `prefix:` or `{namespace}`."""
    _, _, without_namespace = name.rpartition("}")
    _, _, local = without_namespace.rpartition(":")
    return local


def element_name(element: "etree._Element") -> str:
    """The local name of an element. For a comment or an instruction it is no name at all."""
    return local_name(str(element.tag))


def free_name(name: str, taken: Container[str]) -> str:
    """`name`, with as many `_` after it as it needs to differ from those that are taken."""
    while name in taken:
        name += "_"
    return name


def flattened(features: Mapping[str, Value], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Nested features under dotted names: `agr.number`, and `roles.1` for a list's first item."""
    for name, value in features.items():
        if name == SPELLING:
            continue
        if isinstance(value, list | tuple):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if not isinstance(value, Mapping):
            yield f"{prefix}{name}", str(value)
        elif value:
            yield from flattened(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", ""
