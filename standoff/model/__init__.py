"""A text, and layers of units (spans), relations and schemas (links) over it."""

import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, Self, TypeAlias, TypeVar

Value: TypeAlias = "str | dict[str, Value] | list[Value]"
Features: TypeAlias = dict[str, Value]
Extent: TypeAlias = tuple[int, int]
T = TypeVar("T")

# Span types for the nodes of an XML primary that are no elements. Their content is the
# feature "value"; an instruction also has "target". An aside is text that offsets do not count.
COMMENT, INSTRUCTION, ASIDE = "#comment", "#instruction", "#text"

SPELLING = "standoff:spelling"
"""A feature in which a reader keeps how its file wrote an annotation, so that it can be written
so again. It says nothing about the text, and outputs that are not read back leave it out."""


@dataclass(slots=True)
class Span:
    """A stretch of the text. Offsets are code points, from 0, with the end excluded."""

    start: int
    end: int
    type: str
    features: Features = field(default_factory=dict)
    id: str | None = None
    fragments: Sequence[Extent] = ()
    """The parts of a discontinuous span; `start` and `end` then enclose them all."""
    parent: str | None = None
    """The id of this span's parent in a tree. It fixes the place of an empty span."""
    line: int | None = field(default=None, compare=False, repr=False)
    quote: str | None = field(default=None, compare=False, repr=False)
    """The text that the layer's file says stands here, with a space between fragments."""

    @property
    def extents(self) -> Sequence[Extent]:
        return self.fragments or ((self.start, self.end),)

    def text_in(self, text: str) -> str:
        """The words that this span marks, with a space between fragments."""
        return " ".join(text[start:end] for start, end in self.extents)


@dataclass(slots=True)
class Link:
    """A relation (ordered targets) or a schema (a set); with no targets, a bare annotation.

    A target is the id of a span or a link. It is looked up in the link's own layer, then in those
    of the same file, then in the others; "layer#id" says which layer is meant.
    """

    type: str
    targets: Sequence[str]
    features: Features = field(default_factory=dict)
    id: str | None = None
    kind: Literal["relation", "schema"] = "relation"
    line: int | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        self.targets = tuple(self.targets)


Content: TypeAlias = tuple[Sequence[Span], Sequence[Link]]


class Layer:
    """A named set of spans and links."""

    def __init__(
        self,
        name: str,
        spans: Iterable[Span] = (),
        links: Iterable[Link] = (),
        *,
        file: str | None = None,
    ) -> None:
        self.name = name
        self.file = file
        self._content: Content | Callable[[], Content] = (_sequence(spans), _sequence(links))

    @classmethod
    def deferred(cls, name: str, read: Callable[[], Content], file: str | None = None) -> Self:
        """A layer that calls `read` for its spans and links when they are first needed."""
        layer = cls(name, file=file)
        layer._content = read
        return layer

    @property
    def spans(self) -> Sequence[Span]:
        return self._read()[0]

    @property
    def links(self) -> Sequence[Link]:
        return self._read()[1]

    def _read(self) -> Content:
        if callable(self._content):
            self._content = self._content()
        return self._content

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_content": (list(self.spans), list(self.links))}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Layer):
            return NotImplemented
        mine = self.name, list(self.spans), list(self.links)
        return mine == (other.name, list(other.spans), list(other.links))

    def __repr__(self) -> str:
        return f"<Layer {self.name!r}>"


def _sequence(items: Iterable[T]) -> Sequence[T]:
    return items if isinstance(items, Sequence) else list(items)


@dataclass(repr=False)
class Document:
    """A text that is never changed, and the layers over it, strongest first."""

    text: str
    layers: Sequence[Layer] = ()
    id: str = "document"
    _: KW_ONLY
    markup: Layer | None = None
    """An XML primary's own nodes in document order, each with its `parent`."""
    root: str = "document"
    """The name of the root element, where there is no markup to give one."""
    header: str | None = None
    """The XML of the header that listed the layers."""
    metadata: Features = field(default_factory=dict)
    sources: Sequence[str] = field(default=(), compare=False)
    """The files that the document was read from, the text's first. No output may replace them."""

    def __post_init__(self) -> None:
        self.layers = list(self.layers)

    @property
    def all_layers(self) -> list[Layer]:
        """The markup, if there is any, and then the layers."""
        return [self.markup, *self.layers] if self.markup else list(self.layers)

    def layer(self, name: str) -> Layer:
        """The layer of that name; a KeyError if there is none."""
        return {layer.name: layer for layer in self.all_layers}[name]

    def _repr_html_(self) -> str:
        """The HTML view, for Jupyter. The model knows no output, so it asks the package."""
        html: str = sys.modules["standoff"].render(self, "html", embedded=True)
        return html

    def __repr__(self) -> str:
        names = [layer.name for layer in self.layers]
        return f"<Document {self.id!r}: {len(self.text)} characters, layers {names}>"
