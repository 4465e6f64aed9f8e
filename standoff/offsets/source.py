from collections.abc import Iterable, Iterator

from standoff.inputs.primary import Primary
from standoff.model import Span
from standoff.offsets.convention import Convention


def from_source(
    spans: Iterable[Span], convention: Convention, primary: Primary, file: str | None
) -> Iterator[Span]:
    raise NotImplementedError
