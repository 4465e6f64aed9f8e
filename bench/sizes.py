"""Time and memory against size, up to 3 million tokens. Draws docs/performance.png."""

from functools import partial
from pathlib import Path

import workload as tiles
from measure import STANDOFF, WORKLOADS, Bench, workload, yardstick

SIZES = (30_000, 100_000, 300_000, 1_000_000, 3_000_000)
LARGEST_FOR_LXML = 1_000_000  # it takes over 3 GiB there
PLOT = Path(__file__).parent.parent / "docs" / "performance.png"


def draw(bench: Bench) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 3.2), layout="constrained")
    for axes, measure, label in zip(
        figure.subplots(1, 2), (0, 1), ("seconds", "peak MiB"), strict=True
    ):
        for name, style in (("merge", "o-"), ("lxml.etree.parse", "s--")):
            sizes = [size for size in SIZES if f"{name} {size:,}" in bench.figures]
            values = [bench.figures[f"{name} {size:,}"][measure] for size in sizes]
            axes.loglog(sizes, values, style, label=name)
        axes.set(xlabel="tokens", ylabel=label)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    figure.savefig(PLOT, dpi=90)


def main() -> None:
    bench = Bench()
    for size in SIZES:
        folder = workload(f"{tiles.origin()}-{size}", partial(tiles.build, tokens=size))
        bench.process(
            f"merge {size:,}", *STANDOFF, "merge", folder / "tiled.anc", "-o", WORKLOADS / "out.xml"
        )
        if size <= LARGEST_FOR_LXML:
            bench.process(f"lxml.etree.parse {size:,}", *yardstick(folder))
    bench.run(rounds=3)
    for name in bench.figures:
        goal = "(at most 11, and 250 MiB)" if name == "merge 3,000,000" else ""
        bench.ratio(name, "merge 300,000", goal)
    if not bench.is_worker:
        draw(bench)


if __name__ == "__main__":
    main()
