"""The text in which an edition's tokens have their forms and their spacing: its reading text."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from typing import Self

from standoff.model import Layer, Span
from standoff.model.markup import without_seams
from standoff.model.vocabulary import conllu as ud
from standoff.model.xmltext import local_name
from standoff.offsets.reading.builder import build_reading, seemingly_outside
from standoff.offsets.reading.map import ReadingMap, with_extents
from standoff.offsets.reading.primary import ReadingMarkup
from standoff.offsets.reading.vocabularies import TEI
from standoff.pipeline.tokenised.words import is_token
from standoff.problems import counted, note


class TokenText:
    def __init__(self, text: str, nodes: Iterable[Span], map_: ReadingMap, source: Layer) -> None:
        self.text = text
        self._twins = {node.id: node for node in nodes}
        self._originals = {node.id: node for node in source.spans}
        self._map = map_

    @classmethod
    def of_reading(cls, markup: ReadingMarkup) -> Self:
        return cls(markup.reading_text, markup.spans, markup.map, markup.edition_markup)

    @classmethod
    def with_all_tokens(cls, source: str, markup: Layer, spans: Sequence[Span]) -> Self:
        """Without `--reading`, a deletion or a rival reading is read too, if it has tokens."""
        nodes = _with_halves_joined(markup.spans)
        outside = seemingly_outside(nodes)
        reading = build_reading(source, nodes, outside)
        written = (span for span in spans if is_token(span) and span.end > span.start)
        unread = [span.start for span in written if _is_empty(reading.map.to_reading(span))]
        if unread:
            reading = build_reading(source, [_opened(node, unread) for node in nodes], outside)
        return cls(reading.text, reading.nodes, reading.map, markup)

    def move(self, span: Span) -> Span:
        """A span of the string value, over this text."""
        moved = self._map.to_reading(span)
        return with_extents(moved, without_seams(moved.extents))

    def place_all(self, spans: Sequence[Span], file: str | None) -> list[Span]:
        """The edition's own spans over this text, less the tokens that are not read."""
        placed = []
        unread: dict[str | None, Span] = {}
        for span in spans:
            moved = self._place(span)
            is_lost = is_token(span) and _is_empty(moved) and not _is_empty(span)
            if is_lost and "ord" not in span.features:  # a row is needed for its sentence's tree
                unread[span.id] = span
            elif span.type != ud.PART or span.parent not in unread:
                placed.append(moved)
        if unread:
            first = next(iter(unread.values()))
            message = f"{counted(len(unread), 'token')} left out, which the reading text lacks"
            note(message, file, first.line, kind="reading")
        return placed

    def _place(self, span: Span) -> Span:
        """An element knows its place better than its offsets do: its notes are not part of it."""
        twin = self._twins.get(span.id)
        if twin and span.extents == self._originals[span.id].extents:
            return with_extents(span, twin.extents)
        return self.move(span)


def _is_empty(span: Span) -> bool:
    return span.start == span.end


def _with_halves_joined(nodes: Sequence[Span]) -> list[Span]:
    """A break between the parts of a `w` ends no word."""
    joined = []
    is_in_word = False
    for node in nodes:
        name = local_name(node.type)
        if name == "w":
            is_in_word = node.features.get("part") in ("I", "M")
        if is_in_word and name in ("lb", "pb", "cb"):
            joined.append(node.changed(features={"break": "no", **node.features}))
        else:
            joined.append(node)
    return joined


def _opened(node: Span, unread: Sequence[int]) -> Span:
    """An element that hides a token becomes one that is read whole. `unread` are their starts."""
    name = local_name(node.type)
    can_hide = name in TEI.left_out or name in TEI.alternatives
    if can_hide and bisect_left(unread, node.start) < bisect_left(unread, node.end):
        return node.changed(type="seg")
    return node
