"""Which `w` is a token, and which a word of a contraction."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from more_itertools import map_reduce

from standoff.model import Span
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import TAG_FEATURES
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name


def is_token(span: Span) -> bool:
    return local_name(span.type) in TOKEN_TYPES


def is_sentence(span: Span) -> bool:
    return local_name(span.type) in SENTENCE_TYPES


def settle_nested_words(spans: list[Span], text: str, new_ids: dict[str, str]) -> list[Span]:
    """No token is left inside another, and only the words of a contraction keep a parent.

    `new_ids` learns of each `w` that becomes one with the `w` around it.
    """
    inner_tokens = _tokens_in_tokens(spans)
    for span in spans:
        span.parent = None
    gone: set[str | None] = set()
    for outer in spans:
        inner = inner_tokens.get(outer.id, [])
        if all(local_name(each.type) == "pc" for each in inner):  # as the hyphen at a line's end
            gone.update(each.id for each in inner)
        elif len(inner) == 1:
            [word] = inner
            outer.features = word.features | outer.features
            new_ids[str(word.id)] = str(outer.id)
            gone.add(word.id)
        elif _is_phrase(inner, text):
            outer.type = "phr"
        else:
            for word in inner:
                _make_part(word, outer, text)
    return [span for span in spans if span.id not in gone]


def _tokens_in_tokens(spans: Sequence[Span]) -> dict[str | None, list[Span]]:
    """By the id of a token, those right inside it. The tokens of a note are not its words."""
    inner_tokens: defaultdict[str | None, list[Span]] = defaultdict(list)
    holders: dict[str | None, str | None] = {}
    for span in spans:
        holder = holders.get(span.parent)
        if is_token(span):
            holders[span.id] = span.id
            if holder:
                inner_tokens[holder].append(span)
        elif local_name(span.type) != "note":
            holders[span.id] = holder
    return inner_tokens


def _is_phrase(words: Sequence[Span], text: str) -> bool:
    """Words with white space between them are no contraction."""
    written = [word for word in words if word.end > word.start]
    gaps = [text[word.end : following.start] for word, following in pairwise(written)]
    return any(gap.isspace() for gap in gaps)


def _make_part(word: Span, token: Span, text: str) -> None:
    form = word.features.pop("norm", None) or "".join(word.text_in(text).split())
    word.features["form"] = form or "_"
    word.type = ud.PART
    word.parent = token.id


def sum_features(words: Sequence[Span]) -> None:
    """A contraction gets the lemmas and the tags of its words, as `ADP+DET`."""
    parts = map_reduce(words, lambda word: word.parent)
    for token in words:
        if token.id not in parts:
            continue
        for name in ("lemma", *TAG_FEATURES):
            if value := ud.sum_column(name, (part.features for part in parts[token.id])):
                token.features.setdefault(name, value)
