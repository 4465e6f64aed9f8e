"""Streams the structs of any XCES layer file. It uses expat, which builds no tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, takewhile
from typing import NamedTuple

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.unread import IGNORED, SKIPPED, Unread
from standoff.inputs import limits, xmlfile
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import local_name

LAYER_ROOTS = ("cesAna", "xcesAna")
ROOT_ATTRIBUTES = ("version", "type", "doc")
"""XCES defines these, and they say nothing about the annotations."""

_SPAN_ATTRIBUTES = ("type", "from", "to", "fragments", "parent")
_LINK_KINDS = ("relation", "schema")
_FEAT_KINDS = ("list", "structure")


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
    reader.unread.report()


@dataclass(eq=False)
class _Feat:
    """A `feat` element that is being read."""

    attributes: dict[str, str]
    line: int
    text: list[str] = field(default_factory=list)
    inner: list[tuple[str, Value]] = field(default_factory=list)
    text_line: int | None = None
    """Where its text begins, if that is more than white space."""

    @property
    def is_compound(self) -> bool:
        return bool(self.inner) or self.attributes.get("kind") in _FEAT_KINDS

    def value(self) -> Value:
        if not self.is_compound:
            return self.attributes.get("value", "".join(self.text))
        if self.attributes.get("kind") == "list":
            return [item for _, item in self.inner]
        return features_of(self.inner)

    def tell_unread(self, unread: Unread) -> None:
        """A value is the inner feats, or else the attribute `value`, or else the text."""
        for name, value in self.attributes.items():
            is_value = name == "value" and not self.is_compound
            is_kind = name == "kind" and value in _FEAT_KINDS
            if not (name == "name" or is_value or is_kind):
                unread.attribute(name, "feat", self.line)
        if self.text_line and (self.is_compound or "value" in self.attributes):
            unread.text("".join(self.text).strip(), "feat", self.text_line)


class _OpenStruct(NamedTuple):
    annotation: Span | Link
    repeated: set[str]
    """The names of features that have come more than once."""


class _StructReader:
    def __init__(self, source: Source) -> None:
        self.parser = xmlfile.streaming_parser(source.name)
        self.parser.StartElementHandler = self._start_root
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._characters
        self.unread = Unread(source)
        self._source = source
        self._found: list[Span | Link] = []
        self._open_names: list[str] = []
        self._open_feats: list[_Feat] = []
        self._open_structs: list[_OpenStruct] = []
        self._stray_text: list[str] = []
        """The parser gives a text in pieces. These are those since the last tag."""
        self._stray_line = 0

    def take_complete(self) -> list[Span | Link]:
        """The annotations before the first open struct, which may yet get more feats."""
        still_open = self._open_structs[0].annotation if self._open_structs else None
        complete = list(takewhile(lambda item: item is not still_open, self._found))
        del self._found[: len(complete)]
        return complete

    def _start_root(self, name: str, attributes: dict[str, str]) -> None:
        line = self.parser.CurrentLineNumber
        if local_name(name) not in LAYER_ROOTS:
            raise self._source.error(f"is no XCES layer: its root is <{name}>, not <cesAna>", line)
        for attribute in attributes:
            if attribute not in ROOT_ATTRIBUTES:
                self.unread.attribute(attribute, name, line)
        self._open_names.append(name)
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._stray_text:
            self._end_stray_text()
        if ":" in name:
            name = local_name(name)
        line = self.parser.CurrentLineNumber
        if self._is_feat(name):
            self._open_feats.append(_Feat(attributes, line))
            limits.check_feature_depth(len(self._open_feats), self._source.name, line)
        elif self._is_struct(name):
            annotation = self._annotation(name, attributes)
            self._found.append(annotation)
            self._open_structs.append(_OpenStruct(annotation, set()))
        else:
            outcome = IGNORED if self._open_structs else SKIPPED
            self.unread.element(name, self._open_names[-1], line, outcome)
        self._open_names.append(name)

    def _end(self, _: str) -> None:
        if self._stray_text:
            self._end_stray_text()
        name = self._open_names.pop()
        if self._is_feat(name):
            self._end_feat()
        elif self._is_struct(name):
            self._open_structs.pop()

    def _is_feat(self, name: str) -> bool:
        return name == "feat" and bool(self._open_structs)

    def _is_struct(self, name: str) -> bool:
        return name in ("struct", "node") and not self._open_feats

    def _end_feat(self) -> None:
        feat = self._open_feats.pop()
        feat.tell_unread(self.unread)
        name = feat.attributes.get("name", "feat")
        if self._open_feats:
            self._open_feats[-1].inner.append((name, feat.value()))
        else:
            struct = self._open_structs[-1]
            add_feature(struct.annotation.features, name, feat.value(), struct.repeated)

    def _characters(self, text: str) -> None:
        if self._open_feats:
            feat = self._open_feats[-1]
            feat.text.append(text)
            if feat.text_line is None and not text.isspace():
                feat.text_line = self.parser.CurrentLineNumber
        elif self._stray_text:
            self._stray_text.append(text)
        elif not text.isspace():
            self._stray_text.append(text)
            self._stray_line = self.parser.CurrentLineNumber

    def _end_stray_text(self) -> None:
        self.unread.text("".join(self._stray_text), self._open_names[-1], self._stray_line)
        self._stray_text.clear()

    def _annotation(self, element: str, attributes: dict[str, str]) -> Span | Link:
        """A span if `from` and `to` are numbers, and a link otherwise."""
        type_ = attributes.get("type", element)
        id_attribute = "id" if "id" in attributes else "xml:id"
        id_ = attributes.get(id_attribute)
        line = self.parser.CurrentLineNumber
        ends: list[str] = [name for name in ("from", "to") if name in attributes]
        if extent := _extent([attributes[name] for name in ends]):
            start, end = extent
            fragments = self._fragments(attributes.get("fragments", ""))
            features = _features(attributes, used=[id_attribute, *_SPAN_ATTRIBUTES])
            parent = attributes.get("parent")
            return Span(start, end, type_, features, id_, fragments, parent, line)

        if element == "struct" and not _is_meant_as_link(attributes):
            message = f"{type_} lacks `from` or `to`, and so has no place in the text"
            self._warn(message, "malformed")
        pointers = ends or ["targets" if "targets" in attributes else "ref"]
        references = " ".join(attributes.get(name, "") for name in pointers).split()
        targets = [reference.removeprefix("#") for reference in references]
        used = [id_attribute, "type", *pointers]
        if attributes.get("kind") in _LINK_KINDS:
            used.append("kind")
        link = Link(type_, targets, _features(attributes, used), id_, line=line)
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


def _features(attributes: dict[str, str], used: list[str]) -> Features:
    """The attributes that have not served as a struct's type, its id or its place."""
    return {name: value for name, value in attributes.items() if name not in used}
