"""A picture of an alignment: a row for each annotator, and lines between aligned units."""

import heapq
import io
import threading
import warnings
from collections import Counter
from collections.abc import Sequence
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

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
# Labels stay text, and the ids in an SVG are the same on every run.
_SETTINGS: Any = {"text.parse_math": False, "text.usetex": False, "svg.hashsalt": "standoff"}
_SETTINGS_LOCK = threading.Lock()  # Matplotlib's settings are shared by all threads
_COLOURS = "#0072b2 #e69f00 #009e73 #cc79a7 #56b4e9 #d55e00 #f0e442 #332288 #882255 #999933"
_OTHER = "#aaaaaa"
_UNITS_PER_STRIP = 40  # of one annotator
_MOST_ROWS = 60
_BAR = 0.5  # of a row's height


class _Point(NamedTuple):
    x: float
    y: float


class _Bar(NamedTuple):
    unit: Unit
    corners: list[tuple[float, float]]


_Line = tuple[_Point, _Point]


def plot(alignments: Alignment | Sequence[Alignment], format: str = "png") -> bytes:
    """The picture as png, svg or pdf. A long text is continued in strips, one below the other.

    Of more documents than one picture has room for, those with the most disorder are drawn.
    """
    if format not in FORMATS:
        raise UsageError(f"a plot cannot be {format!r}; there are {', '.join(FORMATS)}")
    with needing_extra("agree", "a plot"):
        from matplotlib import rc_context

    picture = io.BytesIO()
    with _SETTINGS_LOCK, rc_context(_SETTINGS), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure = _figure([alignments] if isinstance(alignments, Alignment) else alignments)
        figure.savefig(picture, format=format, metadata=FORMATS[format])
    if any("Glyph" in str(each.message) for each in caught):
        note("the plot's font lacks some characters; matplotlibrc can name another", kind="font")
    return picture.getvalue()


def _figure(alignments: Sequence[Alignment]) -> "Figure":
    from matplotlib.figure import Figure

    rows = max(len(each.annotations.annotators) for each in alignments)
    room = max(1, _MOST_ROWS // rows)
    if len(alignments) > room:
        message = f"the plot shows the {room} of {len(alignments):,} documents with most disorder"
        note(message, kind="plot")
        alignments = sorted(alignments, key=lambda each: -each.disorder)[:room]
    longest = (max(map(len, each.annotations.annotators.values())) for each in alignments)
    strips = [min(units // _UNITS_PER_STRIP + 1, room // len(alignments)) for units in longest]
    counts = Counter(unit.category for each in alignments for unit in each.annotations.units)
    commonest_first = sorted(counts, key=lambda category: (-counts[category], category))
    colours = dict(zip(commonest_first, _COLOURS.split(), strict=False))

    height = 0.6 + 0.3 * len(alignments) + sum(strips) * (0.4 + min(0.5 * rows, 30))
    figure = Figure(figsize=(12, height), dpi=110, layout="constrained")
    all_axes = iter(figure.subplots(sum(strips), squeeze=False)[:, 0])
    for alignment, count in zip(alignments, strips, strict=True):
        _draw(alignment, list(islice(all_axes, count)), colours)
    _add_legend(figure, colours, has_others=len(counts) > len(colours))
    return figure


def _add_legend(figure: "Figure", colours: dict[str, str], *, has_others: bool) -> None:
    from matplotlib.patches import Patch

    keys = [Patch(color=colour, label=_label(category)) for category, colour in colours.items()]
    if has_others:
        keys.append(Patch(color=_OTHER, label="others"))
    if keys:
        figure.legend(handles=keys, loc="outside lower center", ncols=6, frameon=False)


def _draw(alignment: Alignment, strips: list["Axes"], colours: dict[str, str]) -> None:
    """One document, of which each strip shows an equal part."""
    names = [_label(name) for name in alignment.annotations.annotators]
    first, last = alignment.annotations.extent
    step = (last - first) / len(strips)
    bars, lines = _shapes(alignment)
    strips[0].set_title(_label(alignment.annotations.id, 100), loc="left")
    for number, axes in enumerate(strips):
        low, high = first + number * step, first + (number + 1) * step
        shown_bars = [bar for bar in bars if bar.unit.start < high and bar.unit.end > low]
        shown_lines = [line for line in lines if min(line).x <= high and max(line).x >= low]
        _add_shapes(axes, shown_bars, shown_lines, colours)
        axes.set(xlim=(low, high), ylim=(len(names) - 0.5, -0.5))
        axes.set_yticks(range(len(names)), names)
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(axis="y", length=0)
        axes.ticklabel_format(axis="x", style="plain", useOffset=False)


def _add_shapes(
    axes: "Axes", bars: list[_Bar], lines: list[_Line], colours: dict[str, str]
) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    faces = [colours.get(bar.unit.category, _OTHER) for bar in bars]
    # The more bars there are, the thinner their outlines must be to leave them a colour.
    stroke: dict[str, Any] = {"edgecolor": "#333333", "linewidth": min(0.6, 90 / (len(bars) + 1))}
    axes.add_collection(PolyCollection([bar.corners for bar in bars], facecolor=faces, **stroke))
    axes.add_collection(LineCollection(lines, **stroke))


def _shapes(alignment: Alignment) -> tuple[list[_Bar], list[_Line]]:
    """A bar for each unit, and lines that join the middles of each group's bars, row by row."""
    bars = []
    middles = {}
    for row, (name, units) in enumerate(alignment.annotations.annotators.items()):
        lanes = _lanes(units)
        height = _BAR / (max(lanes, default=0) + 1)
        for unit, lane in zip(units, lanes, strict=True):
            left, right = unit.start, unit.end
            top = row - _BAR / 2 + lane * height
            bottom = top + height
            bars.append(_Bar(unit, [(left, top), (right, top), (right, bottom), (left, bottom)]))
            middles[name, unit] = _Point((left + right) / 2, top + height / 2)
    lines: list[_Line] = []
    for group in alignment.groups:
        points = [middles[name, unit] for name, unit in group.units.items()]
        lines += pairwise(sorted(points, key=lambda point: point.y))
    return bars, lines


def _lanes(units: list[Unit]) -> list[int]:
    """Units of one annotator that overlap are drawn one below the other."""
    busy: list[tuple[float, int]] = []  # where each lane's last unit ends, and the lane
    free: list[int] = []
    lanes = []
    for unit in units:
        while busy:
            end, lane = busy[0]
            if end > unit.start:
                break
            heapq.heappop(busy)
            heapq.heappush(free, lane)
        lane = heapq.heappop(free) if free else len(busy)
        heapq.heappush(busy, (unit.end, lane))
        lanes.append(lane)
    return lanes


def _label(text: str, width: int = 24) -> str:
    shown = "".join(char if char.isprintable() else " " for char in text)
    if len(shown) > width:
        shown = f"{shown[:width]}…"
    # Matplotlib leaves a label that begins with "_" out of a legend.
    return f" {shown}" if shown.startswith("_") else shown
