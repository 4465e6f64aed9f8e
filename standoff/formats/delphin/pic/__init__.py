"""PIC, the XML input chart of the PET parser. Its ends are inclusive, and it has no nodes."""

from standoff.formats.delphin.pic.reader import detect, read
from standoff.formats.delphin.pic.writer import SUFFIX, write

SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "detect", "read", "write"]
