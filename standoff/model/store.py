"""A layer's spans in flat memory: in blocks, which go to a temporary file when they are many.

A layer is parsed once, into a store. That pass learns what must be known before the first event:
which types there are, whether the spans are sorted, and whether all lie inside the text.
"""

import heapq
import marshal
import threading
import weakref
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from functools import partial
from itertools import chain, islice, pairwise, starmap
from operator import attrgetter, le, lt, neg, sub
from typing import Any, overload

from more_itertools import chunked

from standoff.model import Layer, Span
from standoff.model.xmltext import FORBIDDEN
from standoff.problems import warn
from standoff.records import record

BLOCK = 512
IN_MEMORY = 16_384  # spans; further ones go to the file
RUN = 65_536  # spans that are sorted at a time

Unpack = Callable[..., Iterator[Span]]
_from_columns: Unpack = partial(map, Span)
_as_row = attrgetter(*(field.name for field in fields(Span)))


def _columns(spans: list[Span]) -> tuple[tuple[Any, ...], ...]:
    return tuple(zip(*map(_as_row, spans), strict=True))


def _are_plain(features: Iterable[dict[str, Any]]) -> bool:
    try:
        values = "".join(chain.from_iterable(map(dict.values, features)))
    except TypeError:
        return False
    return values.isprintable() or not FORBIDDEN.search(values)


def by_offset(span: Span) -> tuple[int, int]:
    return span.start, -span.end


class _SpillFile:
    def __init__(self) -> None:
        import tempfile

        self._file = tempfile.TemporaryFile()  # noqa: SIM115 - lives as long as its blocks
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def put(self, packed: tuple[Any, ...], unpack: Unpack) -> "_SpilledBlock":
        with self._lock:
            place = self._file.seek(0, 2), self._file.write(marshal.dumps(packed))
        return _SpilledBlock(self, place, unpack)

    def get(self, position: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(position)
            return self._file.read(size)


@record
class _SpilledBlock:
    file: _SpillFile
    place: tuple[int, int]
    unpack: Unpack

    def __iter__(self) -> Iterator[Span]:
        return self.unpack(*marshal.loads(self.file.get(*self.place)))


class SpanStore(Sequence[Span]):
    """Spans in the order given, and what was learnt about them."""

    def __init__(self, spans: Iterable[Span] = (), *, spill: bool = True) -> None:
        self.types: Counter[str] = Counter()
        self.is_sorted = True
        self.has_fragments = False
        self.has_quotes = False
        self.plain_feature_names: set[str] | None = set()
        """The names of all features, if all their values are strings that XML can hold."""
        self._lowest = self._highest = self._shortest = 0
        self._last_key = (0, 1)
        self._blocks: list[Iterable[Span]] = []
        self._firsts = [0]  # the index of each block's first span, and the number of spans
        self._longest: list[int] = []
        self._spill = spill
        self._file: _SpillFile | None = None
        for block in chunked(spans, BLOCK):
            columns = _columns(block)
            starts, ends, types, features, _, fragments, _, _, quotes = columns
            self.has_fragments |= any(fragments)
            self.has_quotes |= any(quotes)
            self.note_features(set().union(*features) if _are_plain(features) else None)
            self.add_block(starts, ends, types, columns, _from_columns, block)

    def add_block(
        self,
        starts: Sequence[int],
        ends: Sequence[int],
        types: Sequence[str],
        packed: tuple[Any, ...],
        unpack: Unpack,
        spans: list[Span] | None = None,
    ) -> None:
        """Add spans that `unpack(*packed)` makes. A reader that packs its own saves making them."""
        self._survey(starts, ends, types)
        if self._spill and len(self) >= IN_MEMORY:
            self._file = self._file or _SpillFile()
            self._blocks.append(self._file.put(packed, unpack))
        else:
            self._blocks.append(spans or list(unpack(*packed)))
        self._firsts.append(len(self) + len(starts))

    def note_features(self, names: Iterable[str] | None) -> None:
        if names is None:
            self.plain_feature_names = None
        elif self.plain_feature_names is not None:
            self.plain_feature_names.update(names)

    def _survey(self, starts: Sequence[int], ends: Sequence[int], types: Sequence[str]) -> None:
        lengths = list(map(sub, ends, starts))
        self.types.update(types)
        self._lowest = min(self._lowest, min(starts))
        self._highest = max(self._highest, max(ends))
        self._shortest = min(self._shortest, min(lengths))
        self._longest.append(max(lengths))
        follows = not self._blocks or self._last_key <= (starts[0], -ends[0])
        self.is_sorted &= follows and (
            all(map(lt, starts, starts[1:]))
            or all(starmap(le, pairwise(zip(starts, map(neg, ends), strict=True))))
        )
        self._last_key = starts[-1], -ends[-1]

    @property
    def is_in_memory(self) -> bool:
        return self._file is None

    def __iter__(self) -> Iterator[Span]:
        return chain.from_iterable(self._blocks)

    def __len__(self) -> int:
        return self._firsts[-1]

    @overload
    def __getitem__(self, index: int) -> Span: ...
    @overload
    def __getitem__(self, index: slice) -> list[Span]: ...
    def __getitem__(self, index: int | slice) -> Span | list[Span]:
        if not isinstance(index, slice):
            return next(self._from(range(len(self))[index]))
        start, stop, step = index.indices(len(self))
        return (
            list(islice(self._from(start), 0, max(0, stop - start), step))
            if step > 0
            else list(self)[index]
        )

    def _from(self, index: int) -> Iterator[Span]:
        number = bisect_right(self._firsts, index) - 1
        spans = chain.from_iterable(islice(self._blocks, number, None))
        return islice(spans, index - self._firsts[number], None)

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
        if len(self) <= RUN or not self._spill:
            return SpanStore(sorted(self, key=by_offset), spill=self._spill)
        file, runs = _SpillFile(), []
        for run in chunked(self, RUN):
            blocks = chunked(sorted(run, key=by_offset), BLOCK)
            runs.append([file.put(_columns(block), _from_columns) for block in blocks])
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
