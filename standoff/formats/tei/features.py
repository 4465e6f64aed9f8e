"""An annotation's features: its feature structures, its other attributes and its content."""

from collections.abc import Iterator
from contextlib import suppress

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import Annotation, name_of
from standoff.formats.tei.extents import Node, Resolver
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import PointerError
from standoff.inputs import limits
from standoff.inputs.primary import Element
from standoff.model import Features, Value
from standoff.model.xmltext import XML_NAMESPACE, local_name
from standoff.problems import shortened

_LISTS = ("vColl", "vAlt", "vMerge")
_VALUES = (*_LISTS, "fs", "f", "string", "symbol", "binary", "numeric", "vNot", "vLabel")
_NO_FEATURES = {"id", "base", "ana", "from", "to", "target", "targets", "targFunc"}
_MOST_SHARED = 10_000  # values that one annotation may take in through `fVal` and its like


class FeatureReader:
    """Reads for one annotation. Ours have their names and strings exactly as they were."""

    def __init__(self, resolver: Resolver, is_ours: bool) -> None:
        self._resolver = resolver
        self._is_ours = is_ours
        self._followed: list[Element] = []
        self._shared = 0

    def features(self, annotation: Annotation, page: Page) -> Features:
        element = annotation.element
        pairs = [] if self._is_ours else list(_own_features(annotation))
        for pointer in pointers.split(element.get("ana")):
            pairs += self._analysis(pointer, Node(page, element))
        for child in element.iterchildren("{*}fs", "{*}f"):
            pairs += self._pairs(Node(page, child), 0)
        return _gathered(pairs)

    def structure(self, node: Node) -> Features:
        return _gathered(list(self._pairs(node, 0)))

    def _analysis(self, pointer: str, holder: Node) -> list[tuple[str, Value]]:
        """What is no feature structure, a category of a taxonomy say, stays a pointer."""
        try:
            if "://" in pointer or holder.page.has_unknown_prefix(pointer):
                return [("ana", pointer)]
            target = self._resolver.target(pointer, holder)
        except PointerError as error:
            message = f"ana {shortened(pointer, 80)} {error}; kept as it is"
            holder.page.source.warn(message, holder.element.sourceline, kind="dangling-ana")
            return [("ana", pointer)]
        if isinstance(target, Node) and name_of(target.element) in ("fs", "f"):
            return list(self._pairs(target, 0))
        return [("ana", pointer)]

    def _pairs(self, node: Node, depth: int) -> Iterator[tuple[str, Value]]:
        """The features of an `fs`, or the one that an `f` is."""
        page, element = node
        if name_of(element) == "f":
            name = element.get("name", "")
            yield element.get("n", name) if self._is_ours else name, self._value(node, depth + 1)
            return
        for attribute in ("copyOf", "feats"):
            for pointer in pointers.split(element.get(attribute)):
                shared = self._follow(pointer, node, depth, as_features=True)
                yield from shared.items() if isinstance(shared, dict) else [(attribute, shared)]
        for child in element.iterchildren("{*}f"):
            yield from self._pairs(Node(page, child), depth)

    def _value(self, node: Node, depth: int) -> Value:
        page, element = node
        self._check(node, depth)
        name = name_of(element)
        if name == "fs":
            features = _gathered(list(self._pairs(node, depth)))
            if type_ := element.get("type"):
                features.setdefault("type", type_)
            return features
        if name in ("symbol", "binary", "numeric"):
            value, upper = element.get("value", ""), element.get("max")
            return f"{value}..{upper}" if upper else value
        if (pointer := element.get("fVal")) is not None:
            return self._follow(pointer, node, depth)
        inner = [] if name == "string" else list(element.iterchildren(etree.Element))
        values = [self._value(Node(page, child), depth + (name != "f")) for child in inner]
        if name in _LISTS or len(values) > 1:
            return values
        if values:
            return {"not": values[0]} if name == "vNot" else values[0]
        text = _content(element)
        is_exact = self._is_ours or (name == "string" and not text.startswith("\n"))
        return text if is_exact else text.strip()

    def _follow(self, pointer: str, holder: Node, depth: int, as_features: bool = False) -> Value:
        """The value that is pointed at, or another element's id. PCC has plain words here too."""
        target = None
        with suppress(PointerError):
            target = self._resolver.target(pointer, holder) if "#" in pointer else None
        if not isinstance(target, Node):
            return pointer
        if name_of(target.element) not in _VALUES:
            return pointer.partition("#")[2]
        if target.element in self._followed:
            message = f"{shortened(pointer, 80)} leads in a circle; kept as it is"
            holder.page.source.warn(message, holder.element.sourceline, kind="circular")
            return pointer
        self._check(target, depth + 1)
        self._followed.append(target.element)
        value: Value
        if as_features:
            value = _gathered(list(self._pairs(target, depth + 1)))
        else:
            value = self._value(target, depth + 1)
        self._followed.pop()
        return value

    def _check(self, node: Node, depth: int) -> None:
        self._shared += bool(self._followed)
        if depth > limits.FEATURE_DEPTH:
            message = f"features are nested past the limit of {limits.FEATURE_DEPTH}"
            raise node.page.source.error(message, node.element.sourceline)
        if self._shared > _MOST_SHARED:
            message = f"shared features expand past the limit of {_MOST_SHARED:,} values"
            raise node.page.source.error(message, node.element.sourceline)


def _own_features(annotation: Annotation) -> Iterator[tuple[str, Value]]:
    element, group = annotation.element, annotation.place.group
    used = {annotation.type.lower(), annotation.kind}
    for key, value in element.items():
        name = local_name(key)
        is_type = name in ("type", "subtype", "result") and value.lower() in used
        is_pointer = name in ("corresp", "coresp") and value.split() == annotation.pointers
        if not (name in _NO_FEATURES or is_type or is_pointer):
            yield f"xml:{name}" if XML_NAMESPACE in key else name, value

    roles = element.get("targFunc") or ("" if group is None else group.get("targFunc", ""))
    typed = [each.get("type", "") for each in element.iterchildren("{*}ptr")]
    if annotation.kind != "unit" and (roles or any(typed)):
        yield "roles", list[Value](roles.split() or typed)

    if annotation.name == "annotation":  # its pointers are what it says, not what it is about
        for body in element.iterchildren("{*}ptr", "{*}ref"):
            yield from (("ref", target) for target in pointers.split(body.get("target")))

    parts = [element.text or ""]
    for child in element:
        is_prose = isinstance(child.tag, str) and name_of(child) not in ("fs", "f")
        parts += [_content(child) if is_prose else "", child.tail or ""]
    if content := " ".join("".join(parts).split()):
        yield "value", content


def _content(element: Element) -> str:
    return "".join(element.itertext()) if len(element) else element.text or ""


def _gathered(pairs: list[tuple[str, Value]]) -> Features:
    features: Features = {}
    repeated: set[str] = set()
    for name, value in pairs:
        add_feature(features, name, value, repeated)
    return features
