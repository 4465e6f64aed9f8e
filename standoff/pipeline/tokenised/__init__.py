"""For the token outputs: a tokenised TEI's own tokens become a plain layer over its reading text.

That layer is of the kind that the CoNLL-U reader gives, so no handler needs to know TEI.

gathering  the elements of the text, and the tokens and sentences that had to stand apart from it
analyses   the features that `ana` and `msd` stand for
words      which `w` is a token, and which a word of a contraction
rows       the tokens that came from CoNLL-U get their columns and their sentences back
syntax     sentences and dependencies that are given in attributes, or not at all
text       the text in which the tokens have their forms and their spacing
"""

from collections.abc import Mapping
from dataclasses import replace

from standoff.model import Document, Layer, Link, Span
from standoff.model.vocabulary.features import DEPENDENCY_ROLES, ROLES
from standoff.offsets.reading.primary import ReadingMarkup, back_in_edition
from standoff.pipeline.tokenised.analyses import add_universal_tags
from standoff.pipeline.tokenised.gathering import (
    gather_spans,
    has_own_tokens,
    is_part_of_tokenisation,
    warn_of_unloaded_tokens,
)
from standoff.pipeline.tokenised.rows import restore_forms, restore_rows
from standoff.pipeline.tokenised.syntax import dependencies_in_attributes, missing_sentences
from standoff.pipeline.tokenised.text import TokenText
from standoff.pipeline.tokenised.words import is_sentence, is_token, settle_nested_words


def with_own_tokens_as_layer(document: Document) -> Document:
    """A document that is no tokenised TEI, or has a layer of other tokens, stays as it is."""
    if not has_own_tokens(document):
        return document
    edition = back_in_edition(document)
    markup = edition.markup
    assert markup is not None
    warn_of_unloaded_tokens(markup)
    spans, new_ids = gather_spans(edition, markup)
    spans = settle_nested_words(spans, edition.text, new_ids)
    restore_rows(spans)
    add_universal_tags(spans)

    if isinstance(document.markup, ReadingMarkup):
        text = TokenText.of_reading(document.markup)
    else:
        text = TokenText.with_all_tokens(edition.text, markup, spans)
    placed = text.place_all(spans, markup.file)
    restore_forms(placed, {span.id: span.text_in(edition.text) for span in spans}, text.text)

    kept = [span for span in placed if not _is_frame(span, text.text)]
    added = [
        [span for span in layer.spans if not is_part_of_tokenisation(span, layer, markup)]
        for layer in document.layers
    ]
    if not any(is_sentence(span) for others in added for span in others):
        kept += missing_sentences(kept, text.text)
    links = [*markup.links, *dependencies_in_attributes(kept)]
    layers = [Layer(markup.name, kept, links, file=markup.file)]
    for layer, others in zip(document.layers, added, strict=True):
        if not isinstance(document.markup, ReadingMarkup):
            others = list(map(text.move, others))
        links = [_as_dependency(_retarget(link, new_ids)) for link in layer.links]
        layers.append(Layer(layer.name, others, links, file=layer.file))
    return replace(document, text=text.text, layers=layers, markup=None)


def _is_frame(span: Span, text: str) -> bool:
    """An element that is empty, or around the whole text, says nothing about a token."""
    if is_token(span) or is_sentence(span) or span.parent:
        return False
    return span.end - span.start in (0, len(text))


def _retarget(link: Link, new_ids: Mapping[str, str]) -> Link:
    if link.origin is None:  # it is from another file, whose ids are its own
        return link
    return link.changed(targets=[new_ids.get(target, target) for target in link.targets])


def _as_dependency(link: Link) -> Link:
    """The links of `UD-SYN` lead from the head to the dependent, even if no `targFunc` says so."""
    if link.type != "UD-SYN" or ROLES in link.features:
        return link
    return link.changed(features={**link.features, ROLES: list(DEPENDENCY_ROLES)})
