"""Reads a GATE document. Annotations name nodes in its text, so no offsets are counted."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.gate.features import read_features
from standoff.inputs.primary import Element, Primary
from standoff.inputs.source import Source
from standoff.model import Link, Span

DEFAULT_SET = "default"
"""The layer for the annotation set that has no name."""


def detect(source: Source) -> bool:
    return source.root == "GateDocument"


def read(source: Source) -> Iterator[Draft]:
    root = source.xml().getroot()
    content = root.find("{*}TextWithNodes")
    if content is None:
        raise source.error("is no GATE document: it has no <TextWithNodes>", root.sourceline)
    text, offsets = _text_and_nodes(content)

    sets: defaultdict[str, list[Element]] = defaultdict(list)
    for set_ in root.iterchildren("{*}AnnotationSet", "{*}RelationSet"):
        sets[set_.get("Name", "")] += set_.iterchildren("{*}Annotation", "{*}Relation")
    layers = [
        LayerDraft(
            name or DEFAULT_SET,
            partial(_annotations, elements, offsets, source),
            source.name,
            convention=None,
        )
        for name, elements in sets.items()
        if name or elements  # GATE writes the default set even if it is empty
    ]
    features = root.find("{*}GateDocumentFeatures")
    metadata = {} if features is None else read_features(features, source)
    yield Draft(source.stem.removesuffix(".gate"), Primary(text), layers, metadata=metadata)


def _text_and_nodes(content: Element) -> tuple[str, dict[str, int]]:
    parts, offsets = [content.text or ""], dict[str, int]()
    at = len(parts[0])
    for node in content:
        if id_ := node.get("id"):
            offsets.setdefault(id_.strip(), at)
        parts.append(node.tail or "")
        at += len(parts[-1])
    return "".join(parts), offsets


def _annotations(
    elements: list[Element], offsets: dict[str, int], source: Source
) -> Iterator[Span | Link]:
    for element in elements:
        type_, id_, line = element.get("Type", "annotation"), element.get("Id"), element.sourceline
        features = read_features(element, source)
        if (members := element.get("Members")) is not None:
            yield Link(type_, members.replace(";", " ").split(), features, id_, line=line)
            continue
        start, end = (element.get(name, "").strip() for name in ("StartNode", "EndNode"))
        if start in offsets and end in offsets:
            yield Span(offsets[start], offsets[end], type_, features, id_, line=line)
        else:
            missing = end if start in offsets else start
            message = f"{type_} {id_} points at node {missing!r}, which the text lacks; skipped"
            source.warn(message, line, kind="dangling")
