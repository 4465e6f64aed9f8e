"""TEI in and out and GrAF beside the XCES merge, and an edition beside standoffconverter."""

import random
import re
import subprocess
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import workload as tiles
from lxml import etree
from measure import STANDOFF, WORKLOADS, Bench, workload

import standoff

TOKENS = 300_000
GOALS = {
    "XCES in": 1,
    "TEI-URS out": 2.5,
    "TEI out": 2,
    "TEI-URS in": 3.5,
    "a span into TEI": 2.5,
    "GrAF in": 3,
}
NEW_SPANS = 200
TEI = "http://www.tei-c.org/ns/1.0"


def convert(header: Path, command: str, to: str, folder: Path) -> None:
    subprocess.run([*STANDOFF, command, "-q", header, "-t", to, "-o", folder], check=True)


def words_of(edition: Path) -> list[tuple[int, int]]:
    """Whole words that cross no markup, since standoffconverter refuses the others."""
    text = next(etree.parse(edition).iter(f"{{{TEI}}}text"))
    found, at = [], 0
    for part in text.xpath(".//text()"):
        found += [
            (at + word.start(), at + word.end()) for word in re.finditer(r"(?<= )\w+(?= )", part)
        ]
        at += len(part)
    return sorted(random.Random(0).sample(found, NEW_SPANS))


def ours(edition: Path) -> Callable[[], object]:
    words = words_of(edition)
    standoff.render(standoff.load(tiles.SAMPLES / "tei" / "interview.xml"))  # imports, as they do

    def add() -> str:
        document = standoff.load(edition)
        document.layers = [standoff.Layer("new", [standoff.Span(*word, "name") for word in words])]
        return standoff.render(document)

    return add


def theirs(edition: Path) -> Callable[[], object]:
    from standoffconverter import Standoff

    words = words_of(edition)

    def add() -> bytes:
        document = Standoff(etree.parse(edition).getroot(), namespaces={"tei": TEI})
        for start, end in words:
            document.add_inline(start, end, "name")
        return etree.tostring(document.tree)

    return add


def commands(tokens: int) -> dict[str, list[object]]:
    """The command of each path through TEI and GrAF, at one size."""
    name = f"{tiles.origin()}-{tokens}"
    header = workload(name, partial(tiles.build, tokens=tokens)) / "tiled.anc"
    urs = workload(f"{name}-urs", partial(convert, header, "merge", "urs")) / "tiled.xml"
    tei = workload(f"{name}-tei", partial(convert, header, "merge", "tei")) / "tiled.xml"
    graf = workload(f"{name}-graf", partial(convert, header, "convert", "graf")) / "tiled.hdr"
    one_span = WORKLOADS / "one-span.csv"
    one_span.write_text("start,end,label\n0,0,mark\n")
    arguments = {
        "XCES in": [header],
        "TEI-URS out": [header, "-t", "urs"],
        "TEI out": [header, "-t", "tei"],
        "TEI-URS in": [urs],
        "a span into TEI": [tei, "-a", one_span, "-t", "tei"],
        "GrAF in": [graf],
    }
    merge = [*STANDOFF, "merge", "-q", "-o", WORKLOADS / "out.xml"]
    return {path: [*merge, *own] for path, own in arguments.items()}


def main() -> None:
    bench = Bench()
    small, large = commands(TOKENS), commands(10 * TOKENS)
    for path in GOALS:
        bench.cpu(path, *small[path])
    bench.run(rounds=7)
    for path, goal in GOALS.items():
        bench.ratio(path, "XCES in", f"(at most {goal}, and 250 MiB)")

    # The small size runs again beside the large one, since a machine's speed drifts.
    for path in GOALS:
        bench.cpu(f"{path}, once", *small[path])
        bench.cpu(f"{path}, ten times", *large[path])
    bench.run(rounds=3)
    for path in GOALS:
        bench.ratio(f"{path}, ten times", f"{path}, once", "(at most 12, and 500 MiB)")

    corpora = tiles.public_corpora()
    if corpora and find_spec("standoffconverter"):
        edition = corpora / "tei-editions" / "lessing-emilia-galotti.xml"
        bench.call("standoff", partial(ours, edition))
        bench.call("standoffconverter", partial(theirs, edition))
        bench.run(rounds=3)
        bench.ratio("standoffconverter", "standoff", "(at least 100)")
    elif not bench.is_worker:
        print("| standoffconverter skipped: it needs that package, and STANDOFF_CORPORA")


if __name__ == "__main__":
    main()
