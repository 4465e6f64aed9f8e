"""Origins for annotations that have come apart from them.

An edition's own annotations are there twice: as nodes of its markup, and as the spans and links
that were read from those nodes. The reader gives both the same origin. A stand-off file does not
store that, an old pickle has none, and `dataclasses.replace` drops it. Then the two are paired
again here.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from standoff.model import Document, Link, Origin, Span, StoredSpans, peek_at_spans
from standoff.model.vocabulary.tei import ANNOTATIONS, targets_of
from standoff.model.xmltext import local_name

_TYPE_ATTRIBUTES = ("type", "subtype", "result", "n")


def number_origins(nodes: Sequence[Span], file: str | None) -> None:
    """Give an origin to each node of the markup that can be an annotation, if none has one."""
    if any(node.origin for node in nodes):
        return
    for number, node in enumerate(nodes):
        if local_name(node.type) in ANNOTATIONS:
            node.origin = Origin(file or "", number)


class Pairing:
    """A node with an id is the annotation with that id. A `link` with none must say the same."""

    def __init__(self, nodes: Sequence[Span], taken: Iterable[Origin | None] = ()) -> None:
        self._nodes = {node.id: node for node in nodes}
        self._by_id: dict[str | None, Span] = {}
        self._by_targets: defaultdict[tuple[str, ...], list[Span]] = defaultdict(list)
        left_out = {None, *taken}
        for node in nodes:
            if node.origin in left_out:
                continue
            if own_id := node.features.get("xml:id") or node.features.get("id"):
                self._by_id[str(own_id)] = node
            elif targets := targets_of(node):
                self._by_targets[targets].append(node)

    def give_origin(self, annotation: Span | Link) -> None:
        if annotation.id in self._by_id:
            annotation.origin = self._by_id[annotation.id].origin
        elif isinstance(annotation, Link):
            candidates = self._by_targets[tuple(annotation.targets)]
            for place, node in enumerate(candidates):
                if annotation.type in self._possible_types(node, annotation):
                    annotation.origin = candidates.pop(place).origin
                    break

    def _possible_types(self, node: Span, link: Link) -> list[str]:
        """The types that a reader can give to the annotation of a node."""
        group = self._nodes.get(node.parent)
        types = [local_name(node.type), link.kind]
        for element in (node, group) if group else (node,):
            types += [str(element.features.get(name)) for name in _TYPE_ATTRIBUTES]
        return types


def recover_origins(document: Document) -> None:
    """For the layers of an edition's own file that a caller has had in hand."""
    markup = document.markup
    if markup is None or markup.file is None:
        return
    annotations: list[Span | Link] = []
    has_been_in_hand = False
    for layer in document.layers:
        if layer.file == markup.file:
            spans = peek_at_spans(layer)
            annotations += layer.links
            if not isinstance(spans, StoredSpans):
                annotations += spans
                has_been_in_hand = True
    without = [each for each in annotations if not each.origin]
    if not (has_been_in_hand and without):
        return
    number_origins(markup.spans, markup.file)
    pairing = Pairing(markup.spans, taken=(each.origin for each in annotations))
    for annotation in without:
        pairing.give_origin(annotation)
