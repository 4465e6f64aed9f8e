"""A lattice as parsers see it, and how a layer holds one.

In a layer, an edge is a span whose features `source` and `target` name its nodes. A `deps` link
leads from an edge to those that it depends on. A `lattice` link, which has no targets, names the
nodes `init` and `final`.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from standoff.model import Extent, Features, Layer, Span, Value
from standoff.model.vocabulary.features import GRAMMAR, NODES, tag_feature
from standoff.model.vocabulary.types import PHRASE, TOKEN_TYPES, tier
from standoff.model.xmltext import flattened, local_name

# The types of edges.
TOKEN = "token"
POS = "pos"
ENTITY = "namedEntity"

# The types of links.
DEPS = "deps"
LATTICE = "lattice"

GRAMMAR_TYPE = f"{GRAMMAR}type"
"""The feature that holds the grammar's type for an edge."""

UNKNOWN = -1
"""The start and the end of an edge that has no place in the text."""

_WEIGHTS = ("weight", "prio", "prob", "probability", "confidence", "score")
_NAMES_IN_MARKUP = {"name", "rs", "persName", "placeName", "orgName", "geogName", "date", "time"}


@dataclass(eq=False)
class Edge:
    type: str
    id: str
    features: Features = field(default_factory=dict)
    start: int = UNKNOWN
    end: int = UNKNOWN
    source: str = ""
    target: str = ""
    line: int | None = None
    deps: list["Edge"] = field(default_factory=list)
    words: list["Edge"] = field(default_factory=list)
    """The run of words under an edge that is no word itself."""
    spans: list[Span] = field(default_factory=list)
    """What it was made from: a span, or the same token of several layers."""

    @property
    def is_placed(self) -> bool:
        return self.start != UNKNOWN

    @property
    def is_word(self) -> bool:
        """A token, or what stands in the place of one, as an `ersatz` does."""
        if is_token(self.type):
            return True
        return not self.deps and self.type not in (POS, ENTITY)

    @property
    def surface(self) -> str | None:
        """How the edge spells its stretch of the text, if it does."""
        found = self.features.get("surface")
        if found is None and is_token(self.type):
            found = self.features.get("content")
        return found if isinstance(found, str) else None


@dataclass
class Lattice:
    edges: list[Edge]
    init: str = ""
    final: str = ""
    extent: Extent | None = None
    """That of the sentence."""
    id: str | None = None
    line: int | None = None

    @property
    def words(self) -> list[Edge]:
        return [edge for edge in self.edges if edge.is_word]

    def tags(self) -> dict[Edge, list[Edge]]:
        """For each edge, the `pos` edges that tag it alone, in order."""
        found: dict[Edge, list[Edge]] = {edge: [] for edge in self.edges}
        for edge in self.edges:
            tagged = edge.deps or edge.words
            if edge.type == POS and len(tagged) == 1:
                found[tagged[0]].append(edge)
        return found


def ends_of(layer: Layer) -> list[tuple[str, str]]:
    """The initial and the final node of each lattice that a layer holds."""
    found = (link.features for link in layer.links if link.type == LATTICE)
    return [(str(each.get("init", "")), str(each.get("final", ""))) for each in found]


def nodes_of(span: Span) -> tuple[str, str] | None:
    """The source and the target, if the span has both."""
    source, target = (span.features.get(name) for name in NODES)
    return (source, target) if isinstance(source, str) and isinstance(target, str) else None


def is_token(type_: str) -> bool:
    return local_name(type_) in TOKEN_TYPES


def edge_type(span: Span, *, in_lattice: bool, in_markup: bool) -> str | None:
    """The type of the edge that a span makes. Structure and sentences make none."""
    if in_lattice and nodes_of(span):
        return span.type
    if span.type in (POS, ENTITY) and not in_markup:
        return span.type
    if is_token(span.type):
        return TOKEN
    name = local_name(span.type)
    is_entity = name in _NAMES_IN_MARKUP if in_markup else tier(name) == PHRASE
    return ENTITY if is_entity else None


def find_tag(features: Features) -> tuple[str, str] | None:
    """The name and the value of the feature that is a part of speech."""
    flat = dict(flattened(features))
    name = tag_feature(flat)
    return (name, flat[name]) if name and flat[name] else None


def tag_of(features: Features) -> str:
    """The tag of a `pos` edge."""
    if found := find_tag(features):
        _, tag = found
        return tag
    return str(features.get("content", ""))


def weight_name(features: Features) -> str | None:
    return next((name for name in _WEIGHTS if name in features), None)


def weight_of(features: Features) -> float | None:
    """The weight, if there is one and it is a finite number."""
    name = weight_name(features)
    if name is None:
        return None
    try:
        weight = float(str(features[name]))
    except ValueError:
        return None
    return weight if math.isfinite(weight) else None


def effective_weight(features: Features) -> float:
    """For comparing rivals. What has no weight is certain."""
    weight = weight_of(features)
    return 1.0 if weight is None else weight


def heaviest(edges: Iterable[Edge]) -> Edge:
    return max(edges, key=lambda edge: effective_weight(edge.features))


def values_of(value: "Value | None") -> list[Value]:
    """The values of a feature that may be absent or repeated."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def escape_name(name: str, reserved: Sequence[str]) -> str:
    """A file's name for a feature, kept apart from ours: `source` becomes `source_`."""
    return f"{name}_" if name.rstrip("_") in reserved else name


def unescape_name(name: str, reserved: Sequence[str]) -> str:
    return name.removesuffix("_") if name.rstrip("_") in reserved else name
