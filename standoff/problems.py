"""One error type and one warning type, each with file and line, and the way they are reported."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import field

from standoff.records import record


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


@record
class Digest:
    """A listener for `reporting`."""

    most: int | None = 5
    _kept: dict[str, StandoffWarning] = field(default_factory=dict)
    _counts: Counter[tuple[str | None, str, bool]] = field(default_factory=Counter)

    def __call__(self, warning: StandoffWarning) -> None:
        if str(warning) not in self._kept:
            key = warning.file, warning.kind, warning.is_note
            self._counts[key] += 1
            if self.most is None or self._counts[key] <= self.most:
                self._kept[str(warning)] = warning

    @property
    def warnings(self) -> int:
        """How many there are to take, those that were cut too, and notes aside."""
        return sum(count for (_, _, is_note), count in self._counts.items() if not is_note)

    def take(self) -> list[StandoffWarning]:
        """What has been reported since the last call, with a line for each kind that was cut."""
        taken = list(self._kept.values())
        for (file, kind, is_note), count in self._counts.items():
            if self.most is not None and count > self.most:
                message = (
                    f"… and {count - self.most:,} more of this kind ({kind}): {count:,} in all"
                )
                taken.append(StandoffWarning(message, file))
                taken[-1].kind, taken[-1].is_note = kind, is_note
        self._kept.clear()
        self._counts.clear()
        return taken
