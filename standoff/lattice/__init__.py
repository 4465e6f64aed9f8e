"""Lattices of rival readings: checking and pruning them, and mapping their types.

edges      an edge and a lattice, and how a layer holds them
graph      walks from node to node, and the best path
gathering  makes edges of a document's spans, and gives them nodes
faults     what `check` finds in a lattice
best       `--best-path`
rules      reads a mapping file
mapping    `--map`, which applies its rules
"""
