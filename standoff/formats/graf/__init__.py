"""GrAF (ISO 24612), as MASC has it: a header, a text and one graph per layer."""

from standoff.formats.contract import Format
from standoff.formats.graf.reader import claims, detect, read
from standoff.formats.graf.writer import write

FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    header_suffix=".hdr",
    write=write,
    suffix=".hdr",
    several_files=True,
)
