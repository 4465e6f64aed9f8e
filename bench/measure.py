"""What the benchmarks share: a pyperf runner, a folder for workloads, and tables of ratios."""

import os
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pyperf

WORKLOADS = Path(__file__).parent.parent / "build" / "bench"
_PEAK = WORKLOADS / "peak"  # pyperf brings nothing but the time back from a function
STANDOFF = (sys.executable, "-m", "standoff")


class Figure(NamedTuple):
    seconds: float
    mebibytes: float


class Bench:
    """Runs its benchmarks in turn, round after round, so that a busy minute hits all alike.

    pyperf runs the script anew for each value; there, `is_worker` is set and nothing is known.
    """

    def __init__(self) -> None:
        self._runner = pyperf.Runner(processes=1, values=1, warmups=0, loops=1)
        arguments = self._runner.parse_args()
        arguments.copy_env = arguments.quiet = True
        self.is_worker: bool = arguments.worker
        self._tasks: dict[str, Callable[[str], pyperf.Benchmark | None]] = {}
        self._values: defaultdict[str, list[Figure]] = defaultdict(list)

    def process(self, name: str, *command: object) -> None:
        self._tasks[name] = partial(self._runner.bench_command, command=list(map(str, command)))

    def cpu(self, name: str, *command: object, folder: Path | None = None) -> None:
        """The CPU time of a process and its children. It runs in `folder`."""

        def timed(_loops: int) -> float:
            process = subprocess.Popen(list(map(str, command)), cwd=folder)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise RuntimeError(f"{name} failed")
            _PEAK.write_text(str(usage.ru_maxrss * 1024))
            return usage.ru_utime + usage.ru_stime

        self._tasks[name] = lambda label: self._runner.bench_time_func(label, timed)

    def call(self, name: str, prepare: Callable[[], Callable[[], object]]) -> None:
        """Times, inside the process, the function that `prepare` returns."""

        def timed(_loops: int) -> float:
            function = prepare()
            start = pyperf.perf_counter()
            function()
            return pyperf.perf_counter() - start

        self._tasks[name] = lambda label: self._runner.bench_time_func(label, timed)

    def run(self, rounds: int) -> None:
        """Run what has been added since the last call."""
        for number, (name, task) in product(range(1, rounds + 1), self._tasks.items()):
            if (result := task(f"{name}, round {number}")) and not self.is_worker:
                peak = result.get_metadata().get("command_max_rss", 0) or _take_peak()
                self._values[name].append(Figure(result.mean(), peak / 2**20))
        self._tasks = {}

    @property
    def figures(self) -> dict[str, Figure]:
        """The median time and the highest peak."""
        return {
            name: Figure(median(v.seconds for v in values), max(v.mebibytes for v in values))
            for name, values in self._values.items()
        }

    def ratio(self, name: str, base: str, goal: str = "") -> None:
        """Print the median of the rounds' ratios, and their range."""
        if not self.is_worker:
            pairs = zip(self._values[name], self._values[base], strict=True)
            ratios = [ours.seconds / theirs.seconds for ours, theirs in pairs]
            seconds, mebibytes = self.figures[name]
            memory = f"{mebibytes:5.0f} MiB" if mebibytes else " " * 9
            times = f"{median(ratios):7.2f} ({min(ratios):.2f} to {max(ratios):.2f}) x {base}"
            print(f"| {name:34} {seconds:8.3f} s {memory} {times}  {goal}".rstrip())


def _take_peak() -> int:
    if not _PEAK.exists():
        return 0
    peak = int(_PEAK.read_text())
    _PEAK.unlink()
    return peak


def workload(name: str, build: Callable[[Path], object]) -> Path:
    """A folder that `build` fills once. `make clean` removes them all."""
    folder = WORKLOADS / name
    if not (folder / ".complete").exists():
        folder.mkdir(parents=True, exist_ok=True)
        build(folder)
        (folder / ".complete").touch()
    return folder


def bare_expat(folder: Path) -> list[str]:
    """A process in which expat reads the layer files, with no handlers."""
    code = (
        "import sys, pyexpat\n"
        "for file in sys.argv[1:]: pyexpat.ParserCreate().ParseFile(open(file, 'rb'))"
    )
    return [sys.executable, "-c", code, *map(str, sorted(folder.glob("*-*.xml")))]


def yardstick(folder: Path) -> list[str]:
    """A process that only parses the layer files."""
    code = "import sys, lxml.etree; trees = [lxml.etree.parse(file) for file in sys.argv[1:]]"
    return [sys.executable, "-c", code, *map(str, sorted(folder.glob("*-*.xml")))]
