"""The stand-off formats, and all that a new one needs. `contract` says what a format is."""

from standoff.formats.contract import Draft, LayerDraft, Output
from standoff.formats.support import layer_name
from standoff.inputs.primary import Primary, find_primary
from standoff.inputs.source import Source
from standoff.links import identified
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
