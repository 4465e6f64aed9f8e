"""Local workers, whose results come in order. If a worker dies, only its input fails."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import replace
from multiprocessing.connection import wait

from more_itertools import chunked

from standoff.batch.job import Job, Result, Task
from standoff.batch.sharing import DoneShare, Share, work_on_share
from standoff.problems import StandoffError, note

_IN_FLIGHT_PER_WORKER = 4
_LARGEST_PARCEL = 8


def _run_parcel(job: Job, tasks: Sequence[Task]) -> list[Result]:
    job = replace(job, may_hold_output=False)
    return [result for task in tasks for result in job.run(task)]


def result_of_dead_worker(task: Task) -> Result:
    error = StandoffError("the worker died on this document", task.input.name)
    return Result(task, [error], failures=1)


def in_pool(job: Job, tasks: Sequence[Task], workers: int) -> Iterator[Result]:
    # Small documents go in parcels, or handing them over would cost as much as the work.
    size = max(1, min(_LARGEST_PARCEL, len(tasks) // (16 * workers)))
    parcels = deque(chunked(tasks, size))
    while parcels:
        running: deque[tuple[list[Task], Future[list[Result]]]] = deque()
        try:
            with _pool(min(workers, len(parcels))) as pool:
                while parcels or running:
                    while parcels and len(running) < _IN_FLIGHT_PER_WORKER * workers:
                        future = pool.submit(_run_parcel, job, parcels[0])
                        running.append((parcels.popleft(), future))
                    # A parcel stays listed until it is done, so that it can be run again.
                    _, oldest = running[0]
                    yield from oldest.result()
                    running.popleft()
        except BrokenProcessPool:
            # One death breaks the whole pool. Running its tasks one by one finds the cause.
            unfinished = deque(task for parcel, _ in running for task in parcel)
            yield from _run_one_by_one(job, unfinished)


def shares_in_pool(
    job: Job, workers: int, shares: Iterator[Share]
) -> Generator[DoneShare, None, None]:
    running: deque[Future[DoneShare]] = deque()
    try:
        with _pool(workers) as pool:
            for share in shares:
                running.append(pool.submit(work_on_share, job, share))
                if len(running) >= _IN_FLIGHT_PER_WORKER * workers:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
    except BrokenProcessPool:
        note_dead_worker()


def note_dead_worker() -> None:
    note("a worker died, so the rest of the file is done without workers", kind="worker")


def _run_one_by_one(job: Job, tasks: deque[Task]) -> Iterator[Result]:
    while tasks:
        try:
            with _pool(1) as pool:
                while tasks:
                    yield from pool.submit(_run_parcel, job, [tasks[0]]).result()
                    tasks.popleft()
        except BrokenProcessPool:
            yield result_of_dead_worker(tasks.popleft())


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
    """A pool whose workers are killed, and not waited for, when the run fails or is stopped."""
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(workers, initializer=_start_worker)
    try:
        yield pool
    except BaseException:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Ctrl-C is the parent's to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
