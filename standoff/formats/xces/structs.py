"""Streams the structs of any XCES layer file. It uses expat, which builds no tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, takewhile
from typing import NamedTuple

from more_itertools import first_true

from standoff.formats._shared.features import add_feature
from standoff.inputs import limits, xmlfile
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import local_name

LAYER_ROOTS = ("cesAna", "xcesAna")
_NO_FEATURES = {
    "type",
    "id",
    "xml:id",
    "from",
    "to",
    "ref",
    "targets",
    "kind",
    "fragments",
    "parent",
}
"""Any other attribute of a struct is one of its features."""


def id_among(features: Features) -> str | None:
    """The ANC keeps its ids among the features."""
    id_ = features.get("id")
    return id_ if isinstance(id_, str) else None


def read_structs(source: Source) -> Iterator[Span | Link]:
    reader = _StructReader(source)
    for chunk in chain(source.xml_chunks(), [b""]):
        xmlfile.feed(reader.parser, chunk, source.name)
        for item in reader.take_complete():
            item.id = item.id or id_among(item.features)
            yield item


@dataclass(eq=False)
class _Feat:
    """A `feat` element that is being read."""

    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)
    inner: list[tuple[str, Value]] = field(default_factory=list)

    def value(self) -> Value:
        kind = self.attributes.get("kind")
        if kind == "list":
            return [item for _, item in self.inner]
        if not self.inner and kind != "structure":
            return self.attributes.get("value", "".join(self.text))
        return features_of(self.inner)


class _OpenStruct(NamedTuple):
    annotation: Span | Link
    repeated: set[str]
    """The names of features that have come more than once."""


class _StructReader:
    def __init__(self, source: Source) -> None:
        self.parser = xmlfile.streaming_parser(source.name)
        self.parser.StartElementHandler = self._start_root
        self.parser.EndElementHandler = self._end
        self._source = source
        self._found: list[Span | Link] = []
        self._open_feats: list[_Feat] = []
        self._open_structs: list[_OpenStruct | None] = []
        """For each open element outside a feat, the innermost struct that it is or is in."""

    def take_complete(self) -> list[Span | Link]:
        """The annotations before the first open struct, which may yet get more feats."""
        outermost = first_true(self._open_structs)
        still_open = outermost.annotation if outermost else None
        complete = list(takewhile(lambda item: item is not still_open, self._found))
        del self._found[: len(complete)]
        return complete

    def _start_root(self, name: str, _: dict[str, str]) -> None:
        if local_name(name) not in LAYER_ROOTS:
            raise self._source.error(f"is no XCES layer: its root is <{name}>, not <cesAna>", 1)
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if ":" in name:
            name = local_name(name)
        struct = self._open_structs[-1] if self._open_structs else None
        if self._open_feats or (name == "feat" and struct):
            feat = _Feat(attributes)
            self._open_feats.append(feat)
            if len(self._open_feats) > 1:  # few feats are nested, and this runs for each
                line = self.parser.CurrentLineNumber
                limits.check_feature_depth(len(self._open_feats), self._source.name, line)
            self.parser.CharacterDataHandler = feat.text.append
        elif name in ("struct", "node"):
            annotation = self._annotation(name, attributes)
            self._found.append(annotation)
            self._open_structs.append(_OpenStruct(annotation, set()))
        else:
            self._open_structs.append(struct)
            self._warn(f"<{name}> is no struct, node or feat of one; skipped", "unknown-element")

    def _end(self, _: str) -> None:
        if not self._open_feats:
            if self._open_structs:  # the root is not among them
                self._open_structs.pop()
            return
        feat = self._open_feats.pop()
        name = feat.attributes.get("name", "feat")
        self.parser.CharacterDataHandler = None
        if self._open_feats:
            self._open_feats[-1].inner.append((name, feat.value()))
        elif struct := self._open_structs[-1]:
            add_feature(struct.annotation.features, name, feat.value(), struct.repeated)

    def _annotation(self, element: str, attributes: dict[str, str]) -> Span | Link:
        """A span if `from` and `to` are numbers, and a link otherwise."""
        type_ = attributes.get("type", element)
        id_ = attributes.get("id") or attributes.get("xml:id")
        features: Features = {
            name: value for name, value in attributes.items() if name not in _NO_FEATURES
        }
        line = self.parser.CurrentLineNumber
        ends = [attributes[name] for name in ("from", "to") if name in attributes]
        if extent := _extent(ends):
            start, end = extent
            fragments = self._fragments(attributes.get("fragments", ""))
            parent = attributes.get("parent")
            return Span(start, end, type_, features, id_, fragments, parent, line)

        if element == "struct" and not _is_meant_as_link(attributes):
            message = f"{type_} lacks `from` or `to`, and so has no place in the text"
            self._warn(message, "malformed")
        link = Link(type_, _targets(ends, attributes), features, id_, line=line)
        if attributes.get("kind") == "schema":
            link.kind = "schema"
        return link

    def _fragments(self, ranges: str) -> tuple[Extent, ...]:
        fragments = []
        for range_ in ranges.split():
            extent = _extent(range_.split("-"))
            if extent is None:
                self._warn(f"the fragments {ranges!r} are no ranges; read as one span", "malformed")
                return ()
            fragments.append(extent)
        return tuple(fragments)

    def _warn(self, message: str, kind: str) -> None:
        self._source.warn(message, self.parser.CurrentLineNumber, kind=kind)


def _extent(numbers: list[str]) -> Extent | None:
    try:
        start, end = map(int, numbers)
    except ValueError:
        return None
    return start, end


def _is_meant_as_link(attributes: dict[str, str]) -> bool:
    has_both_ends = "from" in attributes and "to" in attributes
    return has_both_ends or bool(attributes.get("kind") or attributes.get("targets"))


def _targets(ends: list[str], attributes: dict[str, str]) -> list[str]:
    references = " ".join(ends) or attributes.get("targets") or attributes.get("ref", "")
    return [reference.removeprefix("#") for reference in references.split()]
