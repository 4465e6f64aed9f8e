"""What many tests need."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from click.testing import CliRunner

from standoff.cli import standoff as command
from standoff.problems import reporting

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "corpora"
HARBOUR = SAMPLES / "xces" / "harbour.anc"
COMMAND = [sys.executable, "-m", "standoff"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


def run(*arguments, stdin=None):
    """The command in this process. The result has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(command, list(map(str, arguments)), stdin, catch_exceptions=False)


def spawn(*arguments, **options):
    """The command as a process of its own."""
    options = {"env": ENVIRONMENT, "capture_output": True, "text": True, "timeout": 120, **options}
    return subprocess.run([*COMMAND, *map(str, arguments)], check=False, **options)


@contextmanager
def problems():
    """Gives a list that fills with the warnings and notes reported inside the block."""
    found = []
    with reporting(found.append):
        yield found


def xces_layer(path, structs):
    """Write `(type, start, end)` triples as a layer file, one to a line from line 2."""
    lines = [f'<struct type="{type_}" from="{start}" to="{end}"/>' for type_, start, end in structs]
    path.write_text("\n".join(["<cesAna>", *lines, "</cesAna>"]), encoding="utf-8")
    return path
