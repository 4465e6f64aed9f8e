import re
import shutil

import pytest
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Link, Span, StandoffError

MILL = SAMPLES / "brat" / "mill.ann"
TEXT = "Ann met Bob\nin Oban."
ANN = "T1\tPER 0 3\tAnn\n"
# The lines of brat's own description of its format.
LEGAL = re.compile(
    r"T\d+\t\S+ \d+ \d+(;\d+ \d+)*\t.*|R\d+\t\S+( [^\s:]+:[TRE]\d+){2}|\*\t\S+( [TRE]\d+)+"
    r"|E\d+\t[^\s:]+:T\d+( [^\s:]+:[TRE]\d+)*|A\d+\t\S+ [TRE]\d+( [^\t]+)?"
)


def pair(folder, annotations, text=TEXT):
    (folder / "a.txt").write_text(text, encoding="utf-8")
    (folder / "a.ann").write_text(annotations, encoding="utf-8")
    return folder / "a.ann"


def content(path):
    return sorted(line.rstrip() for line in path.read_text().splitlines() if line.strip())


def through_jsonl(path, folder):
    lines = run("convert", path, "-t", "jsonl").stdout
    result = run("convert", "-", "-t", "brat", "-o", folder / "out", stdin=lines)
    assert result.exit_code == 0
    assert result.stderr == ""
    return folder / "out" / path.name


def test_each_kind_of_line():
    [layer] = standoff.load(MILL).layers
    found = {item.id: item for item in (*layer.spans, *layer.links)}
    assert found["T7"].text_in(MILL.with_suffix(".txt").read_text()) == "set up"
    assert found["T5"].features["Pronoun"] == "true"
    assert found["T3"].features["AnnotatorNotes"] == "Or only the land?"
    assert found["T6"].features["Reference"] == {"entry": "Gazetteer:17", "text": "Tromsø, Norway"}
    assert found["E2"].targets == ("T7", "T5", "T8")
    assert found["E2"].features["roles"] == ["trigger", "Agent", "Theme"]
    assert found["R1"] == Link("Located", ["T8", "T6"], id="R1")
    assert found[None] == Link("Equiv", ["T1", "T5"], kind="schema")


def test_public_files_quote_their_text_and_come_back_from_jsonl(corpora, tmp_path):
    paths = sorted((corpora / "brat").rglob("*.ann"))
    assert len(paths) == 9
    for path in paths:
        with problems() as found:
            document = standoff.load(path)
            spans = {span.id: span for span in document.layers[0].spans}
        assert all(each.is_note for each in found)
        entities = [line.split("\t") for line in content(path) if line.startswith("T")]
        assert len(entities) == len(spans)
        for id_, _, quote in entities:
            words = [document.text[start:end] for start, end in spans[id_].extents]
            assert quote in (" ".join(words), "".join(words))
        back = through_jsonl(path, tmp_path)
        assert content(back) == content(path)
        assert back.with_suffix(".txt").read_bytes() == path.with_suffix(".txt").read_bytes()


def test_unusual_lines_come_back(tmp_path):
    lines = [
        "T1\tfirst name 2 0 3\tAnn",
        "T2\tPER 8 9;10 11\tBb",
        "R7\tknows well Who:T1 Whom:T2",
        "E1\tMeeting Who:T1",
        "M1\tSure E1",
        "A1\tis new T1 true",
        "A2\tsize T1 very small",
        "#1\tAnnotatorNotes T1\tone\ttwo",
        "#2\tAnnotatorNotes T1\tthree",
        "*\tsame as T1 T2",
    ]
    for path in (pair(tmp_path, "\n".join(lines)), MILL):
        assert content(through_jsonl(path, tmp_path)) == content(path)


def test_a_counted_mark_is_written_and_counted_again(tmp_path):
    path = pair(tmp_path, "T1\tPER 1 4\tAnn\n", f"\ufeff{TEXT}")
    back = through_jsonl(path, tmp_path)
    assert back.read_text() == path.read_text()
    assert back.with_suffix(".txt").read_text() == f"\ufeff{TEXT}"


