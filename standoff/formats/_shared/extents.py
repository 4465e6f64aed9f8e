"""The extent of a span that is made of several parts."""

from collections.abc import Iterable, Sequence

from standoff.model import Extent


def join_extents(extents: Iterable[Extent], text: str) -> tuple[int, int, Sequence[Extent]]:
    """The start, end and fragments of a span made of tokens. White space is no gap."""
    parts: list[Extent] = []
    for start, end in sorted(extents):
        if parts:
            last_start, last_end = parts[-1]
            if not text[last_end:start].strip():
                parts[-1] = last_start, max(last_end, end)
                continue
        parts.append((start, end))
    start, end = outer_extent(parts)
    return start, end, as_fragments(parts)


def outer_extent(parts: Sequence[Extent]) -> Extent:
    """From the start of the first part to the end of the last."""
    start, _ = parts[0]
    _, end = parts[-1]
    return start, end


def as_fragments(parts: Sequence[Extent]) -> tuple[Extent, ...]:
    """The `fragments` of a span with these parts. A span in one piece has none."""
    return tuple(parts) if len(parts) > 1 else ()
