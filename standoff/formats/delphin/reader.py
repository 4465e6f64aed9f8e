"""From the edges of a file to a draft."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.completion import complete_nodes, complete_offsets, one_reading
from standoff.inputs.primary import Element, Primary, RebuiltPrimary, read_primary, text_beside
from standoff.inputs.source import Source
from standoff.lattice.edges import (
    DEPS,
    LATTICE,
    NODES,
    POS,
    UNKNOWN,
    Edge,
    Lattice,
    escaped,
    heaviest,
    is_token,
    tag_in,
    tag_of,
)
from standoff.model import Features, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import element_name
from standoff.offsets.convention import Convention
from standoff.problems import shortened

SMAF_ROOT, PIC_ROOT = "smaf", "pet-input-chart"


def name_of(element: Element) -> str:
    return element_name(element)


def text_of(element: Element) -> str:
    return str(element.xpath("string()"))


def skip(element: Element, source: Source) -> None:
    message = f"<{name_of(element)}> has no place here; skipped"
    source.warn(message, element.sourceline, kind="unknown-element")


def offsets(
    start: str | None, end: str | None, source: Source, line: int | None
) -> tuple[int, int]:
    """Parsers write -1 for an offset that they do not know."""
    with suppress(ValueError):
        extent = int(start or ""), int(end or "")
        if max(extent) < 2**62:
            return extent if min(extent) >= 0 else (UNKNOWN, UNKNOWN)
    if start or end:
        message = f"{shortened(start or '')} to {shortened(end or '')} are no offsets; ignored"
        source.warn(message, line, kind="malformed")
    return UNKNOWN, UNKNOWN


def link_edges(edges: Sequence[Edge], deps: Mapping[Edge, Sequence[str]], source: Source) -> None:
    """Give each edge an id of its own, and the edges that `deps` names by their ids."""
    by_id = {edge.id: edge for edge in reversed(edges) if edge.id}
    ids = UniqueIds(by_id)
    for edge in edges:
        if not edge.id:
            edge.id = ids.claim("-".join([*(dep.id for dep in edge.deps), edge.type]))
        elif (first := by_id[edge.id]) is not edge:
            edge.id = ids.claim(edge.id)
            message = f"the id {first.id!r} is a duplicate (first on line {first.line})"
            source.warn(f"{message}; read as {edge.id!r}", edge.line, kind="duplicate-id")
    for edge, names in deps.items():
        edge.deps += [by_id[name] for name in dict.fromkeys(names) if name in by_id]
        for name in names:
            if name not in by_id:
                message = f"{edge.type} {edge.id} depends on {name!r}, which the file does not have"
                source.warn(message, edge.line, kind="dangling")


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
    name = layer_name(source)
    edges = [edge for lattice in lattices for edge in lattice.edges]
    for lattice in lattices:
        complete_nodes(lattice)
    convention = None
    if not any(edge.is_placed for edge in edges):
        primary = primary or _from_surfaces_alone(lattices)
    elif primary is None:
        words = source.stated_offsets(name) or ""
        if Convention().changed_by(words).unit == "source":
            raise source.error("--offsets source needs the XML file; name it with --text")
        counting = surfaces.by_lengths(edges, usual or Convention()).changed_by(words)
        primary = RebuiltPrimary(surfaces.rebuilt(lattices, counting, source.name))
    elif usual:
        convention = surfaces.by_text(edges, primary, usual)[1]
    complete_offsets(lattices, primary.text if convention in (None, Convention()) else None)

    items = [item for lattice in lattices for item in _annotations(lattice, source)]
    layers = [LayerDraft(name, lambda: items, source.name, convention=convention)]
    if sentences := list(_sentences(lattices)):
        layers.append(LayerDraft("s", lambda: sentences, source.name, convention=convention))
    return Draft(source.stem.removesuffix(".smaf").removesuffix(".pic"), primary, layers)


def _sentences(lattices: Sequence[Lattice]) -> Iterator[Span]:
    for lattice in lattices:
        extent, placed = lattice.extent, [edge for edge in lattice.edges if edge.is_placed]
        if not extent and placed and len(lattices) > 1:
            extent = min(edge.start for edge in placed), max(edge.end for edge in placed)
        if extent:
            yield Span(*extent, "s", line=lattice.line)


def _from_surfaces_alone(lattices: Sequence[Lattice]) -> Primary:
    lines = (" ".join(edge.surface or "" for edge in one_reading(each)) for each in lattices)
    return Primary("\n".join(lines))


def _annotations(lattice: Lattice, source: Source) -> Iterator[Span | Link]:
    if lattice.init:
        yield Link(LATTICE, [], {"init": lattice.init, "final": lattice.final}, line=lattice.line)
    tags = _tags(lattice)
    for edge in lattice.edges:
        features: Features = {escaped(name, NODES): value for name, value in edge.features.items()}
        if is_token(edge.type) and tags[edge] and not tag_in(features):
            features[POS] = tag_of(heaviest(tags[edge]).features)  # for the outputs of tokens
        if edge.source and edge.target:
            features |= {"source": edge.source, "target": edge.target}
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


def _tags(lattice: Lattice) -> dict[Edge, list[Edge]]:
    """A `pos` edge with no deps tags the word at its place."""
    words = {(word.start, word.end): word for word in lattice.words}
    for edge in lattice.edges:
        if edge.type == POS and (word := words.get((edge.start, edge.end))):
            edge.words = [word]
    return lattice.tags()
