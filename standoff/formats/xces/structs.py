"""Streams the structs of any XCES layer file. It uses expat, which builds no tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain, takewhile

from standoff.formats._shared.features import add_feature
from standoff.inputs import limits, xmlfile
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.model.xmltext import local_name

LAYER_ROOTS = ("cesAna", "xcesAna")
_STRUCTURAL = {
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


def id_among(features: Features) -> str | None:
    """The ANC keeps its ids among the features."""
    id_ = features.get("id")
    return id_ if isinstance(id_, str) else None


def read_structs(source: Source) -> Iterator[Span | Link]:
    reader = _Reader(source)
    for chunk in chain(source.xml_chunks(), [b""]):
        xmlfile.feed(reader.parser, chunk, source.name)
        # A struct that is still open may get more feats from the next chunk.
        complete = list(takewhile(reader.is_complete, reader.found))
        del reader.found[: len(complete)]
        for item in complete:
            item.id = item.id or id_among(item.features)
            yield item


@dataclass(eq=False)
class _Feat:
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)
    inner: list[tuple[str, Value]] = field(default_factory=list)

    def value(self) -> Value:
        kind = self.attributes.get("kind")
        if kind == "list":
            return [item for _, item in self.inner]
        if not self.inner and kind != "structure":
            return self.attributes.get("value", "".join(self.text))
        structure, repeated = Features(), set[str]()
        for name, item in self.inner:
            add_feature(structure, name, item, repeated)
        return structure


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found: list[Span | Link] = []
        self.parser = xmlfile.streaming_parser(source.name)
        self.parser.StartElementHandler = self._start_root
        self.parser.EndElementHandler = self._end
        self._source = source
        self._open: list[_Feat] = []
        self._around: list[tuple[Span | Link, set[str]] | None] = []
        """For each open element outside a feat, the innermost struct and its repeated names."""

    def is_complete(self, item: Span | Link) -> bool:
        outermost = next(filter(None, self._around), None)
        return outermost is None or outermost[0] is not item

    def _start_root(self, name: str, _: dict[str, str]) -> None:
        if local_name(name) not in LAYER_ROOTS:
            raise self._source.error(f"is no XCES layer: its root is <{name}>, not <cesAna>", 1)
        self.parser.StartElementHandler = self._start

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = local_name(name) if ":" in name else name
        struct = self._around[-1] if self._around else None
        if self._open or (name == "feat" and struct):
            if len(self._open) >= limits.FEATURE_DEPTH:
                message = f"has features nested past the limit of {limits.FEATURE_DEPTH}"
                raise self._source.error(message, self.parser.CurrentLineNumber)
            self._open.append(_Feat(attributes))
            self.parser.CharacterDataHandler = self._open[-1].text.append
        elif name in ("struct", "node"):
            self.found.append(self._annotation(name, attributes))
            self._around.append((self.found[-1], set()))
        else:
            self._around.append(struct)
            self._warn(f"<{name}> is no struct, node or feat of one; skipped", "unknown-element")

    def _end(self, _: str) -> None:
        if not self._open:
            del self._around[-1:]
            return
        feat = self._open.pop()
        name = feat.attributes.get("name", "feat")
        self.parser.CharacterDataHandler = None
        if self._open:
            self._open[-1].inner.append((name, feat.value()))
        elif struct := self._around[-1]:
            add_feature(struct[0].features, name, feat.value(), struct[1])

    def _annotation(self, element: str, attributes: dict[str, str]) -> Span | Link:
        get, line = attributes.get, self.parser.CurrentLineNumber
        type_, id_ = get("type", element), get("id") or get("xml:id")
        features: Features = {key: get(key, "") for key in attributes if key not in _STRUCTURAL}
        ends = [attributes[name] for name in ("from", "to") if name in attributes]
        if extent := _extent(ends):
            fragments = self._fragments(attributes["fragments"]) if get("fragments") else ()
            return Span(*extent, type_, features, id_, fragments, get("parent"), line)
        targets = " ".join(ends) or get("targets") or get("ref") or ""
        if element == "struct" and len(ends) < 2 and not get("kind") and not get("targets"):
            self._warn(
                f"{type_} lacks `from` or `to`, and so has no place in the text", "malformed"
            )
        link = Link(type_, [each.removeprefix("#") for each in targets.split()], features, id_)
        link.kind, link.line = "schema" if get("kind") == "schema" else "relation", line
        return link

    def _fragments(self, ranges: str) -> tuple[Extent, ...]:
        extents = [_extent(each.split("-")) for each in ranges.split()]
        if None in extents:
            self._warn(f"the fragments {ranges!r} are no ranges; read as one span", "malformed")
            return ()
        return tuple(filter(None, extents))

    def _warn(self, message: str, kind: str) -> None:
        self._source.warn(message, self.parser.CurrentLineNumber, kind=kind)


def _extent(numbers: list[str]) -> Extent | None:
    try:
        start, end = map(int, numbers)
    except ValueError:
        return None
    return start, end
