"""What the benchmarks share: a pyperf runner, a folder for workloads, and tables of ratios."""

import statistics
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pyperf

WORKLOADS = Path(__file__).parent.parent / "build" / "bench"
STANDOFF = (sys.executable, "-m", "standoff")


class Figure(NamedTuple):
    seconds: float
    mebibytes: float


class Bench:
    """pyperf runs the script anew for each value; there, the figures of the others are None."""

    def __init__(self, repeats: int) -> None:
        self._runner = pyperf.Runner(processes=repeats, values=1, warmups=0, loops=1)
        arguments = self._runner.parse_args()
        arguments.copy_env = arguments.quiet = True
        self.is_worker: bool = arguments.worker
        self.figures: dict[str, Figure] = {}

    def process(self, name: str, *command: object) -> None:
        self._keep(name, self._runner.bench_command(name, [str(part) for part in command]))

    def call(self, name: str, prepare: Callable[[], Callable[[], object]]) -> None:
        """Times, inside the process, the function that `prepare` returns."""

        def timed(_loops: int) -> float:
            function = prepare()
            start = pyperf.perf_counter()
            function()
            return pyperf.perf_counter() - start

        self._keep(name, self._runner.bench_time_func(name, timed))

    def ratio(self, name: str, base: str, goal: str = "") -> None:
        if not self.is_worker:
            ours, theirs = self.figures[name], self.figures[base]
            memory = f"{ours.mebibytes:5.0f} MiB" if ours.mebibytes else " " * 9
            times = f"{ours.seconds / theirs.seconds:7.2f} x {base}"
            print(f"| {name:34} {ours.seconds:8.3f} s {memory} {times}  {goal}".rstrip())

    def _keep(self, name: str, result: pyperf.Benchmark | None) -> None:
        if result and not self.is_worker:
            peaks = (run.get_metadata().get("command_max_rss", 0) for run in result.get_runs())
            self.figures[name] = Figure(statistics.median(result.get_values()), max(peaks) / 2**20)


def workload(name: str, build: Callable[[Path], object]) -> Path:
    """A folder that `build` fills once. `make clean` removes them all."""
    folder = WORKLOADS / name
    if not (folder / ".complete").exists():
        folder.mkdir(parents=True, exist_ok=True)
        build(folder)
        (folder / ".complete").touch()
    return folder


def yardstick(folder: Path) -> list[str]:
    """A process that only parses the layer files."""
    code = "import sys, lxml.etree; trees = [lxml.etree.parse(file) for file in sys.argv[1:]]"
    return [sys.executable, "-c", code, *map(str, sorted(folder.glob("*-*.xml")))]
