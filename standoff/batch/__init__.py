"""Many documents: finding them, working through them, and writing each whole or not at all.

discovery    the input files among files and folders
reading      the documents of one file, each with its messages
run          `merge` and `convert` over many inputs
job          the work on one input, here, in a `pool` of processes, or on a `cluster`
sharing      the records of one large file, shared out among workers
naming       whose each output name is, where two inputs wish for one
record       the hidden file that says what was written in a folder, and from what
earlier      outputs of an earlier run that lie among the inputs
resuming     whether an earlier run has written a document as it is now
parts        the files that may be left over from an older output
seal         shows that such a file is as we wrote it
staging      output is written aside, and then moved into place
destination  where results go: a folder, one file, or a stream
checking     `check` over many inputs
"""
