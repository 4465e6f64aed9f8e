"""TEI documents and their stand-off annotations, XML-TEI-URS among them.

reading      which files make a document; `home` finds the one with the text
companions   the files that belong together by their names: TXM pairs and NKJP folders
pages        one parsed file, and the files that its pointers lead to
annotations  which elements are annotations, of what type and in which layer
pointers     the syntax of pointers; `schemes` and `timeline` say where they lead
layers       annotations as spans and links, with `extents` and `features`
"""

from standoff.formats.contract import Format
from standoff.formats.tei.reader import claims, detect, read

FORMAT = Format(detect=detect, read=read, claims=claims)
