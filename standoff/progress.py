"""How far a long piece of work has come, for whoever shows that."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Progress(NamedTuple):
    activity: str
    done: int
    total: int


_watcher: ContextVar[Callable[[Progress], object] | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Callable[[Progress], object]) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def is_watched() -> bool:
    """If not, nobody need work out how far the work has come."""
    return _watcher.get() is not None


def report_progress(progress: Progress) -> None:
    if watcher := _watcher.get():
        watcher(progress)
