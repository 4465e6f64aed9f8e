"""The elements of the text, and the tokens and sentences that had to stand apart from it.

Where a token crosses an element, `-t tei` makes it a unit in `standOff` or a chain of fragments.
Those and the `w` in the text are one tokenisation.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

from standoff.model import NON_ELEMENTS, Document, Layer, Span, peek_at_spans
from standoff.model.markup import elements_in_text, join_parts
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.tei import is_ours
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.offsets.reading.vocabularies import TEI, vocabulary_of
from standoff.pipeline.tokenised.analyses import Analyses
from standoff.pipeline.tokenised.words import is_token
from standoff.problems import counted, warn

_TYPES = TOKEN_TYPES | SENTENCE_TYPES | {ud.PART, ud.EMPTY}


def has_own_tokens(document: Document) -> bool:
    """Whether this is TEI with tokens in its text, and no layer has a tokenisation of its own."""
    markup = document.markup
    if markup is None:
        return False
    nodes = peek_at_spans(markup)
    words = [node for node in nodes if is_token(node) and node.end > node.start]
    if not words:
        return False
    root = next(node for node in nodes if node.type not in NON_ELEMENTS)
    if vocabulary_of(root) is not TEI:
        return False
    starts = [word.start for word in words]
    furthest_ends = list(accumulate((word.end for word in words), max))
    for layer in document.layers:
        for token in filter(is_token, peek_at_spans(layer)):
            if not is_part_of_tokenisation(token, layer, markup):
                return False
            for start, end in token.extents:
                earlier = bisect_left(starts, end)
                if earlier and furthest_ends[earlier - 1] > start:
                    return False
    return True


def is_part_of_tokenisation(span: Span, layer: Layer, markup: Layer) -> bool:
    """Whether a span is a token, a word or a sentence in the edition's own stand-off."""
    return span.origin is not None and layer.file == markup.file and span.type in _TYPES


def warn_of_unloaded_tokens(markup: Layer) -> None:
    """The units of a layer that is not loaded are still in the markup."""
    groups = {node.id: node for node in markup.spans if local_name(node.type) == "spanGrp"}
    counts = Counter(
        node.parent
        for node in markup.spans
        if node.parent in groups and str(node.features.get("subtype")) in TOKEN_TYPES
    )
    for id_, count in counts.items():
        group = groups[id_]
        message = (
            f"{counted(count, 'token')} in standOff left out, as layer"
            f" {group.features.get('n', id_)} is not loaded (-l loads it)"
        )
        warn(message, markup.file, group.line, kind="loss")


def gather_spans(edition: Document, markup: Layer) -> tuple[list[Span], dict[str, str]]:
    """Whole spans with all their features, and for the id of each fragment that of its span."""
    analyses = Analyses(markup, edition.text)
    is_our_file = any(is_ours(str(node.features.get("subtype"))) for node in markup.spans)
    spans = []
    for node in elements_in_text(markup.spans):
        span = node.changed(features=dict(node.features))
        is_stand_in = local_name(node.type) == "seg" and str(node.features.get("type")) in _TYPES
        if is_our_file and is_stand_in:
            span.type = str(span.features.pop("type"))
        if local_name(span.type) in _TYPES:
            span.features = analyses.resolve(span)
        spans.append(span)
    _tie_parts_of_words(spans)
    for layer in edition.layers:
        units = (span for span in layer.spans if is_part_of_tokenisation(span, layer, markup))
        for number, unit in enumerate(units, 1):
            id_ = unit.id or f"{layer.name} {number}"
            spans.append(unit.changed(id=id_, features=dict(unit.features)))
    spans.sort(key=lambda span: span.start)
    return _join_fragments(spans)


def _tie_parts_of_words(spans: Sequence[Span]) -> None:
    """Editions often mark the halves of a word only with `part`."""
    for earlier, later in pairwise(filter(is_token, spans)):
        is_continued = earlier.features.get("part") in ("I", "M")
        if is_continued and later.features.get("part") in ("M", "F"):
            later.features.setdefault("prev", f"#{earlier.id}")


def _join_fragments(spans: list[Span]) -> tuple[list[Span], dict[str, str]]:
    wholes = {node.id: each.span for each in join_parts(spans) for node in each.nodes}
    joined = []
    new_ids = {}
    for span in spans:
        whole = wholes.get(span.id, span)
        if whole.id == span.id:
            joined.append(whole)
        else:
            new_ids[str(span.id)] = str(whole.id)
    for span in joined:
        span.parent = new_ids.get(span.parent or "", span.parent)
    return joined, new_ids
