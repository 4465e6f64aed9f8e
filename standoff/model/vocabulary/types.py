"""The four tiers of types. Case counts: a treebank's `S` is no sentence."""

from collections.abc import Iterable

from standoff.model.xmltext import local_name

XCES_ROOT = "cesDoc"
"""A span of this type around the whole text is the root element, in the namespace of XCES."""
XCES_NAMESPACE = "http://www.xces.org/schema/2003"

STRUCTURE_TYPES = frozenset(
    {XCES_ROOT, "text", "body", "front", "back", "group", "div", "p", "head"}
    | {"list", "item", "table", "row", "cell", "lg", "sp", "turn"}
)
VERSE_LINE = "l"
SENTENCE_TYPES = frozenset({"s", "u", VERSE_LINE, "sentence", "Sentence"})
TOKEN_TYPES = frozenset({"tok", "token", "Token", "w", "pc", "word"})

STRUCTURE, SENTENCE, PHRASE, TOKEN = 1, 2, 3, 4


def tier(type_: str) -> int:
    """From 1, the strongest, to 4."""
    if type_ in STRUCTURE_TYPES:
        return STRUCTURE
    if type_ in SENTENCE_TYPES:
        return SENTENCE
    if type_ in TOKEN_TYPES:
        return TOKEN
    return PHRASE


def sentence_types(types: Iterable[str]) -> frozenset[str]:
    """Those of a document's types that part its sentences, with or without a prefix.

    Lines of verse serve only where there are no sentences.
    """
    found = frozenset(type_ for type_ in types if local_name(type_) in SENTENCE_TYPES)
    proper = frozenset(type_ for type_ in found if local_name(type_) != VERSE_LINE)
    return proper or found
