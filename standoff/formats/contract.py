"""What a format is. A format is a module with these members, of which each is optional:

``detect(source: Source) -> bool``
    Whether the file is of this format, from a look at `source.suffix`, `.root` and `.head`.
``read(source: Source) -> Iterator[Draft | StandoffError]``
    The file's documents, one at a time. An error that is yielded costs one document, and one that
    is raised costs the rest. If `source.primary` is set, the file annotates that text.
``claims(source: Source) -> Iterable[Path]``
    The other files that are part of this file's document, so that a folder gives it once. Those
    that begin with this file's stem are claimed without asking. A file that claims itself is no
    document: a corpus header, say.
``write(document: Document, out: Output) -> None``, with ``SUFFIX``, the main file's ending
    Whatever the format cannot hold is reported, with how much of it there was.
``SEVERAL_FILES = True`` if a document may take more than one file, and ``CONCATENATES = True`` if
the files of many documents, end to end, are a file of this format.

A reader takes offsets as its file has them. The loader detects their convention, converts them,
checks ranges and quotes, and reports dangling links.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal, Protocol, TextIO

from standoff.inputs.primary import Element, Primary
from standoff.model import Features, Link, Span
from standoff.offsets.convention import Convention
from standoff.problems import StandoffError


@dataclass(eq=False)
class LayerDraft:
    """A layer that can be selected, and has not been read yet."""

    name: str
    read: Callable[[], Iterable[Span | Link]]
    file: str | None = None
    _: KW_ONLY
    convention: Convention | None = field(default_factory=Convention)
    """What the format prescribes; None if the reader worked the offsets out from the text."""
    default: bool = True
    """Whether it is loaded when the user names no layers."""
    problem: StandoffError | None = None
    """Why it cannot be read: an error if the user names the layer, else a warning."""
    is_markup: bool = False
    """It holds the nodes of an XML primary, as a writer got them in `Document.markup`."""
    elements: Sequence[Element] = ()
    """Its elements in an XML primary's `standOff`, which leave the markup when it is loaded."""
    build: Callable[[Sequence[Span], str], Iterable[Span | Link]] | None = None
    """For a layer whose extents depend on the text. `read` then gives just the stretches that have
    numbers; this gets them in the model's offsets, with the text, and gives the annotations."""


@dataclass
class Draft:
    """A document as a reader finds it."""

    id: str
    primary: Primary
    layers: list[LayerDraft] = field(default_factory=list)
    _: KW_ONLY
    root: str = "document"
    header: str | None = None
    metadata: Features = field(default_factory=dict)


class Output(Protocol):
    """Where one document goes. All its files appear together, or none does."""

    @property
    def stem(self) -> str:
        """How the names of its files begin."""

    @property
    def kind(self) -> Literal["folder", "file", "stream"]:
        """What the user named. A stream takes the main file only."""

    def open(self, ending: str) -> TextIO:
        """The file `stem + ending`, in UTF-8 with line ends as written."""
