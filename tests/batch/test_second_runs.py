"""A run among what an earlier one wrote: it reads none of it, and leaves nothing stale."""

import json
import os
import resource
import shutil
import subprocess
from pathlib import Path

import pytest
from support import SAMPLES, run, spawn, xces_layer

import standoff
from standoff.batch.job import Job

RECORD = ".standoff-record.json"
WORDS = "Owls hunt at night."
TOKENS = [("tok", 0, 4), ("tok", 5, 9), ("tok", 10, 12), ("tok", 13, 19)]


@pytest.fixture(autouse=True)
def corpus(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in (("owls", WORDS), ("bats", "Bats fly, at dusk..")):
        put(f"corpus/{name}.txt", text)
        put(f"corpus/{name}.ann", f"T1\tAnimal 0 4\t{text[:4]}\n")
        xces_layer(Path(f"corpus/{name}-tok.xml"), TOKENS)


def put(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


def contents(folder):
    return {path.name: path.read_text() for path in Path(folder).iterdir() if path.name != RECORD}


def make_newer(path):
    later = Path(path).stat().st_mtime + 60
    os.utime(path, (later, later))


def put_sentences(count):
    put("calls.conllu", "".join(f"1\tHoot{n}\t_\t_\t_\t_\t_\t_\t_\t_\n\n" for n in range(count)))


INLINE = ["xml", "tei", "urs", "html", "tagged", "wordsmith", "conll", "conllu"]
STAND_OFF = ["jsonl", "gate", "glozz", "smaf", "pic", "yy"]


@pytest.mark.parametrize("to", INLINE + STAND_OFF)
def test_twice_into_the_input_folder(to):
    command = ["merge" if to in INLINE else "convert", "corpus", "-t", to, "-o", "corpus/"]
    assert run(*command).exit_code == 0
    first = contents("corpus")
    second = run(*command)
    assert second.exit_code == 0
    assert "2 documents: 2 written" in second.stderr
    assert contents("corpus") == first


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("merge corpus -t html -o corpus/", "owls.html"),
        ("merge corpus -t xml -o corpus/", "owls.xml"),
        ("merge corpus -t tei -o corpus/", "owls.xml"),
        ("convert corpus -t jsonl -o corpus/", "owls.jsonl"),
        ("convert corpus -t jsonl -o corpus/all.jsonl", "all.jsonl"),
        ("merge corpus -o corpus/all.xml", "all.xml"),
        ("merge corpus/owls.txt -t urs -o corpus/owls-all.xml", "owls-all.xml"),
    ],
)
def test_an_earlier_output_is_brought_up_to_date(command, output):
    run(*command.split())
    names = contents("corpus").keys()
    for name in ("owls", "bats"):
        put(f"corpus/{name}.ann", f"T1\tHunter 0 4\t{name.title()}\n")
    result = run(*command.split())
    assert result.exit_code == 0
    assert f"{output}: is an output of this command" in result.stderr
    assert contents("corpus").keys() == names
    assert "Hunter" in contents("corpus")[output]
    assert "Animal" not in contents("corpus")[output]


@pytest.mark.parametrize("is_named", [False, True])
@pytest.mark.parametrize(
    ("to", "name", "content"),
    [
        ("html", "owls.html", f"<html><body><p>{WORDS}</p></body></html>"),
        ("xml", "owls.xml", f"<note><b>{WORDS}</b></note>"),
        ("xml", "owls.xml", "<document><p>Voles hide by day.</p></document>"),
        ("xml", "owls.xml", f"<document>{'<lb/>' * 20}{WORDS}</document>"),
        ("xml", "owls.xml", f"<document><b>{WORDS}</b></document>"),
        ("xml", "owls.xml", f"<text><b>{WORDS}</b></text>"),
        (
            "jsonl",
            "owls.jsonl",
            json.dumps({"id": "owls", "text": WORDS, "spans": [], "links": []}),
        ),
        ("jsonl", "owls.jsonl", json.dumps({"id": "owls", "text": WORDS, "label": [[0, 4, "X"]]})),
        ("conllu", "owls.conllu", "1\tOwls\towl\tNOUN\t_\t_\t_\t_\t_\t_\n\n"),
        ("text", "owls.txt", WORDS),
    ],
)
def test_a_file_of_the_user_is_not_overwritten(to, name, content, is_named):
    put(f"corpus/{name}", content)
    command = "convert" if to == "jsonl" else "merge"
    result = run(command, "corpus", "-t", to, "-o", f"corpus/{name}" if is_named else "corpus/")
    assert result.exit_code != 0
    assert "is an output of this command" not in result.stderr
    assert contents("corpus")[name] == content


