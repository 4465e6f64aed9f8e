"""How CoNLL-U stands in the model. Its reader and its handler both go by this.

A sentence is an `s` whose features are its comments. Each token of the text is a `tok` whose
features are its columns. The words of a multiword token are `part`s of it, and an empty node is
an `empty`. A dependency is a link from the head to the dependent.
"""

import re
from collections.abc import Iterable

from standoff.model import Features

COLUMNS = ("ord", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
"""As features. One that is `_` is left out, and so is a form that the text has."""
SUMMED = ("lemma", "upos", "xpos")
"""A multiword token has these from its words, as `ADP+DET`."""
TOKEN, PART, EMPTY = "tok", "part", "empty"
MENTION, CHAIN = "mention", "chain"
ROLES = ("head", "dependent")
BARE_COMMENTS = ("newdoc", "newpar")
REMARK = re.compile(r"comment\d*")
"""The names of the features for comments that are no `key = value`."""

_ORD = re.compile(r"([0-9]{1,9})(?:-([0-9]{1,9})|\.([0-9]{1,9}))?")


def place(ord_: str) -> tuple[int, int, int] | None:
    """Sorts ids as a sentence has them: (4, -1, 5) for `4-5`, (4, 0, 4), (4, 2, 4) for `4.1`."""
    match = _ORD.fullmatch(ord_)
    if match is None:
        return None
    word = int(match[1])
    if match[2]:
        return word, -1, int(match[2])
    return word, int(match[3]) + 1 if match[3] else 0, word


def starts(unit: str, comments: Features) -> bool:
    """Whether a sentence is the first of a "newdoc" or a "newpar"."""
    return unit in comments or f"{unit} id" in comments


def summed(name: str, words: Iterable[Features]) -> str | None:
    values = [str(word.get(name, "_")) for word in words]
    return "+".join(values) if set(values) - {"_"} else None
