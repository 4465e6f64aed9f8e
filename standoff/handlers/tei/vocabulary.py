"""The TEI element for a type, and the attributes for its features."""

import re
from collections.abc import Callable
from datetime import date
from functools import lru_cache
from unicodedata import ucd_3_2_0

from standoff.model import Features
from standoff.model.vocabulary.features import tag_feature
from standoff.model.vocabulary.tei import WORDS
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import strict_name


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


# The elements that a span may become: those that can have `key` and `ref`, those that can have
# `type`, and the rest.
_NAMED = _names(
    "addName date forename geogName name orgName persName placeName roleName rs surname term time"
    " title"
)
_TYPED = _NAMED | _names(
    "ab abbr add cl corr del div head lb lg list measure num pb pc phr quote s seg table w"
)
_UNTYPED = _names("cell emph foreign hi item l mentioned p q row said sic u unclear")
_SYNONYMS = {**dict.fromkeys(TOKEN_TYPES - {"pc"}, "w"), "sentence": "s", "Sentence": "s"}
_ALWAYS_EMPTY = _names("lb pb")
WITH_PARTS = _names("ab cl div l lg p pc phr s seg w")
"""The elements that can have the attribute `part`."""

_URI = re.compile(
    r"(https?://[a-z0-9.-]+(/[\w./~+-]*)?(\?[\w=&.-]*)?)?(#[\w.-]+)?|[a-z]+:[\w.-]+", re.ASCII
)
_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")
_DATE = re.compile(r"[0-9]{4}(-[0-9]{2}){0,2}")


@lru_cache(maxsize=4096)
def is_word(value: str) -> bool:
    """What `type` may hold. Validators know old versions of Unicode, with no emoji."""
    return bool(value) and all(ucd_3_2_0.category(char)[0] not in "CZ" for char in value)


def _is_uri(value: str) -> bool:
    return bool(value and _URI.fullmatch(value))


def _is_date(value: str) -> bool:
    """A year, a month or a day, as ISO 8601 writes it."""
    if not _DATE.fullmatch(value):
        return False
    first_day = f"{value}-01-01"[: len("YYYY-MM-DD")]
    try:
        date.fromisoformat(first_day)
    except ValueError:
        return False
    return True


_ALL = _TYPED | _UNTYPED
_ATTRIBUTES: dict[str, tuple[frozenset[str], Callable[[str], object]]] = {
    "n": (_ALL, bool),
    "rend": (_ALL, lambda value: all(map(is_word, value.split(" ")))),
    "xml:lang": (_ALL, _LANGUAGE.fullmatch),
    "type": (_TYPED, is_word),
    "subtype": (_TYPED, is_word),
    "key": (_NAMED, bool),
    "ref": (_NAMED, _is_uri),
    "when": (_names("date time"), _is_date),
    "who": (_names("q said u"), _is_uri),
    **dict.fromkeys(("lemma", "pos", "msd", "norm"), (frozenset(WORDS), bool)),
}
"""For each attribute, the elements that can have it, and a test of its value."""


def element_for(type_: str, is_empty: bool) -> str:
    """The element of that name or meaning if TEI has one that fits, and else `seg`."""
    name = _SYNONYMS.get(type_, type_)
    if name not in _ALL or (name in _ALWAYS_EMPTY and not is_empty):
        return "seg"
    return name


def type_attributes(type_: str, attribute: str) -> dict[str, str]:
    """A type in an attribute, with its own spelling in `n` if that is no single word."""
    return {attribute: type_} if is_word(type_) else {attribute: strict_name(type_), "n": type_}


def attributes_for(name: str, type_: str, features: Features) -> tuple[dict[str, str], Features]:
    """The element's attributes, and the features that have none."""
    attributes = {}
    if _SYNONYMS.get(type_, type_) != name:
        attributes = type_attributes(type_, "type")
    if name in WORDS:
        features = _with_lemma_and_pos(features)
    rest: Features = {}
    for feature, value in features.items():
        elements, is_legal = _ATTRIBUTES.get(feature, ((), bool))
        lacks_type = feature == "subtype" and "type" not in attributes
        is_allowed = name in elements and feature not in attributes and not lacks_type
        if is_allowed and isinstance(value, str) and is_legal(value):
            attributes[feature] = value
        else:
            rest[feature] = value
    return attributes, rest


def _with_lemma_and_pos(features: Features) -> Features:
    """`lemma` and `pos` from what other formats call them."""
    features = dict(features)
    if "lemma" not in features and "base" in features:
        features["lemma"] = features.pop("base")
    if "pos" not in features:
        tag = tag_feature(features)
        if tag == "msd":  # a word has an attribute of this name too, so the feature stays
            features["pos"] = features[tag]
        elif tag and tag != "ana":
            features["pos"] = features.pop(tag)
    return features