def test_a_pattern_that_takes_in_the_output():
    for name in ("one", "two"):
        put(f"{name}.jsonl", json.dumps({"id": name, "text": name}))
    for _ in range(2):
        assert run("convert", *Path().glob("*.jsonl"), "-t", "jsonl", "-o", "all.jsonl").stderr
        assert Path("all.jsonl").read_text().count("\n") == 2
    refused = run("convert", "one.jsonl", "all.jsonl", "-t", "jsonl", "-o", "all.jsonl")
    assert "is an input" in refused.stderr
    assert Path("all.jsonl").read_text().count("\n") == 2


def spawn_with_little_room(*arguments, **options):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    return spawn(*arguments, preexec_fn=limit, **options)


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("convert corpus -t jsonl", "zoo.jsonl"),
        ("merge corpus/owls.txt", "owls-inline.xml"),
        ("merge corpus/owls.txt -t conllu", "owls.conllu"),
        ("check corpus -q", "report.txt"),
    ],
)
def test_a_redirected_stream_is_no_input(command, output):
    expected = run(*command.split()).stdout
    with open(f"corpus/{output}", "w") as out, open("corpus/log.txt", "w") as log:
        streams = {"capture_output": False, "stdout": out, "stderr": log}
        assert spawn_with_little_room(*command.split(), **streams).returncode == 0
    assert contents("corpus")[output] == expected


def test_appending_to_the_only_input_is_refused():
    put("one.jsonl", '{"text": "one"}\n')
    with open("one.jsonl", "a") as out:
        streams = {"capture_output": False, "stdout": out, "stderr": subprocess.PIPE}
        result = spawn_with_little_room("convert", "one.jsonl", "-t", "jsonl", **streams)
    assert result.returncode == 1
    assert Path("one.jsonl").read_text() == '{"text": "one"}\n'


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_failed_write_keeps_a_shared_file(jobs):
    put("corpus/night.txt", "Dark. " * 10_000)
    put("all.xml", "older")
    assert spawn_with_little_room("merge", "corpus", "-o", "all.xml", "-j", jobs).returncode == 1
    assert Path("all.xml").read_text() == "older"


def test_an_input_keeps_its_name_when_others_come_and_go():
    def merge(*folders):
        for folder in folders:
            if not Path(folder).exists():
                put(f"{folder}/log.txt", folder)
        inputs = [f"{folder}/log.txt" for folder in folders]
        return run("merge", *inputs, "-t", "text", "-o", "out/", "--resume").stderr

    merge("b")
    assert contents("out") == {"log.txt": "b"}
    assert "2 written" in merge("a", "b")
    assert "1 written" in merge("0", "a", "b")
    assert "2 skipped" in merge("b", "0")
    written = contents("out")
    assert json.loads(Path("out", RECORD).read_text())["names"]["log-3.txt"] == "../0/log.txt"
    assert written == {"log.txt": "a", "log-2.txt": "b", "log-3.txt": "0"}


def test_names_that_clash_only_as_outputs():
    for name in ("a:b", "a?b", "a_b-2"):
        put(f"odd/{name}.txt", name)
    assert run("merge", "odd", "-t", "text", "-o", "out/").exit_code == 0
    written = contents("out")
    assert written == {"a_b.txt": "a:b", "a_b-3.txt": "a?b", "a_b-2.txt": "a_b-2"}


@pytest.mark.parametrize("changed", ["owls.txt", "owls.ann", "owls-tok.xml"])
@pytest.mark.parametrize("to", ["jsonl", "xces", "smaf", "pic", "yy"])
def test_resume_redoes_what_is_older_than_a_source(to, changed):
    command = ["convert", "corpus", "-t", to, "-o", "out/", "--resume"]
    run(*command)
    assert "2 skipped as finished" in run(*command).stderr
    make_newer(f"corpus/{changed}")
    assert "1 skipped as finished, 1 written" in run(*command).stderr


