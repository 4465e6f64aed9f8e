"""Workers that share out one file give what one process gives."""

import gzip
import json
import os
import random
import shutil
from pathlib import Path

import pytest
from support import run

from standoff.batch import sharing
from standoff.batch.job import Job


def record(number, text="Terns nest on the shingle", start=6, end=10, **more):
    spans = [{"start": start, "end": end, "label": "Verb", "id": "v"}]
    links = [{"targets": ["v"], "label": "about"}]
    return json.dumps({"id": f"r{number}", "text": text, "spans": spans, "links": links, **more})


def sound():
    return [record(number) for number in range(60)]


def awkward():
    chance = random.Random(1)
    lines = []
    for number in range(90):
        choices = [
            record(number),
            record(number) + " " + record(number + 1000),
            record(number, id=chance.choice(["twin", "Twin", "twin-2", "a/b"])),
            record(number, end=99),
            record(number, meta={"tags": ["B-X"]}),
            record(number).replace('"id": "r', '"other": "r'),
            record(number, text="Terns nest" + " far away" * 3000),
            '{"text": "cut',
            "\n".join(["[1]"] * chance.randrange(12)),
            "",
        ]
        lines.append(chance.choice(choices))
    return [*sound()[:5], *lines, "7", "8"]


def utf16(sound_first):
    emoji = [record(100 + number, "🐦🐦 Terns nest here", 11, 15) for number in range(40)]
    return sound()[:sound_first] + emoji


def token_numbers():
    return [record(number, start=1, end=3) for number in range(60)]


def too_deep():
    return [
        *sound()[:31],
        record(0, deep="here").replace('"here"', "[" * 400 + "]" * 400),
        *sound(),
    ]


def conllu():
    lines = ["# global.Entity = eid-etype"]
    for number in range(50):
        lines += [f"# newdoc id = d{number % 35}", "# sent_id = 1", "# text = Terns nest"]
        lines.append("1\tTerns\ttern\tNOUN\t_\t_\t2\tnsubj\t_\tEntity=(e1-animal)")
        if number % 4 == 0:
            lines.append("a stray line")
        lines += ["2\tnest\tnest\tVERB\t_\t_\t0\troot\t_\t_", ""]
    return [*lines, "# newdoc", "1\tTer"]


FILES = {
    "sound.jsonl": sound(),
    "awkward.jsonl": awkward(),
    "early-emoji.jsonl": utf16(0),
    "late-emoji.jsonl": utf16(30),
    "tokens.jsonl": token_numbers(),
    "deep.jsonl": too_deep(),
    "array.json": ["[", ",\n".join(sound()), "]"],
    "packed.jsonl.gz": awkward(),
    "spans.jsonl": ['{"start": 0, "end": 1, "label": "X"}'] * 30,
    "terns.conllu": conllu(),
}


@pytest.fixture(autouse=True)
def small_shares(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sharing, "SHARE_SIZE", 600)


def put(name):
    content = "\n".join(FILES[name]).encode()
    Path(name).write_bytes(gzip.compress(content) if name.endswith(".gz") else content)


def outcome(*arguments):
    shutil.rmtree("out", ignore_errors=True)
    os.mkdir("out")
    result = run(*arguments)
    files = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    return result.exit_code, result.stdout, result.stderr, files


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize(
    "command",
    [
        "merge",
        "merge --strict -o out/all.xml",
        "merge --resume -o out/",
        "convert -t conllu -o out/all.conllu",
        "convert -t xces -o out/",
    ],
)
def test_workers_give_the_bytes_and_the_messages_of_one_process(name, command):
    put(name)
    arguments = [*command.split(), name]
    assert outcome(*arguments, "-j", "3") == outcome(*arguments)


@pytest.mark.parametrize("name", ["sound.jsonl", "early-emoji.jsonl", "terns.conllu"])
def test_the_command_leaves_all_but_the_first_share_to_the_workers(name, monkeypatch):
    put(name)
    here = []  # a worker adds to its own copy
    stage = Job._stage
    monkeypatch.setattr(Job, "_stage", lambda *given: here.append(1) or stage(*given))
    assert run("merge", name, "-j", "2").stdout.count("<document") >= 40
    assert len(here) == 3


def test_nothing_is_lost_if_a_worker_dies(monkeypatch):
    put("sound.jsonl")
    expected = run("merge", "sound.jsonl").stdout
    command = os.getpid()
    stage = Job._stage

    def stage_or_die(job, document, *others):
        if document.id == "r40" and os.getpid() != command:
            os._exit(1)
        stage(job, document, *others)

    monkeypatch.setattr(Job, "_stage", stage_or_die)
    result = run("merge", "sound.jsonl", "-j", "2")
    assert (result.exit_code, result.stdout) == (0, expected)
    assert "a worker died" in result.stderr


def test_a_short_text_with_a_long_output_is_written_whole():
    note = "pebble " * 30_000
    spans = [{"start": 0, "end": 5, "label": "Bird", "note": note}]
    Path("long.jsonl").write_text(f"{record(1)}\n{record(2, spans=spans, links=[])}\n{record(3)}")
    output = run("merge", "long.jsonl").stdout
    assert f'<Bird note="{note}">Terns</Bird>' in output
    assert output.count("</document>") == 3
