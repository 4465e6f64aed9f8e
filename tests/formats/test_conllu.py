import random
import unicodedata

import conllu
import pytest
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Span, StandoffError

MARKET = SAMPLES / "conllu" / "market.conllu"
KEEPER = SAMPLES / "mixed" / "keeper.txt"


def rows(*sentences):
    return "".join(
        "".join(f"{n}\t{form}" + "\t_" * 8 + "\n" for n, form in enumerate(each.split(), 1)) + "\n"
        for each in sentences
    )


def marked(document, type_):
    spans = (span for layer in document.layers for span in layer.spans)
    return [span.text_in(document.text) for span in spans if span.type == type_]


def loaded(folder, content, text=None):
    (folder / "a.conllu").write_text(content, encoding="utf-8")
    if text is not None:
        (folder / "a.txt").write_text(text, encoding="utf-8", newline="")
    with problems() as found:
        document = standoff.load(folder / ("a.conllu" if text is None else "a.txt"))
        standoff.render(document)
    return document, found


def assert_comes_back(path):
    direct = run("merge", path, "-t", "conllu", "-q")
    lines = run("convert", path, "-t", "jsonl").stdout
    indirect = run("convert", "-", "-t", "conllu", "-q", stdin=lines)
    assert direct.stderr == ""
    assert indirect.stderr == ""
    assert direct.stdout == indirect.stdout == path.read_text()


def test_the_samples_come_back():
    assert_comes_back(MARKET)
    result = run("merge", KEEPER, "-l", "conllu", "-t", "conllu")
    assert result.stdout == KEEPER.with_suffix(".conllu").read_text()
    assert result.stderr == ""


@pytest.mark.parametrize("name", ["fr_gsd-ud-test", "corefud-TC-NCMA", "corefud-TC-NCMA-5"])
def test_public_files_come_back(corpora, name):
    assert_comes_back(corpora / "conllu" / f"{name}.conllu")


def test_french_sentences_and_dependencies_are_those_that_the_conllu_package_reads(corpora):
    path = corpora / "conllu" / "fr_gsd-ud-test.conllu"
    theirs, document = conllu.parse(path.read_text()), standoff.load(path)
    assert len(theirs) == 416
    assert marked(document, "s") == [sentence.metadata["text"] for sentence in theirs]
    assert [(link.type, *link.targets) for link in document.layers[0].links] == [
        (word["deprel"], f"s{number}.{word['head']}", f"s{number}.{word['id']}")
        for number, sentence in enumerate(theirs, 1)
        for word in sentence
        if word["head"]
    ]


def test_the_french_tokens_are_found_in_a_damaged_text(corpora, tmp_path):
    path = corpora / "conllu" / "fr_gsd-ud-test.conllu"
    chance, parts, expected = random.Random(1), [], []
    at = 0
    for word in marked(standoff.load(path), "tok"):
        fate = chance.random()
        before = " [ÞÞÞ] " if fate < 0.02 else " "
        word = "øø" if fate > 0.98 else word
        parts += before, word
        expected.append(None if fate > 0.98 else (at + len(before), at + len(before + word)))
        at += len(before + word)
    document, _ = loaded(tmp_path, path.read_text(), "".join(parts))
    tokens = [span for span in document.layers[0].spans if span.type == "tok"]
    found = [(span.start, span.end) if span.end > span.start else None for span in tokens]
    wrong = sum(ours != truth for ours, truth in zip(found, expected, strict=True))
    assert wrong <= len(expected) // 1000


def test_multiword_tokens_are_tagged_whole():
    tagged = run("merge", MARKET, "-t", "tagged").stdout
    assert tagged.startswith("Léa_PROPN revient_VERB du_ADP+DET marché_NOUN ._PUNCT\nElle_PRON")
    assert marked(standoff.load(KEEPER), "part") == ["did", "n't"]


def test_entities_are_mentions_and_chains():
    document = standoff.load(MARKET)
    assert marked(document, "mention") == ["Léa", "du marché", "Elle", "Elle Noé"]
    chains = document.layer("coref").links
    assert [(each.id, each.kind, len(each.targets)) for each in chains] == [
        ("e1", "schema", 2),
        ("e2", "schema", 1),
        ("e3", "schema", 1),
    ]


def test_enhanced_dependencies_reach_empty_nodes():
    links = standoff.load(MARKET).layers[0].links
    enhanced = [(link.type, *link.targets) for link in links if "enhanced" in link.features]
    assert ("conj", "s2.2", "s2.6.1") in enhanced
    assert len(enhanced) == 4


def test_odd_comments_come_back(tmp_path):
    comments = "# a = 1\n# a = 2\n#\n# comment = b\n# text_en =\n# newpar\n# x = y = z\n"
    (tmp_path / "a.conllu").write_text(comments + rows("# _"))
    assert_comes_back(tmp_path / "a.conllu")


def test_several_documents(tmp_path):
    content = f"# newdoc id = a\n{rows('One .', 'Two')}# newdoc id = b\n{rows('Three')}"
    (tmp_path / "all.conllu").write_text(content)
    assert_comes_back(tmp_path / "all.conllu")
    found = {each.id: each.text for each in standoff.load_all(tmp_path / "all.conllu")}
    assert found == {"a": "One .\nTwo", "b": "Three"}
    (tmp_path / "b.txt").write_text(" Three\n")
    assert marked(standoff.load(tmp_path / "b.txt", add=tmp_path / "all.conllu"), "s") == ["Three"]


