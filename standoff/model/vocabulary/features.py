"""The features and metadata that change what the product does. All others are only carried along.

Users' files hold these names, so they cannot change. `conllu` has those of CoNLL-U's columns.
"""

import re
from collections.abc import Collection, Iterable, Mapping

from standoff.model import Features, Link, Value

SPELLING = "standoff:spelling"
"""Here a reader keeps how its file wrote an annotation, so that it can be written so again. It says
nothing about the text, and outputs that are not read back leave it out."""

OLD_WORDS = "standoff_old_words"
"""Of a span that was placed on words which differ from those that it had or quoted: those."""

MISFIT_QUOTE = "standoff_quote"
"""Of a span in a stand-off output: what it quoted, if the text has other words at its offsets."""

ROLES = "roles"
"""Of a link: a list with a name for each of its targets."""

DEPENDENCY_ROLES = ("head", "dependent")
"""The roles that make a link a syntactic dependency."""

ENHANCED = "enhanced"
"""Of a dependency: it is one of UD's enhanced graph, and not of the basic tree."""

NODES = ("source", "target")
"""Of a span in a lattice: the nodes between which it is an edge."""

GRAMMAR = "gMap."
"""How the features begin that a mapping file sets for a DELPH-IN grammar."""

BYTE_ORDER_MARK = "bom"
COUNTED = "counted"
"""Metadata and its value: the offsets counted the text's mark, and brat's writer does so again."""

TAG_FEATURES = ("pos", "msd", "tag", "upos", "xpos", "ctag", "category", "c5", "ana")
"""Of a token: those that may hold its part of speech, the likeliest first."""

_NUMBER_OR_TRUTH = re.compile(r"[-+]?\d[-\d.,:/ ]*|yes|no|true|false|none|null", re.IGNORECASE)


def named_tag_feature(names: Collection[str]) -> str | None:
    """The feature whose very name says that it holds a part of speech, in any case."""
    for known in TAG_FEATURES:
        for name in names:
            if name.lower() == known:
                return name
    return None


def tag_feature(features: Mapping[str, Value]) -> str | None:
    """The feature that holds a part of speech. A list stands for the values of many tokens.

    The end of a name, as in `interp.pos` or `frpos`, counts only if the values can be tags.
    """
    if name := named_tag_feature(features):
        return name
    for ending in (*(f".{known}" for known in TAG_FEATURES), "pos"):
        for name, value in features.items():
            values = value if isinstance(value, list) else [value]
            if name.lower().endswith(ending) and are_labels(values):
                return name
    return None


def are_labels(values: Iterable[Value]) -> bool:
    """Whether values are more than numbers and truth values, as `char_pos` and `is_root` have."""
    strings = (value for value in values if isinstance(value, str) and value)
    return not all(map(_NUMBER_OR_TRUTH.fullmatch, strings))


def features_of(pairs: Iterable[tuple[str, Value]]) -> Features:
    """Features from names and values. The values of a name that comes again make a list."""
    features: Features = {}
    lists: dict[str, list[Value]] = {}
    for name, value in pairs:
        if name not in features:
            features[name] = value
        elif name in lists:
            lists[name].append(value)
        else:
            features[name] = lists[name] = [features[name], value]
    return features


def has_dependency_roles(link: Link) -> bool:
    return link.features.get(ROLES) == list(DEPENDENCY_ROLES)
