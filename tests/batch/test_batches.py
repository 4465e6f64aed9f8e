"""Many documents, workers, and output that is whole or absent."""

import json
import os
import resource
import shutil
import signal
import subprocess
import time

import pytest
from lxml import etree
from support import BUG, COMMAND, ENVIRONMENT, HARBOUR, run, spawn, xces_layer

import standoff
from standoff.batch.job import Job


@pytest.fixture
def corpus(tmp_path):
    """Twelve documents in two folders, with a crossing in each."""
    for number in range(12):
        folder = tmp_path / "corpus" / "ab"[number % 2]
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"doc{number:02}.txt").write_text(f"one two three {number}")
        xces_layer(folder / f"doc{number:02}-x.xml", [("x", 0, 7), ("y", 4, 13)])
    return tmp_path / "corpus"


def contents(folder):
    return {str(p.relative_to(folder)): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_a_folder_is_mirrored(corpus, tmp_path):
    result = run("merge", corpus, "-o", tmp_path / "out")
    assert result.stderr == "note: 12 documents: 12 written\n"
    written = contents(tmp_path / "out")
    assert len(written) == 12
    assert written["b/doc03.xml"] == run("merge", corpus / "b/doc03.txt").stdout_bytes


def test_several_documents_on_a_stream_are_a_corpus_with_distinct_ids(corpus, tmp_path):
    result = run("merge", corpus, "--overlap", "fragment")
    root = etree.fromstring(result.stdout_bytes)
    assert root.tag == "corpus"
    assert len(root) == 12
    assert len(set(root.xpath("//@xml:id"))) == 24
    assert root.xpath("string()") == "".join(each.text for each in standoff.load_all(corpus))
    run("merge", corpus, "--overlap", "fragment", "-o", tmp_path / "all.xml")
    assert (tmp_path / "all.xml").read_bytes() == result.stdout_bytes


def test_standard_input():
    result = run(
        "merge",
        "-",
        "-a",
        HARBOUR.with_name("harbour-np.xml"),
        stdin=HARBOUR.with_suffix(".txt").read_bytes(),
    )
    assert "<NounChunk>The ferry</NounChunk>" in result.stdout
    layer = HARBOUR.with_name("harbour-np.xml").read_bytes()
    result = run("merge", "-", "--text", HARBOUR.with_suffix(".txt"), stdin=layer)
    assert "<NounChunk>The ferry</NounChunk>" in result.stdout


def test_a_bad_document_costs_only_itself(corpus, tmp_path):
    (corpus / "a/doc04-x.xml").write_text("<cesAna>")
    result = run("merge", corpus, "-o", tmp_path / "out")
    assert result.exit_code == 1
    assert len(contents(tmp_path / "out")) == 11
    assert "doc04-x.xml:1" in result.stderr
    assert "11 written, 1 failed" in result.stderr


def test_strict_quiet_and_json(corpus):
    xces_layer(corpus / "a/doc00-x.xml", [("x", 7, 0)] * 8 + [("x", 0, 3)])
    lenient, strict = (run("merge", corpus / "a/doc00.txt", *extra) for extra in ([], ["--strict"]))
    assert lenient.exit_code == 0
    assert strict.exit_code == 1
    assert strict.stdout == ""
    _, _, sixth = lenient.stderr.splitlines()[0].partition(".xml:2: ")
    assert lenient.stderr.splitlines()[5:] == [
        f"warning: {corpus}/a/doc00-x.xml: … and 3 more in 1 file (8 in all), such as: {sixth}"
    ]
    assert run("merge", corpus / "b", "-q").stderr == ""
    first = json.loads(run("merge", corpus / "a", "--json").stderr.splitlines()[0])
    assert (first["level"], first["kind"], first["line"]) == ("warning", "reversed", 2)


def test_two_inputs_of_one_name_keep_their_outputs(corpus, tmp_path):
    shutil.copy(corpus / "b/doc01.txt", corpus / "b/doc00.txt")
    run(
        "merge",
        corpus / "a/doc00.txt",
        corpus / "b/doc00.txt",
        "-t",
        "text",
        "-o",
        tmp_path / "out",
    )
    written = contents(tmp_path / "out")
    del written[".standoff-record.json"]
    assert written == {
        "doc00.txt": b"one two three 0",
        "doc00-2.txt": b"one two three 1",
    }


def test_an_id_does_not_lead_out_of_the_output_folder(tmp_path):
    for id_ in ("../up", "/etc/up", "..", "a/../../up"):
        standoff.write(standoff.Document("text", id=id_), f"{tmp_path}/deep/out/")
    assert [path.parent for path in tmp_path.rglob("*.xml")] == [tmp_path / "deep/out"] * 4


@pytest.mark.parametrize("target", ["a/doc00.txt", "a/doc00-x.xml", "link.xml", "a"])
def test_an_input_is_never_overwritten(corpus, target):
    (corpus / "link.xml").symlink_to(corpus / "a/doc00.txt")
    before = contents(corpus)
    result = run("merge", corpus / "a/doc00.txt", "-t", "text", "-o", corpus / target)
    assert result.exit_code == 1
    assert "is an input" in result.stderr
    assert contents(corpus) == before
    with pytest.raises(standoff.StandoffError, match="is an input"):
        standoff.write(standoff.load(corpus / "a/doc00.txt"), corpus / target, "text")


def test_an_error_midway_leaves_nothing(corpus, tmp_path):
    for output in ([], ["-o", tmp_path / "new/out.xml"]):
        result = run("merge", corpus / "a/doc00.txt", "--overlap", "error", *output)
        assert result.exit_code == 1
        assert result.stdout == ""
        assert list(tmp_path.iterdir()) == [corpus]


def test_a_full_disk_leaves_the_older_output(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))

    (tmp_path / "out.xml").write_text("older")
    result = spawn("merge", HARBOUR, "-o", tmp_path / "out.xml", preexec_fn=little_room)
    assert result.returncode == 1
    assert contents(tmp_path) == {"out.xml": b"older"}
    assert result.stderr == f"error: {tmp_path}/out.xml: File too large\n"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_an_interruption_leaves_the_older_output(tmp_path, how):
    (tmp_path / "out.xml").write_text("older")
    command = [*COMMAND, "merge", "-", "-o", tmp_path / "out.xml"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    listening = {"preexec_fn": lambda: signal.signal(signal.SIGINT, signal.default_int_handler)}
    with subprocess.Popen(command, env=ENVIRONMENT, **pipes, **listening) as process:
        while len(list(tmp_path.iterdir())) < 2 and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(how)
        assert process.wait() != 0
        assert process.stderr.read() == b""
    assert (tmp_path / "out.xml").read_text() == "older"
    assert how == signal.SIGKILL or len(list(tmp_path.iterdir())) == 1


def test_a_closed_pipe_is_silent(tmp_path):
    (tmp_path / "long.txt").write_text("line\n" * 200_000)
    command = [*COMMAND, "merge", tmp_path / "long.txt"]
    with subprocess.Popen(
        command, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait() == 0


def test_resume_skips_finished_outputs(corpus, tmp_path):
    (tmp_path / "out/a").mkdir(parents=True)
    (tmp_path / "out/a/doc00.xml").write_text("finished")
    result = run("merge", corpus, "-o", tmp_path / "out", "--resume")
    assert "11 written, 1 skipped as finished" in result.stderr
    assert (tmp_path / "out/a/doc00.xml").read_text() == "finished"


def test_workers_give_the_same_bytes(corpus, tmp_path):
    assert spawn("merge", corpus, "-j", "2").stdout == run("merge", corpus).stdout
    for jobs in "12":
        spawn("merge", corpus, "-j", jobs, "-o", tmp_path / jobs)
    assert contents(tmp_path / "1") == contents(tmp_path / "2") != {}


def test_a_worker_that_dies_costs_one_document(corpus, tmp_path):
    # Workers import this module at start, however they are started.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\n"
        "sys.addaudithook(lambda event, args: event == 'open'"
        " and str(args[0]).endswith('doc05.txt') and os._exit(9))"
    )
    path = os.pathsep.join([str(tmp_path), ENVIRONMENT["PYTHONPATH"]])
    result = spawn(
        "merge", corpus, "-j", "2", "-o", tmp_path / "out", env={**ENVIRONMENT, "PYTHONPATH": path}
    )
    assert result.returncode == 1
    assert len(contents(tmp_path / "out")) == 11
    assert "doc05.txt: the worker died" in result.stderr


def test_a_fault_of_ours_is_no_traceback(corpus, monkeypatch):
    monkeypatch.setattr(Job, "_stem", lambda *_: 1 / 0)
    result = run("merge", corpus, "-o", f"{corpus}/out/", expects_bug=True)
    assert result.exit_code == 1
    assert result.stderr.count(BUG) == 5 + 1
    assert "7 more in 7 files" in result.stderr
    assert "12 failed" in result.stderr


def test_ids_that_come_again_in_another_file(tmp_path):
    for name in ("train", "dev"):
        (tmp_path / f"{name}.jsonl").write_text(json.dumps({"id": 1, "text": name}))
    run("merge", *tmp_path.iterdir(), "-t", "text", "-o", tmp_path / "out")
    assert contents(tmp_path / "out") == {"train-1.txt": b"train", "dev-1.txt": b"dev"}
