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
NEW_SPANS = 200
TEI = "http://www.tei-c.org/ns/1.0"


def converted(folder: Path, header: Path, *arguments: str) -> None:
    subprocess.run([*STANDOFF, arguments[0], header, *arguments[1:], "-o", folder], check=True)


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


def main() -> None:
    bench, name, out = Bench(), f"{tiles.origin()}-{TOKENS}", WORKLOADS / "out.xml"
    xces = workload(name, partial(tiles.build, tokens=TOKENS))
    header = xces / "tiled.anc"
    urs = workload(f"{name}-urs", lambda folder: converted(folder, header, "merge", "-t", "urs"))
    graf = workload(
        f"{name}-graf", lambda folder: converted(folder, header, "convert", "-t", "graf")
    )
    tei = workload(f"{name}-tei", lambda folder: converted(folder, header, "merge", "-t", "tei"))
    one_span = WORKLOADS / "one-span.csv"
    one_span.write_text("start,end,label\n0,0,mark\n")
    merge = (*STANDOFF, "merge", "-q", "-o", out)
    bench.cpu("XCES in", *merge, header)
    bench.cpu("TEI-URS out", *merge, header, "-t", "urs")
    bench.cpu("TEI out", *merge, header, "-t", "tei")
    bench.cpu("TEI-URS in", *merge, urs / "tiled.xml")
    bench.cpu("a span into TEI", *merge, tei / "tiled.xml", "-a", one_span, "-t", "tei")
    bench.cpu("GrAF in", *merge, graf / "tiled.hdr")
    bench.run(rounds=2)
    for each in list(bench.figures):
        bench.ratio(each, "XCES in")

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
