"""Which features of another format's tokens go into which column. The rest go into MISC."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from standoff.handlers.conllu.rows import NO_SPACE, RESPACED, OutputRow, count_nested
from standoff.handlers.tokens import form_of
from standoff.model import Features
from standoff.model.events import Start
from standoff.model.losses import Losses
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import are_labels, named_tag_feature, tag_feature
from standoff.model.xmltext import flattened

_FEATS = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
_LEMMA_NAMES = ("lemma", "base", "root")
_UPOS_NAMES = ("upos", "pos", "tag")
_FEATS_NAMES = ("feats", "morph", "msd")


class Head(NamedTuple):
    """The number of a word's head, and their relation."""

    number: int
    relation: str


ROOT = Head(0, "root")


class ColumnMapping:
    """`tag` is the feature that the user has named as the part of speech."""

    def __init__(self, tokens: Iterable[Start], text: str, tag: str | None, losses: Losses) -> None:
        self._losses = losses
        self._unused: defaultdict[str, Counter[str]] = defaultdict(Counter)
        """The features that no column has taken, with their values that are not empty."""
        self._like_form: Counter[str] = Counter()
        """How many values of each feature begin as their token does."""
        for token in tokens:
            self._survey(token, text)
        self._features: dict[str, str] = {}
        """By the name of its column."""
        if tag and tag in self._unused:
            self._assign("upos" if self._are_universal(tag) else "xpos", tag)
        self._choose("lemma", _LEMMA_NAMES, self._are_lemmas)
        self._choose("upos", _UPOS_NAMES, self._are_universal)
        self._choose("feats", _FEATS_NAMES, self._are_feats)
        self._choose("xpos", ("xpos",), self._are_tags)
        if "xpos" not in self._features:
            values: Features = {name: list(each) for name, each in self._unused.items()}
            self._assign("xpos", tag_feature(values))
        self._chosen_tag = tag

    def _survey(self, token: Start, text: str) -> None:
        initial = word_form(token, text)[:1].lower()
        for name, value in flattened(token.span.features):
            if value:
                self._unused[name][value] += 1
                if value[0].lower() == initial:
                    self._like_form[name] += 1

    def _choose(self, column: str, endings: Iterable[str], fits: Callable[[str], bool]) -> None:
        """Give a column the feature with a name such as `lemma` or `frlemma` that fits it."""
        for ending in endings:
            for name in sorted(self._unused, key=len):
                if column not in self._features and name.lower().endswith(ending) and fits(name):
                    self._assign(column, name)

    def _assign(self, column: str, name: str | None) -> None:
        if name is not None:
            self._features[column] = name
            del self._unused[name]

    def _are_lemmas(self, name: str) -> bool:
        """Many names end in `base` or `root`, so those need values that resemble the words."""
        values = self._unused[name]
        if name.lower() == "lemma" or 2 * self._like_form[name] > values.total():
            return True
        is_named_so = name.lower() in _LEMMA_NAMES or name.lower().endswith("lemma")
        return is_named_so and are_labels(values)

    def _are_universal(self, name: str) -> bool:
        return name == "upos" or ud.UNIVERSAL_TAGS.issuperset(self._unused[name])

    def _are_feats(self, name: str) -> bool:
        return all(map(_FEATS.fullmatch, self._unused[name]))

    def _are_tags(self, name: str) -> bool:
        return name.lower() == "xpos" or are_labels(self._unused[name])

    def guesses(self) -> Iterator[tuple[str, str]]:
        """Each column whose feature was told by the end of its name, with that feature."""
        for column, name in self._features.items():
            is_known = name.lower() in (*_LEMMA_NAMES, *_FEATS_NAMES) or named_tag_feature([name])
            if not is_known and name != self._chosen_tag:
                yield column, name

    def row(
        self, token: Start, *, number: int, form: str, has_space: bool, head: Head | None
    ) -> OutputRow:
        count_nested(token.span.features, self._losses)
        features = dict(flattened(token.span.features))
        taken = {column: features.pop(name, "") for column, name in self._features.items()}
        feats = _sort_feats(taken.get("feats", ""))
        upos = taken.get("upos") or _take_upos(feats)
        feats = [item for item in feats if item != f"UPosTag={upos}"]
        if token.span.type == ud.PART:
            features.pop("form", None)
        if "ord" in features:  # it was a row once, and these held for that row only
            for name in ("ord", "form", "head"):
                features.pop(name, None)
            self._losses.add_if(features.pop("deps", None), "cell", "of DEPS left out")
        head = head or _root_by_features(features)
        if head:
            self._drop_relation(head, features)
        cells = {
            "ord": str(number),
            "form": form,
            "lemma": self._respace(taken.get("lemma", ""), " "),
            "upos": upos,
            "xpos": self._respace(taken.get("xpos", ""), "_"),
            "feats": "|".join(feats),
            "head": str(head.number) if head else "",
            "deprel": self._respace(head.relation, "_") if head else "",
            "deps": "",
            "misc": _take_misc(features, has_space),
        }
        return OutputRow(cells, features)

    def _drop_relation(self, head: Head, features: dict[str, str]) -> None:
        """The features that name the relation are used up, unless they say something else."""
        for name in ("dep", "deprel"):
            if features.get(name, "").lower() == head.relation.lower():
                del features[name]

    def _respace(self, value: str, space: str) -> str:
        written = space.join(value.split())
        self._losses.add_if(written != value, "value", RESPACED)
        return written


def word_form(word: Start, text: str) -> str:
    """A word of a multiword token need not stand in the text."""
    if word.span.type == ud.PART:
        return str(word.span.features["form"])
    return form_of(word, text)


def multiword_row(
    token: Start, words: list[Start], *, first: int, form: str, has_space: bool
) -> OutputRow:
    """`first` is the number of its first word. What only sums up its words is not repeated."""
    features = {
        name: value
        for name, value in flattened(token.span.features)
        if value != ud.sum_column(name, (word.span.features for word in words))
    }
    ord_ = f"{first}-{first + len(words) - 1}"
    cells = dict.fromkeys(ud.COLUMNS, "")
    cells |= {"ord": ord_, "form": form, "misc": _take_misc(features, has_space)}
    return OutputRow(cells, features)


def _sort_feats(feats: str) -> list[str]:
    """The items of FEATS, in the order that CoNLL-U asks for."""
    return sorted(filter(None, feats.split("|")), key=str.lower)


def _take_upos(feats: list[str]) -> str:
    """TEI corpora have the universal tag in `msd`."""
    for item in feats:
        name, _, value = item.partition("=")
        if name.lower() == "upostag":
            feats.remove(item)
            return value
    return ""


def _root_by_features(features: dict[str, str]) -> Head | None:
    relation = features.get("dep", features.get("deprel", ""))
    return ROOT if relation.lower() == ROOT.relation else None


def _take_misc(features: dict[str, str], has_space: bool) -> str:
    """The items of the feature `misc`, with `SpaceAfter` as the text has it."""
    items = [item for item in features.pop("misc", "").split("|") if item and item != NO_SPACE]
    if not has_space:
        items.append(NO_SPACE)
    return "|".join(items)
