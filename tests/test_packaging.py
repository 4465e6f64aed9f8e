"""The package as users install it, outside the checkout."""

import os
import shutil
import subprocess
import sys

import pytest
from support import HARBOUR, ROOT, run


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, check=False, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    folder = tmp_path_factory.mktemp("copy")
    shutil.copytree(
        ROOT / "standoff", folder / "standoff", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def wheel(copy):
    call(sys.executable, "-m", "build", "--wheel", "--no-isolation", copy)
    return next(copy.glob("dist/*.whl"))


def git_url(copy):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for arguments in (
        ["init"],
        ["add", "standoff", "*.toml", "*.md", "LICENSE"],
        [*identity, "commit", "-m", "All"],
    ):
        call("git", *arguments, cwd=copy)
    return f"git+{copy.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_installed_command_works(copy, tmp_path, source):
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    call(sys.executable, "-m", "pip", "install", *offline, "--target", tmp_path, source(copy))
    there = {"cwd": tmp_path / "bin", "env": {**os.environ, "PYTHONPATH": str(tmp_path)}}
    assert call(
        sys.executable, "-c", "import standoff; print(standoff.__file__)", **there
    ).startswith(str(tmp_path))
    for output in ("xml", "tei", "html"):
        expected = run("merge", HARBOUR, "-t", output).stdout
        assert (
            call(tmp_path / "bin" / "standoff", "merge", HARBOUR, "-t", output, **there) == expected
        )

    def files(root):
        return {path.relative_to(root) for path in root.rglob("*.*") if path.suffix != ".pyc"}

    assert files(tmp_path / "standoff") == files(ROOT / "standoff")
