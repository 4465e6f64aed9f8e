"""Workers on a Dask cluster. They read the inputs from shared storage and send results back."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from standoff.batch.job import Job, Result, Task
from standoff.batch.pool import result_of_dead_worker
from standoff.batch.staging import StagedFile, staging_folder
from standoff.problems import StandoffError, blaming, needing_extra

_IN_FLIGHT_PER_THREAD = 4
_CONNECT_SECONDS = 10


class _FileContent(NamedTuple):
    data: bytes
    mode: int


def on_cluster(job: Job, tasks: Sequence[Task], address: str) -> Iterator[Result]:
    with needing_extra("dask", "--scheduler"):
        import distributed
    dask: Any = distributed
    try:
        client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise StandoffError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        most = _IN_FLIGHT_PER_THREAD * max(2, sum(client.nthreads().values()))
        portable = _with_absolute_target(job)
        waiting = deque(tasks)
        running: deque[tuple[Task, Any]] = deque()
        while waiting or running:
            while waiting and len(running) < most:
                task = waiting.popleft()
                future = client.submit(_run_remotely, portable, task, pure=False)
                running.append((task, future))
            task, future = running.popleft()
            try:
                results = future.result()
            except dask.KilledWorker:
                results = [(result_of_dead_worker(task), [])]
            except (dask.CancelledError, OSError) as error:
                raise StandoffError(f"lost the Dask scheduler at {address}: {error}") from None
            for result, contents in results:
                files = _stage_locally(result.files, contents, job.staging)
                yield replace(result, task=task, files=files)


def _with_absolute_target(job: Job) -> Job:
    """A worker has a working folder of its own. The names of inputs know theirs already."""
    if job.target.path is None:
        return job
    return replace(job, target=replace(job.target, path=job.target.path.absolute()))


def _run_remotely(job: Job, task: Task) -> list[tuple[Result, list[_FileContent]]]:
    """Each result with the content of its files, which are gone from the worker afterwards."""
    results = []
    with staging_folder(None) as staging:
        for result in replace(job, staging=staging).run(task):
            paths = [Path(file.path) for file in result.files]
            contents = [_FileContent(path.read_bytes(), path.stat().st_mode) for path in paths]
            results.append((result, contents))
    return results


def _stage_locally(
    files: list[StagedFile], contents: list[_FileContent], staging: Path
) -> list[StagedFile]:
    """Write what a worker sent back into this process's staging folder."""
    local = []
    for file, content in zip(files, contents, strict=True):
        path = staging / os.path.basename(file.path)
        with blaming(file.name):
            path.write_bytes(content.data)
            path.chmod(content.mode)
        local.append(StagedFile(str(path), file.name))
    return local
