"""What is done to a document between reading and writing.

A step is a function from `Document` to `Document`, which its options turn on. The commands, the
library and the server all load through `run_steps`, so an option means the same everywhere.
"""

from collections.abc import Callable

from standoff.inputs.options import ReadOptions
from standoff.inputs.source import ReadContext, Source
from standoff.model import Document

Step = Callable[[Document, ReadOptions], Document]


def apply_mapping(document: Document, options: ReadOptions) -> Document:
    if not options.map:
        return document
    from standoff.lattice.mapping import apply_rules

    return apply_rules(document, Source(options.map, ReadContext(options)))


def keep_best_path(document: Document, options: ReadOptions) -> Document:
    if not options.best_path:
        return document
    from standoff.lattice.best import with_best_path

    return with_best_path(document)


# The mapping comes before the best path, so that its rules may set weights.
STEPS: tuple[Step, ...] = (apply_mapping, keep_best_path)


def run_steps(document: Document, options: ReadOptions) -> Document:
    for step in STEPS:
        document = step(document, options)
    return document
