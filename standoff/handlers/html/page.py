"""Fills the templates in: the legend, the text, the style of each lane, and the script's data."""

import hashlib
import json
from base64 import b64encode
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from html import escape
from importlib.resources import files
from string import Template

from more_itertools import constrained_batches

from standoff.handlers.html.layout import Mark, PageLayout, Piece
from standoff.model import Features, Link, Span
from standoff.model.events import Linked
from standoff.model.xmltext import escape_text, flattened, local_name
from standoff.problems import counted

_COLOURS = 7  # in view.css; further layers take them again, dashed and then dotted
_STROKES = ("solid", "dashed", "dotted")
_SCRIPTS = ("annotations.js", "cards.js", "view.js")
_PARAGRAPH = 150  # a longer line wraps, and needs space above it to be seen to begin
_SECTION_BYTES = 30_000  # the browser lays out only the sections that are near the screen


def render_page(layout: PageLayout, links: Sequence[Linked]) -> str:
    style = "".join([_file("view.css"), *_styles(layout)])
    script = "\n".join(map(_file, _SCRIPTS))
    sections = constrained_batches(_lines(layout), _SECTION_BYTES, strict=False)
    return fill_template(
        "view.html",
        title=escape(layout.outline.id),
        style=style,
        style_hash=_hash(style),
        script=script,
        script_hash=_hash(script),
        legend="\n".join(_legend(layout, links)),
        direction="rtl" if layout.is_leftward else "ltr",
        text="".join(f"<section>{''.join(section)}</section>" for section in sections),
        data=_data(layout, links),
    )


def fill_template(template: str, /, **values: object) -> str:
    return Template(_file(template)).substitute(values)


@cache
def _file(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _hash(content: str) -> str:
    """By this, the page's security policy allows its own style and script, and no others."""
    return b64encode(hashlib.sha256(content.encode()).digest()).decode()


def _styles(layout: PageLayout) -> Iterator[str]:
    """The style of each layer and each lane."""
    above = "0px"  # the height of the bands so far
    for band in layout.bands.values():
        round_, colour = divmod(band.number, _COLOURS)
        stroke = _STROKES[round_ % len(_STROKES)]
        number = band.number
        yield fill_template(
            "layer.css",
            layer=number,
            colour=colour,
            stroke=stroke,
            above=above,
            lanes=len(band.lanes),
        )
        for row, lane in enumerate(band.lanes):
            yield fill_template("lane.css", lane=lane, layer=number, above=above, row=row)
        above = f"var(--below{number})"
    bars = "".join(f"var(--bar{lane}, none), " for lane in range(layout.lane_count))
    yield f"main {{ --lanes: {above}; }}\nmain span {{ background: {bars}var(--glow, none); }}\n"


def _legend(layout: PageLayout, links: Sequence[Linked]) -> Iterator[str]:
    link_counts = Counter(link.layer for link in links)
    for band in layout.bands.values():
        counts = []
        if band.marks:
            counts.append(counted(len(band.marks), "span"))
        if link_counts[band.name]:
            counts.append(counted(link_counts[band.name], "link"))
        size = ", ".join(counts) or "empty"
        is_shown = band.name != layout.outline.markup or len(layout.bands) == 1
        checked = " checked" if is_shown else ""
        yield (
            f'<label class="layer{band.number}">'
            f'<input type="checkbox" id="layer{band.number}"{checked}>'
            f'<i class="swatch"></i><bdi>{escape(band.name)}</bdi> <small>{size}</small></label>'
        )
    if any(piece.named for piece in layout.pieces):
        yield '<label><input type="checkbox" id="types"><small>show types</small></label>'


def _lines(layout: PageLayout) -> Iterator[str]:
    """Each line with the white space before it, so that the page holds the text exactly."""
    text, lines = layout.outline.text, layout.lines
    pieces: defaultdict[int, list[str]] = defaultdict(list)
    for piece in layout.pieces:
        pieces[lines.number_at(piece.start)].append(_piece(piece, layout))
    blocks = _innermost_blocks(layout)
    previous_end = 0
    for number, (start, end) in enumerate(lines):
        space = text[previous_end:start]
        block = None
        label = ""
        if number in blocks:
            block = layout.marks[blocks[number]]
            label = f'<b data-span="{blocks[number]}" {_label_attributes(block, layout)}></b>'
        classes = _line_classes(text[start:end], space, block, lines.are_from_markup)
        attributes = f' class="{" ".join(classes)}"'
        if layout.leftward_lines[number] != layout.is_leftward:
            attributes += ' dir="ltr"' if layout.is_leftward else ' dir="rtl"'
        yield f"{escape_text(space)}<p{attributes}>{label}{''.join(pieces[number])}</p>"
        previous_end = end
    yield escape_text(text[previous_end:])


def _innermost_blocks(layout: PageLayout) -> dict[int, int]:
    """From the number of a line to that of the innermost mark which begins a block there."""
    blocks = {}
    for number, mark in enumerate(layout.marks):
        if mark.is_block and mark.extents != [layout.whole]:
            start, _ = mark.extents[0]
            blocks[layout.lines.number_at(start)] = number
    return blocks


def _line_classes(
    line: str, space_before: str, block: Mark | None, is_from_markup: bool
) -> list[str]:
    classes = []
    if block or space_before.count("\n") > 1 or len(line) > _PARAGRAPH:
        classes.append("opening")
    if block and local_name(block.element.span.type) == "head":
        classes.append("heading")
    if is_from_markup or "\n" in line:
        classes.append("flowing")
    return classes


def _label_attributes(mark: Mark, layout: PageLayout) -> str:
    """The style shows a label's type from an attribute, so that it is no part of the text."""
    band = layout.bands[mark.element.layer]
    return f'class="layer{band.number}" data-type="{escape(mark.element.span.type)}"'


def _piece(piece: Piece, layout: PageLayout) -> str:
    classes = piece.shapes
    if piece.point:
        classes = [*classes, "point", f"layer{layout.bands[piece.point.element.layer].number}"]
    words = escape_text(layout.outline.text[piece.start : piece.end])
    types = "".join(f"<sup {_label_attributes(mark, layout)}></sup>" for mark in piece.named)
    return f'<span class="{" ".join(classes)}">{words}{types}</span>'


def _data(layout: PageLayout, links: Sequence[Linked]) -> str:
    """For `annotations.js`. Spans and then links are numbered in one row; features are shared."""
    feature_sets: dict[tuple[tuple[str, str], ...], int] = {}

    def number_of(features: Features) -> int:
        return feature_sets.setdefault(tuple(flattened(features)), len(feature_sets))

    def common_fields(layer: str, annotation: Span | Link) -> list[object]:
        band = layout.bands[layer]
        return [band.number, annotation.type, annotation.id, number_of(annotation.features)]

    ids = [*(mark.element.id for mark in layout.marks), *(linked.id for linked in links)]
    numbers = {id_: number for number, id_ in enumerate(ids)}
    span_rows = []
    for mark in layout.marks:
        common = common_fields(mark.element.layer, mark.element.span)
        span_rows.append(
            [*common, mark.element.extents, mark.ranges, mark.lane, int(mark.is_block)]
        )
    link_rows = []
    for linked in links:
        targets = [numbers[id_] for id_ in linked.targets]
        link_rows.append([*common_fields(linked.layer, linked.link), linked.link.kind, targets])
    data = {
        "layers": [[band.name, list(band.lanes)] for band in layout.bands.values()],
        "metadata": number_of(layout.outline.metadata),
        "features": list(feature_sets),
        "spans": span_rows,
        "links": link_rows,
    }
    # With no "<" in it, nothing can end the script element that holds it.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
