"""SMAF, the lattices of tokens, tags and entities that the LKB and PET parsers take."""

from standoff.formats.smaf.reader import claims, detect, read
from standoff.formats.smaf.writer import SUFFIX, write

SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]
