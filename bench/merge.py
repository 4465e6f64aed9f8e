"""The whole command and its stages beside the yardstick; start-up; and many small documents."""

import os
import sys
from collections import deque
from collections.abc import Callable
from filecmp import dircmp
from functools import partial
from itertools import product
from pathlib import Path

import workload as tiles
from measure import STANDOFF, WORKLOADS, Bench, workload, yardstick

import standoff
from standoff.cli import collect_garbage_rarely
from standoff.engine.plan import Plan
from standoff.model import peek_at_spans

YARDSTICK = "lxml.etree.parse"


def stage(header: Path, last: str) -> Callable[[], object]:
    """Reading alone, or what follows it up to `last`."""
    collect_garbage_rarely()
    document = standoff.load(header)

    def read() -> list[int]:
        return [len(peek_at_spans(layer)) for layer in document.layers]

    if last == "read":
        return read
    read()
    if last == "events":
        return lambda: deque(Plan(document, "milestone", ()).events(), maxlen=0)
    return lambda: standoff.write(document, os.devnull)


def one_page() -> Path:
    """With the public corpora, a letter of 1,380 characters with its seven layers."""
    texts = tiles.tile_texts()
    return next((text for text in texts if text.stem == "110CYL070"), texts[0]).with_suffix(".anc")


def small_documents(folder: Path) -> None:
    page = one_page()
    for number, file in product(range(1000), page.parent.glob(f"{page.stem}[.-]*")):
        name, data = f"doc{number:04}", file.read_bytes()
        data = data.replace(page.stem.encode(), name.encode()) if file == page else data
        (folder / file.name.replace(page.stem, name)).write_bytes(data)


def main() -> None:
    bench = Bench()
    large = workload(f"{tiles.origin()}-300000", partial(tiles.build, tokens=300_000))
    header = large / "tiled.anc"
    bench.process(YARDSTICK, *yardstick(large))
    bench.process("merge", *STANDOFF, "merge", header, "-o", WORKLOADS / "out.xml")
    bench.call("reading", partial(stage, header, "read"))
    bench.call("ordering and placing", partial(stage, header, "events"))
    bench.call("ordering, placing and writing", partial(stage, header, "xml"))
    bench.run(rounds=7)

    bench.process("import", sys.executable, "-c", "import lxml.etree, click")
    bench.process("--help", *STANDOFF, "--help")
    bench.process("one page", *STANDOFF, "merge", one_page())
    bench.run(rounds=15)

    many = workload(f"{tiles.origin()}-many", small_documents)
    for jobs in "12":
        bench.process(
            f"-j {jobs}", *STANDOFF, "merge", many, "-j", jobs, "-o", WORKLOADS / f"j{jobs}"
        )
    bench.run(rounds=5)

    bench.ratio(YARDSTICK, YARDSTICK)
    bench.ratio("merge", YARDSTICK)
    for name in ("reading", "ordering and placing", "ordering, placing and writing"):
        bench.ratio(name, YARDSTICK)
    for name in ("--help", "one page"):
        bench.ratio(name, "import", "(at most 3)")
    bench.ratio("-j 1", "-j 2", "(at least 1.6)")
    if not bench.is_worker:
        both = dircmp(WORKLOADS / "j1", WORKLOADS / "j2")
        print(
            f"| identical outputs of -j 1 and -j 2: {len(both.same_files)} of {len(both.left_list)}"
        )


if __name__ == "__main__":
    main()
