"""The content of an edge as features, and back.

A slot is a feature. Bare text is `content`, a typed feature structure is `fs`, with its `type`, and
an RMRS is `rmrs`, as a string of XML. Nested features are those of a structure with no type.
"""

from collections.abc import Iterator
from contextlib import suppress

from lxml import etree

from standoff.formats._shared.unread import ANY, WHOLE, Shape, text_of
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.inputs import limits, xmlfile
from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.lattice.edges import escape_name, unescape_name
from standoff.model import Features, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import element_name
from standoff.problems import StandoffError

_RESERVED = ("type",)  # in a structure, this feature holds the type of the structure itself


_STRUCTURE: Shape = Shape(["type"], {"f": lambda _: _F})  # a function, since each holds the other
_F: Shape = Shape(["name"], {"fs": _STRUCTURE}, has_text=True)
_SLOT = Shape(["name"], has_text=True)
EDGE = Shape([ANY], {"slot": _SLOT, "fs": _STRUCTURE, "rmrs": WHOLE}, has_text=True)


def read_content(edge: Element, source: Source) -> Features:
    return features_of(_read_parts(edge, source))


def _read_parts(edge: Element, source: Source) -> Iterator[tuple[str, Value]]:
    if text := _own_text(edge, *EDGE.children).strip():
        yield "content", text
    for child in edge.iterchildren(etree.Element):
        match element_name(child):
            case "slot":
                yield child.get("name", "slot"), text_of(child)
            case "fs" if child.get("type") is None:
                yield from _read_fs_features(child, source, 1)
            case "fs":
                yield "fs", _read_fs(child, source, 1)
            case "rmrs":
                yield "rmrs", etree.tostring(child, encoding="unicode", with_tail=False)


def _own_text(element: Element, *parts: str) -> str:
    """The text in an element, less that of the children which are read as `parts` of it."""
    pieces = [element.text or ""]
    for child in element:
        if isinstance(child.tag, str) and element_name(child) not in parts:
            pieces.append(text_of(child))
        pieces.append(child.tail or "")
    return "".join(pieces)


def _read_fs(fs: Element, source: Source, depth: int) -> Features:
    pairs: list[tuple[str, Value]] = []
    type_ = fs.get("type")
    if type_ is not None:
        pairs.append(("type", type_))
    for name, value in _read_fs_features(fs, source, depth):
        pairs.append((escape_name(name, _RESERVED), value))
    return features_of(pairs)


def _read_fs_features(fs: Element, source: Source, depth: int) -> Iterator[tuple[str, Value]]:
    limits.check_feature_depth(depth, source.name, fs.sourceline)
    for f in fs.iterchildren("{*}f"):
        name = f.get("name", "f")
        inner = f.findall("{*}fs")
        if not inner:
            yield name, text_of(f)
        elif text := _own_text(f, "fs").strip():
            yield name, text
        for each in inner:
            yield name, _read_fs(each, source, depth + 1)


def write_content(features: Features, xml: XmlWriter) -> Iterator[str]:
    """The parts of an edge's content. What no slot can hold goes in one structure at the end."""
    nested = []
    for name, value in features.items():
        items = _flatten(value, xml)
        are_strings = all(isinstance(item, str) for item in items)
        for item in items:
            if name == "fs" and isinstance(item, dict) and _type_of(item) is not None:
                yield _write_fs(item, xml)
            elif are_strings:
                yield _write_string(name, str(item), xml, is_alone=isinstance(value, str))
            else:
                nested.append(_write_f(name, item, xml))
    if nested:
        yield f"<fs>{''.join(nested)}</fs>"


def _write_string(name: str, value: str, xml: XmlWriter, *, is_alone: bool) -> str:
    """As bare text or as RMRS where it would be read back as it is, and else as a slot."""
    if name == "content" and is_alone and value and value == value.strip():
        return xml.text(value)
    rmrs = _as_rmrs(value) if name == "rmrs" else None
    return rmrs or f"{xml.tag('slot', {'name': name})}{xml.text(value)}</slot>"


def _flatten(value: Value, xml: XmlWriter) -> list[Value]:
    """A list is written as a name that is repeated."""
    if not isinstance(value, list):
        return [value]
    is_exact = len(value) > 1 and not any(isinstance(each, list) for each in value)
    xml.losses.add_if(not is_exact, "list", "flattened (of under two items, or of lists)")
    return [item for each in value for item in _flatten(each, xml)]


def _type_of(structure: Features) -> str | None:
    type_ = structure.get("type")
    return type_ if isinstance(type_, str) else None


def _write_fs(features: Features, xml: XmlWriter) -> str:
    type_ = _type_of(features)
    parts = []
    for name, value in features.items():
        if name == "type" and type_ is not None:
            continue
        for item in _flatten(value, xml):
            parts.append(_write_f(unescape_name(name, _RESERVED), item, xml))
    return f"{xml.tag('fs', {'type': type_})}{''.join(parts)}</fs>"


def _write_f(name: str, value: Value, xml: XmlWriter) -> str:
    inner = _write_fs(value, xml) if isinstance(value, dict) else xml.text(str(value))
    return f"{xml.tag('f', {'name': name})}{inner}</f>"


def _as_rmrs(text: str) -> str | None:
    """The element, if the string is one. Any other string stays text."""
    with suppress(StandoffError):
        root = xmlfile.parse([text.encode(errors="replace")], "rmrs").getroot()
        if element_name(root) == "rmrs":
            return etree.tostring(root, encoding="unicode")
    return None
