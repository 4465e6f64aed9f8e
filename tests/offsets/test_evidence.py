"""What counts as evidence for a convention, in one layer and over the records of a file."""

import json
import re

import pytest
from support import offset_simulation as simulation
from support import problems, run, xces_layer

import standoff

PLACES = ["Wick", "Oban", "Leith", "Mull", "Skye", "Perth"]


@pytest.fixture(scope="module")
def real_texts(corpora):
    return simulation.real_texts(corpora)


def test_right_layers_hardly_ever_move(real_texts):
    assert len(simulation.RIGHT_KINDS) >= 20
    assert simulation.share(simulation.right_layers(real_texts, 1500), "moved") <= 0.002


def test_wrong_layers_are_mended_or_warned_of(real_texts):
    assert len(simulation.WRONG) >= 9
    outcomes = simulation.wrong_layers(real_texts, 600)
    assert simulation.share(outcomes, "mended", range(4, 61)) >= 0.97
    assert simulation.share(outcomes, "silent") <= 0.005


def loaded(folder, marked, shift=0, type_="x", newline="\n"):
    """`marked` has its spans in brackets. Their offsets count each line end as one."""
    extents = []
    for number, match in enumerate(re.finditer(r"\[(.*?)\]", marked, re.DOTALL)):
        extents.append((match.start() - 2 * number + shift, match.end() - 2 * number - 2 + shift))
    (folder / "a.txt").write_text(re.sub(r"[][]", "", marked), newline=newline)
    xces_layer(folder / "a-x.xml", [(type_, *extent) for extent in extents])
    with problems() as found:
        document = standoff.load(folder / "a.txt")
        return [span.text_in(document.text) for span in document.layers[0].spans], found


@pytest.mark.parametrize(
    "marked",
    [
        "  [We left.][] Rain fell,[] and stopped.[]\n  [It cleared.][]\n",
        "[row]er [sail]s [moor]ed [fish]y [net] [haul]ing [tide]s [drift]",
        "[cat]s [dog]s [bird]s [cow]s [hen]s [pig]s [goat]s [duck]s",
        "Über das Mer\nfur sie nach Hauße.\nEs w[a]r sp[e]t und kal[d].",
        "[T]he [f]erry [l]eft [a]t [d]awn",
        "船到[上海\n]车到[北京\n]人到[天津\n]信到[南京]了",
        "נסענו ל[חיפה] ומשם ל[אילת] וגרנו ב[עכו]",
    ],
    ids=["anchors", "stems", "plurals", "letters", "initials", "Chinese", "clitics"],
)
def test_right_layers_stay(tmp_path, marked):
    spans, found = loaded(tmp_path, marked)
    assert spans == re.findall(r"\[(.*?)\]", marked, re.DOTALL)
    assert [each for each in found if each.kind in ("offsets", "misfit")] == []


def test_sentences_without_their_stops_stay_and_the_option_is_named(tmp_path):
    spans, (warning,) = loaded(tmp_path, "[We left]. [It rained]. [Night fell].", type_="s")
    assert spans == ["We left", "It rained", "Night fell"]
    assert "(--offsets inclusive) is plausible too" in warning.message


def test_a_root_that_is_as_long_as_the_text_with_lf(tmp_path):
    text = "\n\n\n\n\n\n船到上海。\n车到北京。\n人到天津。\n"
    (tmp_path / "a.txt").write_text(text, newline="\r\n")
    xces_layer(tmp_path / "a-x.xml", [("body", 0, len(text)), ("p", 12, 17)])
    assert "<p>车到北京。</p>" in run("merge", tmp_path / "a.txt").stdout


def test_a_layer_that_drifts_is_not_converted(tmp_path):
    text = "calm seas " * 300
    words = [match.span() for match in re.finditer(r"\w+", text)]
    extents = words[:6] + [(start + 1, end + 1) for start, end in words[6:]]
    (tmp_path / "a.txt").write_text(text)
    xces_layer(tmp_path / "a-x.xml", [("w", *extent) for extent in extents])
    result = run("check", tmp_path / "a.txt")
    assert "a-x.xml:8: layer x is aligned for 6 spans and then drifts" in result.stdout
    assert "from1" not in result.stdout


def test_a_layer_that_fits_no_reading_is_a_fault(tmp_path):
    marked = "Then [ferries] left [harbours] while [seagulls] followed [trawlers] homewards."
    _, (warning,) = loaded(tmp_path, marked, shift=3)
    assert (warning.kind, warning.line) == ("misfit", 2)
    assert run("check", tmp_path / "a.txt").exit_code == 1


