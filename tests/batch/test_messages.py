"""Each message names its place, and those that are alike are shown a few times and then counted."""

import json
import pickle
import tracemalloc

import pytest
from support import run, spawn, xces_layer

from standoff.problems import Digest, StandoffWarning, Tally


def warning(message, file="a.txt", kind="loss"):
    made = StandoffWarning(message, file)
    made.kind = kind
    return made


def write_records(path, records):
    path.write_text("".join(f"{json.dumps(record)}\n" for record in records))
    return path


@pytest.fixture
def corpus(tmp_path):
    """Nine documents, each with a sound span and seven reversed ones."""
    reversed_spans = [("x", 9 + at, 0) for at in range(7)]
    for number in range(9):
        (tmp_path / f"doc{number}.txt").write_text("one two three four")
        xces_layer(tmp_path / f"doc{number}-x.xml", [("x", 0, 3), *reversed_spans])
    return tmp_path


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("1 span left out", "2,048 spans left out", True),
        ("the id 'a' is a duplicate", 'the id "b\'s" is a duplicate', True),
        ("has no text (oak.txt)", "has no text (trees/elm.txt)", True),
        ("T1 has no 'a'", "fe80a has no 'b', 'c', …", True),
        ("needs tokens. The layers are: np", "needs tokens. The layers are: s", True),
        ("Place 9-2 is reversed", "Job title -1--4 is reversed", True),
        ("obj points at 'a'", "chain c-one points at 'b'", True),
        ("token t-1 has no place", "pos p-tag-2 has no place", True),
        ("has 2 columns", "lacks 2 columns", False),
        ("2 spans left out", "2 links left out", False),
        ("a span's id isn't kept", "a span's type isn't kept", False),
    ],
)
def test_which_messages_are_alike(one, other, are_alike):
    tally = Tally(1)
    assert tally.admit(warning(one))
    assert tally.admit(warning(other, "b.txt")) is not are_alike
    assert tally.admit(warning(other, kind="another"))


def test_counts_add_up_across_processes():
    whole = Tally()
    shown = 0
    for file in ("a.txt", "b.txt"):
        digest = Digest()
        for number in range(8):
            digest(warning(f"{number} spans left out", file))
        shown += sum(map(whole.admit, pickle.loads(pickle.dumps(digest.take()))))
    (repeats,) = whole.take_repeats()
    assert shown == 5
    assert str(repeats) == "… and 11 more in 2 files (16 in all), such as: 5 spans left out"


def test_memory_does_not_grow_with_the_messages():
    def memory_after(count):
        tally = Tally()
        tracemalloc.start()
        for number in range(count):
            word = "".join("abcdefghij"[int(digit)] for digit in str(number))
            tally.admit(warning(f"{word} left out"))
        size, _ = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return size

    assert memory_after(10_000) < memory_after(500) + 20_000


@pytest.mark.parametrize("command", [["merge"], ["convert", "-t", "jsonl"], ["layers"], ["check"]])
def test_every_command_counts_across_files(corpus, command):
    lines = [line for line in run(*command, corpus).output.splitlines() if "skipped" in line]
    assert len(lines) == 6
    assert "and 58 more in 9 files" in lines[-1]


def test_workers_give_the_same_lines(corpus):
    assert spawn("merge", corpus, "-j", "2").stderr == run("merge", corpus).stderr


def test_what_is_cut_still_counts(corpus):
    assert run("check", corpus).stdout.endswith("9 documents checked, 63 faults\n")
    complete = json.loads(run("check", corpus, "--json").stdout)
    assert complete["faults"] == len(complete["problems"]) == 63
    strict = run("merge", corpus, "--strict")
    assert (strict.exit_code, strict.stdout) == (1, "")
    assert strict.stderr.count("--strict makes") == 6
    assert strict.stderr.endswith("9 documents: 9 failed\n")


def test_errors_of_many_records_are_counted(tmp_path):
    path = tmp_path / "posts.jsonl"
    path.write_text('{"text": "fine"}\n' + '{"text": }\n' * 40 + '{"text": "fine too"}\n')
    result = run("convert", path, "-t", "jsonl")
    *errors, repeats, summary = result.stderr.splitlines()
    assert [error.split(":")[2] for error in errors] == ["2", "3", "4", "5", "6"]
    assert repeats.startswith(f"error: {path}: … and 35 more in 1 file")
    assert summary == "note: 42 documents: 40 failed, 2 written"
    assert result.exit_code == 1


@pytest.mark.parametrize("output", [[], ["-o", "out/"], ["-o", "out.txt"]])
def test_a_message_with_no_line_names_its_document(tmp_path, monkeypatch, output):
    monkeypatch.chdir(tmp_path)
    records = [{"id": "oak", "text": "Oak"}, {"id": "elm", "text": "Elm"}]
    options = ["-t", "text", "--priority", "np", *output]
    several = run("merge", write_records(tmp_path / "trees.jsonl", records).name, *options)
    assert "warning: trees.jsonl: document 'oak': --priority" in several.stderr
    assert "warning: trees.jsonl: document 'elm': --priority" in several.stderr
    one = run("merge", write_records(tmp_path / "tree.jsonl", records[:1]).name, *options)
    assert "warning: tree.jsonl: --priority" in one.stderr


@pytest.mark.parametrize("command", ["merge", "layers", "check"])
def test_a_document_that_cannot_be_loaded_is_named(tmp_path, command):
    span = {"start": 0, "end": 3, "label": "tree", "layer": "np"}
    records = [{"id": "oak", "text": "Oak"}, {"id": "elm", "text": "Elm", "spans": [span]}]
    result = run(command, write_records(tmp_path / "trees.jsonl", records), "-l", "np")
    assert "trees.jsonl: document 'oak': " in result.output
    assert "document 'elm'" not in result.output
