"""Another package adds a format and an output. The toy is the one in the contributors' page."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from support import ENVIRONMENT, HARBOUR, ROOT, spawn


@pytest.fixture(scope="module")
def with_toy(tmp_path_factory):
    project, site = tmp_path_factory.mktemp("toy"), tmp_path_factory.mktemp("site")
    page = (ROOT / "docs" / "contributing.md").read_text()
    for content, name in re.findall(
        r"^```\w+\n(# (\S+\.\w+)\n.*?)^```", page, re.DOTALL | re.MULTILINE
    ):
        (project / name).write_text(content)
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, project],
        check=True,
    )
    environment = {**ENVIRONMENT, "PYTHONPATH": os.pathsep.join([str(ROOT), str(site)])}
    return lambda *arguments: spawn(*arguments, env=environment)


def test_a_plug_in_shows_in_the_help(with_toy):
    assert {"marks", "outline"} <= set(re.findall(r"\w+", with_toy("--help").stdout))
    assert "|outline]" in with_toy("merge", "--help").stdout
    assert "|marks]" in with_toy("convert", "--help").stdout
    assert "marks" not in spawn("--help").stdout


def test_a_plug_in_writes_reads_and_handles(with_toy, tmp_path):
    marks = tmp_path / "harbour.marks"
    assert (
        with_toy("convert", HARBOUR, "-l", "emphasis", "-t", "marks", "-o", marks).returncode == 0
    )
    assert marks.read_text() == "37 48 hi\n"
    result = with_toy("merge", HARBOUR.with_suffix(".txt"), "-a", marks, "-t", "outline")
    assert result.stdout == "hi: dawn. Gulls\n"


def installed(site, formats="", handlers=""):
    """A runner of the command, for which the modules in `site` have these entry points."""
    (site / "extra-1.dist-info").mkdir()
    (site / "extra-1.dist-info/METADATA").write_text("Name: extra\nVersion: 1\n")
    (site / "extra-1.dist-info/entry_points.txt").write_text(
        f"[standoff.formats]\n{formats}\n[standoff.handlers]\n{handlers}\n"
    )
    environment = {**ENVIRONMENT, "PYTHONPATH": os.pathsep.join([str(ROOT), str(site)])}
    return lambda *arguments: spawn(*arguments, env=environment)


@pytest.mark.parametrize("first_line", ["pairs", "pairs tide.txt"])
def test_a_plug_in_for_the_first_release(tmp_path, first_line):
    site = shutil.copytree(ROOT / "tests/stored/plug-in-1", tmp_path / "site")
    command = installed(site, "pairs = released", "census = released:Census")
    (tmp_path / "tide.txt").write_text("High tide")
    (tmp_path / "tide-mine.key").write_text("noun\n")
    (pairs := tmp_path / "tide-mine.pairs").write_text(f"{first_line}\n5 9\n")
    assert command("merge", pairs, "-t", "census").stdout == (
        "tide {'mine': {'noun': 1}} mine:noun@5{}"
    )
    assert command("convert", pairs, "-t", "pairs").stdout == "pairs\n5 9\n"


@pytest.mark.parametrize(
    "code",
    [
        "import a_package_that_is_missing",
        "def detect(:",
        "raise SystemExit(3)",
        "def detect(source): return 1 / 0",
    ],
)
def test_a_broken_plug_in_costs_a_warning(tmp_path, code):
    (tmp_path / "broken.py").write_text(code)
    (tmp_path / "note").write_text("High tide")
    command = installed(tmp_path, "broken = broken")
    merged = command("merge", tmp_path / "note")
    assert merged.returncode == 0
    assert "<document>High tide</document>" in merged.stdout
    assert re.fullmatch(r"warning: .*the format 'broken' .*\n", merged.stderr)
    for arguments in (["--help"], ["merge", "--help"], ["convert", "--help"]):
        shown = command(*arguments)
        assert shown.returncode == 0
        assert "Example:" in shown.stdout
        assert "Traceback" not in shown.stderr


def test_a_broken_plug_in_that_is_asked_for_is_an_error(tmp_path):
    (tmp_path / "broken.py").write_text("raise RuntimeError('no licence')")
    result = installed(tmp_path, handlers="broken = broken:Handler")(
        "merge", HARBOUR, "-t", "broken"
    )
    assert result.returncode == 1
    assert result.stderr == "error: the output 'broken' cannot be loaded: no licence\n"


def test_a_format_says_itself_that_it_lies_beside_a_text(with_toy, tmp_path):
    (tmp_path / "tide.txt").write_text("High tide")
    (tmp_path / "tide.marks").write_text("5 9 noun\n")
    for path in (tmp_path / "tide.txt", tmp_path):
        assert with_toy("merge", path, "-t", "outline").stdout == "noun: tide\n"
