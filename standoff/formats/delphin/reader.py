"""From the edges of a file to a draft."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, FrameDraft, LayerDraft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.completion import complete_nodes, complete_offsets, one_reading
from standoff.inputs.primary import Primary, RebuiltPrimary, read_primary, text_beside
from standoff.inputs.source import Source
from standoff.lattice.edges import (
    DEPS,
    LATTICE,
    POS,
    UNKNOWN,
    Edge,
    Lattice,
    escape_name,
    find_tag,
    heaviest,
    is_token,
    tag_of,
)
from standoff.model import Extent, Features, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.vocabulary.features import NODES
from standoff.offsets.convention import Convention
from standoff.problems import shortened

SMAF_ROOT = "smaf"
PIC_ROOT = "pet-input-chart"

_OFFSET_LIMIT = 2**62  # what is less fits the 64 bits in which spans are stored


def read_offsets(start: str | None, end: str | None, source: Source, line: int | None) -> Extent:
    """Parsers write -1 for an offset that they do not know."""
    with suppress(ValueError):
        extent = int(start or ""), int(end or "")
        if max(extent) < _OFFSET_LIMIT:
            return extent if min(extent) >= 0 else (UNKNOWN, UNKNOWN)
    if start or end:
        message = f"{shortened(start or '')} to {shortened(end or '')} are no offsets; ignored"
        source.warn(message, line, kind="malformed")
    return UNKNOWN, UNKNOWN


def link_edges(edges: Sequence[Edge], deps: Mapping[Edge, Sequence[str]], source: Source) -> None:
    """Give each edge an id of its own, and the edges that `deps` names by their ids."""
    by_id = {edge.id: edge for edge in reversed(edges) if edge.id}
    _make_ids_unique(edges, by_id, source)
    for edge, names in deps.items():
        edge.deps += [by_id[name] for name in dict.fromkeys(names) if name in by_id]
        for name in names:
            if name not in by_id:
                message = f"{edge.type} {edge.id} depends on {name!r}, which the file does not have"
                source.warn(message, edge.line, kind="dangling")


def _make_ids_unique(
    edges: Sequence[Edge], first_by_id: Mapping[str, Edge], source: Source
) -> None:
    ids = UniqueIds(first_by_id)
    for edge in edges:
        if not edge.id:
            dep_ids = [dep.id for dep in edge.deps]
            edge.id = ids.claim("-".join([*dep_ids, edge.type]))
            continue
        first = first_by_id[edge.id]
        if first is not edge:
            edge.id = ids.claim(edge.id)
            message = f"the id {first.id!r} is a duplicate (first on line {first.line})"
            source.warn(f"{message}; read as {edge.id!r}", edge.line, kind="duplicate-id")


def known_text(source: Source) -> Primary | None:
    """The text that was named, or that lies beside the file."""
    if source.primary is None:
        beside = text_beside(source)
        if beside and beside.root not in (SMAF_ROOT, PIC_ROOT):
            return read_primary(beside)
    return source.primary


def draft_of(
    source: Source, lattices: Sequence[Lattice], primary: Primary | None, usual: Convention | None
) -> Draft:
    """With no primary, a text is rebuilt. `usual` is None if the offsets are the model's."""
    for lattice in lattices:
        complete_nodes(lattice)
    primary, convention = _text_and_convention(source, lattices, primary, usual)
    counts_as_we_do = convention in (None, Convention())
    complete_offsets(lattices, primary.text if counts_as_we_do else None)

    items = [item for lattice in lattices for item in _annotations(lattice, source)]
    layers = [LayerDraft(layer_name(source), lambda: items, source.name, convention=convention)]
    if sentences := list(_sentences(lattices)):
        layers.append(FrameDraft("s", lambda: sentences, source.name, convention=convention))
    return Draft(source.stem.removesuffix(".smaf").removesuffix(".pic"), primary, layers)


def _text_and_convention(
    source: Source, lattices: Sequence[Lattice], primary: Primary | None, usual: Convention | None
) -> tuple[Primary, Convention | None]:
    """The text, and how the edges count in it: None if their offsets are now the model's."""
    edges = [edge for lattice in lattices for edge in lattice.edges]
    if not any(edge.is_placed for edge in edges):
        return primary or _from_surfaces_alone(lattices), None
    if primary is None:
        guessed = surfaces.convention_by_lengths(edges, usual or Convention())
        return _rebuild_primary(source, lattices, guessed), None
    if usual is None:
        return primary, None
    return primary, surfaces.match_surfaces(edges, primary, usual).convention


def _rebuild_primary(source: Source, lattices: Sequence[Lattice], guessed: Convention) -> Primary:
    """What `--offsets` says beats the guess."""
    stated = source.stated_offsets(layer_name(source)) or ""
    if Convention().changed_by(stated).unit == "source":
        raise source.error("--offsets source needs the XML file; name it with --text")
    return RebuiltPrimary(surfaces.rebuild_text(lattices, guessed.changed_by(stated), source.name))


def _sentences(lattices: Sequence[Lattice]) -> Iterator[Span]:
    for lattice in lattices:
        extent = lattice.extent
        placed = [edge for edge in lattice.edges if edge.is_placed]
        if not extent and placed and len(lattices) > 1:
            extent = min(edge.start for edge in placed), max(edge.end for edge in placed)
        if extent:
            yield Span(*extent, "s", line=lattice.line)


def _from_surfaces_alone(lattices: Sequence[Lattice]) -> Primary:
    """A text for edges with no offsets: the words of one reading, and a line for each lattice."""
    lines = (" ".join(edge.surface or "" for edge in one_reading(each)) for each in lattices)
    return Primary("\n".join(lines))


def _annotations(lattice: Lattice, source: Source) -> Iterator[Span | Link]:
    if lattice.init:
        yield Link(LATTICE, [], {"init": lattice.init, "final": lattice.final}, line=lattice.line)
    tags = _tags(lattice)
    for edge in lattice.edges:
        features = _span_features(edge, tags[edge])
        if edge.is_placed:
            quote = None if edge.deps else edge.surface
            yield Span(
                edge.start, edge.end, edge.type, features, edge.id, line=edge.line, quote=quote
            )
        else:
            message = f"{edge.type} {edge.id} has no place in the text; kept with no extent"
            source.warn(message, edge.line, kind="no-extent")
            yield Link(edge.type, [], features, edge.id, line=edge.line)
        if edge.deps:
            yield Link(DEPS, [edge.id, *(dep.id for dep in edge.deps)], line=edge.line)


def _span_features(edge: Edge, tags: Sequence[Edge]) -> Features:
    """An edge's features and nodes. A token also gets its best tag, for the outputs of tokens."""
    features: Features = {escape_name(name, NODES): value for name, value in edge.features.items()}
    if is_token(edge.type) and tags and not find_tag(features):
        features[POS] = tag_of(heaviest(tags).features)
    if edge.source and edge.target:
        features.update(zip(NODES, (edge.source, edge.target), strict=True))
    return features


def _tags(lattice: Lattice) -> dict[Edge, list[Edge]]:
    """A `pos` edge with no deps tags the word at its place."""
    words = {(word.start, word.end): word for word in lattice.words}
    for edge in lattice.edges:
        word = words.get((edge.start, edge.end))
        if word and edge.type == POS:
            edge.words = [word]
    return lattice.tags()
