"""The markup of an XML primary, when it comes back from a stand-off file that we wrote.

Such a file holds an edition's own annotations twice: as nodes of the markup, and as the spans and
links that were read from those nodes. It does not say which belong together, so that is worked out
here, once, and the two get the same origin as they had before.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial

from standoff.formats.contract import LayerDraft
from standoff.inputs.primary.markup import check_markup
from standoff.model import Layer, Link, Origin, Span
from standoff.model.vocabulary.tei import ANNOTATIONS, targets_of
from standoff.model.xmltext import local_name
from standoff.pipeline.layers import LayerReader

_TYPE_ATTRIBUTES = ("type", "subtype", "result", "n")


def restore_markup(draft: LayerDraft, text: str) -> Layer:
    nodes = LayerReader(draft).raw().spans.within(len(text), draft.file)
    markup = Layer(draft.name, list(nodes), file=draft.file)
    check_markup(markup)
    for number, node in enumerate(markup.spans):
        if local_name(node.type) in ANNOTATIONS:
            node.origin = Origin(draft.file or "", number)
    return markup


def with_origins(layer: LayerDraft, markup: Layer) -> LayerDraft:
    """A layer that was stored together with the markup."""
    if not any(node.origin for node in markup.spans):
        return layer
    return replace(layer, read=partial(_read_with_origins, layer, markup))


def _read_with_origins(layer: LayerDraft, markup: Layer) -> Iterator[Span | Link]:
    """A node with an id is the annotation with that id. A `link` with none must say the same."""
    nodes = {node.id: node for node in markup.spans}
    by_id = {}
    by_targets: defaultdict[tuple[str, ...], list[Span]] = defaultdict(list)
    for node in markup.spans:
        if not node.origin:
            continue
        if own_id := node.features.get("xml:id") or node.features.get("id"):
            by_id[str(own_id)] = node
        elif targets := targets_of(node):
            by_targets[targets].append(node)
    for item in layer.read():
        if item.id in by_id:
            item.origin = by_id[item.id].origin
        elif isinstance(item, Link):
            candidates = by_targets[tuple(item.targets)]
            for place, node in enumerate(candidates):
                if item.type in _possible_types(node, nodes.get(node.parent), item):
                    item.origin = candidates.pop(place).origin
                    break
        yield item


def _possible_types(node: Span, group: Span | None, link: Link) -> Iterable[str]:
    """The types that a reader can give to the annotation of a node."""
    types = [local_name(node.type), link.kind]
    for element in (node, group) if group else (node,):
        types += [str(element.features.get(name)) for name in _TYPE_ATTRIBUTES]
    return types
