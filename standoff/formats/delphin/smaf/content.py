"""The content of an edge as features, and back.

A slot is a feature. Bare text is `content`, a typed feature structure is `fs`, with its `type`, and
an RMRS is `rmrs`, as a string of XML. Nested features are those of a structure with no type.
"""

from collections.abc import Iterator
from contextlib import suppress

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.delphin.reader import name_of, skip, text_of
from standoff.inputs import limits, xmlfile
from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.lattice.edges import escaped, unescaped
from standoff.model import Features, Value
from standoff.problems import StandoffError

_TYPE = ("type",)


def read_content(edge: Element, source: Source) -> Features:
    features: Features = {}
    repeated = set[str]()
    for name, value in _parts(edge, source):
        add_feature(features, name, value, repeated)
    return features


def _parts(edge: Element, source: Source) -> Iterator[tuple[str, Value]]:
    if text := _own_text(edge).strip():
        yield "content", text
    for child in edge.iterchildren(etree.Element):
        match name_of(child):
            case "slot":
                yield child.get("name", "slot"), text_of(child)
            case "fs" if child.get("type") is None:
                yield from _fs_features(child, source, 1)
            case "fs":
                yield "fs", _structure(child, source, 1)
            case "rmrs":
                yield "rmrs", etree.tostring(child, encoding="unicode", with_tail=False)
            case _:
                skip(child, source)


def _own_text(element: Element) -> str:
    return "".join([element.text or "", *(child.tail or "" for child in element)])


def _structure(fs: Element, source: Source, depth: int) -> Features:
    type_, repeated = fs.get("type"), set[str]()
    features: Features = {} if type_ is None else {"type": type_}
    for name, value in _fs_features(fs, source, depth):
        add_feature(features, escaped(name, _TYPE), value, repeated)
    return features


def _fs_features(fs: Element, source: Source, depth: int) -> Iterator[tuple[str, Value]]:
    if depth > limits.FEATURE_DEPTH:
        message = f"has features nested past the limit of {limits.FEATURE_DEPTH}"
        raise source.error(message, fs.sourceline)
    for f in fs.iterchildren(etree.Element):
        if name_of(f) != "f":
            skip(f, source)
            continue
        name, inner = f.get("name", "f"), f.findall("{*}fs")
        if not inner:
            yield name, text_of(f)
        elif text := _own_text(f).strip():
            yield name, text
        for each in inner:
            yield name, _structure(each, source, depth + 1)


def written_content(features: Features, xml: XmlWriter) -> Iterator[str]:
    nested = []
    for name, value in features.items():
        items = _items(value, xml)
        for item in items:
            if name == "fs" and isinstance(item, dict) and isinstance(item.get("type"), str):
                yield _fs(item, xml)
            elif not all(isinstance(each, str) for each in items):
                nested.append(_f(name, item, xml))
            elif name == "content" and value and value == str(item).strip():
                yield xml.text(str(item))
            else:
                yield (name == "rmrs" and _rmrs(str(item))) or _slot(name, str(item), xml)
    if nested:
        yield f"<fs>{''.join(nested)}</fs>"


def _items(value: Value, xml: XmlWriter) -> list[Value]:
    """A list is written as a name that is repeated."""
    if not isinstance(value, list):
        return [value]
    is_exact = len(value) > 1 and not any(isinstance(each, list) for each in value)
    xml.losses.add("list", "flattened (of under two items, or of lists)", not is_exact)
    return [item for each in value for item in _items(each, xml)]


def _slot(name: str, value: str, xml: XmlWriter) -> str:
    return f"{xml.tag('slot', {'name': name})}{xml.text(value)}</slot>"


def _fs(features: Features, xml: XmlWriter) -> str:
    type_ = features.get("type") if isinstance(features.get("type"), str) else None
    parts = (
        _f(unescaped(name, _TYPE), item, xml)
        for name, value in features.items()
        if name != "type" or type_ is None
        for item in _items(value, xml)
    )
    return f"{xml.tag('fs', {'type': type_})}{''.join(parts)}</fs>"


def _f(name: str, value: Value, xml: XmlWriter) -> str:
    inner = _fs(value, xml) if isinstance(value, dict) else xml.text(str(value))
    return f"{xml.tag('f', {'name': name})}{inner}</f>"


def _rmrs(text: str) -> str | None:
    """The element, if the string is one. Any other string stays text."""
    with suppress(StandoffError):
        root = xmlfile.parse([text.encode(errors="replace")], "rmrs").getroot()
        if name_of(root) == "rmrs":
            return etree.tostring(root, encoding="unicode")
    return None
