"""GrAF (ISO 24612), as MASC has it: a header, a text and one graph per layer."""

from standoff.formats.graf.reader import claims, detect, read
from standoff.formats.graf.writer import write

SUFFIX = ".hdr"
SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]
