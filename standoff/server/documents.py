"""The documents of one folder, and what a request picks from them."""

import os
import time
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from starlette.exceptions import HTTPException

from standoff.batch.discovery import discover
from standoff.formats.registry import header_suffixes
from standoff.inputs.folders import is_inside, split_name
from standoff.inputs.options import ReadOptions, file_names
from standoff.model import Document, FileName
from standoff.pipeline.load import Input, OpenedDocument, open_documents
from standoff.problems import StandoffError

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
        return ReadOptions.of(allow=[self.root], confine=self.root)

    def names(self) -> list[str]:
        """The documents, by their paths from the root. None is loaded."""
        found = discover([FileName.of(self.root)], self.options)
        # A folder with no documents is given as an input itself, with no root.
        paths = [str(each.name) for each in found.inputs if each.root]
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
        texts = [path for path in documents if split_name(path)[1] in (".txt", *header_suffixes())]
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
        return replace(self.shelf.options, layers=self.layers, add=file_names(added))

    def document(self, *, everything: bool = False) -> Document:
        if self.layers is None and not everything:
            since, opened = self.shelf.just_opened.pop((self.path, self.part), (0.0, None))
            if opened and time.monotonic() - since < _FRESH_SECONDS:
                return opened
        parts = self._parts(self.part + 1)
        return self._own(parts).load(everything=everything)

    def contents(self) -> dict[str, object]:
        """The file's documents, and this one's layers, which are not read for it."""
        parts = self._parts(_MOST_PARTS)
        ids = [part.id if isinstance(part, OpenedDocument) else "(broken)" for part in parts]
        try:
            opened = self._own(parts)
            document = opened.load()
        except StandoffError:
            if len(parts) < 2 or self.part >= len(parts):
                raise
            return {"parts": ids, "layers": [], "listed": []}  # another part can be chosen
        if self.layers is None:
            self.shelf.just_opened = {(self.path, self.part): (time.monotonic(), document)}
        listed = [layer.name for layer in document.layers]
        layers = listed
        if self.layers is None and not self.shelf.added:
            layers = list(dict.fromkeys([*listed, *opened.layer_names]))
        return {"parts": ids, "layers": layers, "listed": listed}

    def _parts(self, most: int) -> list[OpenedDocument | StandoffError]:
        """The first documents of the file. One that is broken keeps its place, as its error."""
        parts: list[OpenedDocument | StandoffError] = []
        for opened in open_documents(Input(FileName.of(self.path)), self.options, parts.append):
            parts.append(opened)
            if len(parts) >= most:
                break
        return parts[:most]

    def _own(self, parts: list[OpenedDocument | StandoffError]) -> OpenedDocument:
        if self.part >= len(parts):
            raise StandoffError(f"has no document number {self.part + 1}", self.path)
        own = parts[self.part]
        if isinstance(own, StandoffError):
            raise own
        return own
