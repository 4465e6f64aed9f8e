"""From a document to lattices, and the files that they go in."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from standoff.formats._shared.losses import (
    count_frame,
    has_own_name,
    with_unique_ids,
)
from standoff.formats.contract import Output
from standoff.formats.delphin.building import join_lattices, lattices_of
from standoff.lattice.edges import Edge, Lattice
from standoff.model import Document, Features, name_in_messages
from standoff.model.losses import Losses
from standoff.model.markup import with_parts_joined
from standoff.model.vocabulary.features import GRAMMAR
from standoff.model.xmltext import strict_name
from standoff.problems import StandoffError


def prepare(document: Document, out: Output, losses: Losses) -> tuple[Document, list[Lattice]]:
    """The document with legal ids, and its lattices."""
    count_frame(document, out, losses)
    # Sentences come back as the layer `s`.
    named = [layer for layer in document.layers if has_own_name(layer) and layer.name != "s"]
    losses.note("layer name", count=len(named))
    document = with_unique_ids(with_parts_joined(document), losses, strict_name)
    return document, lattices_of(document, losses)


def count_text_left_out(sentences: Iterable[Sequence[Edge]], text: str, losses: Losses) -> None:
    """For files that have the surfaces of the edges of each sentence, and not the text."""
    all_extents = []
    for edges in sentences:
        extents = sorted((edge.start, edge.end) for edge in edges)
        all_extents += extents
        for (_, end), (start, _) in pairwise(extents):
            gap = text[end:start]
            is_changed = gap.isspace() and gap != " " * len(gap)
            losses.add_if(is_changed, "gap", "with line ends or tabs written as spaces")
    losses.add_text_outside(all_extents, text)


def require_words(
    lattices: Sequence[Lattice], format_: str, document: Document, losses: Losses
) -> list[Lattice]:
    """The lattices that have words, for the formats in which all else depends on those."""
    found = [lattice for lattice in lattices if lattice.words]
    if not found:
        names = ", ".join(layer.name for layer in document.all_layers) or "none"
        message = (
            f"-t {format_} needs tokens, and no selected layer has any. The layers are: {names}"
        )
        raise StandoffError(message, name_in_messages(document))
    lost = sum(len(lattice.edges) for lattice in lattices if not lattice.words)
    losses.add("span", "in sentences with no tokens left out", lost)
    # The name of the text's file and the paths of a mapping file describe no document.
    metadata = {
        name: value
        for name, value in document.metadata.items()
        if name != "document" and not name.startswith(GRAMMAR)
    }
    losses.add_metadata(metadata)
    count_text_left_out([lattice.words for lattice in found], document.text, losses)
    return found


def plan_files(
    lattices: Sequence[Lattice], out: Output, suffix: str, losses: Losses
) -> list[tuple[str, Lattice]]:
    """The ending of each file to write, with its lattice. Numbers are padded, so that they sort."""
    if out.kind == "folder" and lattices:
        width = max(len(str(len(lattices))), 3)
        return [
            (f".{number:0{width}}{suffix}", lattice) for number, lattice in enumerate(lattices, 1)
        ]
    if len(lattices) > 1:
        losses.add("sentence", "joined in one lattice (-o FOLDER/ keeps them apart)", len(lattices))
    return [(suffix, join_lattices(lattices))]


def write_file(out: Output, ending: str, lines: Iterable[str]) -> None:
    file = out.open(ending)
    file.writelines(lines)
    if out.kind == "folder":  # there may be more sentences than files can be open
        file.close()


def surface_of(edge: Edge, text: str) -> str:
    return text[edge.start : edge.end] if edge.surface is None else edge.surface


def count_unwritten(features: Features, *written: str) -> int:
    """How many of an edge's remaining features say more than what has been written."""
    return sum(value not in written for value in features.values())
