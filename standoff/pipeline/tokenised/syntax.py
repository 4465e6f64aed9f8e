"""Sentences and dependencies that a tokenised TEI gives in attributes, or not at all."""

from bisect import bisect_right
from collections.abc import Sequence

from more_itertools import map_reduce, split_when

from standoff.model import Link, Span
from standoff.model.vocabulary.features import DEPENDENCY_ROLES, ROLES
from standoff.model.vocabulary.types import VERSE_LINE
from standoff.model.xmltext import local_name
from standoff.pipeline.tokenised.words import is_sentence, is_token


class _Stretches:
    """Finds the span that a token begins in."""

    def __init__(self, spans: Sequence[Span]) -> None:
        self._spans = sorted((each for each in spans if each.end > each.start), key=_start)
        self._furthest: list[Span] = []
        for span in self._spans:
            reaches_further = not self._furthest or span.end >= self._furthest[-1].end
            self._furthest.append(span if reaches_further else self._furthest[-1])

    def around(self, token: Span) -> Span | None:
        number = bisect_right(self._spans, token.start, key=_start) - 1
        if number < 0:
            return None
        candidates = self._spans[number], self._furthest[number]
        return next((each for each in candidates if token.start < each.end), None)


def _start(span: Span) -> int:
    return span.start


def _tokens(spans: Sequence[Span]) -> list[Span]:
    return sorted((each for each in spans if is_token(each) and each.end > each.start), key=_start)


def missing_sentences(spans: Sequence[Span], text: str) -> list[Span]:
    """For the tokens in no sentence: one for each block, or up to a `pc` that says it ends one."""
    tokens = _tokens(spans)
    lines = [each for each in spans if local_name(each.type) == VERSE_LINE]
    proper = [each for each in spans if is_sentence(each) and local_name(each.type) != VERSE_LINE]
    has_marks = any(map(_ends_sentence, tokens))
    sentences, verse = _Stretches(proper), _Stretches(lines)
    if not proper and not has_marks and (not lines or all(map(verse.around, tokens))):
        return []  # each line is a sentence as it is

    def is_break(token: Span, following: Span) -> bool:
        if _ends_sentence(token) or sentences.around(token) or sentences.around(following):
            return True
        runs_over_verse = has_marks and verse.around(token) and verse.around(following)
        return "\n" in text[token.end : following.start] and not runs_over_verse

    runs = split_when(tokens, is_break)
    return [Span(run[0].start, run[-1].end, "s") for run in runs if not sentences.around(run[0])]


def _ends_sentence(token: Span) -> bool:
    return token.features.get("unit") == "sentence"


def dependencies_in_attributes(spans: Sequence[Span]) -> list[Link]:
    """`head` is the id of a token, or its number in the sentence. A link uses it up."""
    tokens = [token for token in _tokens(spans) if "ord" not in token.features]
    if not any("head" in token.features and "deprel" in token.features for token in tokens):
        return []
    sentences = _Stretches([each for each in spans if is_sentence(each)])
    by_sentence = map_reduce(tokens, lambda token: id(sentences.around(token)))
    links = []
    for members in by_sentence.values():
        known = {
            str(token.features.get("n", place)): token for place, token in enumerate(members, 1)
        }
        known |= {str(token.id): token for token in members}
        for token in members:
            head = known.get(str(token.features.get("head", "")).removeprefix("#"))
            if str(token.features.get("deprel")).lower() == "root":
                token.features.pop("head", None)
            elif head and head.id and token.id and "deprel" in token.features:
                del token.features["head"]
                relation = str(token.features.pop("deprel"))
                links.append(Link(relation, (head.id, token.id), {ROLES: list(DEPENDENCY_ROLES)}))
    return links
