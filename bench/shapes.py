"""Ten times the input, for the shapes that make a naive merger quadratic."""

import random
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from measure import STANDOFF, WORKLOADS, Bench, workload

SIZES = (30_000, 300_000)
WORD = "word "

Extents = Callable[[int], Iterable[tuple[int, int]]]  # in words, for a text of so many


def shuffled(size: int) -> list[tuple[int, int]]:
    return [(n, n + 1) for n in random.Random(0).sample(range(size), size)]


SHAPES: dict[str, Extents] = {
    "crossing chain": lambda size: ((n, n + 2) for n in range(size - 1)),
    "equal extents": lambda size: [(1, size - 1)] * size,
    "deep nesting": lambda size: ((n // 2, size - (n + 1) // 2) for n in range(size)),
    "unsorted layer": shuffled,
}


def build_xces(folder: Path, extents: Extents, size: int) -> None:
    (folder / "a.txt").write_text(WORD * size)
    structs = (
        f'<struct type="x" from="{start * len(WORD)}" to="{end * len(WORD) - 1}"/>\n'
        for start, end in extents(size)
    )
    (folder / "a-x.xml").write_text(f"<cesAna>\n{''.join(structs)}</cesAna>")


def build_tei(folder: Path, size: int) -> None:
    """A span for every tenth word, in turn by ids and by offsets."""
    words = "".join(f'<w xml:id="w{n}">word</w> ' for n in range(size))
    spans = "".join(
        f'<span from="#w{n}" to="#w{n + 2}"/>\n'
        if n % 20
        else f'<span target="#string-range(p,{n * len(WORD)},9)"/>\n'
        for n in range(0, size - 2, 10)
    )
    (folder / "a.xml").write_text(
        '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader/>'
        f'<text><body><p xml:id="p">{words}</p></body></text>'
        f'<standOff><spanGrp type="x">{spans}</spanGrp></standOff></TEI>'
    )


def main() -> None:
    bench = Bench()
    builders = {name: partial(build_xces, extents=extents) for name, extents in SHAPES.items()}
    for name, build in {**builders, "TEI pointers": build_tei}.items():
        for size in SIZES:
            folder = workload(f"{name.replace(' ', '-')}-{size}", partial(build, size=size))
            document = min(folder.glob("a.*"))
            bench.process(
                f"{name} {size:,}", *STANDOFF, "merge", document, "-o", WORKLOADS / "out.xml"
            )
    bench.run(rounds=3)
    for name in (*SHAPES, "TEI pointers"):
        bench.ratio(f"{name} {SIZES[1]:,}", f"{name} {SIZES[0]:,}", "(at most about 12)")


if __name__ == "__main__":
    main()
