"""What the entity references and the includes of an XML file stand for."""

import re
from typing import NamedTuple

from lxml import etree

from standoff.inputs import xmlfile
from standoff.inputs.source import Source
from standoff.model.edition import Expansion

_INCLUDE = "{http://www.w3.org/2001/XInclude}include"
_REFERENCE = re.compile(
    r"<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|&(?!(?:lt|gt|amp|quot|apos);)([^#;\s]+);", re.DOTALL
)
_PROLOG = re.compile(
    r"""(?:[^<]|<!--.*?-->|<\?.*?\?>|<!(?:[^"'<>]|"[^"]*"|'[^']*')*+)*+""", re.DOTALL
)


class Expansions(NamedTuple):
    entities: dict[str, Expansion]
    """Each general entity that the file's own content refers to, but the five predefined ones."""
    includes: list[Expansion | None]
    """For each outermost include that is written in the file, in order; None if it stays."""


def expansions_of(source: Source) -> Expansions:
    text = source.text()
    found = Expansions({}, [])
    if "<!DOCTYPE" in text and (prolog := _PROLOG.match(text)):
        names = [name for name in dict.fromkeys(_REFERENCE.findall(text, prolog.end())) if name]
        probe = prolog[0] + "<_>" + "".join(f"<_>&{name};</_>" for name in names) + "</_>"
        holders = xmlfile.parse(xmlfile.parser_input(iter([probe])), source.name).getroot()
        found.entities.update(zip(names, map(_measure, holders), strict=True))
    if "XInclude" in text:
        for include in source.xml().iter(_INCLUDE):
            if next(include.iterancestors(_INCLUDE), None) is None:
                found.includes.append(None)
    return found


def _measure(holder: etree._Element) -> Expansion:
    tags = sum(2 if isinstance(node.tag, str) else 1 for node in holder.iterdescendants())
    return Expansion(len(str(holder.xpath("string()"))), tags)
