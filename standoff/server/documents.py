"""The documents of one folder, and what a request picks from them."""

import os
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from starlette.exceptions import HTTPException

from standoff.batch.discovery import discover
from standoff.formats.text import HEADERS
from standoff.inputs.folders import is_inside, split_name
from standoff.inputs.options import ReadOptions
from standoff.model import Document
from standoff.pipeline.load import read_documents
from standoff.problems import StandoffError, StandoffWarning, blaming, reporting

_MOST_PARTS = 2000
_FRESH_SECONDS = 2


@dataclass
class Shelf:
    """The served folder, or the files of one upload. Nothing outside `root` is read."""

    root: Path
    is_upload: bool = False
    added: list[str] = field(default_factory=list)
    """Annotation files that were dropped with a text whose name they do not share."""
    _listed: dict[str, str] = field(default_factory=dict)
    just_opened: dict[tuple[str, int], tuple[float, Document]] = field(default_factory=dict)
    """The page asks for a document's layers and then for its view, which need not load it again."""

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(allow=[self.root], confine=self.root)

    def names(self) -> list[str]:
        """The documents, by their paths from the root. None is loaded."""
        found = discover([self.root], self.options)
        paths = [each.path for each in found.inputs if each.root]  # an empty folder gives itself
        if self.is_upload:
            paths = self._joined(paths, found.files)
        self._listed = {self.shown(path).replace(os.sep, "/"): path for path in paths}
        return list(self._listed)

    def path(self, name: str) -> str:
        """The file or the subfolder that a request names."""
        path = self._listed.get(name) or os.path.join(self.root, name)
        if "\0" in name or not is_inside(Path(path), [self.root]):
            raise HTTPException(403, f"{name!r} is outside the folder that is served.")
        is_hidden = any(part.startswith(".") for part in name.split("/"))
        if not name or is_hidden or not (os.path.isfile(path) or os.path.isdir(path)):
            raise HTTPException(404, f"The folder has no document {name!r}.")
        return os.path.normpath(path)

    def shown(self, text: str) -> str:
        """A path or a message, without the root, and without bytes that are no characters."""
        return text.replace(os.path.join(self.root, ""), "").encode(errors="replace").decode()

    def typed(self, path: str | os.PathLike[str]) -> str:
        """A path as the user would give it to the command. Dropped files are in their folder."""
        if not self.is_upload:
            return os.fspath(path)
        name = os.path.relpath(path, self.root)
        return os.path.join(os.curdir, name) if name.startswith("-") else name

    def _joined(self, documents: list[str], files: set[str]) -> list[str]:
        """Files that are dropped with one text are its layers, whatever their names."""
        texts = [path for path in documents if split_name(path)[1] in (".txt", *HEADERS)]
        texts = texts or [path for path in documents if split_name(path)[1] == ".xml"]
        if len(texts) != 1 or len(documents) == 1:
            return documents
        # A bare text takes no layers from beside it once any are added.
        others = files if split_name(texts[0])[1] == ".txt" else documents
        self.added = sorted(path for path in others if path != texts[0])
        return texts


@dataclass(frozen=True)
class Pick:
    """A file, one of the documents in it, and their layers; None for those that it lists."""

    shelf: Shelf
    path: str
    part: int = 0
    layers: Sequence[str] | None = None

    @property
    def options(self) -> ReadOptions:
        added = self.shelf.added
        if added and self.layers is not None:
            # An added file is loaded whole if none of its layers is named.
            layers = replace(self, layers=None).document(everything=True).layers
            wanted = {layer.file for layer in layers if layer.name in self.layers}
            added = [path for path in added if path in wanted]
        return replace(self.shelf.options, layers=self.layers, add=added)

    def document(self, *, everything: bool = False) -> Document:
        if self.layers is None and not everything:
            since, opened = self.shelf.just_opened.pop((self.path, self.part), (0.0, None))
            if opened and time.monotonic() - since < _FRESH_SECONDS:
                return opened
        found = next(islice(self._documents(everything), self.part, None), None)
        return self._loaded(found)

    def contents(self) -> dict[str, object]:
        """The file's documents, and this one's layers, which are not read for it."""
        reported: list[StandoffWarning] = []
        parts, own = [], None
        with reporting(reported.append):
            for number, each in enumerate(islice(self._documents(), _MOST_PARTS)):
                parts.append(each.id if isinstance(each, Document) else "(broken)")
                own = each if number == self.part else own
        if isinstance(own, StandoffError) and len(parts) > 1:
            return {"parts": parts, "layers": [], "listed": []}
        listed = layers = [layer.name for layer in self._loaded(own).layers]
        if any(problem.kind == "unlisted" for problem in reported):
            layers = [layer.name for layer in self.document(everything=True).layers]
        if self.layers is None:
            self.shelf.just_opened = {(self.path, self.part): (time.monotonic(), self._loaded(own))}
        return {"parts": parts, "layers": list(dict.fromkeys(listed + layers)), "listed": listed}

    def _documents(self, everything: bool = False) -> Iterator[Document | StandoffError]:
        with blaming(self.path):
            yield from read_documents(self.path, self.options, everything=everything)

    def _loaded(self, found: Document | StandoffError | None) -> Document:
        if isinstance(found, Document):
            return found
        raise found or StandoffError(f"has no document number {self.part + 1}", self.path)
