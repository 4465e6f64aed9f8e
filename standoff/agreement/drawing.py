"""A picture of an alignment: a row for each annotator, and lines between aligned units."""

import heapq
import io
import math
import warnings
from collections import Counter
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from standoff.agreement.alignment import Alignment
from standoff.agreement.annotations import Unit
from standoff.problems import UsageError, needing_extra, note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Each format with the metadata that would differ from run to run.
FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_COLOURS = "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #f0e442 #332288 #882255 #999933"
_OTHER = "#aaaaaa"
_UNITS_PER_STRIP = 40  # of one annotator
_MOST_ROWS = 60
_BAR = 0.5  # of a row's height


def plot(alignment: Alignment, format: str = "png", title: str | None = None) -> bytes:
    """The picture as png, svg or pdf. A long text is continued in strips, one below the other."""
    if format not in FORMATS:
        raise UsageError(f"a plot cannot be {format!r}; there are {', '.join(FORMATS)}")
    with needing_extra("agree", "a plot"):
        from matplotlib import rc_context

    picture = io.BytesIO()
    # The salt keeps the ids in an SVG the same on every run.
    with rc_context({"svg.hashsalt": "standoff"}), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = _figure(alignment, title or alignment.annotations.id)
        figure.savefig(picture, format=format, metadata=FORMATS[format])
    if any("Glyph" in str(each.message) for each in caught):
        note("the plot's font lacks some characters; matplotlibrc can name another", kind="font")
    return picture.getvalue()


def _figure(alignment: Alignment, title: str) -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch

    annotations = alignment.annotations
    names = list(annotations.annotators)
    counts = Counter(unit.category for unit in annotations.units)
    common = sorted(counts, key=lambda category: (-counts[category], category))
    colours = dict(zip(common, _COLOURS.split(), strict=False))
    wanted = math.ceil(max(map(len, annotations.annotators.values())) / _UNITS_PER_STRIP)
    strips = max(1, min(wanted, _MOST_ROWS // len(names)))

    height = 1.1 + strips * (0.4 + min(0.5 * len(names), 30))
    figure = Figure(figsize=(12, height), dpi=110, layout="constrained")
    figure.suptitle(_label(title, 110), parse_math=False)
    first, last = annotations.extent
    step = (last - first) / strips
    bars, lines = _shapes(alignment)
    for number, axes in enumerate(figure.subplots(strips, squeeze=False)[:, 0]):
        low, high = first + number * step, first + (number + 1) * step
        shown = [(unit, box) for unit, box in bars if unit.start < high and unit.end > low]
        _draw(
            axes,
            [box for _, box in shown],
            [colours.get(unit.category, _OTHER) for unit, _ in shown],
            [line for line in lines if min(line)[0] <= high and max(line)[0] >= low],
        )
        axes.set(xlim=(low, high), ylim=(len(names) - 0.5, -0.5))
        axes.set_yticks(range(len(names)), [_label(name) for name in names], parse_math=False)

    keys = [Patch(color=colour, label=_label(category)) for category, colour in colours.items()]
    keys += [Patch(color=_OTHER, label="others")] * (len(counts) > len(colours))
    if keys:
        legend = figure.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False)
        for text in legend.get_texts():
            text.set_parse_math(False)
    return figure


def _draw(axes: "Axes", boxes: list[Any], colours: list[str], lines: list[Any]) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    width = 0.8 if len(boxes) < 1_000 else 0.1
    axes.add_collection(PolyCollection(boxes, facecolors=colours, edgecolors="w", linewidths=width))
    axes.add_collection(LineCollection(lines, colors="#222222", linewidths=width))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.ticklabel_format(axis="x", style="plain", useOffset=False)


def _shapes(alignment: Alignment) -> tuple[list[tuple[Unit, Any]], list[Any]]:
    """The corners of each unit's bar, and the ends of each line."""
    bars, middles = [], {}
    for row, (name, units) in enumerate(alignment.annotations.annotators.items()):
        lanes = _lanes(units)
        height = _BAR / (max(lanes, default=0) + 1)
        for unit, lane in zip(units, lanes, strict=True):
            top = row - _BAR / 2 + lane * height
            left, right, bottom = unit.start, unit.end, top + height
            bars.append((unit, [(left, top), (right, top), (right, bottom), (left, bottom)]))
            middles[name, unit] = (left + right) / 2, top + height / 2
    lines: list[Any] = []
    for group in alignment.groups:
        points = (middles[member] for member in group.units.items())
        lines += pairwise(sorted(points, key=lambda point: point[1]))
    return bars, lines


def _lanes(units: list[Unit]) -> list[int]:
    """Units of one annotator that overlap are drawn one below the other."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    lanes = []
    for unit in units:
        while busy and busy[0][0] <= unit.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (unit.end, lanes[-1]))
    return lanes


def _label(text: str, width: int = 24) -> str:
    shown = "".join(char if char.isprintable() else " " for char in text)
    # Matplotlib leaves a label that begins with "_" out of a legend.
    return " " * shown.startswith("_") + (shown if len(shown) <= width else f"{shown[:width]}…")
