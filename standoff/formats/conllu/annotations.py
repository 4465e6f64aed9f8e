"""Paragraphs, sentences, tokens and dependencies, once the tokens have their places."""

from collections.abc import Iterator

from more_itertools import split_before

from standoff.formats.conllu.sentences import Row, Sentence
from standoff.model import Extent, Features, Link, Span
from standoff.model.vocabulary import conllu as ud


def place_words(sentences: list[Sentence], text: str) -> None:
    """Give their places to the rows that are no tokens of the text."""
    at = 0
    for sentence in sentences:
        tokens = sentence.tokens
        at = next((token.start for token in tokens if token.end > token.start), at)
        for row in sentence.rows:
            if row.type == ud.TOKEN and row.end > row.start:
                at = row.end
            elif row.type != ud.PART:
                row.start = row.end = at
            if row.parts:
                _place_parts(row, text)


def _place_parts(token: Row, text: str) -> None:
    """`do` and `n't` each have their letters; `de` and `le` are empty, at the start of `du`."""
    divides = "".join(part.form for part in token.parts) == text[token.start : token.end]
    at = token.start
    for part in token.parts:
        part.start, part.end = at, (at := at + len(part.form) * divides)


def annotations(sentences: list[Sentence], text: str) -> Iterator[Span | Link]:
    number = 0
    for paragraph in split_before(sentences, lambda sentence: sentence.starts("newpar")):
        if paragraph[0].starts("newpar"):
            start, end = _extent(paragraph[0])[0], _extent(paragraph[-1])[1]
            yield Span(start, end, "p", line=paragraph[0].line)
        for sentence in paragraph:
            number += 1
            yield from _sentence(sentence, f"s{number}", text)


def _extent(sentence: Sentence) -> Extent:
    return sentence.rows[0].start, max(row.end for row in sentence.rows)


def _sentence(sentence: Sentence, id_: str, text: str) -> Iterator[Span | Link]:
    yield Span(*_extent(sentence), "s", sentence.comments, id_, line=sentence.line)
    token_id = id_
    for row in sentence.rows:
        own_id, features = f"{id_}.{row.ord}", {**row.columns}
        if row.form != text[row.start : row.end]:
            features = {"ord": row.ord, "form": row.form, **features}
        for name in ud.SUMMED if row.parts else ():
            if value := ud.summed(name, (part.columns for part in row.parts)):
                features.setdefault(name, value)
        token_id = own_id if row.type == ud.TOKEN else token_id
        parent = token_id if row.type == ud.PART else id_
        yield Span(row.start, row.end, row.type, features, own_id, (), parent, row.line)
        yield from _dependencies(row, id_)


def _dependencies(row: Row, sentence_id: str) -> Iterator[Link]:
    """The basic one, and the enhanced ones that differ from it. A root has none."""
    basic = str(row.columns.get("head", "0")), str(row.columns.get("deprel", "dep"))
    pairs = (each.partition(":") for each in str(row.columns.get("deps", "")).split("|"))
    for arc in dict.fromkeys([basic, *((head, label) for head, _, label in pairs if label)]):
        if arc[0] != "0":
            features: Features = {"roles": list(ud.ROLES)}
            if arc != basic:
                features["enhanced"] = "true"
            targets = f"{sentence_id}.{arc[0]}", f"{sentence_id}.{row.ord}"
            yield Link(arc[1], targets, features, line=row.line)