def test_the_spaces_that_udpipe_keeps_are_in_the_text(tmp_path):
    content = rows("a b", "c").replace("_\n", "SpacesAfter=\\s\\n\n", 2)
    assert loaded(tmp_path, content)[0].text == "a \nb \nc"


def test_tokens_are_found_however_the_text_spells_them(tmp_path):
    cafe = unicodedata.normalize("NFD", "café")
    text = f"The Title\r\n\r\nThe “{cafe}”\r\n(it’s shut)…"
    document, found = loaded(tmp_path, rows("The `` café '' -LRB- it 's shut -RRB- ..."), text)
    assert marked(document, "tok") == ["The", "“", cafe, "”", "(", "it", "’s", "shut", ")", "…"]
    assert [each.kind for each in found] == ["untokenised"]


def test_a_token_that_is_not_found_is_reported_and_still_written(tmp_path):
    content = rows("A colour or two", "No more")
    document, found = loaded(tmp_path, content, "A color or two. No more")
    assert marked(document, "tok") == ["A", "", "or", "two", "No", "more"]
    assert (found[0].kind, found[0].line) == ("unaligned", 2)
    with problems():
        assert standoff.render(document, "conllu") == content


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("Dear Ann,\n", "no line with the ten columns"),
        ("<list/>", "is XML"),
        (rows("Rain fell")[:-9], "cut short"),
        (rows("Something else entirely"), "3 of its 3 tokens are not in"),
    ],
)
def test_what_is_no_layer_of_the_text_is_an_error(tmp_path, content, cause):
    with pytest.raises(StandoffError, match=rf"a\.conllu.*{cause}"):
        loaded(tmp_path, content, "Rain fell")


@pytest.mark.parametrize(
    ("old", "new", "kind"),
    [
        ("2\tb\t_", "2\tb", "malformed"),
        ("b\t_\t_\t_\t_\t_", "b\t_\t_\t_\t_\t9", "dangling"),
        ("_\n\n", "Entity=(e1(e2)\n\n", "malformed"),
        ("_\n\n", "Entity=(e2)e1)\n\n", "malformed"),
    ],
)
def test_a_bad_row_is_a_warning(tmp_path, old, new, kind):
    _, found = loaded(tmp_path, rows("a b").replace(old, new))
    assert [(each.kind, each.line) for each in found] == [(kind, 2)]


def test_anc_tokens_are_written_with_what_is_left_out():
    result = run("merge", HARBOUR, "-l", "s,np,hepple", "-t", "conllu")
    sentence = conllu.parse(result.stdout)[1]
    assert sentence.metadata["text"] == "The ferry left at dawn."
    assert [sentence[2][name] for name in ("form", "lemma", "xpos")] == ["left", "leave", "VBD"]
    assert sentence[4]["misc"] == {"SpaceAfter": "No"}
    assert "9 spans of layer np left out" in result.stderr


def test_tei_words_are_written(tmp_path):
    words = '<w lemma="be" pos="AUX" msd="Tense=Pres" n="1">Is</w><pc pos="PUNCT">?</pc>'
    (tmp_path / "a.xml").write_text(f"<TEI><text><s>{words}</s> so</text></TEI>")
    result = run("merge", tmp_path / "a.xml", "-t", "conllu")
    assert "1\tIs\tbe\tAUX\t_\tTense=Pres\t_\t_\t_\tSpaceAfter=No|n=1\n" in result.stdout
    assert "2 characters outside the tokens left out" in result.stderr


def test_the_dependencies_of_a_tei_treebank_are_written(corpora):
    [path] = (corpora / "tei-editions").glob("*-ana.xml")
    expected = []
    for group in etree.parse(path).iterfind(".//{*}s/{*}linkGrp"):
        labels = [link.get("ana").removeprefix("ud-syn:").replace("_", ":") for link in group]
        after_root = labels.index("root") + 1  # CoNLL-U allows a sentence only one
        expected += labels[:after_root]
        expected += ["dep" if label == "root" else label for label in labels[after_root:]]
    sentences = conllu.parse(run("merge", path, "-t", "conllu").stdout)
    assert [word["deprel"] for sentence in sentences for word in sentence] == expected
    assert all(word["upos"] != "_" for sentence in sentences for word in sentence)


def test_spacy_heads_are_written():
    [sentence] = conllu.parse(run("merge", SAMPLES / "jsonl/spacy.json", "-t", "conllu").stdout)
    assert [word["head"] for word in sentence] == [2, 3, 0, 3, 3, 5, 3]
    assert sentence.to_tree().token["form"] == "left"


def test_tabs_and_line_ends_stay_inside_their_cells():
    odd = "a\tb\nc|d"
    spans = [Span(0, 7, "s", {odd: odd}), Span(0, 7, "w", {"lemma": odd, "pos": odd, odd: odd})]
    with problems():
        written = standoff.render(Document(odd, [Layer("a", spans)], odd), "conllu")
    *comments, row = written.rstrip("\n").split("\n")
    assert all(line.startswith("# ") for line in comments)
    assert len(row.split("\t")) == 10


def test_layers_of_three_formats_meet_on_one_text():
    added = [f"--add={KEEPER.with_suffix(suffix)}" for suffix in (".ann", ".conllu", ".csv")]
    result = run("merge", KEEPER, *added)
    assert result.stdout == run("merge", KEEPER).stdout
    assert result.stderr == ""
    root = etree.fromstring(result.stdout_bytes)
    assert root.xpath("string()") == KEEPER.read_text()
    assert root.xpath("s/Person/tok/@lemma") == ["lighthouse", "keeper"]
    assert [each.tag for each in root.xpath("//*[@sID]")] == ["title", "stress"]
