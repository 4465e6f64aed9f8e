"""The lattices of a document, one for each sentence, as the writers need them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence

from standoff.lattice.edges import (
    DEPS,
    LATTICE,
    POS,
    Edge,
    Lattice,
    find_tag,
    is_token,
    tag_of,
)
from standoff.lattice.gathering import (
    DocumentEdges,
    assign_nodes,
    gather_edges,
    inherit_nodes,
    markup_last,
)
from standoff.lattice.graph import node_numbers
from standoff.model import Document, Features, Span
from standoff.model.ids import UniqueIds
from standoff.model.losses import Losses
from standoff.model.vocabulary.features import GRAMMAR
from standoff.model.vocabulary.types import sentence_types
from standoff.model.xmltext import local_name

_NEVER_COPIES = ("surface", "content", "weight")
"""Features that are a token's own, even where its tag has the same value."""


def lattices_of(document: Document, losses: Losses) -> list[Lattice]:
    """Everything in the document must have its own id."""
    found = gather_edges(document)
    sentences = _sentences(document)
    _count_losses(document, found, sentences, losses)

    # The starts and ends of the sentences cut the text into stretches, which are numbered.
    cuts = sorted({cut for sentence in sentences for cut in (sentence.start, sentence.end)})
    sentence_by_stretch = _sentences_by_stretch(sentences, cuts)
    ids = UniqueIds(edge.id for edge in found.edges)
    inits = {init for init, _ in found.ends}
    finals = {final for _, final in found.ends}
    lattices = []
    for stretch, edges in sorted(_edges_by_stretch(found, cuts, losses).items()):
        lattice = _make_lattice(edges, inits, finals)
        _set_sentence(lattice, sentence_by_stretch.get(stretch))
        lattice.edges += list(_make_tag_edges(lattice, ids))
        lattices.append(lattice)
    lost_sentences = {each.id for each in sentences} - {lattice.id for lattice in lattices}
    losses.add("sentence", "left out (empty, or around others)", len(lost_sentences))
    return lattices


def join_lattices(lattices: Sequence[Lattice]) -> Lattice:
    """One lattice, in which each of these begins where the one before it ends."""
    if len(lattices) == 1:
        return lattices[0]
    edges: list[Edge] = []
    count = 0
    for lattice in lattices:
        ends = lattice.init, lattice.final
        inner = [node for node in node_numbers(lattice.edges) if node not in ends]
        nodes = [lattice.init, *inner, lattice.final]
        names = {node: f"v{number}" for number, node in enumerate(nodes, count)}
        for edge in lattice.edges:
            edge.source, edge.target = names[edge.source], names[edge.target]
        edges += lattice.edges
        count += len(inner) + 1
    return Lattice(edges, "v0", f"v{count}")


def _sentences(document: Document) -> list[Span]:
    """Those of the first layer that has any. Lines of verse serve only where there are none."""
    layers = markup_last(document)
    types = sentence_types({span.type for layer in layers for span in layer.spans})
    for layer in layers:
        if found := [span for span in layer.spans if span.type in types]:
            return found
    return []


def _count_losses(
    document: Document, found: DocumentEdges, sentences: list[Span], losses: Losses
) -> None:
    for layer in document.all_layers:
        losses.add("link", count=sum(link.type not in (DEPS, LATTICE) for link in layer.links))
    for edge in found.edges:
        for span in edge.spans:
            losses.add_if(span.fragments, "discontinuous span", "written with the gaps filled")
            losses.note_if(span.type != edge.type, "span", f"given the type {edge.type}")
    names = (local_name(name) for sentence in sentences for name in sentence.features)
    losses.add("feature", "of sentences left out", sum(name != "id" for name in names))

    written = {span.id for edge in found.edges for span in edge.spans}
    written.update(sentence.id for sentence in sentences)
    for layer in document.all_layers:
        for span in layer.spans:
            if span.id in written:
                has_parent = span.parent is not None and layer is not document.markup
                losses.add_if(has_parent, "parent", "of spans in trees left out")
            elif span.text_in(document.text).strip():
                losses.add("span", "of structure or markup left out")
            else:
                losses.add("blank span")


