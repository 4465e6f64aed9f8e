import pytest
from support import HARBOUR, problems, run

import standoff
from standoff import Document, Layer, Span


def tokens(text, name="tokens", feature="pos", tag=str.upper):
    spans, at = [], 0
    for word in text.split():
        at = text.index(word, at) + len(word)
        spans.append(Span(at - len(word), at, "tok", {feature: tag(word)}))
    return Layer(name, spans)


def test_tagged_is_a_sentence_a_line():
    lines = run("merge", HARBOUR, "-t", "tagged").stdout.splitlines()
    assert lines[1] == "The_DT ferry_NN left_VBD at_IN dawn_NN ._."
    assert lines[4:] == ["We_PRP did_VBD n't_RB mind_VB ._."]


def test_the_tag_and_the_separator_can_be_named():
    result = run("merge", HARBOUR, "-t", "tagged", "--tag", "base", "--separator", "/")
    assert result.stdout.startswith("Harbour/harbour Notes/note\n")
    assert "base, msd" in run("merge", HARBOUR, "-t", "tagged", "--tag", "lemma").stderr
    assert run("merge", HARBOUR, "--separator", "/").exit_code == 2


def test_wordsmith():
    assert run("merge", HARBOUR, "-t", "wordsmith").stdout.startswith(
        "<w NN>Harbour <w NNS>Notes\n"
    )
    assert standoff.render(Document("<", [tokens("<")]), "wordsmith") == "<w &lt;>&lt;\n"


@pytest.mark.parametrize("feature", ["msd", "pos", "tag", "POS", "frpos"])
def test_the_tag_is_found(feature):
    assert standoff.render(Document("a", [tokens("a", feature=feature)]), "tagged") == "a_A\n"


@pytest.mark.parametrize("mode", ["milestone", "fragment"])
def test_a_token_that_yields_is_still_one_word(mode):
    sentences = Layer("s", [Span(0, 4, "s"), Span(4, 8, "s")])
    document = Document("ab cd ef", [tokens("ab cd ef"), sentences])
    assert standoff.render(document, "tagged", overlap=mode) == "ab_AB cd_CD\nef_EF\n"


def test_without_sentences_the_lines_of_the_text_serve():
    assert standoff.render(Document("a b\nc", [tokens("a b\nc")]), "tagged") == "a_A b_B\nc_C\n"


def test_the_first_token_layer_is_used_and_named():
    document = Document("a", [tokens("a", "one"), tokens("a", "two", tag=str.lower)])
    with problems() as found:
        assert standoff.render(document, "tagged") == "a_A\n"
    assert ["layer one, not of two" in each.message for each in found] == [True]


def test_with_no_tokens_the_layers_are_listed():
    result = run("merge", HARBOUR, "-l", "s,np", "-t", "conll")
    assert result.exit_code == 1
    assert result.stdout == ""
    assert "s (s); np (NounChunk)" in result.stderr


def test_conll_has_a_bio_column_per_layer_and_reports_nesting():
    names = Layer("ne", [Span(0, 3, "ORG"), Span(2, 3, "LOC"), Span(4, 5, "ORG")])
    with problems() as found:
        result = standoff.render(Document("a b c d", [tokens("a b c d"), names]), "conll")
    assert result.splitlines() == [
        "# global.columns = FORM pos ne",
        "a\tA\tB-ORG",
        "b\tB\tI-ORG",
        "c\tC\tB-ORG",
        "d\tD\tO",
        "",
    ]
    assert ["1 span of layer ne" in each.message for each in found] == [True]


def test_text_is_the_text():
    assert standoff.render(Document("a\x0c<b>\r\n"), "text") == "a\x0c<b>\r\n"


def test_a_skipped_sentence_breaks_no_line(tmp_path):
    xml = '<s><w pos="D">A</w><note><s><w>no</w></s></note> <w pos="N">dog</w></s>'
    (tmp_path / "a.xml").write_text(xml)
    assert (
        run("merge", tmp_path / "a.xml", "--skip", "note", "-t", "tagged").stdout == "A_D dog_N\n"
    )


def test_text_outside_the_tokens_and_spans_inside_them_are_reported():
    tokens = Layer("words", [standoff.Span(0, 7, "tok"), standoff.Span(8, 11, "tok")])
    marks = Layer("marks", [standoff.Span(0, 4, "place")])
    with problems() as found:
        standoff.render(Document("Obanish ale, too", [tokens, marks]), "conll")
    assert [each.message for each in found] == [
        "-t conll: 4 characters outside the tokens left out",
        "BIO widens 1 span of layer marks to whole tokens",
    ]
