"""GATE's features. Lists and maps are Java objects, serialised by XStream inside the value."""

from collections.abc import Iterator
from contextlib import suppress

from lxml import etree

from standoff.formats.support import Losses, add_feature
from standoff.inputs import limits, xmlfile
from standoff.inputs.primary import Element
from standoff.inputs.source import Source
from standoff.model import Features, Value
from standoff.problems import StandoffError
from standoff.xmltext import escape_text

_STRING = "java.lang.String"
_WRAPPER = "gate.corpora.ObjectWrapper"


def read_features(owner: Element, source: Source) -> Features:
    features: Features = {}
    repeated = set[str]()
    for feature in owner.iterchildren("{*}Feature"):
        name, value = feature.findtext("{*}Name", ""), feature.find("{*}Value")
        add_feature(features, name, "" if value is None else _value(value, source), repeated)
    if (data := owner.find("{*}UserData")) is not None and (data.text or "").strip():
        add_feature(features, "UserData", _unwrapped(data, source), repeated)
    return features


def _value(element: Element, source: Source) -> Value:
    text = element.text or ""
    if element.get("className") == _WRAPPER:
        return _unwrapped(element, source)
    if element.get("itemClassName"):  # how GATE wrote a collection before it used XStream
        return list(text.split(";")) if text else []
    return text


def _unwrapped(element: Element, source: Source) -> Value:
    text = element.text or ""
    try:
        wrapper = xmlfile.parse([text.strip().encode()], source.name).getroot()
        value = wrapper.find("value")
        return "" if value is None else _Objects(len(text)).value(value)
    except StandoffError as error:
        message = f"a feature's Java object {error.message}; kept as a string"
        source.warn(message, element.sourceline, kind="malformed")
        return text


class _Objects:
    """References let a few objects stand for very many, so there is a budget."""

    def __init__(self, budget: int) -> None:
        self._budget = budget

    def value(self, element: Element, depth: int = 1) -> Value:
        self._budget -= 1
        if depth > limits.FEATURE_DEPTH or self._budget < 0:
            raise StandoffError("is nested too deeply, or refers to itself")
        if path := element.get("reference"):
            return self.value(_referent(element, path), depth + 1)
        class_ = element.get("class", str(element.tag)).lower()
        parts = list(element.iterchildren(etree.Element))
        if class_.endswith(("list", "set", "array", "vector")):
            return [self.value(part, depth + 1) for part in parts]
        if not parts and not class_.endswith(("map", "hashtable")):
            return element.text or ""
        fields: Features = {}
        repeated = set[str]()
        for part in parts:
            is_entry = part.tag == "entry" and len(part) == 2
            name, item = (
                (str(self.value(part[0], depth + 1)), part[1])
                if is_entry
                else (str(part.tag), part)
            )
            add_feature(fields, name, self.value(item, depth + 1), repeated)
        return fields


def _referent(element: Element, path: str) -> Element:
    with suppress(SyntaxError, KeyError, TypeError):  # what lxml raises for a bad path
        if (found := element.find(path)) is not None:
            return found
    raise StandoffError(f"refers to {path!r}, which it does not hold")


def feature_lines(features: Features, losses: Losses) -> Iterator[str]:
    for name, value in features.items():
        if isinstance(value, dict | list):
            class_, items = _container(value)
            wrapped = f'<{_WRAPPER}><value class="{class_}">{items}</value></{_WRAPPER}>'
            class_, text = _WRAPPER, wrapped
        else:
            class_, text = _STRING, str(value)
        yield (
            f'  <Feature><Name className="{_STRING}">{escape_text(losses.legal(name))}</Name>'
            f'<Value className="{class_}">{escape_text(losses.legal(text))}</Value></Feature>\n'
        )


def _container(value: dict[str, Value] | list[Value]) -> tuple[str, str]:
    """XStream's name for its class, and its content."""
    if isinstance(value, list):
        return "list", "".join(map(_object, value))
    entries = (f"<entry>{_object(key)}{_object(item)}</entry>" for key, item in value.items())
    return "linked-hash-map", "".join(entries)


def _object(value: Value) -> str:
    tag, content = (
        _container(value) if isinstance(value, dict | list) else ("string", escape_text(str(value)))
    )
    return f"<{tag}>{content}</{tag}>"
