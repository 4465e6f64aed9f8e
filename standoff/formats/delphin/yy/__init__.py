"""YY, the token lattices that ACE and PET take, a sentence a line. It goes through PyDelphin."""

from standoff.formats.delphin.yy.reader import detect, read
from standoff.formats.delphin.yy.writer import SUFFIX, write

SEVERAL_FILES = True
CONCATENATES = True

__all__ = ["CONCATENATES", "SEVERAL_FILES", "SUFFIX", "detect", "read", "write"]
