"""Reads a file so that the layers of all its records share their evidence on offsets."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from standoff.formats import registry
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.source import Source
from standoff.offsets.convention import Convention
from standoff.offsets.evidence import Sample
from standoff.offsets.maps import OffsetMaps
from standoff.offsets.pool import Pool, Pooled
from standoff.pipeline.layers import LayerReader
from standoff.problems import StandoffError, silence


def read_drafts(format_: str, source: Source) -> Iterator[Draft | StandoffError]:
    has_records = registry.FORMATS[format_].has_records
    pools: dict[Convention, Pool] = {}
    for draft in registry.read(format_, source):
        if not has_records or isinstance(draft, StandoffError):
            yield draft
            continue
        layers = []
        for layer in draft.layers:
            if isinstance(usual := layer.convention, Convention):
                if usual not in pools:
                    read_again = partial(_layers, format_, source, usual)
                    pools[usual] = Pool(read_again, usual, is_pipe=source.is_pipe)
                layer = replace(layer, convention=Pooled(usual, pools[usual]))
            layers.append(layer)
        yield replace(draft, layers=layers)


def _layers(format_: str, source: Source, usual: Convention) -> Iterator[Callable[[], Sample]]:
    """A second reading of the file. What is wrong with it is reported by the first."""
    drafts = registry.read(format_, source)
    while True:
        try:
            with silence():
                draft = next(drafts)
        except (StopIteration, StandoffError):
            return
        if isinstance(draft, Draft):
            maps = OffsetMaps(draft.primary)
            for layer in draft.layers:
                if layer.convention == usual:
                    yield partial(_sample, layer, maps, usual)


def _sample(layer: LayerDraft, maps: OffsetMaps, usual: Convention) -> Sample:
    spans = []
    with silence(), suppress(StandoffError):
        spans = LayerReader(layer).raw().sample
    return Sample(spans, maps, usual)
