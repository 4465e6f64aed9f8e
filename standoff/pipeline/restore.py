"""The markup of an XML primary, when it comes back from a stand-off file that we wrote.

Such a file may have a layer of the spans that the markup's milestones and fragments stand for.
That is for other programs, and is left out here.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from standoff.formats.contract import LayerDraft
from standoff.inputs.primary.markup import check_markup
from standoff.model import Layer, Link, Span
from standoff.model.markup import joined_layer_name, joined_spans
from standoff.model.origins import Pairing, number_origins
from standoff.pipeline.layers import LayerReader
from standoff.problems import blaming, silence


def restore_markup(draft: LayerDraft, text: str) -> Layer:
    nodes = LayerReader(draft).raw().spans.within(len(text), draft.file)
    markup = Layer(draft.name, list(nodes), file=draft.file)
    check_markup(markup)
    number_origins(markup.spans, draft.file)
    return markup


def restore_layers(layers: list[LayerDraft], markup: Layer) -> list[LayerDraft]:
    """The layers that were stored together with the markup."""
    return [_with_origins(layer, markup) for layer in layers if not _repeats_markup(layer, markup)]


def _repeats_markup(layer: LayerDraft, markup: Layer) -> bool:
    """Whether it is the layer of joined spans. One that has been edited since is the user's own."""
    if layer.problem or not layer.name.startswith(joined_layer_name(markup)):
        return False
    with silence(), blaming(layer.file):
        stored = [each.changed(id=None) for each in layer.read()]
    return stored == joined_spans(markup)


def _with_origins(layer: LayerDraft, markup: Layer) -> LayerDraft:
    if not any(node.origin for node in markup.spans):
        return layer
    return replace(layer, read=partial(_read_with_origins, layer, markup))


def _read_with_origins(layer: LayerDraft, markup: Layer) -> Iterator[Span | Link]:
    pairing = Pairing(markup.spans)
    for annotation in layer.read():
        pairing.give_origin(annotation)
        yield annotation