@pytest.mark.parametrize("missing", ["001", "002", "003"])
def test_resume_redoes_a_series_with_a_gap(missing):
    put_sentences(3)
    run("convert", "calls.conllu", "-t", "yy", "-o", "out/", "--resume")
    whole = contents("out")
    Path(f"out/calls.{missing}.yy").unlink()
    run("convert", "calls.conllu", "-t", "yy", "-o", "out/", "--resume")
    assert contents("out") == whole


@pytest.mark.parametrize("suffix", ["smaf.xml", "pic.xml", "yy"])
def test_stale_sentences_are_removed_or_named(suffix):
    command = ["convert", "calls.conllu", "-t", suffix.removesuffix(".xml"), "-o", "out/"]
    put_sentences(4)
    run(*command)
    put(f"out/calls.003.{suffix}", "corrected")
    put(f"out/calls.2024.{suffix}", "mine")
    put_sentences(1)
    result = run(*command)
    kept = [f"calls.003.{suffix}", f"calls.2024.{suffix}"]
    assert sorted(contents("out")) == [f"calls.001.{suffix}", *kept]
    assert all(f"warning: out/{name}: is left over" in result.stderr for name in kept)
    for number in ("002", "004"):
        assert f"note: out/calls.{number}.{suffix}: is left over" in result.stderr


@pytest.mark.parametrize(("to", "header"), [("xces", "owls.anc"), ("graf", "owls.hdr")])
def test_stale_layers_are_removed_or_named(to, header):
    def convert(layers):
        return run("convert", "corpus/owls.txt", "-l", layers, "-t", to, "-o", "out/").stderr

    convert("ann,tok")
    assert "owls-ann.xml: is left over from an older output; removed" in convert("tok")
    assert set(contents("out")) == {header, "owls.txt", "owls-tok.xml"}
    corrected = contents("out")["owls-tok.xml"] + "<!-- checked -->"
    put("out/owls-tok.xml", corrected)
    give_one_time("out")
    assert "warning: out/owls-tok.xml: is left over" in convert("ann")
    assert contents("out")["owls-tok.xml"] == corrected


def test_the_library_removes_a_stale_layer_only_while_it_is_as_written():
    for layers in (["ann", "tok"], ["ann"]):
        standoff.write(standoff.load("corpus/owls.txt", layers), "out/", "xces")
    assert sorted(os.listdir("out")) == ["owls-ann.xml", "owls.anc", "owls.txt"]

    standoff.write(standoff.load("corpus/owls.txt", ["ann", "tok"]), "out/", "xces")
    written = os.stat("out/owls-tok.xml").st_mtime_ns
    put("out/owls-tok.xml", contents("out")["owls-tok.xml"].replace("tok", "word"))
    os.utime("out/owls-tok.xml", ns=(written, written))
    with pytest.warns(standoff.StandoffWarning, match="owls-tok.xml: is left over"):
        standoff.write(standoff.load("corpus/owls.txt", ["ann"]), "out/", "xces")
    assert "owls-tok.xml" in contents("out")


def give_one_time(folder):
    """As unpacking an archive may do."""
    for path in Path(folder).iterdir():
        os.utime(path, (1e9, 1e9))


def test_numbered_files_of_the_user_are_kept():
    for number in (1, 2, 3):
        put(f"out/calls.00{number}.yy", "mine")
    give_one_time("out")
    put_sentences(1)
    assert (
        "calls.003.yy: is left" in run("convert", "calls.conllu", "-t", "yy", "-o", "out/").stderr
    )
    assert contents("out")["calls.002.yy"] == contents("out")["calls.003.yy"] == "mine"


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("merge corpus -o corpus/", "owls.xml"),
        ("merge corpus -t html -o corpus/", "owls.html"),
        ("convert corpus -t jsonl -o corpus/", "owls.jsonl"),
        ("convert corpus -t jsonl -o corpus/gold.jsonl", "gold.jsonl"),
    ],
)
def test_a_corrected_output_is_not_overwritten(command, output):
    run(*command.split())
    corrected = contents("corpus")[output].replace("Animal", "Bird")
    put(f"corpus/{output}", corrected)
    for _ in range(2):
        result = run(*command.split())
        assert result.exit_code == 1
        assert f"{output}: is an input" in result.stderr
        assert contents("corpus")[output] == corrected


