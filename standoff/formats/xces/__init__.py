"""XCES stand-off, as the American National Corpus has it: a header, a text and layer files.

header   which files make a document
structs  reads any layer file; `bulk` reads those of the ANC's own form faster
writer   writes a document
"""

from standoff.formats.contract import Format
from standoff.formats.xces.header import claims, detect, read
from standoff.formats.xces.writer import write

FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    header_suffix=".anc",
    write=write,
    suffix=".anc",
    several_files=True,
)
