"""The stand-off formats, and all that another package needs to add one.

contract  what a format is
registry  the formats by name, and which of them a file is
plug_in   how another package's module becomes a format
_shared/  what several formats need

Every other module or folder is a format, and `delphin/` holds three.
"""

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import Draft, LayerDraft, Output
from standoff.formats.plug_in import PlugInSource as Source
from standoff.formats.plug_in import find_primary
from standoff.inputs.primary import Primary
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