def _edges_by_stretch(
    found: DocumentEdges, cuts: list[int], losses: Losses
) -> dict[int, list[Edge]]:
    by_stretch: defaultdict[int, list[Edge]] = defaultdict(list)
    for edge in found.edges:
        words = edge.words or [edge]
        stretches = {bisect_right(cuts, word.start) for word in words}
        if len(stretches) > 1:
            losses.add("span", "across sentences left out")
        elif found.ends and not edge.source and not edge.words:
            losses.add("span", "outside the lattice left out")
        else:
            by_stretch[stretches.pop()].append(edge)
    return by_stretch


def _sentences_by_stretch(sentences: list[Span], cuts: list[int]) -> dict[int, Span]:
    """For each stretch, the shortest sentence that starts there, if that also ends with it."""
    longest_first = sorted(sentences, key=lambda sentence: sentence.start - sentence.end)
    shortest = {bisect_right(cuts, sentence.start): sentence for sentence in longest_first}
    return {
        stretch: sentence
        for stretch, sentence in shortest.items()
        if stretch < len(cuts) and cuts[stretch] == sentence.end
    }


def _make_lattice(edges: list[Edge], inits: set[str], finals: set[str]) -> Lattice:
    """The lattice of one stretch. With no `inits`, its edges have no nodes yet, and get them."""
    members = set(edges)
    for edge in edges:
        edge.deps = [dep for dep in edge.deps if dep in members]
        if not edge.deps and not edge.source:
            edge.deps = edge.words
    if inits:
        inherit_nodes(edges)
        init = min(edges, key=lambda edge: (edge.source not in inits, edge.start)).source
        final = max(edges, key=lambda edge: (edge.target in finals, edge.end)).target
    else:
        edges.sort(key=lambda edge: (not edge.is_word, edge.type == POS, edge.start))
        init, final = assign_nodes(edges)
    return Lattice(edges, init, final)


def _set_sentence(lattice: Lattice, sentence: Span | None) -> None:
    """Give the lattice its sentence's id, and an extent that takes in that and all its edges."""
    start = min(edge.start for edge in lattice.edges)
    end = max(edge.end for edge in lattice.edges)
    if sentence:
        start = min(start, sentence.start)
        end = max(end, sentence.end)
        lattice.id = sentence.id
    lattice.extent = start, end


def _make_tag_edges(lattice: Lattice, ids: UniqueIds) -> Iterator[Edge]:
    """Takes the tags out of the tokens' features, and makes an edge of each that has none."""
    for token, tag_edges in lattice.tags().items():
        if not is_token(token.type):
            continue
        for span in token.spans:
            found = find_tag(span.features)
            if found is None:
                continue
            name, tag = found
            token.features.pop(name, None)
            same = next((edge for edge in tag_edges if tag_of(edge.features) == tag), None)
            if same is None:
                edge = _new_tag_edge(token, {"tag": tag, **_take_tag_features(token, span)}, ids)
                tag_edges.append(edge)
                yield edge
            elif same.spans:  # the document has this edge already
                _drop_copies(token.features, same.features)
            else:  # another layer gave this token the same tag
                same.features |= _take_tag_features(token, span)


def _new_tag_edge(token: Edge, features: Features, ids: UniqueIds) -> Edge:
    return Edge(
        POS,
        ids.claim(f"{token.id}-pos"),
        features,
        start=token.start,
        end=token.end,
        source=token.source,
        target=token.target,
        deps=[token],
        words=[token],
    )


def _take_tag_features(token: Edge, span: Span) -> Features:
    """Take from a token the tag set, and what a mapping file has made of the tag."""
    prefixes = GRAMMAR, f"{POS}."
    names = [name for name in span.features if name == "tagset" or name.startswith(prefixes)]
    for name in names:
        token.features.pop(name, None)
    return {name.removeprefix(f"{POS}."): span.features[name] for name in names}


def _drop_copies(features: Features, tag: Features) -> None:
    """Remove the features of a token that only repeat those of its tag's edge."""
    for name, value in tag.items():
        features.pop(f"{POS}.{name}", None)
        if name not in _NEVER_COPIES and features.get(name) == value:
            del features[name]
