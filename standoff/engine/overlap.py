"""What becomes of a span that crosses a stronger one, and how the parts of a span are chained."""

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, get_args

from standoff.engine.ordering import CLASS_SIZE, Chain, Item, item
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
    crossed: Start
    """What the first of them crosses."""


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

    def give_way(self, candidate: Item, cuts: Iterator[Cut]) -> list[Item]:
        _, _, rank, element = candidate
        span, layer, start, end = element.span, element.layer, element.start, element.end
        cut, crossed = next(cuts)
        if layer not in self.crossings:
            self.crossings[layer] = Crossings(0, element, crossed)
        self.crossings[layer].count += 1

        if self.mode == "milestone":
            pair = f"{self._id(rank)}m"
            parts = [
                Start(span, layer, start, start, milestone="start", pair=pair),
                Start(span, layer, end, end, milestone="end", pair=pair),
            ]
        elif self.mode == "fragment":
            edges = sorted({start, cut, end, *(offset for offset, _ in cuts)})
            parts = [Start(span, layer, *extent) for extent in pairwise(edges)]
        elif self.mode == "truncate":
            if cut != crossed.end:  # an end that cuts is the first cut; starts come from the right
                cut = min([cut, *(offset for offset, _ in cuts)])
            parts = [Start(span, layer, start, cut)]
        elif self.mode == "discard":
            parts = []
        else:
            message = f"{self._describe(element)} crosses {self._describe(crossed, located=True)}"
            raise StandoffError(message, self._files[layer], span.line)

        items = [item(part, rank) for part in parts]
        if rank in self.chains:
            self._replaced[rank] = items
        else:
            self._tie(items)
        return items

    def watch_fragments(self, candidates: Iterator[Item]) -> Iterator[Item]:
        """Pass candidates on, and chain a discontinuous span once all its fragments are placed."""
        for candidate in candidates:
            yield candidate
            if chain := self.chains.get(candidate[2]):
                chain.items += self._replaced.pop(candidate[2], [candidate])
                chain.undecided -= 1
                if not chain.undecided:
                    self._tie(chain.items)

    def when_chained(self, placed: Iterator[Item]) -> Iterator[Item]:
        """Hold a fragment back until it is known what comes `next`."""
        held: deque[Item] = deque()
        for each in placed:
            held.append(each)
            while held and not ((chain := self.chains.get(held[0][2])) and chain.undecided):
                yield held.popleft()
        yield from held

    def report_losses(self) -> None:
        verb = {"truncate": "cut", "discard": "dropped"}.get(self.mode)
        if verb is None:
            return
        for layer, found in self.crossings.items():
            first, crossed = self._describe(found.first), self._describe(found.crossed)
            message = (
                f"--overlap {self.mode} {verb} {counted(found.count, 'span')} of layer {layer};"
                f" the first, {first}, crosses {crossed}"
            )
            warn(message, self._files[layer], found.first.span.line, kind="overlap")

    def _tie(self, items: list[Item]) -> None:
        parts = [each[3] for each in items if each[3].milestone != "end"]
        if len(parts) > 1:
            for number, part in enumerate(parts, 1):
                part.id = f"{self._id(items[0][2])}.{number}"
            for before, after in pairwise(parts):
                before.next, after.previous = after.id, before.id

    def _id(self, rank: int) -> str:
        number, place = divmod(rank, CLASS_SIZE)
        return f"{self._stem}{number}.{place + 1}"

    def _describe(self, element: Start, *, located: bool = False) -> str:
        start, end, file = element.start, element.end, self._files[element.layer]
        where = f"layer {element.layer}"
        if located and file and element.span.line:
            where += f", {file}:{element.span.line}"
        words = shortened(self._text[start : min(end, start + 50)])
        return f"{element.span.type} {start}-{end} {words} ({where})"
