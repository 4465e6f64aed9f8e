"""SMAF, the lattices of tokens, tags and entities that the LKB and PET parsers take."""

from standoff.formats.contract import Format
from standoff.formats.delphin.smaf.reader import claims, detect, read
from standoff.formats.delphin.smaf.writer import SUFFIX, write

FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    write=write,
    suffix=SUFFIX,
    several_files=True,
    needs_tokens=True,
    numbers_files=True,
)
