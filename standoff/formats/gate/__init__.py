"""GATE XML: one file with the text, its annotation sets and their relations."""

from standoff.formats.gate.reader import detect, read
from standoff.formats.gate.writer import SUFFIX, write

__all__ = ["SUFFIX", "detect", "read", "write"]
