"""Paragraphs, sentences, tokens and dependencies, once the tokens have their places."""

from collections.abc import Iterator

from more_itertools import split_before

from standoff.formats.conllu.sentences import ParsedSentence, Row
from standoff.model import Extent, Features, Link, Span
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import DEPENDENCY_ROLES, ENHANCED, ROLES


def place_words(sentences: list[ParsedSentence], text: str) -> None:
    """Give their places to the rows that are no tokens of the text."""
    at = 0
    for sentence in sentences:
        for token in sentence.tokens:
            if token.end > token.start:
                at = token.start
                break
        for row in sentence.rows:
            if row.type == ud.TOKEN and row.end > row.start:
                at = row.end
            elif row.type != ud.PART:
                row.start = row.end = at
            if row.parts:
                _place_parts(row, text)


def _place_parts(token: Row, text: str) -> None:
    """`do` and `n't` each have their letters; `de` and `le` are empty, at the start of `du`."""
    parts_spell_token = "".join(part.form for part in token.parts) == text[token.start : token.end]
    at = token.start
    for part in token.parts:
        part.start = at
        if parts_spell_token:
            at += len(part.form)
        part.end = at


def read_syntax(sentences: list[ParsedSentence], text: str) -> Iterator[Span | Link]:
    number = 0
    for paragraph in split_before(sentences, lambda sentence: sentence.starts("newpar")):
        first, last = paragraph[0], paragraph[-1]
        if first.starts("newpar"):
            start, _ = _extent(first)
            _, end = _extent(last)
            yield Span(start, end, "p", line=first.line)
        for sentence in paragraph:
            number += 1
            yield from _read_sentence(sentence, f"s{number}", text)


def _extent(sentence: ParsedSentence) -> Extent:
    return sentence.rows[0].start, max(row.end for row in sentence.rows)


def _read_sentence(sentence: ParsedSentence, sentence_id: str, text: str) -> Iterator[Span | Link]:
    start, end = _extent(sentence)
    yield Span(start, end, "s", sentence.comments, id=sentence_id, line=sentence.line)
    token_id = sentence_id
    for row in sentence.rows:
        id_ = f"{sentence_id}.{row.ord}"
        if row.type == ud.TOKEN:
            token_id = id_
        parent = token_id if row.type == ud.PART else sentence_id
        features = _features(row, text)
        yield Span(row.start, row.end, row.type, features, id=id_, parent=parent, line=row.line)
        yield from _dependencies(row, sentence_id)


def _features(row: Row, text: str) -> Features:
    if row.form == text[row.start : row.end]:
        features = dict(row.columns)
    else:
        features = {"ord": row.ord, "form": row.form, **row.columns}
    if row.parts:
        for name in ud.SUMMED:
            if value := ud.sum_column(name, (part.columns for part in row.parts)):
                features.setdefault(name, value)
    return features


def _dependencies(row: Row, sentence_id: str) -> Iterator[Link]:
    """The basic one, and the enhanced ones that differ from it. A root has none."""
    basic = str(row.columns.get("head", "0")), str(row.columns.get("deprel", "dep"))
    arcs = [basic]
    for enhanced in str(row.columns.get("deps", "")).split("|"):
        head, _, label = enhanced.partition(":")
        if label:
            arcs.append((head, label))
    for head, label in dict.fromkeys(arcs):
        if head == "0":
            continue
        features: Features = {ROLES: list(DEPENDENCY_ROLES)}
        if (head, label) != basic:
            features[ENHANCED] = "true"
        targets = f"{sentence_id}.{head}", f"{sentence_id}.{row.ord}"
        yield Link(label, targets, features, line=row.line)
