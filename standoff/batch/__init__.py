"""Many documents: finding them, working through them, and writing each whole or not at all.

discovery    the input files among files and folders
reading      the documents of one file, each with its messages
run          `merge` and `convert` over many inputs
job          the work on one input, here, in a `pool` of processes, or on a `cluster`
naming       whose each output name is, where two inputs wish for one
earlier      outputs of an earlier run that lie among the inputs, told by their `likeness`
parts        the files that an earlier run wrote for a document: finished, or stale
staging      output is written aside, and then moved into place
destination  where results go: a folder, one file, or a stream
checking     `check` over many inputs
"""
