"""Glozz: units, relations and schemas in an `.aa` file, over the text in an `.ac` file."""

from standoff.formats.glozz.reader import claims, detect, read
from standoff.formats.glozz.writer import write

SUFFIX = ".aa"
SEVERAL_FILES = True

__all__ = ["SEVERAL_FILES", "SUFFIX", "claims", "detect", "read", "write"]
