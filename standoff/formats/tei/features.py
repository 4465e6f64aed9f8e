"""An annotation's features: its feature structures, its other attributes and its content."""

from collections.abc import Iterator
from contextlib import suppress

from standoff.formats._shared.unread import text_of
from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import TeiAnnotation
from standoff.formats.tei.extents import Resolver
from standoff.formats.tei.files import FileElement, TeiFile
from standoff.formats.tei.pointers import PointerError
from standoff.inputs import limits
from standoff.inputs.primary import Element
from standoff.model import Features, Value
from standoff.model.vocabulary.features import ROLES, features_of
from standoff.model.xmltext import XML_NAMESPACE, element_name, local_name
from standoff.problems import shortened

_LISTS = ("vColl", "vAlt", "vMerge")
ATOMS = ("symbol", "binary", "numeric")
"""The values that stand in an attribute."""
VALUES = (*_LISTS, *ATOMS, "fs", "f", "string", "vNot", "vLabel")
_NO_FEATURES = {"id", "base", "ana", "from", "to", "target", "targets", "targFunc"}
_MOST_SHARED = 10_000  # values that one annotation may take in through `fVal` and its like


class FeatureReader:
    """Reads the features of one annotation.

    In a file that we wrote, names and strings are taken exactly as they were before the writing.
    """

    def __init__(self, resolver: Resolver, is_ours: bool) -> None:
        self._resolver = resolver
        self._is_ours = is_ours
        self._followed: list[Element] = []
        """The shared values that are being read, the innermost last."""
        self._shared = 0

    def features(self, annotation: TeiAnnotation, file: TeiFile) -> Features:
        element = annotation.element
        pairs = [] if self._is_ours else list(_own_features(annotation))
        for pointer in pointers.split(element.get("ana")):
            pairs += self._analysis(pointer, FileElement(file, element))
        for child in element.iterchildren("{*}fs", "{*}f"):
            pairs += self._pairs(FileElement(file, child), 0)
        return features_of(pairs)

    def structure(self, holder: FileElement) -> Features:
        return features_of(self._pairs(holder, 0))

    def _analysis(self, pointer: str, holder: FileElement) -> list[tuple[str, Value]]:
        """The features that a pointer in `ana` leads to.

        If it leads to something else, such as a category of a taxonomy, it stays a pointer.
        """
        try:
            if "://" in pointer or holder.file.has_unknown_prefix(pointer):
                return [("ana", pointer)]
            target = self._resolver.target(pointer, holder)
        except PointerError as error:
            message = f"ana {shortened(pointer, 80)} {error}; kept as it is"
            holder.file.source.warn(message, holder.element.sourceline, kind="dangling-ana")
            return [("ana", pointer)]
        if isinstance(target, FileElement) and element_name(target.element) in ("fs", "f"):
            return list(self._pairs(target, 0))
        return [("ana", pointer)]

    def _pairs(self, holder: FileElement, depth: int) -> Iterator[tuple[str, Value]]:
        """The features of an `fs`, or the one that an `f` is."""
        file, element = holder
        if element_name(element) == "f":
            name = element.get("name", "")
            if self._is_ours:
                name = element.get("n", name)
            yield name, self._value(holder, depth + 1)
            return
        for attribute in ("copyOf", "feats"):
            for pointer in pointers.split(element.get(attribute)):
                shared = self._follow(pointer, holder, depth, as_features=True)
                if isinstance(shared, dict):
                    yield from shared.items()
                else:
                    yield attribute, shared
        for child in element.iterchildren("{*}f"):
            yield from self._pairs(FileElement(file, child), depth)

    def _value(self, holder: FileElement, depth: int) -> Value:
        element = holder.element
        self._check_limits(holder, depth)
        name = element_name(element)
        if name == "fs":
            features = features_of(self._pairs(holder, depth))
            if type_ := element.get("type"):
                features.setdefault("type", type_)
            return features
        if name in ATOMS:
            value = element.get("value", "")
            upper = element.get("max")
            return f"{value}..{upper}" if upper else value
        pointer = element.get("fVal")
        if pointer is not None:
            return self._follow(pointer, holder, depth)
        if name == "string":
            return self._text(element)
        return self._value_of_children(holder, depth)

    def _value_of_children(self, holder: FileElement, depth: int) -> Value:
        file, element = holder
        name = element_name(element)
        values = []
        for child in values_in(element):
            is_same_level = name == "f" and element_name(child) != "f"  # an `f` and its value
            child_depth = depth if is_same_level else depth + 1
            values.append(self._value(FileElement(file, child), child_depth))
        if name in _LISTS or len(values) > 1:
            return values
        if not values:
            return self._text(element)
        return {"not": values[0]} if name == "vNot" else values[0]

    def _text(self, element: Element) -> str:
        """White space at the ends is layout, except in a `string` that starts on its tag's line."""
        text = text_of(element)
        is_exact_string = element_name(element) == "string" and not text.startswith("\n")
        return text if self._is_ours or is_exact_string else text.strip()

    def _follow(
        self, pointer: str, holder: FileElement, depth: int, as_features: bool = False
    ) -> Value:
        """The value that is pointed at, or another element's id. PCC has plain words here too."""
        target = None
        if "#" in pointer:
            with suppress(PointerError):
                target = self._resolver.target(pointer, holder)
        if not isinstance(target, FileElement):
            return pointer
        if element_name(target.element) not in VALUES:
            _, _, id_ = pointer.partition("#")
            return id_
        if target.element in self._followed:
            message = f"{shortened(pointer, 80)} leads in a circle; kept as it is"
            holder.file.source.warn(message, holder.element.sourceline, kind="circular")
            return pointer
        self._check_limits(target, depth + 1)
        self._followed.append(target.element)
        value: Value
        if as_features:
            value = features_of(self._pairs(target, depth + 1))
        else:
            value = self._value(target, depth + 1)
        self._followed.pop()
        return value

    def _check_limits(self, holder: FileElement, depth: int) -> None:
        if self._followed:
            self._shared += 1
        limits.check_feature_depth(depth, holder.file.source.name, holder.element.sourceline)
        if self._shared > _MOST_SHARED:
            message = f"shared features expand past the limit of {_MOST_SHARED:,} values"
            raise holder.file.source.error(message, holder.element.sourceline)


