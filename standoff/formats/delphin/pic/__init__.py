"""PIC, the XML input chart of the PET parser. Its ends are inclusive, and it has no nodes."""

from standoff.formats.contract import Format
from standoff.formats.delphin.pic.reader import detect, read
from standoff.formats.delphin.pic.writer import SUFFIX, write

FORMAT = Format(
    detect=detect,
    read=read,
    write=write,
    suffix=SUFFIX,
    needs_tokens=True,
    several_files=True,
    numbers_files=True,
)
