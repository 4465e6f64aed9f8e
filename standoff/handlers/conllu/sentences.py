"""Groups a layer's tokens into the sentences that are written."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

from more_itertools import split_when

from standoff.handlers.conllu.rows import own_rows
from standoff.model.events import Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.types import SENTENCE_TYPES
from standoff.model.xmltext import local_name


@dataclass
class Sentence:
    span: Start | None
    tokens: list[Start]
    rows: list[str] | None = None
    """Its lines, if it was read from CoNLL-U and still has all its words."""


def sentences(spans: list[Start], layer: str, types: frozenset[str], text: str) -> list[Sentence]:
    """`layer` and `types` are those of the tokens."""
    in_layer = [each for each in spans if each.layer == layer]
    own = list(_from_conllu(in_layer, {*types, ud.PART, ud.EMPTY}, text))
    taken = {token for sentence in own for token in sentence.tokens}
    others: list[Start] = []
    for token in in_layer:
        is_inside_another = others and token.start < others[-1].extents[0][1]
        is_token = token.span.type in types and token not in taken
        if is_token and not is_inside_another and form(token, text):
            others.append(token)
    return sorted([*own, *_grouped(others, spans, text)], key=lambda each: each.tokens[0].start)


def form(token: Start, text: str) -> str:
    return " ".join(word for start, end in token.extents for word in text[start:end].split())


def end_of(event: Start) -> int:
    return event.extents[-1][1]


def _from_conllu(spans: list[Start], types: set[str], text: str) -> Iterator[Sentence]:
    by_id = {each.span.id: each for each in spans if each.span.id}
    members: dict[Start, list[Start]] = {}
    for row in spans:
        parent = by_id.get(row.span.parent or "")
        if parent and row.span.type == ud.PART:
            parent = by_id.get(parent.span.parent or "")
        if parent and row.span.type in types and "ord" in row.span.features:
            members.setdefault(parent, []).append(row)
    for sentence, rows in members.items():
        if lines := own_rows([row.span for row in rows], text):
            yield Sentence(sentence, rows, lines)


def _grouped(tokens: list[Start], spans: list[Start], text: str) -> Iterator[Sentence]:
    """Broken at the edges of sentences, or of lines of verse, or else at line ends."""
    units = [s for s in spans if local_name(s.span.type) in SENTENCE_TYPES and end_of(s) > s.start]
    units = [each for each in units if local_name(each.span.type) != "l"] or units
    starts = [each.start for each in units]
    edges = sorted([*starts, *map(end_of, units)])

    def is_break(token: Start, following: Start) -> bool:
        if units:
            return bisect_right(edges, token.start) < bisect_right(edges, following.start)
        return "\n" in text[end_of(token) : following.start]

    for group in split_when(tokens, is_break):
        last = bisect_right(starts, group[0].start) - 1
        is_inside = last >= 0 and end_of(units[last]) > group[0].start
        yield Sentence(units[last] if is_inside else None, group)
