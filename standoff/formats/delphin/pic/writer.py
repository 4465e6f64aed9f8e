"""Writes PIC, counting from 0 in the whole document."""

from collections.abc import Iterator, Mapping

from more_itertools import unique_everseen

from standoff.formats._shared.losses import Losses
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Output
from standoff.formats.delphin.pic.reader import FROM_ZERO
from standoff.formats.delphin.reader import PIC_ROOT
from standoff.formats.delphin.writer import (
    in_files,
    prepared,
    surface_of,
    unsaid,
    with_words,
    write_file,
)
from standoff.lattice.edges import (
    GRAMMAR,
    GRAMMAR_TYPE,
    POS,
    Edge,
    Lattice,
    listed,
    tag_of,
    weight_name,
)
from standoff.model import Document, Features, Value
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import DECLARATION, xml_name

SUFFIX = ".pic.xml"

_ANY_NAME: Features = {"baseform": "no", "stem": "$generic_name"}


def write(document: Document, out: Output) -> None:
    losses = Losses("pic", document)
    xml = XmlWriter(losses)
    document, lattices = prepared(document, losses)
    lattices = with_words(lattices, "pic", document, losses)
    for ending, lattice in in_files(lattices, out, SUFFIX, losses):
        write_file(out, ending, _Chart(lattice, document, xml).lines())
    losses.report()


class _Chart:
    """Takes from a copy of each edge's features what it writes. The rest is lost."""

    def __init__(self, lattice: Lattice, document: Document, xml: XmlWriter) -> None:
        self._lattice = lattice
        self._document = document
        self._xml = xml
        self._losses = xml.losses
        self._tags = lattice.tags()
        self._ids = UniqueIds(edge.id for edge in lattice.edges)

    def lines(self) -> Iterator[str]:
        edges, words = self._lattice.edges, self._lattice.words
        entities = [edge for edge in edges if edge.words and edge.type != POS]
        written = sum(1 + len(self._tags[edge]) for edge in (*words, *entities))
        self._losses.add("span", "over no single token or entity left out", len(edges) - written)
        yield f"{DECLARATION}<{PIC_ROOT}>\n"
        if min(word.start for word in words) == 1:
            yield f"  {FROM_ZERO}\n"
        for edge in (*words, *entities):
            features = dict(edge.features)
            yield from self._word(edge, features) if edge.is_word else self._entity(edge, features)
            self._losses.add("feature", count=unsaid(features, self._surface(edge), edge.id))
        yield f"</{PIC_ROOT}>\n"

    def _word(self, edge: Edge, features: Features) -> Iterator[str]:
        attributes = {
            "id": edge.id,
            "cstart": edge.start,
            "cend": edge.end - 1,
            "prio": _weight(features),
            "constant": features.pop("constant") if features.get("constant") == "yes" else None,
        }
        yield self._tag(1, "w", attributes, ">")
        yield self._text(2, "surface", self._surface(edge))
        if all(
            str(path).isdigit() and str(path).isascii() for path in listed(features.get("path"))
        ):
            for path in listed(features.pop("path", None)):
                yield self._tag(2, "path", {"num": path})
        yield from self._readings(edge, features, [])
        yield "  </w>\n"

    def _entity(self, edge: Edge, features: Features) -> Iterator[str]:
        yield self._tag(1, "ne", {"id": edge.id, "prio": _weight(features)}, ">")
        for word in edge.words:
            yield self._tag(2, "ref", {"dtr": word.id})
        is_widened = (edge.start, edge.end) != (edge.words[0].start, edge.words[-1].end)
        self._losses.add("span", "moved to the edges of tokens", is_widened)
        if not self._tags[edge] and isinstance(features.get("type"), str):
            yield self._tag(2, "pos", {"tag": features.pop(POS if POS in features else "type")})
        yield from self._readings(edge, features, [_ANY_NAME])
        yield "  </ne>\n"

    def _readings(self, edge: Edge, features: Features, default: list[Features]) -> Iterator[str]:
        infos = [each for each in listed(features.get("typeinfo")) if isinstance(each, dict)]
        if infos:
            del features["typeinfo"]
        infos += self._mapped(edge, features, None)
        for tag in self._tags[edge]:
            own = dict(tag.features)
            weight = _weight(own)
            yield self._tag(2, "pos", {"tag": tag_of(own), "prio": weight})
            infos += self._mapped(edge, own, weight)
            self._losses.add("feature", count=unsaid(own, self._surface(edge), tag_of(own)))
        for info in unique_everseen(infos or default, key=repr):
            yield from self._typeinfo(info, edge)

    def _mapped(self, edge: Edge, features: Features, weight: str | None) -> list[Features]:
        """The `typeinfo` for what a mapping file has set."""
        changes: list[Value] = []
        for name, value in list(features.items()):
            if name.startswith(GRAMMAR) and name != GRAMMAR_TYPE and isinstance(value, str):
                path = self._document.metadata.get(name, name.removeprefix(GRAMMAR).upper())
                changes.append({"path": path, "value": features.pop(name)})
        info: Features = {"fsmod": changes, **({"weight": weight} if weight else {})}
        if isinstance(features.get(GRAMMAR_TYPE), str):
            return [{**info, "baseform": "no", "stem": features.pop(GRAMMAR_TYPE)}]
        if not changes:
            return []
        base = {"stem": features.pop("stem", self._surface(edge))} if edge.is_word else _ANY_NAME
        return [info | base]

    def _typeinfo(self, info: Features, edge: Edge) -> Iterator[str]:
        attributes = {
            "id": self._ids.claim(xml_name(str(info.get("id") or f"{edge.id}-type"))),
            "prio": info.get("weight"),
            "baseform": info["baseform"] if info.get("baseform") in ("yes", "no") else None,
        }
        yield self._tag(2, "typeinfo", attributes, ">")
        yield self._text(3, "stem", str(info.get("stem", "")))
        for name in listed(info.get("infl")):
            yield self._tag(3, "infl", {"name": name})
        for change in listed(info.get("fsmod")):
            if isinstance(change, dict):
                yield self._tag(3, "fsmod", {key: change.get(key, "") for key in ("path", "value")})
        yield "    </typeinfo>\n"

    def _surface(self, edge: Edge) -> str:
        return surface_of(edge, self._document.text)

    def _tag(self, depth: int, name: str, attributes: Mapping[str, object], end: str = "/>") -> str:
        return f"{'  ' * depth}{self._xml.tag(name, attributes, end)}\n"

    def _text(self, depth: int, name: str, text: str) -> str:
        return f"{'  ' * depth}<{name}>{self._xml.text(text)}</{name}>\n"


def _weight(features: Features) -> str | None:
    name = weight_name(features)
    return str(features.pop(name)) if name and isinstance(features[name], str) else None
