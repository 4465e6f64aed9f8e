"""Local workers. Results come in the order of the tasks, and a death costs one document."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from multiprocessing.connection import wait

from more_itertools import chunked

from standoff.batch.job import Job, Result, Task
from standoff.problems import StandoffError

_IN_FLIGHT_PER_WORKER = 4
_LARGEST_PARCEL = 8


def run_all(job: Job, tasks: Sequence[Task]) -> list[Result]:
    return [result for task in tasks for result in job.run(task)]


def died(task: Task) -> Result:
    return Result(task, error=StandoffError("the worker died on this document", task.input.name))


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
                        future = pool.submit(run_all, job, parcels[0])
                        running.append((parcels.popleft(), future))
                    yield from running[0][1].result()
                    running.popleft()
        except BrokenProcessPool:
            # One death breaks the whole pool. Running its tasks one by one finds the cause.
            yield from _one_by_one(job, deque(task for parcel, _ in running for task in parcel))


def _one_by_one(job: Job, tasks: deque[Task]) -> Iterator[Result]:
    while tasks:
        try:
            with _pool(1) as pool:
                while tasks:
                    yield from pool.submit(run_all, job, [tasks[0]]).result()
                    tasks.popleft()
        except BrokenProcessPool:
            yield died(tasks.popleft())


@contextmanager
def _pool(workers: int) -> Iterator[ProcessPoolExecutor]:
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

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            wait([parent.sentinel])
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
