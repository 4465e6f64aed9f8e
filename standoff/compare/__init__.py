"""The inputs and the outputs of `agree`. The measures themselves are in `agreement`.

annotators    from files and folders to the units of each annotator
segmentation  leaves out a tool's tokens and a document's frame
tables        the tables of units, and of distances between categories
outputs       the files of the alignment, the plot and the consensus
"""