def values_in(element: Element) -> list[Element]:
    return [child for child in element if element_name(child) in VALUES]


def _own_features(annotation: TeiAnnotation) -> Iterator[tuple[str, Value]]:
    """The features that an annotation has outside any feature structure."""
    yield from _attribute_features(annotation)
    if annotation.kind != "unit":
        roles = _roles(annotation)
        if roles is not None:
            yield ROLES, list[Value](roles)
    if annotation.name == "annotation":  # its pointers are what it says, not what it is about
        for body in annotation.element.iterchildren("{*}ptr", "{*}ref"):
            for target in pointers.split(body.get("target")):
                yield "ref", target
    if prose := _prose(annotation.element):
        yield "value", prose


def _attribute_features(annotation: TeiAnnotation) -> Iterator[tuple[str, Value]]:
    """The attributes that have not served as the annotation's type, its id or its pointers."""
    type_and_kind = {annotation.type.lower(), annotation.kind}
    for key, value in annotation.element.items():
        name = local_name(key)
        is_type = name in ("type", "subtype", "result") and value.lower() in type_and_kind
        is_pointer = name in ("corresp", "coresp") and value.split() == annotation.pointers
        if name in _NO_FEATURES or is_type or is_pointer:
            continue
        if XML_NAMESPACE in key:
            name = f"xml:{name}"
        yield name, value


def _roles(annotation: TeiAnnotation) -> list[str] | None:
    """The roles of a link's targets, from `targFunc` or from the types of its `ptr`s."""
    group = annotation.surroundings.group
    stated = annotation.element.get("targFunc", "")
    if not stated and group is not None:
        stated = group.get("targFunc", "")
    ptr_types = [ptr.get("type", "") for ptr in annotation.element.iterchildren("{*}ptr")]
    if not stated and not any(ptr_types):
        return None
    return stated.split() or ptr_types


def _prose(element: Element) -> str:
    """The words in an annotation, less those of its feature structures."""
    parts = [element.text or ""]
    for child in element:
        is_element = isinstance(child.tag, str)
        if is_element and element_name(child) not in ("fs", "f"):
            parts.append(text_of(child))
        parts.append(child.tail or "")
    return " ".join("".join(parts).split())
