"""The stand-off formats, and all that a new one needs. `contract` says what a format is."""

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, LayerDraft, Output
from standoff.inputs.primary import Primary, find_primary
from standoff.inputs.source import Source
from standoff.model.links import identified
from standoff.offsets.convention import Convention

__all__ = [
    "Convention",
    "Draft",
    "LayerDraft",
    "Output",
    "Primary",
    "Source",
    "find_primary",
    "identified",
    "layer_name",
]
