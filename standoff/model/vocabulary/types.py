"""What names mean: the four tiers of types (a treebank's `S` is no sentence), and tags."""

STRUCTURE_TYPES = frozenset(
    {"cesDoc", "text", "body", "front", "back", "group", "div", "p", "head"}
    | {"list", "item", "table", "row", "cell", "lg", "sp", "turn"}
)
SENTENCE_TYPES = frozenset({"s", "u", "l", "sentence", "Sentence"})
TOKEN_TYPES = frozenset({"tok", "token", "Token", "w", "pc", "word"})

TAG_FEATURES = ("pos", "msd", "tag", "upos", "xpos", "ctag", "category", "c5", "ana")


def tier(type_: str) -> int:
    """From 1, the strongest, to 4."""
    if type_ in STRUCTURE_TYPES:
        return 1
    if type_ in SENTENCE_TYPES:
        return 2
    return 4 if type_ in TOKEN_TYPES else 3


def tag_feature(names: list[str]) -> str | None:
    """The feature that holds a part of speech, also as `POS`, `frpos` or `interp.pos`."""
    for matches in (str.__eq__, lambda name, known: name.rpartition(".")[2] == known):
        for known in TAG_FEATURES:
            if found := [name for name in names if matches(name.lower(), known)]:
                return found[0]
    return next((name for name in names if name.lower().endswith("pos")), None)
