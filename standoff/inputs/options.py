"""What the user says about the input, where it is otherwise detected."""

import codecs
import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from standoff.problems import UsageError
from standoff.records import record

PathLike: TypeAlias = str | os.PathLike[str]


@record
class ReadOptions:
    layers: Sequence[str] | None = None
    """The layers to load, in order; None for those that the input lists."""
    add: Sequence[PathLike] = ()
    format: str | None = None
    text: PathLike | None = None
    encoding: str | None = None
    offsets: str | Mapping[str, str] | None = None
    """One convention for all layers, or one per layer's name, with "*" for the others."""
    skip: Sequence[str] = ()
    """Elements of an XML primary whose content the offsets do not count."""
    allow: Sequence[PathLike] = ()
    """Folders outside the corpus that headers and pointers may lead to."""
    confine: PathLike | None = None
    """If set, no file outside this folder is read, whatever leads to it."""
    map: PathLike | None = None
    best_path: bool = False

    def __post_init__(self) -> None:
        for name in ("layers", "skip"):
            if isinstance(names := getattr(self, name), str):
                setattr(self, name, [each for each in names.split(",") if each])
        for name in ("add", "allow"):
            if isinstance(path := getattr(self, name), str | os.PathLike):
                setattr(self, name, [path])
        if self.encoding:
            try:
                "".encode(self.encoding)
                self.encoding = codecs.lookup(self.encoding).name
            except (LookupError, ValueError):
                raise UsageError(f"no encoding is called {self.encoding!r}") from None
