"""Writes PIC, counting from 0 in the whole document."""

from collections.abc import Iterator, Mapping

from more_itertools import unique_everseen

from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.delphin.pic.reader import FROM_ZERO
from standoff.formats.delphin.reader import PIC_ROOT
from standoff.formats.delphin.writer import (
    count_unwritten,
    plan_files,
    prepare,
    require_words,
    surface_of,
    write_file,
)
from standoff.lattice.edges import GRAMMAR_TYPE, POS, Edge, Lattice, tag_of, values_of, weight_name
from standoff.model import Document, Features, Value
from standoff.model.ids import UniqueIds
from standoff.model.losses import Losses
from standoff.model.vocabulary.features import GRAMMAR
from standoff.model.xmltext import DECLARATION, strict_name

SUFFIX = ".pic.xml"

_GENERIC_NAME: Features = {"baseform": "no", "stem": "$generic_name"}
"""The `typeinfo` of an entity that has no other."""


def write(document: Document, out: Output) -> None:
    losses = Losses("pic", document)
    xml = XmlWriter(losses)
    document, lattices = prepare(document, out, losses)
    lattices = require_words(lattices, "pic", document, losses)
    for ending, lattice in plan_files(lattices, out, SUFFIX, losses):
        write_file(out, ending, _ChartWriter(lattice, document, xml).lines())
    losses.report()


class _ChartWriter:
    """Takes from a copy of each edge's features what it writes. The rest is lost."""

    def __init__(self, lattice: Lattice, document: Document, xml: XmlWriter) -> None:
        self._lattice = lattice
        self._document = document
        self._xml = xml
        self._losses = xml.losses
        self._tags = lattice.tags()
        self._ids = UniqueIds(edge.id for edge in lattice.edges)

    def lines(self) -> Iterator[str]:
        edges = self._lattice.edges
        words = self._lattice.words
        entities = [edge for edge in edges if edge.words and edge.type != POS]
        written = sum(1 + len(self._tags[edge]) for edge in (*words, *entities))
        self._losses.add("span", "over no single token or entity left out", len(edges) - written)
        yield f"{DECLARATION}<{PIC_ROOT}>\n"
        if min(word.start for word in words) == 1:
            yield f"  {FROM_ZERO}\n"
        for edge in (*words, *entities):
            features = dict(edge.features)
            if edge.is_word:
                yield from self._word(edge, features)
            else:
                yield from self._entity(edge, features)
            self._losses.add(
                "feature", count=count_unwritten(features, self._surface(edge), edge.id)
            )
        yield f"</{PIC_ROOT}>\n"

    def _word(self, edge: Edge, features: Features) -> Iterator[str]:
        attributes = {
            "id": edge.id,
            "cstart": edge.start,
            "cend": edge.end - 1,
            "prio": _take_weight(features),
            "constant": features.pop("constant") if features.get("constant") == "yes" else None,
        }
        yield self._tag(1, "w", attributes, ">")
        yield self._text(2, "surface", self._surface(edge))
        paths = [str(path) for path in values_of(features.get("path"))]
        if all(path.isascii() and path.isdigit() for path in paths):
            features.pop("path", None)
            for path in paths:
                yield self._tag(2, "path", {"num": path})
        yield from self._readings(edge, features, default=[])
        yield "  </w>\n"

    def _entity(self, edge: Edge, features: Features) -> Iterator[str]:
        yield self._tag(1, "ne", {"id": edge.id, "prio": _take_weight(features)}, ">")
        for word in edge.words:
            yield self._tag(2, "ref", {"dtr": word.id})
        is_moved = (edge.start, edge.end) != (edge.words[0].start, edge.words[-1].end)
        self._losses.add_if(is_moved, "span", "moved to the edges of tokens")
        if not self._tags[edge] and isinstance(features.get("type"), str):
            name = POS if POS in features else "type"
            yield self._tag(2, "pos", {"tag": features.pop(name)})
        yield from self._readings(edge, features, default=[_GENERIC_NAME])
        yield "  </ne>\n"

    def _readings(self, edge: Edge, features: Features, default: list[Features]) -> Iterator[str]:
        """The `pos` and `typeinfo` elements. `default` serves if there is no `typeinfo`."""
        infos = [each for each in values_of(features.get("typeinfo")) if isinstance(each, dict)]
        if infos:
            del features["typeinfo"]
        infos += self._take_mapped(edge, features, weight=None)
        for tag in self._tags[edge]:
            own = dict(tag.features)
            weight = _take_weight(own)
            yield self._tag(2, "pos", {"tag": tag_of(own), "prio": weight})
            infos += self._take_mapped(edge, own, weight)
            self._losses.add(
                "feature", count=count_unwritten(own, self._surface(edge), tag_of(own))
            )
        for info in unique_everseen(infos or default, key=repr):
            yield from self._typeinfo(info, edge)

    def _take_mapped(self, edge: Edge, features: Features, weight: str | None) -> list[Features]:
        """The `typeinfo` for what a mapping file has set."""
        changes: list[Value] = []
        for name, value in list(features.items()):
            if name.startswith(GRAMMAR) and name != GRAMMAR_TYPE and isinstance(value, str):
                path = self._document.metadata.get(name, name.removeprefix(GRAMMAR).upper())
                changes.append({"path": path, "value": features.pop(name)})
        info: Features = {"fsmod": changes}
        if weight:
            info["weight"] = weight
        if isinstance(features.get(GRAMMAR_TYPE), str):
            return [{**info, "baseform": "no", "stem": features.pop(GRAMMAR_TYPE)}]
        if not changes:
            return []
        if edge.is_word:
            return [{**info, "stem": features.pop("stem", self._surface(edge))}]
        return [info | _GENERIC_NAME]

    def _typeinfo(self, info: Features, edge: Edge) -> Iterator[str]:
        attributes = {
            "id": self._ids.claim(strict_name(str(info.get("id") or f"{edge.id}-type"))),
            "prio": info.get("weight"),
            "baseform": info["baseform"] if info.get("baseform") in ("yes", "no") else None,
        }
        yield self._tag(2, "typeinfo", attributes, ">")
        yield self._text(3, "stem", str(info.get("stem", "")))
        for name in values_of(info.get("infl")):
            yield self._tag(3, "infl", {"name": name})
        for change in values_of(info.get("fsmod")):
            if isinstance(change, dict):
                yield self._tag(3, "fsmod", {key: change.get(key, "") for key in ("path", "value")})
        yield "    </typeinfo>\n"

    def _surface(self, edge: Edge) -> str:
        return surface_of(edge, self._document.text)

    def _tag(self, depth: int, name: str, attributes: Mapping[str, object], end: str = "/>") -> str:
        return f"{'  ' * depth}{self._xml.tag(name, attributes, end)}\n"

    def _text(self, depth: int, name: str, text: str) -> str:
        return f"{'  ' * depth}<{name}>{self._xml.text(text)}</{name}>\n"


def _take_weight(features: Features) -> str | None:
    name = weight_name(features)
    if name and isinstance(features[name], str):
        return str(features.pop(name))
    return None
