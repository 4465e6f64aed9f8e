"""The tokens that came from CoNLL-U get their columns and their sentences back.

They are known by the feature `ord`. TEI has no place for a span's parent, so positions tell it.
"""

from collections.abc import Mapping, Sequence

from more_itertools import map_reduce

from standoff.model import Span
from standoff.model.vocabulary import conllu as ud
from standoff.model.xmltext import local_name
from standoff.pipeline.tokenised.words import is_sentence, is_token

_ADDED_BY_TEI = ("xml:id", "layer", "prev", "next", "part")


def restore_rows(spans: Sequence[Span]) -> None:
    rows = [span for span in spans if _row_id(span)]
    sentences = [span for span in spans if is_sentence(span)]
    _restore_columns(rows)
    proper = [each for each in sentences if local_name(each.type) == "s"]
    commented = [each for each in proper if each.features.keys() & {"sent_id", "text"}]
    _adopt(rows, commented)
    _adopt([row for row in rows if row.parent is None], proper)

    by_sentence = map_reduce(rows, lambda row: row.parent)
    for sentence in sentences:
        if sentence.id in by_sentence:
            _drop_additions(sentence)
            _nest_parts(by_sentence[sentence.id])
        elif "xml:id" in sentence.features and "sent_id" not in sentence.features:
            sentence.features["sent_id"] = sentence.features.pop("xml:id")


def _row_id(span: Span) -> ud.RowId | None:
    if "ord" in span.features and (is_token(span) or span.type in (ud.PART, ud.EMPTY)):
        return ud.parse_id(str(span.features["ord"]))
    return None


def _drop_additions(span: Span) -> None:
    for name in _ADDED_BY_TEI:
        span.features.pop(name, None)


def _restore_columns(rows: Sequence[Span]) -> None:
    """The attribute `pos` holds UPOS, or XPOS if the row had no UPOS."""
    for row in rows:
        for name in ("lemma", "pos"):
            if f"ana.{name}" in row.features:  # the edition had a value of its own
                row.features[f"tei.{name}"] = row.features[name]
                row.features[name] = row.features.pop(f"ana.{name}")
    tags = [str(row.features["pos"]) for row in rows if "pos" in row.features]
    are_universal = 2 * sum(tag in ud.UNIVERSAL_TAGS for tag in tags) > len(tags)
    for row in rows:
        _drop_additions(row)
        features = row.features
        if "pos" in features and "upos" not in features:
            column = "upos" if are_universal or "xpos" in features else "xpos"
            features[column] = features.pop("pos")


def _adopt(rows: Sequence[Span], sentences: Sequence[Span]) -> None:
    """Each row's parent becomes the innermost of these sentences around it."""
    stretches = [(start, end, each.id) for each in sentences for start, end in each.extents]
    to_come = sorted(stretches, key=lambda stretch: (-stretch[0], stretch[1]))
    open_: list[tuple[int, str | None]] = []
    for row in sorted(rows, key=_position):
        position = _position(row)
        while to_come and to_come[-1][0] <= position:
            _, end, id_ = to_come.pop()
            open_.append((end, id_))
        while open_ and open_[-1][0] <= position:
            open_.pop()
        if open_:
            _, row.parent = open_[-1]


def _position(row: Span) -> int:
    """A character of the row's sentence. An empty node stands at the end of the word before it."""
    follows_word = row.type == ud.EMPTY and not str(row.features["ord"]).startswith("0.")
    return row.start - 1 if follows_word else row.start


def _nest_parts(rows: Sequence[Span]) -> None:
    """In one sentence, the words of a multiword token get that as their parent."""
    identified = [(row_id, row) for row in rows if (row_id := _row_id(row))]
    token = None
    last_word = 0
    for row_id, row in sorted(identified, key=lambda pair: pair[0]):
        if row_id.is_multiword:
            token = row
            last_word = row_id.last_word
        elif token and row.type == ud.PART and row_id.word <= last_word:
            row.parent = token.id


def restore_forms(spans: Sequence[Span], written: Mapping[str | None, str], text: str) -> None:
    """A tagger may have had the string value, and not the reading text. `# text` tells which.

    `written` has the string value of each span, by its id.
    """
    tokens = [span for span in spans if is_token(span) and _row_id(span)]
    by_sentence = map_reduce(tokens, lambda token: token.parent)
    for sentence in filter(is_sentence, spans):
        rest = str(sentence.features.get("text", ""))
        for token in by_sentence.get(sentence.id, ()):
            rest = rest.lstrip()
            as_read = token.text_in(text)
            forms = sorted([as_read, written[token.id]], key=len, reverse=True)
            fitting = (form for form in forms if rest.startswith(form))
            form = str(token.features.get("form") or next(fitting, as_read or written[token.id]))
            if form != as_read:
                token.features["form"] = form
            rest = rest.removeprefix(form)
