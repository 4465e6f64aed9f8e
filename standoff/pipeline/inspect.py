"""What `layers` and `check` find out about a document."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from standoff import lattice
from standoff.engine.plan import Plan
from standoff.model import ASIDE, COMMENT, INSTRUCTION, Document, Layer, links
from standoff.model.store import usable_spans
from standoff.offsets.aligner import report_drift
from standoff.problems import StandoffError, counted, note, warn


@dataclass
class LayerSummary:
    name: str
    file: str | None
    spans: int
    links: int
    types: dict[str, int]
    link_types: dict[str, int]
    crossings: int
    """How many of its spans yield when all these layers are merged."""


def summarise(document: Document) -> Iterator[LayerSummary]:
    plan = Plan(document, "milestone", ())
    crossings = plan.crossings()
    for layer in document.all_layers:
        types = plan.outline.layers[layer.name].most_common()
        elements = {name: n for name, n in types if name not in (ASIDE, COMMENT, INSTRUCTION)}
        link_types = dict(Counter(link.type for link in layer.links).most_common())
        count = crossings[layer.name][0] if layer.name in crossings else 0
        spans = sum(elements.values())
        yield LayerSummary(
            layer.name, layer.file, spans, len(layer.links), elements, link_types, count
        )


def check(document: Document) -> list[StandoffError]:
    """Read every layer. Faults are warnings; the errors of unreadable layers are returned."""
    sound, errors = [], []
    for layer in document.layers:
        try:
            spans = usable_spans(layer, len(document.text))
        except StandoffError as error:
            errors.append(error)
            continue
        sound.append(Layer(layer.name, spans, layer.links, file=layer.file))
        _report_repeated_ids(layer)
        report_drift(spans, document.text, layer.name, layer.file)
        lattice.report_faults(layer)
        _note_crossings(Document(document.text, [Layer(layer.name, spans, file=layer.file)]))
    layers = replace(document, layers=sound).all_layers
    links.resolve(layers, {layer.name: layer.spans for layer in layers})
    return errors


def _report_repeated_ids(layer: Layer) -> None:
    first_lines: dict[str, int | None] = {}
    for items in (layer.spans, layer.links):
        for item in items:
            if item.id in first_lines:
                where = f" (first on line {first_lines[item.id]})" * bool(first_lines[item.id])
                warn(
                    f"the id {item.id!r} is a duplicate{where}",
                    layer.file,
                    item.line,
                    kind="duplicate-id",
                )
            elif item.id:
                first_lines[item.id] = item.line


def _note_crossings(alone: Document) -> None:
    for name, (count, first, crossed) in Plan(alone, "milestone", ()).crossings().items():
        message = (
            f"layer {name} has {counted(count, 'span')} crossing another of its own; the first is"
            f" {first.span.type} {first.start}-{first.end},"
            f" with {crossed.span.type} {crossed.start}-{crossed.end}"
        )
        note(message, alone.layers[0].file, first.span.line, kind="crossing")
