"""`--rename`, for the outputs that write types as labels and not as the names of elements."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from standoff.model import NON_ELEMENTS, Document, Layer, Span, name_in_messages, peek_at_spans
from standoff.model.store import SpanStore
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.problems import note, warn


def rename_types(document: Document, names: Mapping[str, str]) -> Document:
    """A document whose spans, links and markup have the new types. The given one is not changed."""
    names = {old: new for old, new in names.items() if old not in NON_ELEMENTS}
    if not names:
        return document
    markup = _rename_layer(document.markup, names) if document.markup else None
    layers = [_rename_layer(layer, names) for layer in document.layers]
    return replace(document, layers=layers, markup=markup)


def _rename_layer(layer: Layer, names: Mapping[str, str]) -> Layer:
    if _types([layer]).isdisjoint(names):
        return layer
    old_spans = peek_at_spans(layer)
    new_spans = (
        span.changed(type=names[span.type]) if span.type in names else span for span in old_spans
    )
    spans: Iterable[Span] = SpanStore(new_spans) if isinstance(old_spans, SpanStore) else new_spans
    links = [link.changed(type=names.get(link.type, link.type)) for link in layer.links]
    return Layer(layer.name, spans, links, file=layer.file)


def keeping_tokens(names: Mapping[str, str], document: Document, to: str) -> dict[str, str]:
    """The renamings that take no token and no sentence from an output that finds them by type."""
    file = name_in_messages(document)
    types = _span_types(document.all_layers)
    kept = {}
    for old, new in names.items():
        was, becomes = _role(old), _role(new)
        if old in types and was != becomes:
            if was:
                message = f"--rename {old}={new} is not applied: -t {to} finds {was} by that type"
                warn(message, file, kind="usage")
                continue
            note(f"--rename {old}={new} makes {becomes} of those spans", file, kind="usage")
        kept[old] = new
    return kept


def warn_of_types_not_renamed(names: Mapping[str, str], document: Document, to: str) -> None:
    """Inline XML renames only the elements that it adds."""
    if not names:
        return
    others = _types(document.all_layers) - _span_types(document.layers)
    for old in names:
        if old in others:
            message = f"--rename {old}: -t {to} renames no links and no elements of the primary"
            warn(message, name_in_messages(document), kind="usage")


def _role(type_: str) -> str | None:
    if local_name(type_) in TOKEN_TYPES:
        return "tokens"
    if local_name(type_) in SENTENCE_TYPES:
        return "sentences"
    return None


def _types(layers: list[Layer]) -> set[str]:
    return _span_types(layers) | {link.type for layer in layers for link in layer.links}


def _span_types(layers: Iterable[Layer]) -> set[str]:
    types: set[str] = set()
    for layer in layers:
        spans = peek_at_spans(layer)
        if isinstance(spans, SpanStore):
            types.update(spans.types)
        else:
            types.update(span.type for span in spans)
    return types
