"""A layer's spans in flat memory: in blocks, which go to a temporary file when they are many.

A layer is parsed once, into a store. That pass learns what must be known before the first event:
which types there are, whether the spans are sorted, and whether all lie inside the text.
"""

import heapq
import marshal
import threading
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import chain, islice, pairwise, starmap
from operator import attrgetter, le, lt, neg, sub
from typing import Any, overload

from standoff.model import Layer, Span
from standoff.problems import warn

BLOCK = 512
BLOCKS_IN_MEMORY = 32
BLOCKS_PER_RUN = 128  # how many are sorted at a time

_as_row = attrgetter(*(field.name for field in fields(Span)))


def by_offset(span: Span) -> tuple[int, int]:
    return span.start, -span.end


class _SpillFile:
    def __init__(self) -> None:
        import tempfile

        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as its blocks
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, data: bytes) -> tuple[int, int]:
        with self._lock:
            return self._file.seek(0, 2), self._file.write(data)

    def get(self, position: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(position)
            return self._file.read(size)


@dataclass(slots=True)
class _SpilledBlock:
    file: _SpillFile
    place: tuple[int, int]

    def __iter__(self) -> Iterator[Span]:
        return map(Span, *marshal.loads(self.file.get(*self.place)))


class SpanStore(Sequence[Span]):
    """Spans in the order given, and what was learnt about them."""

    def __init__(self, spans: Iterable[Span], *, spill: bool = True) -> None:
        self.types: Counter[str] = Counter()
        self.is_sorted = True
        self.has_fragments = False
        self.has_quotes = False
        self._lowest = self._highest = self._shortest = 0
        self._last_key = (0, 1)
        self._blocks: list[Iterable[Span]] = []
        self._longest: list[int] = []
        self._spill = spill
        self._file: _SpillFile | None = None
        remaining = iter(spans)
        while block := list(islice(remaining, BLOCK)):
            self._add(block)

    def _add(self, block: list[Span]) -> None:
        columns = tuple(zip(*map(_as_row, block), strict=True))
        self._survey(columns)
        if self._spill and len(self._blocks) >= BLOCKS_IN_MEMORY:
            self._file = self._file or _SpillFile()
            self._blocks.append(_SpilledBlock(self._file, self._file.put(marshal.dumps(columns))))
        else:
            self._blocks.append(block)

    def _survey(self, columns: tuple[tuple[Any, ...], ...]) -> None:
        starts, ends, types, _, _, fragments, _, _, quotes = columns
        lengths = list(map(sub, ends, starts))
        self.types.update(types)
        self.has_fragments |= any(fragments)
        self.has_quotes |= any(quotes)
        self._lowest = min(self._lowest, *starts)
        self._highest = max(self._highest, *ends)
        self._shortest = min(self._shortest, *lengths)
        self._longest.append(max(lengths))
        follows = not self._blocks or self._last_key <= (starts[0], -ends[0])
        self.is_sorted &= follows and (
            all(map(lt, starts, starts[1:]))
            or all(starmap(le, pairwise(zip(starts, map(neg, ends), strict=True))))
        )
        self._last_key = starts[-1], -ends[-1]

    def __iter__(self) -> Iterator[Span]:
        return chain.from_iterable(self._blocks)

    def __len__(self) -> int:
        return self.types.total()

    @overload
    def __getitem__(self, index: int) -> Span: ...
    @overload
    def __getitem__(self, index: slice) -> list[Span]: ...
    def __getitem__(self, index: int | slice) -> Span | list[Span]:
        if isinstance(index, slice):
            wanted = range(len(self))[index]
            blocks = {number: list(self._blocks[number]) for number in {i // BLOCK for i in wanted}}
            return [blocks[i // BLOCK][i % BLOCK] for i in wanted]
        number, place = divmod(range(len(self))[index], BLOCK)
        return next(islice(self._blocks[number], place, None))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)

    def __repr__(self) -> str:
        return repr(list(self)) if len(self) <= BLOCK else f"<{len(self):,} spans>"

    def longer_than(self, length: int) -> Iterator[Span]:
        for block, longest in zip(self._blocks, self._longest, strict=True):
            if longest > length:
                yield from (span for span in block if span.end - span.start > length)

    def sorted(self) -> "SpanStore":
        """By start, the longer first, then as given. Large stores are merged from sorted runs."""
        if self.is_sorted:
            return self
        if len(self._blocks) <= BLOCKS_PER_RUN or not self._spill:
            return SpanStore(sorted(self, key=by_offset), spill=self._spill)
        file, runs = _SpillFile(), []
        for first in range(0, len(self._blocks), BLOCKS_PER_RUN):
            spans = chain.from_iterable(self._blocks[first : first + BLOCKS_PER_RUN])
            rows = list(map(_as_row, sorted(spans, key=by_offset)))
            blocks = (
                tuple(zip(*rows[i : i + BLOCK], strict=True)) for i in range(0, len(rows), BLOCK)
            )
            runs.append([_SpilledBlock(file, file.put(marshal.dumps(block))) for block in blocks])
        return SpanStore(heapq.merge(*map(chain.from_iterable, runs), key=by_offset))

    def within(self, length: int, file: str | None) -> "SpanStore":
        """The spans that fit a text of this length; each of the others is a warning."""
        all_fit = self._lowest >= 0 and self._shortest >= 0 and self._highest <= length
        if all_fit and not self.has_fragments:
            return self
        return SpanStore((span for span in self if _fits(span, length, file)), spill=self._spill)


def _fits(span: Span, length: int, file: str | None) -> bool:
    for start, end in (*span.fragments, (span.start, span.end)):
        if start > end:
            message = f"{span.type} {start}-{end} is reversed: it ends before it starts; skipped"
            warn(message, file, span.line, kind="reversed")
            return False
        if start < 0 or end > length:
            message = f"{span.type} {start}-{end} is out of range: the text has {length} characters"
            warn(f"{message}; skipped", file, span.line, kind="out-of-range")
            return False
    return True


def usable_spans(layer: Layer, length: int) -> SpanStore:
    """A layer's spans as a store, less those that do not fit the text."""
    spans = layer.spans
    store = spans if isinstance(spans, SpanStore) else SpanStore(spans, spill=False)
    return store.within(length, layer.file)
