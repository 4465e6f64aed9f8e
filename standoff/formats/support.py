"""What several formats need."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from standoff.formats.contract import LayerDraft
from standoff.inputs.source import Source
from standoff.model import ASIDE, COMMENT, INSTRUCTION, Document, Extent, Features, Layer, Value
from standoff.problems import StandoffError, counted, warn
from standoff.xmltext import escape_attribute, without_forbidden


def layer_name(source: Source) -> str:
    """`np` for `talk-np.xml` and `ann` for `talk.ann` over `talk.txt`; else the file's stem."""
    text = source.primary and source.primary.source
    if text and source.stem == text.stem:
        return source.suffix[1:] or source.stem
    if text and source.stem.startswith(tuple(text.stem + joint for joint in "-._")):
        return source.stem[len(text.stem) + 1 :] or source.stem
    return source.stem


def unreadable(name: str, problem: StandoffError) -> LayerDraft:
    """A layer that is listed and cannot be had."""
    return LayerDraft(name, tuple, problem.file, problem=problem)


def layer_files_beside(text: Source) -> list[Source]:
    """The files `NAME-layer.xml` of the text `NAME`, less those of a text with a longer name."""
    names = text.names_beside(f"{text.stem}-")
    found = [Source(text.path.with_name(name), text.corpus, text.primary) for name in names]
    others = tuple(each.stem for each in found if each.suffix in (".txt", ".anc", ".hdr"))
    theirs = tuple(other + joint for other in others for joint in "-.")
    layers = (
        each for each in found if each.suffix == ".xml" and not each.path.name.startswith(theirs)
    )
    return [each for each in layers if each.path.is_file()]


def add_feature(features: Features, name: str, value: Value, repeated: set[str]) -> None:
    """A name that comes again makes a list. `repeated` remembers which names have."""
    if name not in features:
        features[name] = value
    elif name in repeated and isinstance(values := features[name], list):
        values.append(value)
    else:
        features[name] = [features[name], value]
        repeated.add(name)


def joined(extents: Iterable[Extent], text: str) -> tuple[int, int, Sequence[Extent]]:
    """The start, end and fragments of a span made of tokens. White space is no gap."""
    parts: list[Extent] = []
    for start, end in sorted(extents):
        if parts and not text[parts[-1][1] : start].strip():
            parts[-1] = parts[-1][0], max(parts[-1][1], end)
        else:
            parts.append((start, end))
    return parts[0][0], parts[-1][1], tuple(parts) if len(parts) > 1 else ()


def file_part(name: str) -> str:
    """Any string as part of a file's name: it cannot leave its folder, and is legal everywhere."""
    safe = "".join("_" if char in '/\\:*?"<>|' or not char.isprintable() else char for char in name)
    return safe.strip(". ").encode()[:150].decode(errors="ignore") or "_"


class Losses:
    """Counts what a writer leaves out or changes, and reports each kind once."""

    def __init__(self, format_: str, document: Document) -> None:
        self._format = format_
        self._file = next(iter(document.sources), document.id)
        self._counts: Counter[tuple[str, str]] = Counter()

    def add(self, noun: str, fate: str = "left out", count: int = 1) -> None:
        self._counts[noun, fate] += count

    def legal(self, text: str) -> str:
        """`text` with U+FFFD for what XML forbids."""
        text, count = without_forbidden(text)
        self.add("character", "replaced by U+FFFD, as XML forbids them", count)
        return text

    def tag(self, name: str, attributes: Mapping[str, object], end: str = ">") -> str:
        """A start tag, without the attributes that are None."""
        given = ((key, str(value)) for key, value in attributes.items() if value is not None)
        pairs = "".join(f' {key}="{escape_attribute(self.legal(value))}"' for key, value in given)
        return f"<{name}{pairs}{end}"

    def report(self) -> None:
        for (noun, fate), count in (+self._counts).items():
            warn(f"-t {self._format}: {counted(count, noun)} {fate}", self._file, kind="loss")


def with_markup_as_layer(document: Document, losses: Losses) -> Document:
    """For formats that cannot hold a tree: the elements in the text become the first layer."""
    if document.markup is None:
        return document
    nodes = document.markup.spans
    by_id = {node.id: node for node in nodes if node.id}
    outside = {node.parent for node in nodes if node.type == ASIDE and node.parent}
    outside = {id_ for id_ in outside if id_ in by_id and by_id[id_].start == by_id[id_].end}
    kept = []
    for node in nodes:
        if node.parent in outside and node.id:
            outside.add(node.id)
        if node.type in (ASIDE, COMMENT, INSTRUCTION) or node.id in outside:
            losses.add("XML node", "outside the text left out")
        else:
            kept.append(replace(node, parent=None))
    markup = Layer(document.markup.name, kept, file=document.markup.file)
    return replace(document, layers=[markup, *document.layers], markup=None)
