"""Streams the structs of one XCES layer file.

This is the hot loop of a large merge, so it uses expat, which builds no tree. The usual struct
and the usual feat take the short way; everything else goes to `_Unusual`.
"""

from collections.abc import Iterator
from itertools import chain
from xml.parsers.expat import XMLParserType

from standoff.formats.support import add_feature
from standoff.inputs import limits, xmlfile
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.xmltext import local_name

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


def read_structs(source: Source) -> Iterator[Span | Link]:
    parser = xmlfile.streaming_parser(source.name)
    found: list[Span | Link] = []
    features: Features = {}
    unusual = _Unusual(source, parser, found)

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal features
        try:
            if name == "feat":
                key = attributes["name"]
                if key not in features and found:
                    features[key] = attributes["value"]
                    return
            elif name == "struct" and len(attributes) == 3:
                features = {}
                start, end = int(attributes["from"]), int(attributes["to"])
                line = parser.CurrentLineNumber
                found.append(Span(start, end, attributes["type"], features, None, (), None, line))
                return
        except (KeyError, ValueError):
            pass
        unusual.start(name, attributes)
        if found:
            features = found[-1].features

    def start_root(name: str, _: dict[str, str]) -> None:
        if local_name(name) not in LAYER_ROOTS:
            raise source.error(f"is no XCES layer: its root is <{name}>, not <cesAna>", 1)
        parser.StartElementHandler = start

    parser.StartElementHandler = start_root
    for chunk in chain(source.xml_chunks(), [b""]):
        xmlfile.feed(parser, chunk, source.name)
        # The last struct may get more feats from the next chunk.
        complete = found[: -1 if chunk else None]
        del found[: len(complete)]
        for item in complete:
            if "id" in item.features and item.id is None:  # where the ANC keeps its ids
                item.id = str(item.features["id"])
        yield from complete


class _Unusual:
    """Links, prefixed names, further attributes, and feats that are repeated, nested or text."""

    def __init__(self, source: Source, parser: XMLParserType, found: list[Span | Link]) -> None:
        self._source = source
        self._parser = parser
        self._found = found
        self._owner: Span | Link | None = None
        self._repeated: set[str] = set()
        self._open: list[tuple[dict[str, str], list[str], list[tuple[str, Value]]]] = []
        self._usual_start = parser.StartElementHandler

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = local_name(name)
        if name in ("struct", "node"):
            self._found.append(self._annotation(name, attributes))
        elif name == "feat" and self._found:
            self._usual_start = self._parser.StartElementHandler
            self._parser.StartElementHandler = self._open_feat
            self._parser.EndElementHandler = self._close_feat
            self._parser.CharacterDataHandler = lambda text: self._open[-1][1].append(text)
            self._open_feat(name, attributes)
        else:
            self._warn(
                f"<{name}> is no struct, node or feat of a struct; skipped", "unknown-element"
            )

    def _annotation(self, element: str, attributes: dict[str, str]) -> Span | Link:
        get, line = attributes.get, self._parser.CurrentLineNumber
        type_, id_ = get("type", element), get("id") or get("xml:id")
        features: Features = {
            key: value for key, value in attributes.items() if key not in _STRUCTURAL
        }
        ends = [value.strip() for value in (get("from"), get("to")) if value is not None]
        if extent := _extent(ends):
            fragments = [_extent(part.split("-")) for part in get("fragments", "").split()]
            if None in fragments:
                self._warn(f"the fragments of {type_} are no ranges; read as one span", "malformed")
                fragments = []
            return Span(
                *extent, type_, features, id_, tuple(filter(None, fragments)), get("parent"), line
            )
        targets = ends or (get("targets") or get("ref") or "").split()
        kind = "schema" if get("kind") == "schema" else "relation"
        return Link(type_, [each.removeprefix("#") for each in targets], features, id_, kind, line)  # type: ignore[arg-type]

    def _open_feat(self, _: str, attributes: dict[str, str]) -> None:
        if len(self._open) >= limits.FEATURE_DEPTH:
            message = f"has features nested past the limit of {limits.FEATURE_DEPTH}"
            raise self._source.error(message, self._parser.CurrentLineNumber)
        self._open.append((attributes, [], []))

    def _close_feat(self, _: str) -> None:
        attributes, text, inner = self._open.pop()
        value: Value = attributes.get("value", "".join(text))
        if attributes.get("kind") == "list":
            value = [item for _, item in inner]
        elif inner or attributes.get("kind") == "structure":
            value, repeated = {}, set[str]()
            for name, item in inner:
                add_feature(value, name, item, repeated)
        name = attributes.get("name", "feat")
        if self._open:
            self._open[-1][2].append((name, value))
            return
        if self._owner is not self._found[-1]:
            self._owner, self._repeated = self._found[-1], set()
        add_feature(self._owner.features, name, value, self._repeated)
        self._parser.StartElementHandler = self._usual_start
        self._parser.EndElementHandler = self._parser.CharacterDataHandler = None

    def _warn(self, message: str, kind: str) -> None:
        self._source.warn(message, self._parser.CurrentLineNumber, kind=kind)


def _extent(numbers: list[str]) -> Extent | None:
    try:
        start, end = map(int, numbers)
    except ValueError:
        return None
    return start, end
