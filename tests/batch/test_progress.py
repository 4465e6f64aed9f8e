"""The bar for a single input."""

import json
import os
import re
import subprocess
import sys

import pytest
from support import ENVIRONMENT

pty = pytest.importorskip("pty")

# The command, with a bar that waits for no clock.
PROGRAM = """
import importlib
console = importlib.import_module("standoff.cli.console")
console._SECONDS_BEFORE_BAR = console._SECONDS_BETWEEN_DRAWINGS = 0
from standoff.cli import main
main()
"""


def shown_on_terminal(folder, *arguments):
    """What the command writes to standard error, without colours and movements."""
    ours, theirs = pty.openpty()
    command = [sys.executable, "-c", PROGRAM, "merge", *arguments, "-o", "out.xml"]
    environment = {**ENVIRONMENT, "TERM": "xterm", "COLUMNS": "100"}
    shown = b""
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=theirs) as process:
        os.close(theirs)
        try:
            while data := os.read(ours, 4096):
                shown += data
        except OSError:  # how Linux says that the other end is closed
            pass
    os.close(ours)
    assert process.returncode == 0
    return re.sub(r"\x1b\[[\d;?]*\w", "", shown.decode())


def percentages(shown, activity):
    return [int(each) for each in re.findall(rf"{re.escape(activity)} \D*(\d+)%", shown)]


def test_one_long_document_shows_how_much_is_merged(tmp_path):
    spans = [{"start": at, "end": at + 4, "label": "w"} for at in range(0, 100_000, 50)]
    (tmp_path / "[b]long.jsonl").write_text(json.dumps({"text": "tern " * 20_000, "spans": spans}))
    shown = shown_on_terminal(tmp_path, "[b]long.jsonl")
    assert 100 in percentages(shown, "reading [b]long.jsonl")
    assert {20, 40, 60, 80} <= set(percentages(shown, "merging"))
    assert shown_on_terminal(tmp_path, "[b]long.jsonl", "-q") == ""


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_file_of_many_records_shows_how_much_is_read(tmp_path, jobs):
    (tmp_path / "posts.jsonl").write_text(f"{json.dumps({'text': 'tern ' * 200})}\n" * 600)
    shown = shown_on_terminal(tmp_path, "posts.jsonl", "-j", jobs)
    numbers = percentages(shown, "reading posts.jsonl")
    # The encoding is checked first, in a pass of its own.
    second_pass = numbers[numbers.index(100) + 1 :]
    assert len(set(second_pass)) >= 5
    assert second_pass[-1] == 100
    assert "600 documents: 600 written" in shown