@pytest.mark.parametrize(
    "arguments", ["a.txt", "a.a1", "a.a2", "a.txt -a a.a2", "a.txt -a a.a1 -a a.a2"]
)
def test_a_pair_of_files_is_one_document(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text(TEXT)
    (tmp_path / "a.a1").write_text(ANN)
    (tmp_path / "a.a2").write_text("T2\tMeet 4 7\tmet\nE1\tMeet:T2 Who:T1\nA1\tsex T1 f\n")
    result = run("convert", *arguments.split(), "-t", "brat", "-q")
    assert re.fullmatch(r"warning: a.txt: -t brat: 2 layers merged into one\n", result.stderr)
    assert len(standoff.load(tmp_path).layers) == 2
    assert sorted(result.stdout.splitlines()) == sorted(
        content(tmp_path / "a.a1") + content(tmp_path / "a.a2")
    )


@pytest.mark.parametrize("line", ["T1\tX 8 14\tBob\nin\n", "T1\tX 12 14;8 11\tin Bob\n"])
def test_quotes_across_lines_and_out_of_order(tmp_path, line):
    with problems() as found:
        [span] = standoff.load(pair(tmp_path, line)).layers[0].spans
    assert span.text_in(TEXT).split() == ["Bob", "in"]
    assert found == []


@pytest.mark.parametrize(
    ("line", "kind"),
    [
        ("T2\tPER 8 11\tBill", "quote"),
        ("T2\tPER 8\tBob", "malformed"),
        ("R1\tknows Arg1:T1", "malformed"),
        ("hello", "malformed"),
        ("A1\tsex T9 f", "dangling"),
        ("R1\tknows Arg1:T1 Arg2:T9", "dangling"),
    ],
)
def test_a_bad_line_is_a_warning(tmp_path, line, kind):
    with problems() as found:
        standoff.render(standoff.load(pair(tmp_path, f"{ANN}{line}\n")))
    assert [(each.kind, each.line) for each in found] == [(kind, 2)]


@pytest.mark.parametrize(
    ("annotations", "cause"),
    [
        (f"{ANN}T2\tPER 8", "cut short"),
        (f"{ANN}T2\tPER 8 1", "cut short"),
        (f"{ANN}A1\tse", "cut short"),
        ("<?xml version='1.0'?><list/>", "is XML"),
        ("Dear Ann,\n", "no line in brat's format"),
        ("GIF89a", "a picture"),
    ],
)
def test_what_is_no_brat_file_is_an_error(tmp_path, annotations, cause):
    with pytest.raises(StandoffError, match=rf"a\.ann.*{cause}"):
        standoff.render(standoff.load(pair(tmp_path, annotations)))


def test_an_empty_file_is_a_layer(tmp_path):
    assert standoff.load(pair(tmp_path, "")).layers == [Layer("ann")]


def test_standard_input_and_output():
    text = MILL.with_suffix(".txt")
    result = run("convert", "-", "--text", text, "-t", "brat", stdin=MILL.read_text())
    assert sorted(result.stdout.splitlines()) == content(MILL)
    assert "name a folder with -o" in result.stderr


def test_two_files_get_distinct_ids(tmp_path):
    shutil.copy(MILL, tmp_path / "second.ann")
    lines = run("convert", MILL, "-a", tmp_path / "second.ann", "-t", "brat").stdout.splitlines()
    ids = [line.split("\t")[0] for line in lines if not line.startswith("*")]
    assert len(set(ids)) == len(ids) == 2 * (len(content(MILL)) - 1)


def test_other_formats_become_what_brat_accepts(tmp_path):
    features = {"agr": {"number": "sg"}, "two words": "a\tb\nc", "none": ""}
    spans = [Span(0, 3, "first name", features, "x"), Span(8, 14, "X", id="T1")]
    links = [
        Link("knows", ["x", "T1"], {"sure": "true"}),
        Link("chain", ["x", "T1"], {"size": "2"}, "c", "schema"),
        Link("about", ["x", "c"]),
        Link("path", ["x", "T1", "x"]),
    ]
    with problems() as found:
        written = standoff.render(Document(TEXT, [Layer("a", spans, links)]), "brat")
    assert written.splitlines() == [
        "T2\tfirst_name 0 3\tAnn",
        "A1\tagr.number T2 sg",
        "A2\ttwo_words T2 a b c",
        "T1\tX 8 11;12 14\tBob in",
        "R1\tknows Arg1:T2 Arg2:T1",
        "A3\tsure R1",
        "*\tchain T2 T1",
    ]
    assert sum(each.kind == "loss" and not each.is_note for each in found) == 10

    run("convert", HARBOUR, "-t", "brat", "-o", tmp_path)
    assert all(map(LEGAL.fullmatch, (tmp_path / "harbour.ann").read_text().splitlines()))
    assert run("check", tmp_path / "harbour.ann").exit_code == 0


USUAL_LINES = """T1\tPER 0 3\tAnn
T2\tPER 8 11;15 19\tBob Oban
R1\tKnows Arg1:T1 Arg2:T2
E1\tMeet:T1 With:T2
*\tEquiv T1 T2
A1\tSure T1 High
N1\tRef T1 Db:7\tAnn Lee
#1\tAnnotatorNotes T2\tlook again
"""


def test_tabs_may_part_all_fields(tmp_path):
    expected = standoff.load(pair(tmp_path, USUAL_LINES)).layers[0]
    assert len(expected.spans) == 2
    lines = []
    for line in USUAL_LINES.splitlines():
        id_, data, *tail = line.split("\t")
        lines.append("\t".join([id_, *data.split(), *tail]) + "\n")
    assert standoff.load(pair(tmp_path, "".join(lines))).layers[0] == expected


def test_spaces_may_part_all_fields(tmp_path):
    lines = "T1 Day 0 7 12 2020\nT2 Level 1 8 10\n"
    spans = standoff.load(pair(tmp_path, lines, "12 2020 up")).layers[0].spans
    assert [(span.type, span.start, span.end) for span in spans] == [
        ("Day", 0, 7),
        ("Level 1", 8, 10),
    ]


def test_text_after_a_relation_is_reported(tmp_path):
    with problems() as found:
        document = standoff.load(pair(tmp_path, f"{ANN}R1\tIs Arg1:T1 Arg2:T1\tnot sure\n"))
        assert len(document.layers[0].links) == 1
    assert [each.message for each in found] == ["the text after R1, 'not sure', is left out"]