def test_a_corpus_file_from_elsewhere_is_not_overwritten():
    run("convert", "corpus", "-t", "jsonl", "-o", "all.jsonl")
    Path("all.jsonl").rename("corpus/all.jsonl")
    for file in Path("corpus").glob("bats*"):
        file.unlink()
    assert run("convert", "corpus", "-t", "jsonl", "-o", "corpus/all.jsonl").exit_code == 1
    assert "Bats fly" in contents("corpus")["all.jsonl"]


def test_a_moved_folder_needs_no_trial(monkeypatch):
    run("merge", "corpus", "-o", "corpus/")
    Path("corpus").rename("moved")
    put("moved/owls.ann", "T1\tHunter 0 4\tOwls\n")
    tasks = []
    work = Job.run
    monkeypatch.setattr(Job, "run", lambda job, task: tasks.append(task) or work(job, task))
    assert run("merge", "moved", "-o", "moved/").exit_code == 0
    assert "Hunter" in contents("moved")["owls.xml"]
    assert len(tasks) == 2


@pytest.mark.parametrize("damage", ["", "[]", '{"names": {"a": 1}, "outputs": {}}'])
def test_a_damaged_record_counts_as_none(damage):
    run("merge", "corpus", "-o", "corpus/")
    put(f"corpus/{RECORD}", damage)
    put("corpus/owls.ann", "T1\tHunter 0 4\tOwls\n")
    result = run("merge", "corpus", "-o", "corpus/")
    assert result.stderr.count(f"{RECORD}: is damaged") == 1
    assert "owls.xml: is an input" in result.stderr
    assert "bats.xml: is an output" in result.stderr


@pytest.mark.parametrize("name", ["../mine.yy", "link/mine.yy", "{}/mine.yy"])
def test_a_record_does_not_lead_out_of_its_folder(name, tmp_path):
    put_sentences(2)
    run("convert", "calls.conllu", "-t", "yy", "-o", "out/", "--resume")
    shutil.copy("out/calls.002.yy", "mine.yy")
    Path("out/link").symlink_to(tmp_path)
    record = Path("out", RECORD)
    record.write_text(record.read_text().replace("calls.002.yy", name.format(tmp_path)))
    assert run("convert", "calls.conllu", "-t", "yy", "-o", "out/").exit_code == 0
    assert Path("mine.yy").exists()


def test_an_ordinary_run_leaves_no_record():
    for output in ("out/", "out/", "all.xml"):
        run("merge", "corpus", "-o", output)
    for to in ("brat", "xces"):
        run("convert", "corpus", "-t", to, "-o", f"{to}/")
    assert not list(Path().rglob(".standoff*"))


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_resume_redoes_after_a_deleted_layer_or_other_options(jobs):
    def resume(*options):
        return run("merge", "corpus", "-o", "out/", "--resume", "-j", jobs, *options).stderr

    resume()
    Path("corpus/owls.ann").unlink()
    assert "1 skipped as finished, 1 written" in resume()
    assert "Animal" not in contents("out")["owls.xml"]
    assert "2 written" in resume("--with-offsets")
    assert "2 skipped" in resume("--with-offsets")
    run("merge", "corpus", "-o", "out/")
    assert "2 written" in resume("--with-offsets")


def test_resume_without_a_record_and_in_a_moved_folder():
    run("merge", "corpus", "-o", "out/")
    assert "by its time alone" in run("merge", "corpus", "-o", "out/", "--resume").stderr
    Path("deep").mkdir()
    Path("out").rename("deep/out")
    Path("corpus/owls.ann").unlink()
    result = run("merge", "corpus", "-o", "deep/out/", "--resume")
    assert "1 skipped as finished, 1 written" in result.stderr


