"""A plain text. The loader looks for the layers that lie beside it."""

from collections.abc import Iterator

from standoff.formats.contract import Draft, Format
from standoff.inputs.primary import plain_primary
from standoff.inputs.source import TEXT_SUFFIXES, Source


def detect(source: Source) -> bool:
    return source.suffix in ("", *TEXT_SUFFIXES)


def read(source: Source) -> Iterator[Draft]:
    yield Draft(source.stem, plain_primary(source))


FORMAT = Format(detect=detect, read=read)
