"""SAX ContentHandlers, one per output. They see events only.

A new output is a subclass of `Handler` (or of `Collector`, if it needs the whole document), named
in `registry.py` or in the entry point group `standoff.handlers`.
"""

from standoff.handlers.collector import Collector
from standoff.model.attributes import Attributes
from standoff.model.events import Outline
from standoff.model.handler import Handler

__all__ = ["Attributes", "Collector", "Handler", "Outline"]
