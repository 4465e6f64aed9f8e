"""Groups a layer's tokens into the sentences that are written."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from more_itertools import split_when

from standoff.handlers.conllu.rows import OutputRow, own_rows
from standoff.handlers.tokens import end_of, form_of
from standoff.model.events import Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.types import sentence_types


@dataclass
class OutputSentence:
    element: Start | None
    """None for tokens that stand in no sentence of the document."""
    tokens: list[Start]
    rows: list[OutputRow] | None = None
    """Its rows, if it was read from CoNLL-U and still has all its words."""
    parts: dict[Start, list[Start]] = field(default_factory=dict)
    """The words of each multiword token, if it was not read from CoNLL-U."""

    @property
    def words(self) -> list[Start]:
        return [word for token in self.tokens for word in self.parts.get(token, [token])]


def find_sentences(
    elements: list[Start], layer: str, types: frozenset[str], text: str
) -> list[OutputSentence]:
    """The sentences in the order of the text. `layer` and `types` are those of the tokens."""
    in_layer = [element for element in elements if element.layer == layer]
    sentences = list(_sentences_from_conllu(in_layer, {*types, ud.PART, ud.EMPTY}, text))
    taken = {token for sentence in sentences for token in sentence.tokens}
    others = [each for each in in_layer if each.span.type in types and each not in taken]
    parts = _parts_by_token(in_layer)
    for sentence in _group_tokens(_without_overlaps(others, text), elements, text):
        sentence.parts = {
            each: parts[each.span.id] for each in sentence.tokens if each.span.id in parts
        }
        sentences.append(sentence)
    return sorted(sentences, key=lambda sentence: sentence.tokens[0].start)


def _parts_by_token(elements: list[Start]) -> dict[str | None, list[Start]]:
    """The words that have a form but no number yet, by the id of their multiword token."""
    parts: dict[str | None, list[Start]] = {}
    for element in elements:
        span = element.span
        is_new_word = "form" in span.features and "ord" not in span.features
        if span.type == ud.PART and span.parent and is_new_word:
            parts.setdefault(span.parent, []).append(element)
    return parts


def _without_overlaps(tokens: list[Start], text: str) -> list[Start]:
    """The tokens that have visible characters, and do not start inside the one before."""
    kept = []
    previous_end = 0
    for token in tokens:
        if token.start >= previous_end and form_of(token, text):
            kept.append(token)
            _, previous_end = token.extents[0]
    return kept


def _sentences_from_conllu(
    elements: list[Start], row_types: set[str], text: str
) -> Iterator[OutputSentence]:
    """The sentences that were read from CoNLL-U, and can be written as they were."""
    by_id = {element.span.id: element for element in elements if element.span.id}
    members: dict[Start, list[Start]] = {}
    for element in elements:
        is_row = element.span.type in row_types and "ord" in element.span.features
        if is_row and (sentence := _sentence_of(element, by_id)):
            members.setdefault(sentence, []).append(element)
    for sentence, tokens in members.items():
        if rows := own_rows([token.span for token in tokens], text):
            yield OutputSentence(sentence, tokens, rows)


def _sentence_of(row: Start, by_id: Mapping[str, Start]) -> Start | None:
    """A row's parent is its sentence, but for a word of a multiword token, whose parent is that."""
    parent = by_id.get(row.span.parent or "")
    if parent and row.span.type == ud.PART:
        return by_id.get(parent.span.parent or "")
    return parent


def _sentence_elements(elements: list[Start]) -> list[Start]:
    """The sentences that are not empty, or the lines of verse if there are none."""
    with_text = [element for element in elements if end_of(element) > element.start]
    types = sentence_types({element.span.type for element in with_text})
    return [element for element in with_text if element.span.type in types]


def _group_tokens(
    tokens: list[Start], elements: list[Start], text: str
) -> Iterator[OutputSentence]:
    """Break the tokens at the edges of sentences, or at line ends if there are no sentences."""
    units = _sentence_elements(elements)
    starts = [unit.start for unit in units]
    edges = sorted([*starts, *map(end_of, units)])

    def is_break(token: Start, following: Start) -> bool:
        if units:
            return bisect_right(edges, token.start) < bisect_right(edges, following.start)
        return "\n" in text[end_of(token) : following.start]

    for group in split_when(tokens, is_break):
        last = bisect_right(starts, group[0].start) - 1
        is_inside = last >= 0 and end_of(units[last]) > group[0].start
        yield OutputSentence(units[last] if is_inside else None, group)
