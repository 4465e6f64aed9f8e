"""The inputs and the outputs of `agree`. The measures themselves are in `agreement`.

annotators  from files and folders to the units of each annotator
tables      the tables of units, and of distances between categories
outputs     the files of the alignment, the plot and the consensus
"""
