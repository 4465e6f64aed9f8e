"""The direct mapping to XML: a type is an element's name, and features are attributes."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache

from lxml import etree

from standoff.model import Extent, Span
from standoff.model.events import Outline, Start
from standoff.model.vocabulary.types import XCES_NAMESPACE, XCES_ROOT
from standoff.model.xmltext import (
    XML_NAMESPACE,
    flattened,
    free_name,
    strict_name,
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
    """Names elements and their attributes. With `clean`, it replaces what XML forbids in values."""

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
        span = event.span
        is_markup = event.layer == self._outline.markup
        features = list(flattened(span.features))
        if is_root and not is_markup and _lacks_xces_namespace(span):
            features.append(("xmlns", XCES_NAMESPACE))
        attributes, scope = self._declare_namespaces(features, scope, is_markup)
        features = [(name, value) for name, value in features if name not in attributes]

        spelling = self._spelling(span.type, is_markup, is_root)
        name = _legal_name(spelling, scope)
        if is_markup:
            if event.id:
                attributes["xml:id"] = event.id
            scope = _with_prefix_of(name, scope)
        else:
            label = None if name == spelling else spelling
            attributes |= self._own_attributes(event, label)
            if ":" not in name:
                name = scope.prefix + name

        if event.milestone != "end":
            self._add_features(attributes, features, scope, is_markup)
        return name, self.replace_forbidden(attributes, event.layer), scope

    def replace_forbidden(self, attributes: dict[str, str], layer: str) -> dict[str, str]:
        """The attributes, changed in place, with U+FFFD for each character that XML forbids."""
        if self._clean and not "".join(attributes.values()).isprintable():
            for name, value in attributes.items():
                attributes[name], replaced = without_forbidden(value)
                self.replaced[layer] += replaced
        return attributes

    def _spelling(self, type_: str, is_markup: bool, is_root: bool) -> str:
        """What an element is to be called, before that is made a legal name."""
        if is_root and self._shape.root:
            return self._shape.root
        if is_markup:
            return type_
        return self._shape.rename.get(type_, type_)

    def _declare_namespaces(
        self, features: list[tuple[str, str]], scope: Scope, is_markup: bool
    ) -> tuple[dict[str, str], Scope]:
        """The features that can declare a namespace, and the scope in which those hold."""
        declarations = {}
        bound = {}
        for name, uri in features:
            if not _is_declaration(name, uri):
                continue
            _, _, prefix = name.partition(":")
            # A new element must not move the markup inside it to another namespace.
            if is_markup or not self._outline.markup or not _rebinds(prefix, uri, scope):
                declarations[name] = uri
                bound[prefix] = uri
        if bound:
            scope = Scope({**scope.bound, **bound}, scope.prefix)
        return declarations, scope

    def _own_attributes(self, event: Start, label: str | None) -> dict[str, str]:
        """The attributes that come from no feature. `label` is a type that is no legal name."""
        attributes = _pointers(event)
        is_end = event.milestone == "end"
        if label is not None and not is_end:
            attributes["label"] = label
        if event.layer and event.span.type in self.shared_types:
            attributes["layer"] = event.layer
        if self._shape.with_offsets and not is_end:
            start, end = _extent_of(event)
            attributes["from"] = str(start)
            attributes["to"] = str(end)
        return attributes

    def _add_features(
        self,
        attributes: dict[str, str],
        features: list[tuple[str, str]],
        scope: Scope,
        is_markup: bool,
    ) -> None:
        """Add each feature under a name that is legal, and that no other attribute has."""
        spellings = {spelling for spelling, _ in features}
        # Two prefixes may mean one namespace, so names are also compared as (URI, local name).
        expanded_names = set()
        for spelling, value in features:
            name = _legal_name(spelling, scope)
            if name == "xml:id" and attributes.get(name) == value:
                continue
            prefix, _, local = name.rpartition(":")
            if prefix:
                expanded = scope.bound[prefix], local
                is_bad_id = name == "xml:id" and not is_markup and not self._claim_id(value)
                if is_bad_id or name in attributes or expanded in expanded_names:
                    name = xml_name(name)
                else:
                    expanded_names.add(expanded)
            elif name == "xmlns":
                name = "xmlns_"
            if name != spelling:  # another feature may be spelt like this, and keeps its name
                name = free_name(name, spellings)
            while name in attributes:
                name = free_name(f"{name}_", spellings)
            attributes[name] = value

    def _claim_id(self, value: str) -> bool:
        """Take `value` as an id of the output. False if it is no legal id, or is taken."""
        return value == strict_name(value) and self._outline.ids.claim(value) == value


def _lacks_xces_namespace(root: Span) -> bool:
    return root.type == XCES_ROOT and "xmlns" not in root.features


def _legal_name(spelling: str, scope: Scope) -> str:
    """An XML name, which keeps its prefix only if that is declared."""
    prefix, _, local = spelling.partition(":")
    if prefix and local and prefix in scope.bound:
        return f"{prefix}:{xml_name(local)}"
    return xml_name(spelling)


def _with_prefix_of(name: str, scope: Scope) -> Scope:
    """New elements take the prefix of the markup's element that they are in."""
    prefix, colon, _ = name.rpartition(":")
    if prefix + colon == scope.prefix:
        return scope
    return Scope(scope.bound, prefix + colon)


def _is_declaration(name: str, uri: str) -> bool:
    """Whether a feature is a namespace declaration that XML allows."""
    head, colon, prefix = name.partition(":")
    if head != "xmlns" or uri in _RESERVED_URIS or not _is_uri(uri):
        return False
    if not colon:
        return True
    return uri != "" and prefix == xml_name(prefix) and prefix not in ("xml", "xmlns")


def _rebinds(prefix: str, uri: str, scope: Scope) -> bool:
    """Whether declaring a prefix, or with "" the default namespace, changes what names mean."""
    if prefix:
        return prefix in scope.bound and scope.bound[prefix] != uri
    return scope.bound.get("", "") != uri


def _pointers(event: Start) -> dict[str, str]:
    """An element's id, and the attributes that tie it to the other parts of its span."""
    attributes = {}
    if event.id is not None:
        attributes["xml:id"] = event.id
    if event.pair is not None:
        attributes["sID" if event.milestone == "start" else "eID"] = event.pair
    if event.previous is not None:
        attributes["prev"] = f"#{event.previous}"
    if event.next is not None:
        attributes["next"] = f"#{event.next}"
    return attributes


def _extent_of(event: Start) -> Extent:
    """What an element covers; for a start milestone, the span or fragment that it stands for."""
    if not event.milestone:
        return event.start, event.end
    for start, end in event.span.fragments:
        if start == event.start:
            return start, end
    return event.span.start, event.span.end
