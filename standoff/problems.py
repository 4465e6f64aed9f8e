"""One error type and one warning type, each with file and line, and the way they are reported."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class _Located(Exception):
    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.file = file
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.message}"


class StandoffError(_Located):
    """Input that cannot be processed, or output that cannot be written."""

    level = "error"


class UsageError(StandoffError):
    """Options that make no sense, whatever the input is."""


class StandoffWarning(_Located, UserWarning):
    """Something was skipped, cut or guessed, and the rest was processed."""

    kind = "other"
    """Warnings of one kind can be summed up: "dangling", "reversed", "quote", …"""
    is_note = False
    """A note says what was done where nothing was lost."""

    @property
    def level(self) -> str:
        return "note" if self.is_note else "warning"


Listener = Callable[[StandoffWarning], None]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    """Send warnings and notes to `listener`, and not to Python's `warnings` and `logging`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def warn(message: str, file: str | None = None, line: int | None = None, *, kind: str) -> None:
    warning = StandoffWarning(message, file, line)
    warning.kind = kind
    report(warning)


def note(message: str, file: str | None = None, line: int | None = None, *, kind: str) -> None:
    remark = StandoffWarning(message, file, line)
    remark.kind, remark.is_note = kind, True
    report(remark)


def report(warning: StandoffWarning) -> None:
    if listener := _listener.get():
        listener(warning)
    elif warning.is_note:
        log_note(warning)
    else:
        warnings.warn(warning, stacklevel=3)


def log_note(remark: StandoffWarning) -> None:
    import logging

    logging.getLogger("standoff").warning("note: %s", remark)


@contextmanager
def blaming(file: str | None) -> Iterator[None]:
    """Turn what the system raises over a file into our error, which names the file."""
    try:
        yield
    except StandoffError as error:
        error.file = error.file or file
        raise
    except BrokenPipeError:
        raise
    except OSError as error:
        raise StandoffError(error.strerror or str(error), file) from error
    except UnicodeError as error:
        raise StandoffError(f"holds what is no valid Unicode: {error}", file) from error
    except RecursionError as error:
        raise StandoffError("is nested too deeply", file) from error
    except MemoryError as error:
        raise StandoffError("does not fit in memory", file) from error


@contextmanager
def needing_extra(extra: str, purpose: str) -> Iterator[None]:
    """Around the import of an optional package: if it is missing, say how to install it."""
    try:
        yield
    except ImportError as error:
        advice = f'in the standoff checkout, run: pip install ".[{extra}]"'
        raise StandoffError(f"{purpose} needs the extra '{extra}'; {advice}") from error


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def shortened(text: str, width: int = 40) -> str:
    """`text` in quotes on one line, for a message."""
    return repr(text if len(text) <= width else f"{text[: width - 1]}…")
