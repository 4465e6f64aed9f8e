"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack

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


@pytest.fixture
def cluster(tmp_path):
    (tmp_path / "killer.py").write_text(KILLER)
    contact = tmp_path / "scheduler.json"
    environment = {**ENVIRONMENT, "FUSE": str(tmp_path / "fuse")}
    with ExitStack() as stack:

        def start(*arguments):
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", contact]
            process = subprocess.Popen(
                command, env=environment, cwd=tmp_path, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        options = ["--nthreads", "1", "--no-nanny", "--preload", tmp_path / "killer.py"]
        workers = [start("worker", *options) for _ in range(2)]
        while not (contact.exists() and contact.stat().st_size):
            assert scheduler.poll() is None
            time.sleep(0.1)
        from distributed import Client

        address = json.loads(contact.read_text())["address"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, workers


def test_a_cluster_gives_the_same_bytes_also_when_a_worker_is_killed(cluster, tmp_path):
    address, workers = cluster
    corpus = tmp_path / "corpus"
    corpus.mkdir()
    for number in range(30):
        (corpus / f"doc{number:02}.txt").write_text(f"one two three {number}")
        xces_layer(corpus / f"doc{number:02}-x.xml", [("x", 0, 7), ("y", 4, 13)])
    expected = run("merge", corpus).stdout
    assert spawn("merge", os.curdir, "--scheduler", address, cwd=corpus).stdout == expected

    (tmp_path / "fuse").touch()
    result = spawn("merge", corpus, "--scheduler", address)
    assert result.returncode == 0
    assert result.stdout == expected
    assert sorted(worker.poll() or 0 for worker in workers) == [-9, 0]
