"""brat's stand-off: a `.ann` file, or an `.a1` and `.a2` pair, beside a text."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from standoff.formats._shared.names import layer_name
from standoff.formats.brat.reader import read_annotations
from standoff.formats.brat.writer import write
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.primary import find_primary
from standoff.inputs.source import TEXT_SUFFIXES, Source

SUFFIX = ".ann"
SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]

_OTHER_HALF = {".a1": ".a2", ".a2": ".a1"}
_ENTITY = re.compile(r"^T\d+\t[^\t\n]{1,200} \d+ \d+\t", re.MULTILINE)


def detect(source: Source) -> bool:
    if source.suffix in (SUFFIX, *_OTHER_HALF):
        return True
    is_text = source.suffix in TEXT_SUFFIXES
    return not is_text and not source.root and bool(_ENTITY.search(source.head, 0, 2000))


def read(source: Source) -> Iterator[Draft]:
    primary = find_primary(source)
    other = _other_half(source)
    halves = [(source, other)]
    if other and _comes_along(other, source):
        halves = sorted([*halves, (other, source)], key=lambda half: half[0].suffix)
    layers = [
        LayerDraft(layer_name(file), partial(read_annotations, file, partner), file.name)
        for file, partner in halves
    ]
    yield Draft((primary.source or source).stem, primary, layers)


def claims(source: Source) -> Iterator[Path]:
    if source.suffix == ".a1" and (other := _other_half(source)):
        yield other.path


def _other_half(source: Source) -> Source | None:
    suffix = _OTHER_HALF.get(source.suffix)
    return source.beside(source.stem + suffix) if suffix else None


def _comes_along(other: Source, source: Source) -> bool:
    """Of the files that --add names, an `.a2` needs its `.a1`, and an `.a1` stands alone."""
    added = {Path(path).resolve() for path in source.options.add}
    is_alone = source.suffix == ".a1" and source.path.resolve() in added
    return other.path.resolve() not in added and not is_alone
