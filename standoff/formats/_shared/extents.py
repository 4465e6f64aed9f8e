"""The extent of a span that is made of tokens."""

from collections.abc import Iterable, Sequence

from standoff.model import Extent


def join_extents(extents: Iterable[Extent], text: str) -> tuple[int, int, Sequence[Extent]]:
    """The start, end and fragments of a span made of tokens. White space is no gap."""
    parts: list[Extent] = []
    for start, end in sorted(extents):
        if parts and not text[parts[-1][1] : start].strip():
            parts[-1] = parts[-1][0], max(parts[-1][1], end)
        else:
            parts.append((start, end))
    return parts[0][0], parts[-1][1], tuple(parts) if len(parts) > 1 else ()
