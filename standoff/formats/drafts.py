"""Reads the layers that a format has drafted."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.primary import Primary
from standoff.model import Content, Link, Span
from standoff.model.store import SpanStore
from standoff.offsets.aligner import Aligner, Counted
from standoff.offsets.convention import Convention
from standoff.problems import blaming

Read = tuple[Counted, list[Link]]


def read_layer(layer: LayerDraft) -> Read:
    """Its spans with the numbers of its file, and its links."""
    with blaming(layer.file):
        spans, links = _sorted_out(layer.read())
    return Counted(layer.name, layer.file, spans, layer.convention), links


def content(layer: LayerDraft, aligner: Aligner, read: Read | None = None) -> Content:
    """Its spans on the aligner's text, and its links."""
    with blaming(layer.file):
        counted, links = read or read_layer(layer)
        spans = aligner.aligned(counted)
        if layer.build:
            spans, links = _sorted_out(layer.build(spans, aligner.text))
        # Spans in memory can be changed, which would outdate what the store knows of them.
        return list(spans) if spans.is_in_memory else spans, links


def layers_onto(primary: Primary, guest: Draft) -> list[LayerDraft]:
    """A document's layers, for use over another copy of its text."""
    layers = [replace(layer, elements=()) for layer in guest.layers if not layer.is_markup]
    if guest.primary.text == primary.text:
        return layers
    return [
        replace(
            layer, read=partial(_quoting, layer, guest.primary), convention=Convention(), build=None
        )
        for layer in layers
    ]


def _quoting(layer: LayerDraft, home: Primary) -> Iterator[Span | Link]:
    """With the words that each span marks at home, by which it is found and checked elsewhere."""
    spans, links = content(layer, Aligner(home, None))
    for span in spans:
        yield replace(span, quote=span.text_in(home.text))
    yield from links


def _sorted_out(items: Iterable[Span | Link]) -> tuple[SpanStore, list[Link]]:
    if isinstance(items, SpanStore):
        return items, []
    links: list[Link] = []

    def spans() -> Iterator[Span]:
        for item in items:
            if isinstance(item, Span):
                yield item
            else:
                links.append(item)

    return SpanStore(spans()), links
