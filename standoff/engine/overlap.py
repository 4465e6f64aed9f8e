"""What becomes of a span that crosses a stronger one, and how the parts of a span are chained."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from typing import Literal, get_args

from standoff.engine.ordering import CLASS_SIZE, ELEMENT, RANK, Chain, Item, item_of
from standoff.engine.placement import Cut
from standoff.model.events import Start
from standoff.problems import StandoffError, counted, shortened, warn

Overlap = Literal["milestone", "truncate", "fragment", "discard", "error"]
MODES: tuple[Overlap, ...] = get_args(Overlap)


@dataclass
class Crossings:
    """The spans of one layer that have yielded."""

    count: int
    first: Start
    """The one that starts first, and of those the strongest."""
    rank: int
    crossed: Start
    """What the first of them crosses."""

    @property
    def place(self) -> tuple[int, int]:
        return self.first.start, self.rank


class OverlapRule:
    """Applies one mode during one pass over a document, and counts the spans that yield."""

    def __init__(
        self, mode: Overlap, text: str, files: Mapping[str, str | None], stem: str
    ) -> None:
        self.mode = mode
        self.crossings: dict[str, Crossings] = {}
        self.chains: dict[int, Chain] = {}
        self._text = text
        self._files = files
        self._stem = stem
        self._replaced: dict[int, list[Item]] = {}
        """By rank, what has become of the fragments that gave way."""

    def give_way(self, candidate: Item, cuts: Iterator[Cut]) -> list[Item]:
        """The items that take the place of a candidate which crosses something."""
        _, _, rank, element = candidate
        first_cut = next(cuts)
        _, crossed = first_cut
        self._count(element, rank, crossed)
        items = [item_of(part, rank) for part in self._parts(element, rank, first_cut, cuts)]
        if rank in self.chains:
            self._replaced[rank] = items
        else:
            self._chain_parts(items)
        return items

    def _count(self, element: Start, rank: int, crossed: Start) -> None:
        """The order of these calls depends on how far each class reads ahead, so it is not used."""
        found = self.crossings.setdefault(element.layer, Crossings(0, element, rank, crossed))
        found.count += 1
        if (element.start, rank) < found.place:
            found.first, found.rank, found.crossed = element, rank, crossed

    def _parts(
        self, element: Start, rank: int, first_cut: Cut, further_cuts: Iterator[Cut]
    ) -> list[Start]:
        """The elements that the mode makes of one that crosses something."""
        span, layer, start, end = element.span, element.layer, element.start, element.end
        cut, crossed = first_cut
        if self.mode in ("milestone", "error"):
            pair = f"{self._id(rank)}m"
            return [
                Start(span, layer, start, start, milestone="start", pair=pair),
                Start(span, layer, end, end, milestone="end", pair=pair),
            ]
        if self.mode == "fragment":
            edges = sorted({start, cut, end, *(offset for offset, _ in further_cuts)})
            return [Start(span, layer, *extent) for extent in pairwise(edges)]
        if self.mode == "truncate":
            # A cut at an end is the leftmost. Those at starts come from the right, so read on.
            if cut != crossed.end:
                cut = min([cut, *(offset for offset, _ in further_cuts)])
            return [Start(span, layer, start, cut)]
        return []

    def refuse_crossings(self) -> None:
        """For the mode "error", after a whole pass: the first crossing in the text is the error."""
        if not self.crossings:
            return
        found = min(self.crossings.values(), key=attrgetter("place"))
        crossed = self._describe(found.crossed, located=True)
        message = f"{self._describe(found.first)} crosses {crossed}"
        raise StandoffError(message, self._files[found.first.layer], found.first.span.line)

    def watch_fragments(self, candidates: Iterator[Item]) -> Iterator[Item]:
        """Pass candidates on, and chain a discontinuous span once all its fragments are placed."""
        for candidate in candidates:
            yield candidate
            rank = candidate[RANK]
            if chain := self.chains.get(rank):
                chain.items += self._replaced.pop(rank, [candidate])
                chain.undecided -= 1
                if not chain.undecided:
                    self._chain_parts(chain.items)

    def when_chained(self, placed: Iterator[Item]) -> Iterator[Item]:
        """Hold a fragment back until it is known what comes `next`."""
        held: deque[Item] = deque()
        for each in placed:
            held.append(each)
            while held:
                chain = self.chains.get(held[0][RANK])
                if chain and chain.undecided:
                    break
                yield held.popleft()
        yield from held

    def report_losses(self) -> None:
        verb = {"truncate": "cut", "discard": "dropped"}.get(self.mode)
        if verb is None:
            return
        for found in sorted(self.crossings.values(), key=attrgetter("place")):
            layer = found.first.layer
            first = self._describe(found.first)
            crossed = self._describe(found.crossed)
            message = (
                f"--overlap {self.mode} {verb} {counted(found.count, 'span')} of layer {layer};"
                f" the first, {first}, crosses {crossed}"
            )
            warn(message, self._files[layer], found.first.span.line, kind="overlap")

    def _chain_parts(self, items: list[Item]) -> None:
        """If a span has several parts, give each an id and the ids of its neighbours."""
        parts = [item[ELEMENT] for item in items if item[ELEMENT].milestone != "end"]
        if len(parts) < 2:
            return
        span_id = self._id(items[0][RANK])
        for number, part in enumerate(parts, 1):
            part.id = f"{span_id}.{number}"
        for before, after in pairwise(parts):
            before.next = after.id
            after.previous = before.id

    def _id(self, rank: int) -> str:
        number, place = divmod(rank, CLASS_SIZE)
        return f"{self._stem}{number}.{place + 1}"

    def _describe(self, element: Start, *, located: bool = False) -> str:
        """An element in a message; `located` adds its file and line."""
        start, end = element.start, element.end
        file = self._files[element.layer]
        where = f"layer {element.layer}"
        if located and file and element.span.line:
            where += f", {file}:{element.span.line}"
        words = shortened(self._text[start : min(end, start + 50)])
        return f"{element.span.type} {start}-{end} {words} ({where})"
