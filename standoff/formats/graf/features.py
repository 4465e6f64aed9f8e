"""Feature structures: `fs` and `f`, with ISO 24610's `vColl` for a list."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.xml_writing import XmlWriter
from standoff.inputs import limits
from standoff.inputs.primary import Element
from standoff.model import Features, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import element_name


def read_features(owner: Element, depth: int = 1) -> Features:
    """The features of an annotation or of an `fs`."""
    elements: list[Element] = []
    for child in owner.iterchildren("{*}fs", "{*}f"):
        if element_name(child) == "fs":
            elements += child.iterchildren("{*}f")
        else:
            elements.append(child)
    return features_of([(each.get("name", "f"), _value(each, depth)) for each in elements])


def _value(element: Element, depth: int) -> Value:
    limits.check_feature_depth(depth, line=element.sourceline)
    if len(element) or str(element.tag).endswith(("fs", "vColl")):
        return _compound_value(element, depth)
    return element.get("value", element.text or "")


def _compound_value(element: Element, depth: int) -> Value:
    name = element_name(element)
    if name == "fs":
        return read_features(element, depth + 1)
    parts = list(element.iterchildren(etree.Element))
    if name == "f" and len(parts) == 1 and element_name(parts[0]) != "f":
        return _value(parts[0], depth)
    if not parts and name != "vColl":  # it holds only comments
        return element.get("value", "".join(element.itertext()))
    return [_value(part, depth + 1) for part in parts]


def feature_lines(features: Features, xml: XmlWriter, indent: str) -> Iterator[str]:
    yield f"{indent}<fs>\n"
    for name, value in features.items():
        if isinstance(value, dict | list):
            yield f"{indent}  " + xml.tag("f", {"name": name}, ">\n")
            yield from _value_lines(value, xml, f"{indent}    ")
            yield f"{indent}  </f>\n"
        else:
            yield f"{indent}  " + xml.tag("f", {"name": name, "value": value}, "/>\n")
    yield f"{indent}</fs>\n"


def _value_lines(value: Value, xml: XmlWriter, indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield from feature_lines(value, xml, indent)
    elif isinstance(value, list):
        yield f'{indent}<vColl org="list">\n'
        for item in value:
            yield from _value_lines(item, xml, f"{indent}  ")
        yield f"{indent}</vColl>\n"
    else:
        yield f"{indent}<string>{xml.text(str(value))}</string>\n"
