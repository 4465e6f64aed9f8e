"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest
from support import ENVIRONMENT, run, spawn, xces_layer

pytest.importorskip("distributed", reason="the extra 'dask' is not installed")

# The first worker to open the marked document is killed in the middle of its work.
KILLER = """
import os, signal, sys
def kill_once(event, args):
    if event == "open" and str(args[0]).endswith("doc07.txt"):
        try:
            os.unlink(os.environ["FUSE"])
        except FileNotFoundError:
            return
        os.kill(os.getpid(), signal.SIGKILL)
sys.addaudithook(kill_once)
"""


@contextmanager
def started_cluster(folder, workers, lacking=()):
    """Gives the address and the workers. `lacking` names the roles that cannot import standoff."""
    (folder / "killer.py").write_text(KILLER)
    contact = folder / "scheduler.json"
    environment = {**ENVIRONMENT, "FUSE": str(folder / "fuse")}
    with ExitStack() as stack:

        def start(role, *arguments):
            program = "from dask.__main__ import main; main()"
            if role in lacking:
                program = f"import sys; sys.modules['standoff'] = None; {program}"
            command = [sys.executable, "-c", program, role, *arguments]
            command += ["--host", "127.0.0.1", "--no-dashboard"]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
            process = subprocess.Popen(
                command, env=environment, cwd=folder, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        options = ["--nthreads", "1", "--no-nanny", "--preload", folder / "killer.py"]
        processes = [start("worker", *options) for _ in range(workers)]
        while not (contact.exists() and contact.stat().st_size):
            assert scheduler.poll() is None
            time.sleep(0.1)
        from distributed import Client

        address = json.loads(contact.read_text())["address"]
        if workers:
            with Client(address) as client:
                client.wait_for_workers(workers, timeout=60)
        yield address, processes


@pytest.fixture
def cluster(tmp_path):
    with started_cluster(tmp_path, workers=2) as started:
        yield started


@pytest.mark.parametrize(
    ("workers", "lacking", "message"),
    [
        (0, [], "has no worker"),
        (0, ["scheduler"], "scheduler at .* lacks standoff"),
        (1, ["worker"], "worker at .* lacks standoff"),
    ],
)
def test_a_cluster_that_cannot_work(tmp_path, monkeypatch, workers, lacking, message):
    monkeypatch.setattr("standoff.batch.cluster._WORKER_SECONDS", 0.2)
    (tmp_path / "doc.txt").write_text("one")
    with started_cluster(tmp_path, workers, lacking) as (address, processes):
        result = run("merge", tmp_path / "doc.txt", "--scheduler", address)
        assert all(process.poll() is None for process in processes)
    assert result.exit_code == 1
    assert re.match(f"error: .*{message}", result.stderr)


def test_the_last_worker_dies(tmp_path, monkeypatch):
    monkeypatch.setattr("standoff.batch.cluster._WORKER_SECONDS", 0.2)
    (tmp_path / "doc07.txt").write_text("one")
    (tmp_path / "fuse").touch()
    with started_cluster(tmp_path, workers=1) as (address, _):
        result = run("merge", tmp_path / "doc07.txt", "--scheduler", address)
    assert result.exit_code == 1
    assert "has no worker" in result.stderr


def test_a_cluster_gives_the_same_bytes_also_when_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number in range(30):
        (corpus / f"doc{number:02}.txt").write_text(f"one two three {number}")
        xces_layer(corpus / f"doc{number:02}-x.xml", [("x", 0, 7), ("y", 4, 13), ("z", 9, 2)])
    local = run("merge", corpus)
    expected = local.stdout
    assert spawn("merge", os.curdir, "--scheduler", address, cwd=corpus).stdout == expected

    (tmp_path / "fuse").touch()
    result = spawn("merge", corpus, "--scheduler", address)
    assert result.returncode == 0
    assert result.stdout == expected
    assert result.stderr == local.stderr
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]


def test_a_cluster_shares_out_one_file_as_one_process_would_do_it(cluster, tmp_path):
    address, _ = cluster
    spans = [{"start": 6, "end": 10, "label": "Verb"}]
    records = [
        {"id": f"r{number % 500}", "text": "Terns nest" + " far away" * 100, "spans": spans}
        for number in range(600)
    ]
    lines = [json.dumps(record) for record in records]
    lines[250] = "{broken"
    posts = tmp_path / "posts.jsonl"
    posts.write_text("\n".join(lines))

    def outcome(name, *options):
        folder = tmp_path / name
        results = [run("merge", posts, *options), run("merge", posts, "-o", f"{folder}/", *options)]
        files = {path.name: path.read_bytes() for path in folder.iterdir()}
        return [(each.exit_code, each.stdout, each.stderr) for each in results], files

    assert outcome("there", "--scheduler", address) == outcome("here")
    assert len(os.listdir(tmp_path / "there")) == 599
