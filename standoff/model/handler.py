"""What a handler is: the whole contract between an inline output and the engine.

Any `xml.sax` ContentHandler will do. `Handler` names what one may add to that, and `Traits` is how
the rest of the product knows those additions, whichever class they come from.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Self, TextIO
from xml.sax.handler import ContentHandler


class Frame(NamedTuple):
    """What goes before, between and after documents that share a file."""

    before: str = ""
    between: str = ""
    after: str = ""


class Handler(ContentHandler):
    """Writes one document to `out`. Options of its own are keyword arguments."""

    suffix: ClassVar[str] = ".txt"
    writes_xml: ClassVar[bool] = False
    """If so, it gets U+FFFD for the characters that XML forbids."""
    needs_every_link: ClassVar[bool] = True
    """If not, it is spared the links that an XML primary's markup holds already."""
    corpus: ClassVar[tuple[str, str, str] | None] = ("", "", "")
    """What goes before, between and after documents in one file; None if each needs its own."""

    def __init__(self, out: TextIO) -> None:
        super().__init__()
        self.out = out

    def comment(self, text: str) -> None:
        """A comment of an XML primary."""

    def aside(self, text: str) -> None:
        """Characters that are not part of the text: those of a header, or of a skipped element."""


@dataclass(frozen=True)
class Traits:
    """The members of `Handler`, with the values that suit a handler that lacks them.

    Such a handler was written for an XML parser, and gets what a parser would give it.
    """

    suffix: str
    frame: Frame | None
    writes_xml: bool
    needs_every_link: bool
    comment: Callable[[str], object] | None
    aside: Callable[[str], object] | None

    @classmethod
    def of(cls, handler: Any) -> Self:
        """`handler` is an instance; for `suffix` and `frame` its class will do."""
        corpus = getattr(handler, "corpus", Handler.corpus)
        return cls(
            suffix=getattr(handler, "suffix", Handler.suffix),
            frame=Frame(*corpus) if isinstance(corpus, tuple | list) and len(corpus) == 3 else None,
            writes_xml=getattr(handler, "writes_xml", True),
            needs_every_link=getattr(handler, "needs_every_link", False),
            comment=getattr(handler, "comment", None),
            aside=getattr(handler, "aside", None),
        )
