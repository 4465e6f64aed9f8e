"""Feature structures: `fs` and `f`, with ISO 24610's `vColl` for a list."""

from collections.abc import Iterator

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.losses import Losses
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.inputs import limits
from standoff.inputs.primary import Element
from standoff.model import Features, Value
from standoff.model.xmltext import element_name, escape_text
from standoff.problems import StandoffError


def read_features(owner: Element, depth: int = 1) -> Features:
    """Those of an annotation or of an `fs`."""
    features: Features = {}
    repeated = set[str]()
    for child in owner.iterchildren("{*}fs", "{*}f"):
        for feature in child.iterchildren("{*}f") if str(child.tag).endswith("fs") else [child]:
            add_feature(features, feature.get("name", "f"), _value(feature, depth), repeated)
    return features


def _value(element: Element, depth: int) -> Value:
    if depth > limits.FEATURE_DEPTH:
        message = f"has features nested past the limit of {limits.FEATURE_DEPTH}"
        raise StandoffError(message, line=element.sourceline)
    if not len(element) and not str(element.tag).endswith(("fs", "vColl")):
        return element.get("value", element.text or "")
    name = element_name(element)
    if name == "fs":
        return read_features(element, depth + 1)
    parts = list(element.iterchildren(etree.Element))
    if name == "f" and len(parts) == 1 and element_name(parts[0]) != "f":
        return _value(parts[0], depth)
    if not parts and name != "vColl":  # it holds only comments
        return element.get("value", "".join(element.itertext()))
    return [_value(part, depth + 1) for part in parts]


def feature_lines(features: Features, losses: Losses, indent: str) -> Iterator[str]:
    yield f"{indent}<fs>\n"
    for name, value in features.items():
        if isinstance(value, dict | list):
            yield f"{indent}  " + XmlWriter(losses).tag("f", {"name": name}, ">\n")
            yield from _value_lines(value, losses, f"{indent}    ")
            yield f"{indent}  </f>\n"
        else:
            yield f"{indent}  " + XmlWriter(losses).tag("f", {"name": name, "value": value}, "/>\n")
    yield f"{indent}</fs>\n"


def _value_lines(value: Value, losses: Losses, indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield from feature_lines(value, losses, indent)
    elif isinstance(value, list):
        yield f'{indent}<vColl org="list">\n'
        for item in value:
            yield from _value_lines(item, losses, f"{indent}  ")
        yield f"{indent}</vColl>\n"
    else:
        yield f"{indent}<string>{escape_text(XmlWriter(losses).legal(str(value)))}</string>\n"
