"""What a writer leaves out or changes is counted, and reported once for each kind."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from standoff.model import ASIDE, NON_ELEMENTS, Document, Layer, Span, name_in_messages
from standoff.problems import counted, warn


class Losses:
    """Counts what a writer leaves out or changes, and reports each kind once."""

    def __init__(self, format_: str, document: Document) -> None:
        self._format = format_
        self._file = name_in_messages(document)
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, noun: str, fate: str = "left out", count: int = 1) -> None:
        self._counts[noun, fate] += count

    def add_if(self, condition: object, noun: str, fate: str = "left out") -> None:
        self.add(noun, fate, 1 if condition else 0)

    def report(self) -> None:
        for (noun, fate), count in self._counts.items():
            if count > 0:
                warn(f"-t {self._format}: {counted(count, noun)} {fate}", self._file, kind="loss")


def with_markup_as_layer(document: Document, losses: Losses) -> Document:
    """For formats that cannot hold a tree: the elements in the text become the first layer."""
    if document.markup is None:
        return document
    nodes = document.markup.spans
    outside = _elements_outside_text(nodes)
    kept = []
    for node in nodes:
        if node.parent in outside and node.id:
            outside.add(node.id)
        if node.type in NON_ELEMENTS or node.id in outside:
            losses.add("XML node", "outside the text left out")
        else:
            kept.append(node.changed(parent=None))
    markup = Layer(document.markup.name, kept, file=document.markup.file)
    return replace(document, layers=[markup, *document.layers], markup=None)


def _elements_outside_text(nodes: Sequence[Span]) -> set[str]:
    """The ids of the elements that have characters, none of which the offsets count."""
    is_empty = {node.id: node.start == node.end for node in nodes if node.id}
    holders = {node.parent for node in nodes if node.type == ASIDE and node.parent}
    return {id_ for id_ in holders if is_empty.get(id_)}
