from standoff.inputs.source import Corpus
from standoff.model import Document, Layer


def refined(document: Document, corpus: Corpus) -> Document:
    raise NotImplementedError


def report_faults(layer: Layer) -> None:
    pass
