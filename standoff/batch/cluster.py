"""Workers on a Dask cluster. They read the inputs from shared storage and send results back."""

import os
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from standoff.batch.job import Job, Result, Task
from standoff.batch.pool import died
from standoff.batch.staging import StagedFile, staging_folder
from standoff.problems import StandoffError, blaming, needing_extra

_IN_FLIGHT_PER_THREAD = 4
_CONNECT_SECONDS = 10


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
        waiting, running = deque(tasks), deque[tuple[Task, Any]]()
        # A worker has a working folder of its own. The names of inputs know theirs already.
        target = replace(job.target, path=job.target.path and job.target.path.absolute())
        portable = replace(job, target=target)
        while waiting or running:
            while waiting and len(running) < most:
                task = waiting.popleft()
                future = client.submit(_run_remotely, portable, task, pure=False)
                running.append((task, future))
            task, future = running.popleft()
            try:
                parcels = future.result()
            except dask.KilledWorker:
                parcels = [(died(task), [])]
            except (dask.CancelledError, OSError) as error:
                raise StandoffError(f"lost the Dask scheduler at {address}: {error}") from None
            for result, contents in parcels:
                yield replace(result, task=task, files=_staged(job, result.files, contents))


def _run_remotely(job: Job, task: Task) -> list[tuple[Result, list[tuple[bytes, int]]]]:
    """Each result with the bytes and the mode of its files."""
    with staging_folder(None) as staging:
        return [
            (result, [(Path(f.path).read_bytes(), os.stat(f.path).st_mode) for f in result.files])
            for result in replace(job, staging=staging).run(task)
        ]


def _staged(
    job: Job, files: list[StagedFile], contents: list[tuple[bytes, int]]
) -> list[StagedFile]:
    here = [StagedFile(str(job.staging / os.path.basename(file.path)), file.name) for file in files]
    for file, (data, mode) in zip(here, contents, strict=True):
        with blaming(file.name):
            Path(file.path).write_bytes(data)
            os.chmod(file.path, mode)
    return here
