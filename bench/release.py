"""The XCES merge of this checkout beside the first release and bare expat, in CPU time."""

import compileall
import io
import subprocess
import tarfile
from functools import partial
from pathlib import Path

import workload as tiles
from measure import STANDOFF, WORKLOADS, Bench, bare_expat, workload

RELEASE = "2d55f03"
CHECKOUT = Path(__file__).parent.parent


def unpack_release(folder: Path) -> None:
    command = ["git", "archive", RELEASE, "standoff"]
    archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    compileall.compile_dir(folder, quiet=1)


def main() -> None:
    bench = Bench()
    large = workload(f"{tiles.origin()}-300000", partial(tiles.build, tokens=300_000))
    command = (*STANDOFF, "merge", large / "tiled.anc", "-o", WORKLOADS / "out.xml")
    # `python -m` takes the package from the folder that it runs in.
    bench.cpu("the first release", *command, folder=workload(RELEASE, unpack_release))
    bench.cpu("this checkout", *command, folder=CHECKOUT)
    bench.cpu("bare expat", *bare_expat(large))
    bench.run(rounds=9)
    bench.ratio("this checkout", "the first release", "(at most 1)")
    bench.ratio("this checkout", "bare expat")


if __name__ == "__main__":
    main()
