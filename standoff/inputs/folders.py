"""File names and folders, as other systems spell them."""

import os
import time
import unicodedata
from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import takewhile
from pathlib import Path
from urllib.parse import unquote

_SETTLED_SECONDS = 2  # the coarsest clock that a file system stamps changes with


def split_name(name: str) -> tuple[str, str]:
    """("talk", ".xml") for "talk.XML.gz"."""
    stem, suffix = os.path.splitext(name[:-3] if name.lower().endswith(".gz") else name)
    return stem, suffix.lower()


def names(folder: Path, prefix: str = "") -> list[str]:
    listing = _listing(folder)[0]
    later = map(listing.__getitem__, range(bisect_left(listing, prefix), len(listing)))
    return list(takewhile(lambda name: name.startswith(prefix), later))


def find(path: Path) -> Path | None:
    """The file of that name, also if it is gzipped, or its name has another case or normal form."""
    if os.path.isfile(path):
        return path
    by_folded = _listing(path.parent)[1]
    name = by_folded.get(_folded(path.name)) or by_folded.get(_folded(f"{path.name}.gz"))
    return path.parent / name if name and os.path.isfile(path.parent / name) else None


def local_path(reference: str, base: Path) -> Path | None:
    """Where a relative reference or a `file:` URL leads; None for any other URL."""
    scheme, colon, rest = reference.partition(":")
    if scheme.lower() == "file" and colon:
        reference = (
            rest.removeprefix("//localhost").removeprefix("//") if rest[2:3] in "/l" else rest
        )
    if "://" in reference or reference.startswith(("//", "\\\\")) or "\0" in unquote(reference):
        return None
    literal = base / reference.replace("\\", "/")
    return literal if os.path.exists(literal) else base / unquote(reference).replace("\\", "/")


def is_inside(path: Path, folders: Iterable[Path]) -> bool:
    """Whether `path` is in one of the folders, after `..` and symbolic links are resolved."""
    real = os.path.realpath(path) + os.sep
    return any(real.startswith(os.path.join(os.path.realpath(folder), "")) for folder in folders)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _listing(folder: Path) -> tuple[list[str], dict[str, str]]:
    # Listing a large folder once per document would be quadratic.
    try:
        changed = folder.stat().st_mtime
        is_settled = time.time() - changed > _SETTLED_SECONDS
        return (_list if is_settled else _list.__wrapped__)(os.path.abspath(folder), changed)
    except (OSError, ValueError):
        return [], {}


@lru_cache(maxsize=8)
def _list(folder: str, _changed: float) -> tuple[list[str], dict[str, str]]:
    found = sorted(os.listdir(folder))
    return found, {_folded(name): name for name in found}
