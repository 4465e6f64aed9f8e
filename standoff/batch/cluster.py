"""Workers on a Dask cluster. They read the inputs from shared storage and send results back."""

import logging
import os
import pkgutil
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from standoff import __version__
from standoff.batch.job import Job, Result, Task
from standoff.batch.pool import note_dead_worker, result_of_dead_worker
from standoff.batch.sharing import DoneShare, Share, can_share, share_out, work_on_share
from standoff.batch.staging import StagedFile, staging_folder
from standoff.problems import StandoffError, blaming, first_few, needing_extra, note

_IN_FLIGHT_PER_THREAD = 4
_CONNECT_SECONDS = 10
_WORKER_SECONDS = 10  # for one to start, or to come back after it died
_PATIENCE_SECONDS = 2


class _FileContent(NamedTuple):
    data: bytes
    mode: int


def on_cluster(job: Job, tasks: Sequence[Task], address: str) -> Iterator[Result]:
    with needing_extra("dask", "--scheduler"):
        import distributed
    dask: Any = distributed
    # Dask logs each result that it has to compute again, though nothing is lost.
    logging.getLogger("distributed.client").setLevel(logging.ERROR)
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StandoffError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        cluster = _Cluster(client, address)
        try:
            cluster.check_scheduler()
            cluster.check_workers()
        except OSError as error:
            raise StandoffError(f"lost the Dask scheduler at {address}: {error}") from None
        if len(tasks) == 1 and can_share(job, tasks[0]):
            yield from share_out(job, tasks[0], partial(_run_shares, cluster, job))
        else:
            yield from _run_tasks(cluster, job, tasks)


def _run_tasks(cluster: "_Cluster", job: Job, tasks: Sequence[Task]) -> Iterator[Result]:
    portable = _with_absolute_target(job)
    futures = (cluster.submit(_run_remotely, portable, task) for task in tasks)
    for task, results in zip(tasks, cluster.in_order(futures), strict=True):
        if results is None:
            yield result_of_dead_worker(task)
            continue
        for result, contents in results:
            files = _stage_locally(result.files, contents, job.staging)
            yield replace(result, task=task, files=files)


def _run_shares(
    cluster: "_Cluster", job: Job, shares: Iterator[Share]
) -> Generator[DoneShare, None, None]:
    portable = _with_absolute_target(job)
    # A worker that is given an earlier share after a later one has to begin the file again.
    futures = (
        cluster.submit(_run_share_remotely, portable, share, priority=-share.start)
        for share in shares
    )
    for answer in cluster.in_order(futures):
        if answer is None:
            note_dead_worker()
            return
        done, contents = answer
        for result, own_contents in zip(done.results, contents, strict=True):
            result.files = _stage_locally(result.files, own_contents, job.staging)
        yield done


class _Cluster:
    """Finds out whether a cluster can do the work, since Dask would wait in silence if not.

    It asks through a function of Python's own: a process that cannot unpickle one of ours dies.
    """

    _QUESTION = pkgutil.resolve_name, "standoff:__version__"

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._checked: set[str] = set()

    def check_scheduler(self) -> None:
        try:
            version = self._client.run_on_scheduler(*self._QUESTION)
        except (ImportError, AttributeError):
            version = None
        if version != __version__:
            raise _lacks_standoff(f"the Dask scheduler at {self._address}")

    def check_workers(self) -> None:
        """There must be a worker, and each must have this very release."""
        new = sorted(self._wait_for_workers() - self._checked)
        if not new:
            return
        versions = self._client.run(*self._QUESTION, workers=new, on_error="return")
        # A worker that has just died is no worker without standoff.
        answers = {name: each for name, each in versions.items() if not isinstance(each, OSError)}
        if lacking := [name for name, version in answers.items() if version != __version__]:
            raise _lacks_standoff(f"the Dask worker at {first_few(lacking)}")
        self._checked.update(answers)

    def submit(self, function: Callable[..., object], *arguments: object, priority: int = 0) -> Any:
        return self._client.submit(function, *arguments, pure=False, priority=priority)

    def in_order(self, futures: Iterator[Any]) -> Iterator[Any]:
        """What each gives, or None if it kills its workers. Only a few are taken ahead."""
        most = _IN_FLIGHT_PER_THREAD * max(2, sum(self._client.nthreads().values()))
        running: deque[Any] = deque()
        for future in futures:
            running.append(future)
            if len(running) >= most:
                yield self._wait_for(running.popleft())
        while running:
            yield self._wait_for(running.popleft())

    def _wait_for(self, future: Any) -> Any:
        import distributed

        dask: Any = distributed
        try:
            while True:
                try:
                    return future.result(timeout=_PATIENCE_SECONDS)
                except TimeoutError:
                    self.check_workers()
        except dask.KilledWorker:
            return None
        except (dask.CancelledError, OSError) as error:
            raise StandoffError(f"lost the Dask scheduler at {self._address}: {error}") from None

    def _wait_for_workers(self) -> set[str]:
        began = time.monotonic()
        has_said_so = False
        while not (workers := set(self._client.nthreads())):
            waited = time.monotonic() - began
            message = f"the Dask scheduler at {self._address} has no worker"
            if waited > _WORKER_SECONDS:
                raise StandoffError(f"{message}; start one with: dask worker {self._address}")
            if waited > _PATIENCE_SECONDS and not has_said_so:
                note(f"{message}; waiting for one", kind="cluster")
                has_said_so = True
            time.sleep(0.1)
        return workers


def _lacks_standoff(who: str) -> StandoffError:
    return StandoffError(f"{who} lacks standoff {__version__}; install it there, and restart that")


def _with_absolute_target(job: Job) -> Job:
    """A worker has a working folder of its own. The names of inputs know theirs already."""
    if job.target.path is None:
        return job
    return replace(job, target=replace(job.target, path=job.target.path.absolute()))


def _run_remotely(job: Job, task: Task) -> list[tuple[Result, list[_FileContent | None]]]:
    """Each result with the content of its files, which are gone from the worker afterwards."""
    results = []
    with staging_folder(None) as staging:
        for result in replace(job, staging=staging).run(task):
            results.append((result, _read_staged(result.files)))
    return results


def _run_share_remotely(
    job: Job, share: Share
) -> tuple[DoneShare, list[list[_FileContent | None]]]:
    """The same for a share."""
    with staging_folder(None) as staging:
        done = work_on_share(replace(job, staging=staging), share)
        return done, [_read_staged(result.files) for result in done.results]


def _read_staged(files: list[StagedFile]) -> list[_FileContent | None]:
    """None for a file that is held in memory, and so travels with its result."""
    contents: list[_FileContent | None] = []
    for file in files:
        if file.content is None:
            contents.append(_FileContent(Path(file.path).read_bytes(), os.stat(file.path).st_mode))
        else:
            contents.append(None)
    return contents


def _stage_locally(
    files: list[StagedFile], contents: list[_FileContent | None], staging: Path
) -> list[StagedFile]:
    """Write what a worker sent back into this process's staging folder."""
    local = []
    for file, content in zip(files, contents, strict=True):
        path = staging / os.path.basename(file.path)
        if content is not None:
            with blaming(file.name):
                path.write_bytes(content.data)
                path.chmod(content.mode)
        local.append(file._replace(path=str(path)))
    return local
