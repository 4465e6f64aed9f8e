"""The command `standoff`. Each subcommand is a thin module that calls the library.

options  the options that subcommands share
console  messages on standard error, and the exit status
batch    what `merge` and `convert` do alike
scores   the report of `agree`, as text and as JSON
"""

import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from standoff import __version__

COMMANDS = ("merge", "convert", "layers", "check", "agree", "serve")


class _Commands(click.Group):
    """Imports a command only when it is used."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> Any:
        if cmd_name not in COMMANDS:
            return None
        return getattr(import_module(f"standoff.cli.{cmd_name}"), cmd_name)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        from standoff.formats.registry import FORMATS
        from standoff.handlers.registry import HANDLERS

        with formatter.section("Formats"):
            inline, stand_off = ", ".join(HANDLERS.names()), ", ".join(FORMATS.names())
            formatter.write_dl([("inline", inline), ("stand-off", stand_off)])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="standoff")
def standoff() -> None:
    """Merge stand-off annotation layers into one well-formed document.

    \b
    Example:
      standoff merge talk.anc -l logical,s,np,hepple -o talk.xml
    """


def collect_garbage_rarely() -> None:
    """Spans are many, short-lived and free of cycles, so looking for garbage often is a waste."""
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)


def main() -> None:
    collect_garbage_rarely()
    _exit_on_signals()
    _prepare_streams()
    try:
        standoff(prog_name="standoff")
    finally:
        _flush_quietly()


def _exit_on_signals() -> None:
    """As an exception, a signal unwinds the stack, and staged files are removed."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)  # Windows has no SIGHUP
        if number is not None and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda received, _frame: sys.exit(128 + received))


def _prepare_streams() -> None:
    """Printing must not fail on a stream that the shell closed, or on a character that it lacks."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def _flush_quietly() -> None:
    """A pipe that has closed, or a disk that is full, must not be complained of again at exit."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
