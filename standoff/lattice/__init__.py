"""Lattices of rival readings: building, checking and pruning them, and mapping their types."""

from standoff.inputs.source import Corpus
from standoff.lattice.faults import report_faults
from standoff.model import Document

__all__ = ["refined", "report_faults"]


def refined(document: Document, corpus: Corpus) -> Document:
    """The document after `--map` and then `--best-path`, so that rules may set weights."""
    from standoff.lattice.best import with_best_path
    from standoff.lattice.mapping import mapped

    options = corpus.options
    if options.map:
        document = mapped(document, corpus.named(options.map))
    return with_best_path(document) if options.best_path else document
