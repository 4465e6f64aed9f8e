"""The lines of CoNLL-U: comments, and the ten columns of a token."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from standoff.model import Features, Span
from standoff.model.events import Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import tag_feature
from standoff.model.xmltext import flattened

Head = tuple[int, str] | None
"""The number of a word's head, and their relation."""

_UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"}
    | {"PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"}
)
_BREAKS = re.compile("[\t\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_FEATS = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
_MISC_ESCAPES = str.maketrans({"|": "\\p", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\"})


def comment(name: str, value: str) -> str:
    if ud.REMARK.fullmatch(name):
        text = value
    elif name in ud.BARE_COMMENTS and not value:
        text = name
    elif name == "global.columns":  # those of CoNLL-U Plus have gone into MISC
        text = f"{name} = ID {' '.join(ud.COLUMNS[1:]).upper()}"
    else:
        text = f"{name.replace('=', '_')} = {value}"
    return _BREAKS.sub(" ", f"# {text}").rstrip(" ")


def own_rows(spans: list[Span], text: str) -> list[str] | None:
    """A sentence that was read from CoNLL-U; None if words have been lost since."""
    by_place = {place: s for s in spans if (place := ud.place(str(s.features["ord"])))}
    words = sorted(word for word, kind, _ in by_place if kind == 0)
    if len(by_place) < len(spans) or words != list(range(1, len(words) + 1)):
        return None
    parts: defaultdict[str | None, list[Features]] = defaultdict(list)
    for place in sorted(by_place):
        parts[by_place[place].parent].append(by_place[place].features)
    lines = []
    for place in sorted(by_place):
        span = by_place[place]
        features = {"form": span.text_in(text), **dict(flattened(span.features))}
        if (head := ud.place(features.get("head", "0"))) and head[0] > len(words):
            return None
        for name in ud.SUMMED if place[1] < 0 else ():
            if features.get(name) == ud.summed(name, parts[span.id]):
                features.pop(name, None)
        cells = [features.pop(name, "") for name in ud.COLUMNS]
        lines.append(_line([*cells[:-1], _misc([cells[-1]], features)]))
    return lines


class Columns:
    """Which features of another format's tokens go into which column. The rest go into MISC."""

    def __init__(self, tokens: Iterable[Start]) -> None:
        self._values: defaultdict[str, set[str]] = defaultdict(set)
        for token in tokens:
            for name, value in flattened(token.span.features):
                self._values[name].update([value] if value else [])
        self._names = [
            self._take(("lemma", "base", "root"), bool),
            self._take(("upos", "pos", "tag"), _UNIVERSAL_TAGS.__contains__),
        ]
        feats = self._take(("feats", "morph", "msd"), _FEATS.fullmatch)
        self._names += [self._take(("xpos",), bool) or tag_feature(list(self._values)), feats]

    def _take(self, endings: Iterable[str], fits: Callable[[str], object]) -> str | None:
        """A feature such as `lemma`, `Lemma` or `frlemma` whose values are all fit for a column."""
        for ending in endings:
            for name in sorted(self._values, key=len):
                if name.lower().endswith(ending) and all(map(fits, self._values[name])):
                    del self._values[name]
                    return name
        return None

    def row(self, number: int, token: Start, form: str, has_space: bool, head: Head) -> str:
        features = dict(flattened(token.span.features))
        lemma, upos, xpos, feats = (features.pop(name or "", "") for name in self._names)
        if head is None and features.get("dep", features.get("deprel", "")).lower() == "root":
            head = 0, "root"
        misc = [each for each in features.pop("misc", "").split("|") if each != "SpaceAfter=No"]
        stale = ("ord", "form", "head", "deps") if "ord" in features else ()
        for name in (*stale, *(("dep", "deprel") if head else ())):
            features.pop(name, None)
        pairs = dict(pair.split("=") for pair in sorted(feats.split("|"), key=str.lower) if pair)
        upos = upos or pairs.pop("UPosTag", "")  # as TEI corpora have it in `msd`
        feats = "|".join(map("=".join, pairs.items()))
        arc = (str(head[0]), _word(head[1])) if head else ("", "")
        misc += [] if has_space else ["SpaceAfter=No"]
        lemma = " ".join(lemma.split())
        cells = [str(number), form, lemma, upos, _word(xpos), feats, *arc, ""]
        return _line([*cells, _misc(misc, features)])


def _word(value: str) -> str:
    return "_".join(value.split())


def _misc(items: list[str], features: Mapping[str, str]) -> str:
    pairs = (
        f"{_word(re.sub('[=|]', '_', name)) or '_'}={value.translate(_MISC_ESCAPES).strip()}"
        for name, value in features.items()
        if value
    )
    return "|".join(filter(None, [*items, *pairs]))


def _line(cells: list[str]) -> str:
    return "\t".join(_BREAKS.sub(" ", cell) or "_" for cell in cells)
