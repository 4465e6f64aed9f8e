"""Alignment and gamma beside pygamma-agreement, warm; and greedy beside exact alignment.

The peer needs `pip install "pygamma-agreement[cbc]"`, best in an environment of its own.
"""

import logging
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec

from agreement_paper import EXACT, GREEDY, SIZES, sized, table
from measure import STANDOFF, Bench
from workload import public_corpora

from standoff.agreement import Measure, agree, align
from standoff.problems import reporting

PEER = "pygamma"
WARM_UP = "3x25"
CONTESTS = (("align", "4x100", 20), ("align", "2by5000", 20), ("gamma", "3by100", 10))
MUST_FINISH = ("4x100", "2by5000", "4x200", "5by100")


def path(name: str) -> str:
    return f"{public_corpora()}/agreement/{name}.csv"


def ours(task: str, name: str) -> Callable[[], object]:
    # Like the peer, without scores for categories and pairs.
    work = align if task == "align" else partial(agree, breakdown=False)
    work(table(WARM_UP))
    return partial(work, table(name))


def theirs(task: str, name: str) -> Callable[[], object]:
    import pygamma_agreement as peer

    logging.disable(logging.WARNING)
    measure = peer.CombinedCategoricalDissimilarity(alpha=1, beta=1, delta_empty=1)
    peer.Continuum.from_csv(path(WARM_UP)).get_best_alignment(measure)  # compiles its code
    continuum = peer.Continuum.from_csv(path(name))
    if task == "align":
        return partial(continuum.get_best_alignment, measure)
    shift = peer.ShuffleContinuumSampler()
    return partial(continuum.compute_gamma, measure, precision_level=0.02, sampler=shift)


def aligning(name: str, measure: Measure) -> Callable[[], object]:
    work = partial(align, sized(name), measure)
    work()
    return work


def main() -> None:
    bench = Bench()
    for name in SIZES:
        bench.call(f"{name} greedy", partial(aligning, name, GREEDY))
        bench.call(f"{name} exact", partial(aligning, name, EXACT))
    lacking = None if find_spec("pygamma_agreement") else "pygamma-agreement is not installed"
    if public_corpora():
        for name in MUST_FINISH:
            bench.process(f"agree {name}", *STANDOFF, "agree", path(name), "--observed-only", "-q")
        for task, name, _ in CONTESTS:
            bench.call(f"{task} {name}", partial(ours, task, name))
            if not lacking:
                bench.call(f"{PEER} {task} {name}", partial(theirs, task, name))
    bench.run(rounds=1)  # the peer takes minutes
    if bench.is_worker:
        return

    for name in SIZES:
        bench.ratio(f"{name} exact", f"{name} greedy")
    if not public_corpora():
        print("| the peer and the public tables are skipped: STANDOFF_CORPORA names no folder")
        return
    for name in MUST_FINISH:
        bench.ratio(f"agree {name}", f"agree {MUST_FINISH[0]}", "(under 500 MiB)")
    if lacking:
        print(f"| the peer is skipped: {lacking}")
        return
    for task, name, goal in CONTESTS:
        bench.ratio(f"{PEER} {task} {name}", f"{task} {name}", f"(at least {goal})")


if __name__ == "__main__":
    with reporting(lambda _: None):
        main()
