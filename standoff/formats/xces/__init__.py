"""XCES stand-off, as the American National Corpus has it: a header, a text and layer files."""

from standoff.formats.xces.header import claims, detect, read
from standoff.formats.xces.writer import write

SUFFIX = ".anc"
SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]
