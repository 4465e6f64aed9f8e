"""SMAF, the lattices of tokens, tags and entities that the LKB and PET parsers take."""

from standoff.formats.delphin.smaf.reader import claims, detect, read
from standoff.formats.delphin.smaf.writer import SUFFIX, write

SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]
