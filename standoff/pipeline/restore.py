"""The markup of an XML primary, when it comes back from a stand-off file that we wrote."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from standoff.formats.contract import LayerDraft
from standoff.inputs.primary.markup import check_markup
from standoff.model import Layer, Link, Span
from standoff.model.origins import Pairing, number_origins
from standoff.pipeline.layers import LayerReader


def restore_markup(draft: LayerDraft, text: str) -> Layer:
    nodes = LayerReader(draft).raw().spans.within(len(text), draft.file)
    markup = Layer(draft.name, list(nodes), file=draft.file)
    check_markup(markup)
    number_origins(markup.spans, draft.file)
    return markup


def with_origins(layer: LayerDraft, markup: Layer) -> LayerDraft:
    """A layer that was stored together with the markup."""
    if not any(node.origin for node in markup.spans):
        return layer
    return replace(layer, read=partial(_read_with_origins, layer, markup))


def _read_with_origins(layer: LayerDraft, markup: Layer) -> Iterator[Span | Link]:
    pairing = Pairing(markup.spans)
    for annotation in layer.read():
        pairing.give_origin(annotation)
        yield annotation
