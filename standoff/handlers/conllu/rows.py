"""The lines of CoNLL-U: comments, and the columns of a token."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from standoff.model import Features, Span
from standoff.model.losses import Losses
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import SPELLING
from standoff.model.xmltext import flattened

NO_SPACE = "SpaceAfter=No"

_BREAKS = re.compile("[\t\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")
_LINE_ENDS = re.compile("[\n\r]")
_MISC_ESCAPES = str.maketrans({"|": "\\p", "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\"})
RESPACED = "written with other white space"


class OutputRow(NamedTuple):
    cells: dict[str, str]
    """By the names of the columns."""
    others: dict[str, str]
    """The features that go into MISC, unless CoNLL-U Plus declares a column of their name."""


def comment_lines(comments: Features, losses: Losses) -> Iterator[str]:
    """A comment that was read with unusual spacing keeps that, while it says the same."""
    spelling = comments.get(SPELLING)
    old_lines = spelling if isinstance(spelling, dict) else {}
    count_nested(comments, losses)
    for name, value in flattened(comments):
        losses.add_if("=" in name, "name", "respelt with _")
        line = ud.spell_comment(name.replace("=", "_"), value)
        old_line = str(old_lines.get(name, ""))
        is_same = old_line.startswith("#") and ud.split_comment(old_line) == ud.split_comment(line)
        if is_same and not _LINE_ENDS.search(old_line):
            yield old_line
        else:
            losses.add_if(_BREAKS.search(line), "value", RESPACED)
            yield _BREAKS.sub(" ", line).rstrip(" ")


def count_nested(features: Features, losses: Losses) -> None:
    for name, value in features.items():
        if isinstance(value, dict | list) and name != SPELLING:
            losses.add("nested feature", "given dotted names")


def own_rows(spans: list[Span], text: str) -> list[OutputRow] | None:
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

    rows = []
    for row_id, span in by_id.items():
        features = {"form": span.text_in(text), **dict(flattened(span.features))}
        head = ud.parse_id(features.get("head", "0"))
        if head and head.word > word_count:
            return None
        if row_id.is_multiword:
            _drop_sums(features, parts[span.id])
        cells = {name: features.pop(name, "") for name in ud.COLUMNS}
        rows.append(OutputRow(cells, features))
    return rows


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


def spell_row(row: OutputRow, columns: Sequence[str]) -> str:
    cells = {**row.others, **row.cells}
    cells["misc"] = _misc(row.cells.get("misc", ""), _features_for_misc(row, columns))
    return "\t".join(_BREAKS.sub(" ", cells.get(name, "")) or "_" for name in columns)


def count_row_losses(row: OutputRow, columns: Sequence[str], losses: Losses) -> None:
    """What `spell_row` leaves out or changes."""
    for name, value in _features_for_misc(row, columns).items():
        if not value:
            losses.add("empty feature")
        elif "misc" not in columns:
            losses.add("feature", "left out, as the declared columns have no MISC")
        else:
            losses.add_if(_misc_name(name) != name, "name", "respelt with _")
            losses.add_if(value != value.strip(" "), "value", RESPACED)
    if _BREAKS.search("".join(row.cells.values())):
        losses.add("value", RESPACED)


def _features_for_misc(row: OutputRow, columns: Sequence[str]) -> dict[str, str]:
    features = {
        name: value
        for name, value in row.cells.items()
        if value and name not in columns and name not in ("ord", "form", "misc")
    }
    for name, value in row.others.items():
        if name in row.cells or name not in columns:
            features[name] = value
    return features


def _misc(given: str, features: Mapping[str, str]) -> str:
    """The column MISC: what it has already, and then the features that no other column holds."""
    items = [given] if given else []
    for name, value in features.items():
        if value:
            items.append(f"{_misc_name(name)}={value.translate(_MISC_ESCAPES).strip()}")
    return "|".join(items)


def _misc_name(name: str) -> str:
    return "_".join(name.replace("=", "_").replace("|", "_").split()) or "_"
