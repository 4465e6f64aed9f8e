"""The lattices of a document, one for each sentence, as the writers need them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from standoff.lattice.edges import (
    DEPS,
    GRAMMAR,
    LATTICE,
    POS,
    Edge,
    Lattice,
    is_token,
    tag_in,
    tag_of,
)
from standoff.lattice.gathering import anchor, connect, gathered, markup_last
from standoff.lattice.graph import node_numbers
from standoff.model import Document, Features, Span
from standoff.model.ids import UniqueIds
from standoff.model.vocabulary.types import SENTENCE_TYPES
from standoff.model.xmltext import local_name

Lose = Callable[[str, str, int], None]
"""Told of what a lattice cannot hold: a noun, its fate, and how many there are."""

_NEVER_COPIES = ("surface", "content", "weight")


def lattices_of(document: Document, lose: Lose) -> list[Lattice]:
    """Everything in the document must have its own id."""
    found, sentences = gathered(document), _sentences(document)
    found.others.subtract(sentence.type for sentence in sentences)
    _count_losses(document, found.edges, sentences, lose)
    lose("span", "left out (structure, markup, or over no word)", (+found.others).total())

    cuts = sorted({cut for sentence in sentences for cut in (sentence.start, sentence.end)})
    ids = UniqueIds(edge.id for edge in found.edges)
    parts: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge in found.edges:
        places = {bisect_right(cuts, word.start) for word in edge.words or [edge]}
        if len(places) > 1:
            lose("span", "across sentences left out", 1)
        elif found.ends and not (edge.source or edge.words):
            lose("span", "outside the lattice left out", 1)
        else:
            parts[places.pop()].append(edge)

    shortest_last = sorted(sentences, key=lambda each: each.start - each.end)
    by_place = {bisect_right(cuts, each.start): each for each in shortest_last}
    inits, finals = ({ends[side] for ends in found.ends} for side in (0, 1))
    lattices = []
    for place, edges in sorted(parts.items()):
        lattice = _connected(edges, inits, finals)
        first, last = min(edge.start for edge in edges), max(edge.end for edge in edges)
        if (sentence := by_place.get(place)) and cuts[place : place + 1] == [sentence.end]:
            first, last = min(first, sentence.start), max(last, sentence.end)
            lattice.id = sentence.id
        lattice.extent = first, last
        lattice.edges += list(_tag_edges(lattice, ids))
        lattices.append(lattice)
    return lattices


def chained(lattices: Sequence[Lattice]) -> Lattice:
    """One lattice, in which each of these begins where the one before it ends."""
    if len(lattices) == 1:
        return lattices[0]
    edges, count = list[Edge](), 0
    for lattice in lattices:
        ends = lattice.init, lattice.final
        inner = [node for node in node_numbers(lattice.edges) if node not in ends]
        names = {node: f"v{n}" for n, node in enumerate([ends[0], *inner, ends[1]], count)}
        for edge in lattice.edges:
            edge.source, edge.target = names[edge.source], names[edge.target]
        edges += lattice.edges
        count += len(inner) + 1
    return Lattice(edges, "v0", f"v{count}")


def _sentences(document: Document) -> list[Span]:
    """Those of the first layer that has any. Lines of verse serve only where there are none."""
    for types in (SENTENCE_TYPES - {"l"}, SENTENCE_TYPES):
        for layer in markup_last(document):
            if found := [span for span in layer.spans if local_name(span.type) in types]:
                return found
    return []


def _count_losses(document: Document, edges: list[Edge], sentences: list[Span], lose: Lose) -> None:
    links = (link for layer in document.all_layers for link in layer.links)
    lose("link", "left out", sum(link.type not in (DEPS, LATTICE) for link in links))
    spans = (span for edge in edges for span in edge.spans)
    lose("discontinuous span", "written with the gaps", sum(bool(span.fragments) for span in spans))
    names = (name for sentence in sentences for name in sentence.features)
    lose("feature", "of sentences left out", sum(local_name(name) != "id" for name in names))


def _connected(edges: list[Edge], inits: set[str], finals: set[str]) -> Lattice:
    members = set(edges)
    for edge in edges:
        own = [dep for dep in edge.deps if dep in members]
        edge.deps = own or ([] if edge.source else edge.words)
    if not inits:
        edges.sort(key=lambda edge: (not edge.is_word, edge.type == POS, edge.start))
        return Lattice(edges, *connect(edges))
    anchor(edges)
    init = min(edges, key=lambda edge: (edge.source not in inits, edge.start)).source
    final = max(edges, key=lambda edge: (edge.target in finals, edge.end)).target
    return Lattice(edges, init, final)


def _tag_edges(lattice: Lattice, ids: UniqueIds) -> Iterator[Edge]:
    """Takes the tags out of the tokens' features, and makes an edge of each that has none."""
    for token, tags in lattice.tags().items():
        if not is_token(token.type):
            continue
        for span in token.spans:
            if found := tag_in(span.features):
                name, tag = found
                token.features.pop(name, None)
                same = [each for each in tags if tag_of(each.features) == tag]
                if same and not same[0].spans:  # another layer gave this token the same tag
                    same[0].features |= _taken_for_tag(token, span)
                elif same:
                    _drop_copies(token.features, same[0].features)
                else:
                    features: Features = {"tag": tag, **_taken_for_tag(token, span)}
                    place = token.start, token.end, token.source, token.target
                    tags.append(Edge(POS, ids.claim(f"{token.id}-pos"), features, *place))
                    tags[-1].deps = tags[-1].words = [token]
                    yield tags[-1]


def _taken_for_tag(token: Edge, span: Span) -> Features:
    """The tag set, and what a mapping file has made of the tag."""
    prefixes = GRAMMAR, f"{POS}."
    names = [name for name in span.features if name == "tagset" or name.startswith(prefixes)]
    for name in names:
        token.features.pop(name, None)
    return {name.removeprefix(f"{POS}."): span.features[name] for name in names}


def _drop_copies(features: Features, tag: Features) -> None:
    for name, value in tag.items():
        features.pop(f"{POS}.{name}", None)
        if name not in _NEVER_COPIES and features.get(name) == value:
            del features[name]
