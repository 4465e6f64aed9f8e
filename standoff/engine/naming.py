"""The direct mapping to XML: a type is an element's name, and features are attributes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from lxml import etree

from standoff.model.events import Outline, Start
from standoff.model.vocabulary.types import XCES_ROOT
from standoff.model.xmltext import (
    XCES_NAMESPACE,
    XML_NAMESPACE,
    flattened,
    free_name,
    without_forbidden,
    xml_name,
)

_RESERVED_URIS = (XML_NAMESPACE, "http://www.w3.org/2000/xmlns/")


@dataclass(eq=False)
class Shape:
    """The options that shape inline XML."""

    rename: Mapping[str, str] = field(default_factory=dict)
    with_offsets: bool = False
    header: bool = False
    root: str | None = None


@dataclass(eq=False)
class Scope:
    """The namespace prefixes that hold inside an element, and the one that new elements take."""

    bound: Mapping[str, str]
    prefix: str = ""


TOP_SCOPE = Scope({"xml": XML_NAMESPACE})


def _is_uri(text: str) -> bool:
    try:
        etree.Element("probe", nsmap={None: text})
    except ValueError:
        return False
    return True


@lru_cache(maxsize=4096)
def is_plain_name(name: str) -> bool:
    """Whether a feature's name is always an attribute's as it is."""
    return name == xml_name(name) and name not in ("xmlns", "layer")


def are_plain(features: Mapping[str, object], *, in_markup: bool) -> bool:
    """Whether features are attributes as they are. The markup's own ids need no check."""
    for name, value in features.items():
        is_fine = is_plain_name(name) or (in_markup and name in ("xml:id", "xml:lang"))
        if not (is_fine and isinstance(value, str) and value.isprintable()):
            return False
    return True


class Namer:
    def __init__(self, outline: Outline, shape: Shape, *, clean: bool) -> None:
        self.replaced: Counter[str] = Counter()
        """Per layer, the characters in attributes that XML forbids."""
        self._outline = outline
        self._shape = shape
        self._clean = clean
        self.shared_types = outline.shared_types

    def plain_types(self) -> dict[str, dict[str, str]]:
        """Per layer, the types that add no attribute but `layer`, with their elements' names."""
        found: dict[str, dict[str, str]] = {}
        for layer, types in self._outline.layers.items():
            if layer == self._outline.markup:
                names = {type_: type_ for type_ in types if type_ not in self.shared_types}
            elif self._shape.with_offsets or not layer.isprintable():
                names = {}
            else:
                names = {type_: self._shape.rename.get(type_, type_) for type_ in types}
            found[layer] = {type_: name for type_, name in names.items() if name == xml_name(name)}
        return found

    def element(
        self, event: Start, scope: Scope, is_root: bool
    ) -> tuple[str, dict[str, str], Scope]:
        """The name and attributes of an element, and the scope inside it."""
        span, is_markup = event.span, event.layer == self._outline.markup
        features = list(flattened(span.features))
        if is_root and span.type == XCES_ROOT and not is_markup and "xmlns" not in span.features:
            features.append(("xmlns", XCES_NAMESPACE))
        declarations = {
            name: uri for name, uri in features if self._declares(name, uri, scope, is_markup)
        }
        if declarations:
            bound = {name.partition(":")[2]: uri for name, uri in declarations.items()}
            scope = Scope({**scope.bound, **bound}, scope.prefix)

        spelling = span.type if is_markup else self._shape.rename.get(span.type, span.type)
        if is_root and self._shape.root:
            spelling = self._shape.root
        name = self._qualified(spelling, scope)
        if is_markup:
            own = {"xml:id": event.id} if event.id else {}
            if (prefix := name[: name.find(":") + 1]) != scope.prefix:
                scope = Scope(scope.bound, prefix)
        else:
            own = self._own_attributes(event, None if name == spelling else spelling)
            name = name if ":" in name else scope.prefix + name

        attributes = {**declarations, **own}
        if event.milestone != "end":
            rest = [feature for feature in features if feature[0] not in declarations]
            self._add_features(attributes, rest, scope, is_markup)
        return name, self.cleaned(attributes, event.layer), scope

    def cleaned(self, attributes: dict[str, str], layer: str) -> dict[str, str]:
        if self._clean and not "".join(attributes.values()).isprintable():
            for name, value in attributes.items():
                attributes[name], replaced = without_forbidden(value)
                self.replaced[layer] += replaced
        return attributes

    def _declares(self, name: str, uri: str, scope: Scope, is_markup: bool) -> bool:
        head, colon, prefix = name.partition(":")
        if head != "xmlns" or uri in _RESERVED_URIS or not _is_uri(uri):
            return False
        if colon and (not uri or prefix != xml_name(prefix) or prefix in ("xml", "xmlns")):
            return False
        # A new element must not move the markup inside it to another namespace.
        takes_over = scope.bound.get(prefix, uri if colon else "") != uri
        return is_markup or not (self._outline.markup and takes_over)

    def _own_attributes(self, event: Start, label: str | None) -> dict[str, str]:
        is_start = event.milestone == "start"
        first, last = event.span.start, event.span.end
        if not event.milestone:
            first, last = event.start, event.end
        elif event.span.fragments:
            first, last = next(
                (e for e in event.span.fragments if e[0] == event.start), (first, last)
            )
        with_offsets = self._shape.with_offsets and event.milestone != "end"
        wanted = {
            "xml:id": event.id,
            "sID" if is_start else "eID": event.pair,
            "prev": event.previous and f"#{event.previous}",
            "next": event.next and f"#{event.next}",
            "label": label if event.milestone != "end" else None,
            "layer": event.layer if event.span.type in self.shared_types and event.layer else None,
            "from": str(first) if with_offsets else None,
            "to": str(last) if with_offsets else None,
        }
        return {name: value for name, value in wanted.items() if value is not None}

    def _add_features(
        self,
        attributes: dict[str, str],
        features: list[tuple[str, str]],
        scope: Scope,
        is_markup: bool,
    ) -> None:
        spelt = {name for name, _ in features}
        expanded = set()
        for spelling, value in features:
            name = self._qualified(spelling, scope)
            prefix, _, local = name.rpartition(":")
            if name == "xml:id" and attributes.get(name) == value:
                continue
            is_bad_id = name == "xml:id" and not is_markup and not self._is_new_id(value)
            if prefix and (
                is_bad_id or name in attributes or (scope.bound[prefix], local) in expanded
            ):
                name = xml_name(name)
            elif prefix:
                expanded.add((scope.bound[prefix], local))
            elif name == "xmlns":
                name = "xmlns_"
            if name != spelling:  # a feature that is spelt so keeps the name
                name = free_name(name, spelt)
            while name in attributes:
                name = free_name(f"{name}_", spelt)
            attributes[name] = value

    def _is_new_id(self, value: str) -> bool:
        return value == xml_name(value) and self._outline.ids.claim(value) == value

    @staticmethod
    def _qualified(spelling: str, scope: Scope) -> str:
        prefix, _, local = spelling.partition(":")
        if prefix and local and prefix in scope.bound:
            return f"{prefix}:{xml_name(local)}"
        return xml_name(spelling)
