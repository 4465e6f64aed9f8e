"""Lets a second core work through a stream while this process does something else."""

import marshal
import os
import signal
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any


class BackgroundFailed(Exception):
    """Whatever went wrong, doing the work again in this process will say what it was."""


def has_spare_core() -> bool:
    """Forking is safe only without other threads. Workers have those, and their cores are taken."""
    try:
        return len(os.listdir("/proc/self/task")) == 1 < len(os.sched_getaffinity(0))
    except (OSError, AttributeError):  # not Linux
        return False


@contextmanager
def in_background(items: Iterable[Any]) -> Iterator[Iterator[Any]]:
    """A forked process puts `items` into a temporary file. Gives them again, once it is done."""
    with tempfile.TemporaryFile() as file:
        running = [os.fork()]
        if running == [0]:
            _work(items, file)

        def results() -> Iterator[Any]:
            status = os.waitpid(running[0], 0)[1]
            running.clear()
            if status:
                raise BackgroundFailed
            file.seek(0)
            while size := int.from_bytes(file.read(8)):
                yield marshal.loads(file.read(size))

        try:
            yield results()
        finally:
            for child in running:
                os.kill(child, signal.SIGKILL)
                os.waitpid(child, 0)


def _work(items: Iterable[Any], file: IO[bytes]) -> None:
    status = 1
    try:
        for data in map(marshal.dumps, items):
            file.write(len(data).to_bytes(8) + data)
        file.flush()
        status = 0
    finally:
        os._exit(status)  # the parent's files and handlers are not ours to close or run
