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

from standoff.handlers.html.layout import Layout, Mark, Piece
from standoff.model import Features
from standoff.model.events import Linked
from standoff.model.xmltext import escape_text, flattened, local_name
from standoff.problems import counted

_COLOURS = 7  # in view.css; further layers take them again, dashed and then dotted
_STROKES = ("solid", "dashed", "dotted")
_SCRIPTS = ("annotations.js", "cards.js", "view.js")
_PARAGRAPH = 150  # a longer line wraps, and needs space above it to be seen to begin
_SECTION_BYTES = 30_000  # the browser lays out only the sections that are near the screen


def page(layout: Layout, links: Sequence[Linked]) -> str:
    style = "".join([_file("view.css"), *_styles(layout)])
    script = "\n".join(map(_file, _SCRIPTS))
    sections = constrained_batches(_lines(layout), _SECTION_BYTES, strict=False)
    return filled(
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


def filled(template: str, /, **values: object) -> str:
    return Template(_file(template)).substitute(values)


@cache
def _file(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def _hash(content: str) -> str:
    return b64encode(hashlib.sha256(content.encode()).digest()).decode()


def _styles(layout: Layout) -> Iterator[str]:
    above = "0px"
    for band in layout.bands.values():
        round_, colour = divmod(band.number, _COLOURS)
        stroke = _STROKES[round_ % len(_STROKES)]
        number, count = band.number, len(band.lanes)
        yield filled(
            "layer.css", layer=number, colour=colour, stroke=stroke, above=above, lanes=count
        )
        for row, lane in enumerate(band.lanes):
            yield filled("lane.css", lane=lane, layer=number, above=above, row=row)
        above = f"var(--below{number})"
    bars = "".join(f"var(--bar{lane}, none), " for lane in range(layout.lane_count))
    yield f"main {{ --lanes: {above}; }}\nmain span {{ background: {bars}var(--glow, none); }}\n"


def _legend(layout: Layout, links: Sequence[Linked]) -> Iterator[str]:
    link_counts = Counter(link.layer for link in links)
    for band in layout.bands.values():
        counts = [(len(band.marks), "span"), (link_counts[band.name], "link")]
        size = ", ".join(counted(*each) for each in counts if each[0]) or "empty"
        is_on = band.name != layout.outline.markup or len(layout.bands) == 1
        yield (
            f'<label class="layer{band.number}">'
            f'<input type="checkbox" id="layer{band.number}"{" checked" * is_on}>'
            f'<i class="swatch"></i><bdi>{escape(band.name)}</bdi> <small>{size}</small></label>'
        )
    if any(piece.named for piece in layout.pieces):
        yield '<label><input type="checkbox" id="types"><small>show types</small></label>'


def _lines(layout: Layout) -> Iterator[str]:
    """Each line with the white space before it, so that the page holds the text exactly."""
    text, lines = layout.outline.text, layout.lines
    pieces: defaultdict[int, list[str]] = defaultdict(list)
    for piece in layout.pieces:
        pieces[lines.number_at(piece.start)].append(_piece(piece, layout))
    innermost_blocks = {
        lines.number_at(mark.extents[0][0]): (number, mark)
        for number, mark in enumerate(layout.marks)
        if mark.is_block and mark.extents != [layout.whole]
    }
    at = 0
    for number, (start, end) in enumerate(lines):
        space, at = text[at:start], end
        index, block = innermost_blocks.get(number, (0, None))
        label = f'<b data-span="{index}" {_typed(block, layout)}></b>' if block else ""
        classes = {
            "opening": block or space.count("\n") > 1 or end - start > _PARAGRAPH,
            "heading": block and local_name(block.element.span.type) == "head",
            "flowing": lines.are_from_markup or "\n" in text[start:end],
        }
        attributes = f' class="{" ".join(name for name in classes if classes[name])}"'
        if layout.leftward_lines[number] != layout.is_leftward:
            attributes += ' dir="ltr"' if layout.is_leftward else ' dir="rtl"'
        yield f"{escape_text(space)}<p{attributes}>{label}{''.join(pieces[number])}</p>"
    yield escape_text(text[at:])


def _typed(mark: Mark, layout: Layout) -> str:
    """The attributes of a label. The style shows the type, so that it is no part of the text."""
    band, type_ = layout.bands[mark.element.layer], mark.element.span.type
    return f'class="layer{band.number}" data-type="{escape(type_)}"'


def _piece(piece: Piece, layout: Layout) -> str:
    classes = piece.shapes
    if piece.point:
        classes = [*classes, "point", f"layer{layout.bands[piece.point.element.layer].number}"]
    words = escape_text(layout.outline.text[piece.start : piece.end])
    types = "".join(f"<sup {_typed(mark, layout)}></sup>" for mark in piece.named)
    return f'<span class="{" ".join(classes)}">{words}{types}</span>'


def _data(layout: Layout, links: Sequence[Linked]) -> str:
    """For `annotations.js`. Spans and then links are numbered in one row; features are shared."""
    feature_sets: dict[tuple[tuple[str, str], ...], int] = {}

    def shared(features: Features) -> int:
        return feature_sets.setdefault(tuple(flattened(features)), len(feature_sets))

    ids = [*(mark.element.id for mark in layout.marks), *(each.id for each in links)]
    numbers = {id_: number for number, id_ in enumerate(ids)}
    spans = []
    for mark in layout.marks:
        element, span = mark.element, mark.element.span
        common = layout.bands[element.layer].number, span.type, span.id, shared(span.features)
        spans.append([*common, element.extents, mark.ranges, mark.lane, int(mark.is_block)])
    linked = []
    for each in links:
        common = (
            layout.bands[each.layer].number,
            each.link.type,
            each.link.id,
            shared(each.link.features),
        )
        linked.append([*common, each.link.kind, [numbers[id_] for id_ in each.targets]])
    data = {
        "layers": [[band.name, list(band.lanes)] for band in layout.bands.values()],
        "metadata": shared(layout.outline.metadata),
        "features": list(feature_sets),
        "spans": spans,
        "links": linked,
    }
    # With no "<" in it, nothing can end the script element that holds it.
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
