"""What the layers of NKJP and PCC mean, beyond what TEI says."""

import re
from collections.abc import Iterator
from contextlib import suppress

from standoff.formats._shared.extents import outer_extent
from standoff.formats.tei.extents import Resolver
from standoff.formats.tei.files import FileElement, TeiFile
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import id_of
from standoff.model import Features, Span

_INTERPRETATION = re.compile(r"(?P<lemma>.*?):(?P<pos>[a-z]\w*)(:(?P<msd>.*))?")


def refine(span: Span) -> None:
    """A name takes the type of name that it is, and an analysed segment becomes a token."""
    if span.type == "named":
        type_of_name = span.features.get("type")
        if isinstance(type_of_name, str):
            span.type = type_of_name
    elif span.type == "morph":
        span.type = "w"
        orth = span.features.get("orth")
        span.quote = orth if isinstance(orth, str) else None
        _add_chosen_interpretation(span.features)


def _add_chosen_interpretation(features: Features) -> None:
    """Add the lemma, the part of speech and the morphology that `disamb` has in one string."""
    chosen = features.get("disamb")
    if not isinstance(chosen, dict):
        return
    interpretation = chosen.get("interpretation")
    if not isinstance(interpretation, str):
        return
    if found := _INTERPRETATION.fullmatch(interpretation):
        for name, value in found.groupdict().items():
            if value:
                features.setdefault(name, value)


def sentences(segmentation: TeiFile, resolver: Resolver) -> Iterator[Span]:
    """An `s` has no pointer of its own: it reaches as far as its segments."""
    for sentence in segmentation.root.iter("{*}s"):
        offsets: list[int] = []
        for segment in sentence.iter("{*}seg"):
            with suppress(PointerError):  # the layer of segments reports it
                extents = resolver.extents(FileElement(segmentation, segment))
                offsets += outer_extent(extents)
        if offsets:
            yield Span(
                min(offsets), max(offsets), "s", id=id_of(sentence), line=sentence.sourceline
            )
