"""The four tiers of types. Case counts: a treebank's `S` is no sentence."""

STRUCTURE_TYPES = frozenset(
    {"cesDoc", "text", "body", "front", "back", "group", "div", "p", "head"}
    | {"list", "item", "table", "row", "cell", "lg", "sp", "turn"}
)
SENTENCE_TYPES = frozenset({"s", "u", "l", "sentence", "Sentence"})
TOKEN_TYPES = frozenset({"tok", "token", "Token", "w", "pc", "word"})


def tier(type_: str) -> int:
    """From 1, the strongest, to 4."""
    if type_ in STRUCTURE_TYPES:
        return 1
    if type_ in SENTENCE_TYPES:
        return 2
    return 4 if type_ in TOKEN_TYPES else 3
