"""Feature structures: `fs` and `f`, with ISO 24610's `vColl` for a list."""

from collections.abc import Iterator

from standoff.formats._shared.unread import Rule, Shape, text_of
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.inputs import limits
from standoff.inputs.primary import Element
from standoff.model import Features, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import XML_ID, element_name

_COMPOUND = ("fs", "vColl", "vAlt")
_VALUES = (*_COMPOUND, "f", "string", "symbol", "binary", "numeric")
_VALUE_TAGS = [f"{{*}}{name}" for name in _VALUES]


def _shape_of_value(element: Element) -> Shape:
    """A value is the values inside an element, or else its attribute `value`, or else its text."""
    if _parts(element) or element_name(element) in _COMPOUND:
        return _WITH_PARTS
    return _WITH_ATTRIBUTE if "value" in element.attrib else _WITH_TEXT


_STRUCTURE = Shape([XML_ID], {"f": _shape_of_value})
_WITH_PARTS = Shape(["name", "org"], {**dict.fromkeys(_VALUES, _shape_of_value), "fs": _STRUCTURE})
_WITH_ATTRIBUTE = Shape(["name", "value"])
_WITH_TEXT = Shape(["name"], has_text=True)
FEATURE_SHAPES: dict[str, Rule] = {"fs": _STRUCTURE, "f": _shape_of_value}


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
    name = element_name(element)
    if name == "fs":
        return read_features(element, depth + 1)
    parts = _parts(element)
    if not parts and name not in _COMPOUND:
        return element.get("value", text_of(element))
    if name == "f" and len(parts) == 1 and element_name(parts[0]) != "f":
        return _value(parts[0], depth)
    return [_value(part, depth + 1) for part in parts]


def _parts(element: Element) -> list[Element]:
    # Nearly all have no child, and the search for several tags is costly to set up.
    return list(element.iterchildren(*_VALUE_TAGS)) if len(element) else []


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
