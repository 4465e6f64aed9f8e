"""GrAF (ISO 24612), as MASC has it: a header, a text and one graph per layer.

reader    which files make a document
graph     one file as it stands, with `features` for its feature structures
network   finds what a graph's nodes and edges point at, also in other graphs
extents   where each node stands in the text
tree      a graph as spans and links
native    reads the graphs that `writer` wrote, which need none of the last three
bulk      reads those in flat memory, as long as nobody has edited them
"""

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
