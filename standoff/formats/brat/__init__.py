"""brat's stand-off: a `.ann` file, or an `.a1` and `.a2` pair, beside a text."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from standoff.formats._shared.names import layer_name
from standoff.formats.brat.reader import read_annotations
from standoff.formats.brat.writer import write
from standoff.formats.contract import Draft, Format, LayerDraft
from standoff.inputs.primary import primary_of
from standoff.inputs.source import TEXT_SUFFIXES, Source

_SUFFIXES = (".ann", ".a1", ".a2")
_OTHER_HALF = {".a1": ".a2", ".a2": ".a1"}
_ENTITY = re.compile(r"^T\d+\t[^\t\n]{1,200} \d+ \d+\t", re.MULTILINE)


def detect(source: Source) -> bool:
    if source.suffix in _SUFFIXES:
        return True
    if source.suffix in TEXT_SUFFIXES or source.root:
        return False
    return _ENTITY.search(source.head, 0, 2000) is not None


def read(source: Source) -> Iterator[Draft]:
    primary = primary_of(source)
    source = source.with_primary(primary)
    other = _other_half(source)
    if other is None or (source.is_addition and source.suffix == ".a1"):
        # An `.a2` needs its `.a1`, but the entities of an `.a1` can be added by themselves.
        layers = [_layer(source, other)]
    elif source.suffix == ".a1":
        layers = [_layer(source, other), _layer(other, source)]
    else:
        layers = [_layer(other, source), _layer(source, other)]
    yield Draft((primary.source or source).stem, primary, layers)


def _layer(file: Source, other_half: Source | None) -> LayerDraft:
    return LayerDraft(layer_name(file), partial(read_annotations, file, other_half), file.name)


def claims(source: Source) -> Iterator[Path]:
    if source.suffix == ".a1" and (other := _other_half(source)):
        yield other.path


def _other_half(source: Source) -> Source | None:
    suffix = _OTHER_HALF.get(source.suffix)
    return source.beside(source.stem + suffix) if suffix else None


FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    beside_text=_SUFFIXES,
    write=write,
    suffix=".ann",
    several_files=True,
)
