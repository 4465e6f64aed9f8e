"""YY, the token lattices that ACE and PET take, a sentence a line. It goes through PyDelphin."""

from standoff.formats.contract import Format
from standoff.formats.delphin.yy.reader import detect, read
from standoff.formats.delphin.yy.writer import SUFFIX, write

FORMAT = Format(
    detect=detect,
    read=read,
    write=write,
    suffix=SUFFIX,
    several_files=True,
    needs_tokens=True,
    numbers_files=True,
    concatenates=True,
)
