"""One error type and one warning type, each with file and line, and the way they are reported."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar


class _Located(Exception):
    def __init__(self, message: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.file = file and str(file)  # a plain string, which any serialiser takes
        self.line = line

    def __str__(self) -> str:
        if self.file is None:
            return self.message
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.message}"


class StandoffError(_Located):
    """Input that cannot be processed, or output that cannot be written."""

    level = "error"
    kind = "error"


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


Problem = StandoffError | StandoffWarning
Listener = Callable[[StandoffWarning], None]
OnError = Callable[[StandoffError], object]
_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Listener) -> Iterator[None]:
    """Send warnings and notes to `listener`, and not to Python's `warnings` and `logging`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def silence() -> AbstractContextManager[None]:
    """For a look at a file whose faults are reported elsewhere, when it is really read."""
    return reporting(lambda _: None)


def warn(message: str, file: str | None = None, line: int | None = None, *, kind: str) -> None:
    report(_warning(message, file, line, kind, is_note=False))


def note(message: str, file: str | None = None, line: int | None = None, *, kind: str) -> None:
    report(_warning(message, file, line, kind, is_note=True))


def _warning(
    message: str, file: str | None, line: int | None, kind: str, *, is_note: bool
) -> StandoffWarning:
    warning = StandoffWarning(message, file, line)
    warning.kind = kind
    warning.is_note = is_note
    return warning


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
def catching(on_error: OnError) -> Iterator[None]:
    """Around the work on one document of many. Wrong usage would fail them all, and is raised."""
    try:
        yield
    except UsageError:
        raise
    except StandoffError as error:
        on_error(error)


def as_our_error(error: Exception, file: str | None) -> StandoffError:
    """For where even a fault of ours, or of a plug-in, must not end the run with a traceback."""
    if isinstance(error, StandoffError):
        return error
    return StandoffError(f"failed unexpectedly, which is a bug: {error!r}", file)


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


def first_few(names: Sequence[str], most: int = 5) -> str:
    """The beginning of a list that may be long, for a message."""
    if len(names) > most:
        names = [*names[:most], "…"]
    return ", ".join(names)


def shortened(text: str, width: int = 40) -> str:
    """`text` in quotes on one line, for a message."""
    return repr(text if len(text) <= width else f"{text[: width - 1]}…")


class Digest:
    """A listener that keeps the first few warnings of each kind, and counts the others."""

    def __init__(self, most: int | None = 5) -> None:
        self._most = most
        self._kept: dict[str, StandoffWarning] = {}
        self._counts: Counter[tuple[str | None, str, bool]] = Counter()

    def __call__(self, warning: StandoffWarning) -> None:
        if str(warning) in self._kept:
            return
        key = warning.file, warning.kind, warning.is_note
        self._counts[key] += 1
        if self._most is None or self._counts[key] <= self._most:
            self._kept[str(warning)] = warning

    @property
    def warnings(self) -> int:
        """How many warnings there are to take, those that were cut too. Notes do not count."""
        return sum(count for (_, _, is_note), count in self._counts.items() if not is_note)

    def take(self) -> list[StandoffWarning]:
        """What has been reported since the last call, with a line for each kind that was cut."""
        taken = list(self._kept.values())
        for (file, kind, is_note), count in self._counts.items():
            if self._most is not None and count > self._most:
                more = count - self._most
                message = f"… and {more:,} more of this kind ({kind}): {count:,} in all"
                taken.append(_warning(message, file, None, kind, is_note=is_note))
        self._kept.clear()
        self._counts.clear()
        return taken