@pytest.mark.parametrize("leader", ["text", "header"])
@pytest.mark.parametrize(
    "form",
    [
        "<letter><p>{}</p></letter>",
        "<document>{}</document>",
        '<TEI xmlns="http://www.tei-c.org/ns/1.0"><text><body><p>{}</p></body></text></TEI>',
    ],
)
def test_a_document_that_is_named_like_a_layer(form, leader):
    if leader == "header":
        run("convert", "corpus", "-t", "xces", "-o", "headed/")
    folder = "headed" if leader == "header" else "corpus"
    put(f"{folder}/owls-1911.xml", form.format("Voles hide by day."))
    result = run("merge", folder, "-t", "text")
    assert result.exit_code == 0
    assert "3 documents: 3 written" in result.stderr
    assert "Voles hide by day." in result.stdout


def test_no_file_is_passed_over_without_a_word():
    run("convert", "corpus/owls.txt", "-t", "xces", "-o", "mixed/")
    put("mixed/owls.ann", "T1\tAnimal 0 4\tOwls\n")
    put("mixed/LICENSE.txt", "Take it.")
    put("mixed/prices.csv", "fruit,price\nfig,2\n")
    put("mixed/.draft.txt", "Not yet.")
    put("mixed/readme-posts.jsonl", '{"text": "Read me."}')
    put("mixed/licensees.txt", "Two inns.")
    result = run("merge", "mixed", "-t", "text", "-o", "out/")
    assert set(contents("out")) == {"owls.txt", "readme-posts-1.txt", "licensees.txt"}
    assert "as no document: LICENSE.txt, owls.ann, prices.csv\n" in result.stderr
    assert "as hidden: .draft.txt\n" in result.stderr
    assert "skipped" not in run("merge", SAMPLES / "tei/nkjp").stderr
    only_brat = run("merge", "corpus", "-f", "brat").stderr
    assert "as no document: bats-tok.xml, owls-tok.xml\n" in only_brat


def test_the_text_of_a_document_that_failed_is_not_overwritten():
    Path("corpus/bats.txt").write_bytes(damaged := b"caf\xe9 \x81\x00\x00 x")
    result = run("merge", "corpus/owls.ann", "corpus/bats.ann", "-o", "corpus/bats.txt")
    assert (result.exit_code, Path("corpus/bats.txt").read_bytes()) == (1, damaged)


def test_a_file_that_is_redirected_to_the_input_is_not_overwritten():
    put("a.jsonl", record := '{"text": "Owls", "spans": []}\n')
    with open("a.jsonl") as file:
        assert spawn("merge", "-", "-o", "a.jsonl", stdin=file).returncode == 1
    assert Path("a.jsonl").read_text() == record


def test_a_corrected_output_is_safe_when_only_its_text_is_named():
    run("merge", "corpus", "-o", "corpus/")
    put("corpus/owls.xml", corrected := contents("corpus")["owls.xml"].replace("Animal", "Bird"))
    assert run("merge", "corpus/owls.txt", "-o", "corpus/").exit_code == 1
    assert contents("corpus")["owls.xml"] == corrected


def test_a_layer_that_another_header_lists_is_kept():
    run("convert", "corpus/owls.txt", "-l", "ann,tok", "-t", "xces", "-o", "out/")
    shutil.copy("out/owls.anc", "out/full.anc")
    run("convert", "corpus/owls.txt", "-l", "ann", "-t", "xces", "-o", "out/")
    assert "owls-tok.xml" in contents("out")


def test_a_document_that_is_named_like_a_sentence_of_another_is_kept():
    for name in ("calls.2019", "calls"):
        put(f"{name}.conllu", "1\tHoot\t_\t_\t_\t_\t_\t_\t_\t_\n\n")
        run("convert", f"{name}.conllu", "-t", "yy", "-o", "out/")
    assert any(name.startswith("calls.2019.") for name in contents("out"))


def test_an_output_that_is_named_like_a_layer_but_not_read_is_replaced():
    put("corpus/owls.conllu", "older")
    command = ["corpus/owls.txt", "-a", "corpus/owls-tok.xml", "-t", "conllu"]
    assert run("convert", *command, "-o", "corpus/owls.conllu").exit_code == 0
