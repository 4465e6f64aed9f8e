"""The lines of CoNLL-U: comments, and the ten columns of a token."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from standoff.model import Features, Span
from standoff.model.events import Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import tag_feature
from standoff.model.xmltext import flattened

_UNIVERSAL_TAGS = frozenset(
    {"ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM"}
    | {"PART", "PRON", "PROPN", "PUNCT", "SCONJ", "SYM", "VERB", "X"}
)
_BREAKS = re.compile("[\t\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_FEATS = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
_MISC_ESCAPES = str.maketrans({"|": "\\p", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\"})
_NO_SPACE = "SpaceAfter=No"


class Head(NamedTuple):
    """The number of a word's head, and their relation."""

    number: int
    relation: str


ROOT = Head(0, "root")


def comment_line(name: str, value: str) -> str:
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
    """The rows of a sentence that was read from CoNLL-U; None if words have been lost since."""
    by_id = _sort_by_id(spans)
    if by_id is None:
        return None
    word_count = _count_words(by_id)
    if word_count is None:
        return None
    parts: defaultdict[str | None, list[Features]] = defaultdict(list)
    for span in by_id.values():
        parts[span.parent].append(span.features)

    lines = []
    for row_id, span in by_id.items():
        features = {"form": span.text_in(text), **dict(flattened(span.features))}
        head = ud.parse_id(features.get("head", "0"))
        if head and head.word > word_count:
            return None
        if row_id.is_multiword:
            _drop_sums(features, parts[span.id])
        *cells, misc = [features.pop(name, "") for name in ud.COLUMNS]
        lines.append(_line([*cells, _misc([misc], features)]))
    return lines


def _sort_by_id(spans: list[Span]) -> dict[ud.RowId, Span] | None:
    """None unless each span has a valid id of its own."""
    by_id = {}
    for span in spans:
        row_id = ud.parse_id(str(span.features["ord"]))
        if row_id is None or row_id in by_id:
            return None
        by_id[row_id] = span
    return {row_id: by_id[row_id] for row_id in sorted(by_id)}


def _count_words(row_ids: Iterable[ud.RowId]) -> int | None:
    """None unless the words among these sorted rows are numbered from 1 with no gap."""
    words = [row_id.word for row_id in row_ids if row_id.is_word]
    return len(words) if words == list(range(1, len(words) + 1)) else None


def _drop_sums(features: dict[str, str], words: list[Features]) -> None:
    """Take from a multiword token the features that the reader gave it from its words."""
    for name in ud.SUMMED:
        if features.get(name) == ud.sum_column(name, words):
            features.pop(name, None)


class ColumnMapping:
    """Which features of another format's tokens go into which column. The rest go into MISC."""

    def __init__(self, tokens: Iterable[Start]) -> None:
        self._unused: defaultdict[str, set[str]] = defaultdict(set)
        """The features that no column has taken, with their values."""
        for token in tokens:
            for name, value in flattened(token.span.features):
                self._unused[name].add(value)
        self._lemma = self._take(("lemma", "base", "root"))
        self._upos = self._take(("upos", "pos", "tag"), fits=_UNIVERSAL_TAGS.__contains__)
        self._feats = self._take(("feats", "morph", "msd"), fits=_FEATS.fullmatch)
        self._xpos = self._take(("xpos",)) or tag_feature(list(self._unused))

    def _take(self, endings: Iterable[str], fits: Callable[[str], object] = bool) -> str | None:
        """A feature such as `lemma`, `Lemma` or `frlemma` whose values are all fit for a column."""
        for ending in endings:
            for name in sorted(self._unused, key=len):
                values = (value for value in self._unused[name] if value)
                if name.lower().endswith(ending) and all(map(fits, values)):
                    del self._unused[name]
                    return name
        return None

    def row(
        self, token: Start, *, number: int, form: str, has_space: bool, head: Head | None
    ) -> str:
        features = dict(flattened(token.span.features))
        lemma = features.pop(self._lemma or "", "")
        upos = features.pop(self._upos or "", "")
        xpos = features.pop(self._xpos or "", "")
        feats = _parse_feats(features.pop(self._feats or "", ""))
        if not upos:
            upos = feats.pop("UPosTag", "")  # as TEI corpora have it in `msd`
        if "ord" in features:  # it was a row once, and these held for that row only
            for name in ("ord", "form", "head", "deps"):
                features.pop(name, None)
        head_cells = _take_head_cells(head, features)
        misc = _take_misc_items(features, has_space)
        cells = [
            str(number),
            form,
            " ".join(lemma.split()),
            upos,
            _without_spaces(xpos),
            "|".join(map("=".join, feats.items())),
            *head_cells,
            "",  # DEPS
            _misc(misc, features),
        ]
        return _line(cells)


def _parse_feats(feats: str) -> dict[str, str]:
    """The names and values of FEATS, in the order that CoNLL-U asks for."""
    pairs = sorted(feats.split("|"), key=str.lower)
    return dict(pair.split("=") for pair in pairs if pair)


def _take_head_cells(head: Head | None, features: dict[str, str]) -> tuple[str, str]:
    """HEAD and DEPREL. If they are known, the features that name the relation are used up."""
    if head is None:
        relation = features.get("dep", features.get("deprel", ""))
        if relation.lower() != ROOT.relation:
            return "", ""
        head = ROOT
    features.pop("dep", None)
    features.pop("deprel", None)
    return str(head.number), _without_spaces(head.relation)


def _take_misc_items(features: dict[str, str], has_space: bool) -> list[str]:
    """The items of the feature `misc`, with `SpaceAfter` as the text has it."""
    items = [item for item in features.pop("misc", "").split("|") if item != _NO_SPACE]
    if not has_space:
        items.append(_NO_SPACE)
    return items


def _without_spaces(value: str) -> str:
    return "_".join(value.split())


def _misc(items: list[str], features: Mapping[str, str]) -> str:
    """The column MISC: these items, and then the features that no other column holds."""
    items = [item for item in items if item]
    for name, value in features.items():
        if value:
            key = _without_spaces(name.replace("=", "_").replace("|", "_")) or "_"
            items.append(f"{key}={value.translate(_MISC_ESCAPES).strip()}")
    return "|".join(items)


def _line(cells: list[str]) -> str:
    return "\t".join(_BREAKS.sub(" ", cell) or "_" for cell in cells)
