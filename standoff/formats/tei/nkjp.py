"""What the layers of NKJP and PCC mean, beyond what TEI says."""

import re
from collections.abc import Iterator
from contextlib import suppress

from standoff.formats.tei.extents import Node, Resolver
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import id_of
from standoff.model import Span

_INTERPRETATION = re.compile(r"(?P<lemma>.*?):(?P<pos>[a-z]\w*)(:(?P<msd>.*))?")


def refine(span: Span) -> None:
    """A name takes the type of name that it is, and an analysed segment becomes a token."""
    features = span.features
    if span.type == "named" and isinstance(type_ := features.get("type"), str):
        span.type = type_
    elif span.type == "morph":
        span.type = "w"
        span.quote = orth if isinstance(orth := features.get("orth"), str) else None
        chosen = features.get("disamb")
        said = chosen.get("interpretation") if isinstance(chosen, dict) else None
        if isinstance(said, str) and (found := _INTERPRETATION.fullmatch(said)):
            for name, value in found.groupdict().items():
                if value:
                    features.setdefault(name, value)


def sentences(segmentation: Page, resolver: Resolver) -> Iterator[Span]:
    """An `s` has no pointer of its own: it reaches as far as its segments."""
    for sentence in segmentation.root.iter("{*}s"):
        edges = []
        for segment in sentence.iter("{*}seg"):
            with suppress(PointerError):  # the layer of segments reports it
                extents = resolver.extents(Node(segmentation, segment))
                edges += [extents[0][0], extents[-1][1]]
        if edges:
            yield Span(min(edges), max(edges), "s", id=id_of(sentence), line=sentence.sourceline)
