"""The markup of an XML primary as plain spans, for whatever cannot work with a tree.

Inline XML writes a span that crosses another in parts: as a pair of milestones (`sID` and `eID`),
as a chain of fragments (`prev` and `next`), or as a chain of both. Here they become one span again.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from more_itertools import unique_everseen

from standoff.model import (
    ASIDE,
    NON_ELEMENTS,
    Document,
    Extent,
    Layer,
    Link,
    Span,
    Value,
    peek_at_spans,
)
from standoff.model.ids import UniqueIds
from standoff.model.vocabulary.features import features_of
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name

_TIES = frozenset({"sID", "eID", "prev", "next"})
_PLACES_IN_CHAIN = ("I", "M", "F")  # TEI's attribute `part`


class JoinedSpan(NamedTuple):
    span: Span
    """It has the id and the parent of its first node."""
    nodes: list[Span]


class _Part(NamedTuple):
    """An element, or a pair of milestones, with the stretch that it stands for."""

    nodes: list[Span]
    start: int
    end: int

    @property
    def opening(self) -> Span:
        return self.nodes[0]


def with_markup_as_layer(document: Document) -> Document:
    """The elements in the text become the first layer, with one span for the parts of each."""
    document = with_parts_joined(document)
    markup = document.markup
    if markup is None:
        return document
    spans = [node.changed(parent=None) for node in elements_in_text(markup.spans)]
    layer = Layer(markup.name, spans, markup.links, file=markup.file)
    return replace(document, layers=[layer, *document.layers], markup=None)


def with_joined_markup_as_layer(document: Document) -> Document:
    """For the token outputs. They take markup as a tree, unless it has parts to join.

    As in a tree, the tokens of other layers go before the markup's, and the empty elements and
    those around the whole text are no annotations of a token.
    """
    if document.markup is None or not join_parts(document.markup.spans):
        return document
    document = with_markup_as_layer(document)
    markup, *others = document.layers
    spans = [span for span in markup.spans if not _is_frame(span, document.text)]
    layer = Layer(markup.name, spans, markup.links, file=markup.file)
    types = {span.type for other in others for span in peek_at_spans(other)}
    has_other_tokens = any(local_name(type_) in TOKEN_TYPES for type_ in types)
    return replace(document, layers=[*others, layer] if has_other_tokens else [layer, *others])


def _is_frame(element: Span, text: str) -> bool:
    name = local_name(element.type)
    if name in TOKEN_TYPES or name in SENTENCE_TYPES:
        return False
    return element.end - element.start in (0, len(text))


def with_parts_joined(document: Document) -> Document:
    """Each joined span takes the place of its parts. So the markup may be a tree no longer."""
    markup = document.markup
    joined = join_parts(markup.spans) if markup else []
    if markup is None or not joined:
        return document
    whole_of = {node.id: each.span for each in joined for node in each.nodes}
    nodes = []
    for node in markup.spans:
        whole = whole_of.get(node.id, node)
        if whole.id != node.id:
            continue
        parent = whole_of.get(whole.parent)
        nodes.append(whole.changed(parent=parent.id) if parent else whole)
    return replace(
        document,
        markup=Layer(markup.name, nodes, markup.links, file=markup.file),
        layers=[_with_links_to_wholes(layer, whole_of) for layer in document.layers],
    )


def with_joined_layer(document: Document) -> Document:
    """For formats that keep the markup as it is: the joined spans are one more layer."""
    markup = document.markup
    spans = joined_spans(markup) if markup else []
    if markup is None or not spans:
        return document
    name = UniqueIds(layer.name for layer in document.all_layers).claim(joined_layer_name(markup))
    return replace(document, layers=[*document.layers, Layer(name, spans, file=markup.file)])


def joined_layer_name(markup: Layer) -> str:
    return f"{markup.name}-joined"


def joined_spans(markup: Layer) -> list[Span]:
    """For a layer beside the markup, whose nodes keep their ids."""
    return [each.span.changed(id=None, parent=None) for each in join_parts(markup.spans)]


def elements_in_text(nodes: Sequence[Span]) -> list[Span]:
    """Without comments, instructions, and the elements whose characters offsets do not count."""
    is_empty = {node.id: node.start == node.end for node in nodes if node.id}
    holders = {node.parent for node in nodes if node.type == ASIDE and node.parent}
    outside = {id_ for id_ in holders if is_empty.get(id_)}
    kept = []
    for node in nodes:
        if node.parent in outside and node.id:
            outside.add(node.id)
        if node.type not in NON_ELEMENTS and node.id not in outside:
            kept.append(node)
    return kept


def join_parts(nodes: Sequence[Span]) -> list[JoinedSpan]:
    """One span for each pair of milestones and each chain of fragments, in document order.

    An element whose partner is missing, is of another type or stands before it is not joined to it.
    """
    if all(_TIES.isdisjoint(node.features) for node in nodes):
        return []
    elements = [node for node in elements_in_text(nodes) if node.id]
    joined = []
    for chain in _chains(_pair_milestones(elements)):
        members = [node for part in chain for node in part.nodes]
        if len(members) > 1:
            joined.append(JoinedSpan(_span_of(chain), members))
    return joined


def _pair_milestones(elements: Sequence[Span]) -> list[_Part]:
    parts: list[_Part] = []
    awaiting_end: dict[tuple[str, str], int] = {}  # the places of start milestones among the parts
    for node in elements:
        is_empty = node.start == node.end
        if is_empty and "eID" in node.features:
            place = awaiting_end.pop((node.type, str(node.features["eID"])), None)
            if place is not None:
                opening = parts[place].opening
                parts[place] = _Part([opening, node], opening.start, node.end)
                continue
        if is_empty and "sID" in node.features:
            awaiting_end[node.type, str(node.features["sID"])] = len(parts)
        parts.append(_Part([node], node.start, node.end))
    return parts


def _chains(parts: Sequence[_Part]) -> list[list[_Part]]:
    """One of `next` and `prev` is enough to tie two parts, as editions often have only one."""
    chains: list[list[_Part]] = []
    by_last_id: dict[str | None, list[_Part]] = {}
    announced_by: dict[str | None, str | None] = {}  # from a part's id to that of the one before
    for part in parts:
        node = part.opening
        previous_id = _pointer(node, "prev") or announced_by.get(node.id)
        chain = by_last_id.get(previous_id)
        if chain and _continues(chain[-1], part):
            del by_last_id[previous_id]
        else:
            chain = []
            chains.append(chain)
        chain.append(part)
        by_last_id[node.id] = chain
        if next_id := _pointer(node, "next"):
            announced_by[next_id] = node.id
    return chains


def _continues(earlier: _Part, later: _Part) -> bool:
    is_expected = _pointer(earlier.opening, "next") in (None, later.opening.id)
    return is_expected and earlier.opening.type == later.opening.type and earlier.end <= later.start


def _pointer(node: Span, name: str) -> str | None:
    return str(node.features.get(name, "")).strip().removeprefix("#") or None


def _span_of(chain: Sequence[_Part]) -> Span:
    """Where the parts differ in an attribute, the span has a list of its values."""
    extents = without_seams((part.start, part.end) for part in chain)
    start, _ = extents[0]
    _, end = extents[-1]
    pairs = unique_everseen(pair for part in chain for pair in _attributes(part, chain))
    return chain[0].opening.changed(
        start=start,
        end=end,
        fragments=tuple(extents) if len(extents) > 1 else (),
        features=features_of(pairs),
    )


def without_seams(parts: Iterable[Extent]) -> list[Extent]:
    """Parts that touch are one stretch."""
    extents: list[Extent] = []
    previous_end = None
    for start, end in parts:
        first = start
        if start == previous_end:
            first, _ = extents.pop()
        extents.append((first, end))
        previous_end = end
    return extents


def _attributes(part: _Part, chain: Sequence[_Part]) -> Iterator[tuple[str, Value]]:
    """Without those that only tie the parts together, or that `--with-offsets` gave to this one."""
    features = part.opening.features
    bookkeeping = {"xml:id"}
    if len(part.nodes) > 1:
        bookkeeping |= {"sID", "eID"}
    if part is not chain[0]:
        bookkeeping.add("prev")
    if part is not chain[-1]:
        bookkeeping.add("next")
    if len(chain) > 1 and features.get("part") in _PLACES_IN_CHAIN:
        bookkeeping.add("part")
    if (features.get("from"), features.get("to")) == (str(part.start), str(part.end)):
        bookkeeping |= {"from", "to"}
    for node in part.nodes:
        for name, value in node.features.items():
            if name not in bookkeeping:
                yield name, value


def _with_links_to_wholes(layer: Layer, whole_of: Mapping[str | None, Span]) -> Layer:
    """A link to a part of a span points at that span."""
    if not any(target in whole_of for link in layer.links for target in link.targets):
        return layer
    own_ids = {span.id for span in layer.spans} | {link.id for link in layer.links}

    def retarget(target: str) -> str:
        is_part = target in whole_of and target not in own_ids
        return str(whole_of[target].id) if is_part else target

    links: list[Link] = [
        link.changed(targets=[retarget(target) for target in link.targets]) for link in layer.links
    ]
    return Layer(layer.name, layer.spans, links, file=layer.file)