def test_respelt_quotes_do_not_hide_the_edges_of_words(tmp_path):
    (tmp_path / "a.txt").write_text("Log\nnorth wind\nlow water\nfull moon\n", newline="\r\n")
    (tmp_path / "a.ann").write_text(
        "T1\tX 4 14\tnorth_wind\nT2\tX 15 24\tlow_water\nT3\tX 25 34\tfull_moon\n"
    )
    with problems():
        document = standoff.load(tmp_path / "a.ann")
        found = [span.text_in(document.text) for span in document.layers[0].spans]
    assert found == ["north wind", "low water", "full moon"]


def post(place, lead="", start_shift=0, end_shift=0):
    text = f"{lead}we sail for {place} today"
    start = text.index(place)
    span = [start + start_shift, start + len(place) + end_shift, "LOC"]
    return json.dumps({"text": text, "labels": [span]}) + "\n"


def converted(tmp_path, lines, through_pipe):
    (tmp_path / "posts.jsonl").write_text("".join(lines))
    path = "-" if through_pipe else tmp_path / "posts.jsonl"
    result = run("convert", path, "-t", "jsonl", stdin="".join(lines))
    records = map(json.loads, result.stdout.splitlines())
    words = [
        each["text"][span["start"] : span["end"]] for each in records for span in each["spans"]
    ]
    messages, _summary = result.stderr.rsplit("note: ", 1)
    return words, messages


@pytest.mark.parametrize("through_pipe", [False, True])
class TestRecordsOfOneFile:
    def test_short_posts_have_one_convention(self, tmp_path, through_pipe):
        lines = [post(place, "🌊 ", 1, 1) for place in PLACES]
        words, messages = converted(tmp_path, lines, through_pipe)
        assert words == PLACES
        assert re.fullmatch(r"note: .* the records of this file count UTF-16 .*\n", messages)

    def test_one_wrong_quote_moves_no_other_record(self, tmp_path, through_pipe):
        right = json.dumps({"text": "船到上海了", "labels": [[2, 4, "LOC"]]}) + "\n"
        span = {"start": 2, "end": 3, "label": "LOC", "text": "天津"}
        wrong = json.dumps({"text": "船到天津了", "spans": [span]}) + "\n"
        words, _ = converted(tmp_path, [right] * 20 + [wrong] + [right] * 20, through_pipe)
        assert words == ["上海"] * 20 + ["天津"] + ["上海"] * 20

    def test_emoji_that_come_late_and_far_apart(self, tmp_path, through_pipe):
        lines = []
        for place in PLACES:
            lines += [post("Ayr")] * 300 + [post(place, "🌊 ", 1, 1)]
        words, messages = converted(tmp_path, lines, through_pipe)
        assert [word for word in words if word != "Ayr"] == PLACES
        assert "warning" not in messages

    def test_a_record_with_no_evidence_follows_the_others(self, tmp_path, through_pipe):
        chinese = json.dumps({"text": "🌊船到上海了", "labels": [[4, 6, "LOC"]]}) + "\n"
        lines = [chinese, *(post(place, "🌊 ", 1, 1) for place in PLACES), chinese]
        words, messages = converted(tmp_path, lines, through_pipe)
        assert words[1:] == [*PLACES, "上海"]
        if through_pipe:
            assert "1 layer had come through the pipe before that showed" in messages
        else:
            assert words[0] == "上海"

    def test_parts_of_words_in_a_right_file_stay(self, tmp_path, through_pipe):
        lines = [post(place) for place in PLACES * 5] + [post("Scottish", end_shift=-1)]
        assert converted(tmp_path, lines, through_pipe) == ([*PLACES * 5, "Scottis"], "")

    def test_a_record_from_another_tool_is_named_by_its_line(self, tmp_path, through_pipe):
        text = "from Wick to Oban and Leith"
        other = {"text": text, "labels": [[6, 10, "LOC"], [14, 18, "LOC"], [23, 28, "LOC"]]}
        lines = [*map(post, PLACES), json.dumps(other) + "\n"]
        words, messages = converted(tmp_path, lines, through_pipe)
        assert words == [*PLACES, "Wick", "Oban", "Leith"]
        assert ":7: the offsets of spans count from 1" in messages
