"""SMAF, PIC and YY, the lattice formats of DELPH-IN's parsers, and what they share.

smaf, pic, yy  the formats
reader         from the edges of a file to a draft
completion     works out the nodes and the offsets that a file does not give
surfaces       tells from the edges' own strings how offsets count, and rebuilds a text
building       from a document to a lattice for each sentence
writer         what the writers have in common
"""
