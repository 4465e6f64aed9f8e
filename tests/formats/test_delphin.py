"""SMAF, PIC and YY, read and written."""

import gzip
import sys

import pytest
from delphin.tokens import YYTokenLattice
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Link, Span, StandoffError

DELPHIN = SAMPLES / "delphin"
FORMATS = ["smaf", "pic", "yy"]


def loaded(tmp_path, name, content, **options):
    (tmp_path / name).write_text(content, encoding="utf-8")
    return standoff.load(tmp_path / name, **options)


def spans(document, type_="token"):
    return [span for layer in document.layers for span in layer.spans if span.type == type_]


def words(document, type_="token"):
    return [span.text_in(document.text) for span in spans(document, type_)]


def smaf(edges, before="", root=""):
    return f"<smaf {root}>{before}<lattice>\n{edges}</lattice></smaf>"


def pic(*items):
    lines = (
        f'<w id="w{number}" cstart="{start}" cend="{end}"><surface>{word}</surface></w>'
        for number, (word, start, end) in enumerate(items)
    )
    return f"<pet-input-chart>{''.join(lines)}</pet-input-chart>"


# The sentence of the paper: each word with its first and last character, and its weighted tags.
EXAMPLE = [
    ("When", 0, 3, {"WRB": 1.0}),
    ("will", 5, 8, {"MD": 1.0}),
    ("LREC", 10, 13, {"NNP": 1.0}),
    ("2006", 15, 18, {"CD": 1.0}),
    ("take", 20, 23, {"VB": 0.8349828, "NN": 0.08672786, "VBP": 0.07828936}),
    ("place", 25, 29, {"NN": 1.0}),
    ("?", 30, 30, {"?": 1.0}),
]


def example_chart():
    chart = etree.Element("pet-input-chart")
    for number, (word, start, end, tags) in enumerate(EXAMPLE):
        w = etree.SubElement(chart, "w", id=f"w{number}", cstart=str(start), cend=str(end))
        etree.SubElement(w, "surface").text = word
        for tag, weight in tags.items():
            etree.SubElement(w, "pos", tag=tag, prio=f"{weight:e}")
    entity = etree.SubElement(chart, "ne", id="n", prio="1.0")
    for id_ in ("w2", "w3"):
        etree.SubElement(entity, "ref", dtr=id_)
    etree.SubElement(entity, "pos", tag="PN", prio="1.0")
    info = etree.SubElement(entity, "typeinfo", id="i", baseform="no")
    etree.SubElement(info, "stem").text = "$generic_name"
    return etree.tostring(chart, method="c14n")


def test_the_papers_example_from_pic_to_smaf_and_back():
    there = run("convert", "-", "-t", "smaf", stdin=example_chart())
    root = etree.fromstring(there.stdout_bytes)

    def place(element, names=("cfrom", "cto", "source", "target")):
        return tuple(element.get(name) for name in names)

    assert root.findtext("text") == "When will LREC 2006 take place?"
    assert place(root.find("lattice"), ("init", "final", "cfrom", "cto")) == ("v0", "v7", "0", "31")
    assert [place(edge) for edge in root.xpath("//edge[@type='token']")][2:5] == [
        ("10", "14", "v2", "v3"),
        ("15", "19", "v3", "v4"),
        ("20", "24", "v4", "v5"),
    ]
    (entity,) = root.xpath("//edge[@type='namedEntity']")
    assert place(entity) == ("10", "19", "v2", "v4")
    assert entity.get("deps") == "w2 w3"
    tags = {
        edge.findtext("slot[@name='tag']"): float(edge.findtext("slot[@name='weight']"))
        for edge in root.xpath("//edge[@type='pos'][@deps='w4']")
    }
    assert tags == EXAMPLE[4][3]

    back = run("convert", "-", "-t", "pic", stdin=there.stdout_bytes)
    chart = etree.fromstring(back.stdout_bytes, etree.XMLParser(remove_blank_text=True))
    assert etree.tostring(chart, method="c14n") == example_chart()
    assert there.stderr == back.stderr == ""


# A snapshot of our own reading: each file's number of tokens, and each warning's kind and line.
# It shows when that reading changes, and does not prove it right.
PUBLIC_FILES_SNAPSHOT = {
    "erg/sample.yy": (9, [("surface-length", 1)]),
    "jacy/example.smaf": (3, [("surface-length", 7)]),
    "lkb/erg.external-smaf": (3, [("quote", 6), ("quote", 8)]),
    "lkb/pic.xml": (4, [("malformed", 12), ("malformed", 13)]),
    "wiki/dog.smaf.xml": (3, []),
    "wiki/faq.pic.xml": (5, [("duplicate-id", 14), ("surface-length", 6)]),
    "wiki/fspp.smaf.xml": (3, []),
    "wiki/pet.smaf.xml": (2, [("surface-length", 1)] * 2),
    "wiki/sample.smaf.xml": (
        2,
        [("quote", 14), ("quote", 17), ("quote", 29), ("out-of-range", 11)],
    ),
    "wiki/tokenization.yy": (9, [("surface-length", 7)]),
}


@pytest.mark.parametrize("name", PUBLIC_FILES_SNAPSHOT)
def test_public_files_load_as_in_the_snapshot(corpora, name):
    with problems() as found:
        tokens = words(standoff.load(corpora / "delphin" / name))
    token_count, warnings = PUBLIC_FILES_SNAPSHOT[name]
    assert len(tokens) == token_count
    assert [(each.kind, each.line) for each in found] == warnings
    for format_ in FORMATS:
        assert run("convert", corpora / "delphin" / name, "-t", format_).exit_code == 0


@pytest.mark.parametrize(
    ("name", "message"),
    [("wiki/kim.pic.xml", ":19: is not well-formed"), ("lkb/test.rmrs", ":2: is RMRS")],
)
def test_public_files_that_are_no_documents(corpora, name, message):
    result = run("merge", corpora / "delphin" / name)
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize("layers", ["s,hepple", "s,hepple,biber,np,logical"])
@pytest.mark.parametrize("format_", FORMATS)
def test_an_anc_document_gives_a_file_for_each_sentence(corpora, tmp_path, format_, layers):
    header = next(corpora.glob("xces-anc/*/110CYL072.anc"))
    assert run("convert", header, "-l", layers, "-t", format_, "-o", tmp_path).exit_code == 0
    files, original = sorted(tmp_path.glob("[!.]*")), standoff.load(header, layers)
    assert len(files) == len(original.layer("s").spans)
    found = []
    for file in files:
        if format_ == "yy":
            line = file.read_text(encoding="utf-8")
            assert f"{YYTokenLattice.from_string(line)}\n" == line
        assert run("check", file).exit_code == 0
        with problems():
            document = standoff.load(file)
        found += [(s.start, s.end, s.text_in(document.text)) for s in spans(document)]
    assert set(found) == {
        (s.start, s.end, s.text_in(original.text)) for s in spans(original, "tok")
    }


@pytest.mark.parametrize("layers", ["s,hepple", "s,hepple,biber,np,logical"])
@pytest.mark.parametrize("format_", ["smaf", "pic"])
def test_the_file_for_each_sentence_is_valid(corpora, schemas, tmp_path, format_, layers):
    header = next(corpora.glob("xces-anc/*/110CYL072.anc"))
    assert run("convert", header, "-l", layers, "-t", format_, "-o", tmp_path).exit_code == 0
    files = sorted(tmp_path.glob("[!.]*"))
    assert files
    for file in files:
        etree.DTD(schemas / f"{format_}.dtd").assertValid(etree.parse(file))


@pytest.mark.parametrize("format_", ["smaf", "pic"])
def test_one_file_for_the_whole_document_is_valid(schemas, tmp_path, format_):
    file = tmp_path / f"all.{format_}"
    assert run("convert", HARBOUR, "-l", "s,hepple,np", "-t", format_, "-o", file).exit_code == 0
    etree.DTD(schemas / f"{format_}.dtd").assertValid(etree.parse(file))


@pytest.mark.parametrize("format_", FORMATS)
def test_one_file_for_the_whole_document(tmp_path, format_):
    file = tmp_path / f"all.{format_}"
    assert run("convert", HARBOUR, "-l", "s,hepple,np", "-t", format_, "-o", file).exit_code == 0
    assert run("check", file).exit_code == 0
    expected = run("merge", HARBOUR, "-l", "hepple", "-t", "tagged").stdout.split()
    assert run("merge", file, "-t", "tagged").stdout.split() == expected


@pytest.mark.parametrize(
    ("name", "format_"), [("ferry.smaf.xml", "smaf"), ("sail.pic.xml", "pic"), ("tide.yy", "yy")]
)
def test_a_format_keeps_all_of_its_own_files(tmp_path, name, format_):
    def content(document):
        layer = document.layers[0]
        for span in layer.spans:
            span.features.setdefault("surface", span.text_in(document.text))
        return {span.id: span for span in layer.spans}, sorted(layer.links, key=repr)

    with problems() as found:
        original = standoff.load(DELPHIN / name)
        again = loaded(tmp_path, name, standoff.render(original, format_))
        assert content(again) == content(original)
    assert again.metadata == original.metadata
    assert not found


@pytest.mark.parametrize("name", ["ferry.smaf.xml", "sail.pic.xml", "tide.yy"])
def test_formats_are_told_by_content(name):
    expected = run("merge", DELPHIN / name, "-t", "tagged").stdout
    packed = gzip.compress((DELPHIN / name).read_bytes())
    assert run("merge", "-", "-t", "tagged", stdin=packed).stdout == expected


@pytest.mark.parametrize("format_", ["pic", "yy"])
def test_pic_and_yy_need_tokens(format_):
    result = run("convert", HARBOUR, "-l", "s,np", "-t", format_)
    assert result.exit_code == 1
    assert "needs tokens" in result.stderr


@pytest.mark.parametrize("format_", FORMATS)
def test_awkward_strings_stay_text(tmp_path, format_):
    tokens = ['"<a>"', "]]>", "\\", "(1,", "&"]
    text = " ".join(tokens)
    layer = [
        Span(at := text.index(word), at + len(word), "tok", {"pos": word}, word) for word in tokens
    ]
    written = standoff.render(Document(text, [Layer("t", layer)]), format_)
    document = loaded(tmp_path, "awkward", written)
    assert words(document) == [span.features["pos"] for span in spans(document)] == tokens


@pytest.mark.parametrize("with_text", [False, True])
@pytest.mark.parametrize("base", [0, 1])
def test_pic_counts_from_0_or_from_1(tmp_path, base, with_text):
    if with_text:
        (tmp_path / "chart.txt").write_text("I row")
    with problems() as found:
        chart = pic(("I", base, base), ("row", base + 2, base + 4))
        document = loaded(tmp_path, "chart.pic.xml", chart)
        assert document.text == "I row"
        assert words(document) == ["I", "row"]
    assert not found


def test_a_first_word_at_offset_1_reads_back_from_pic(tmp_path):
    written = standoff.render(Document("\nAhoy", [Layer("t", [Span(1, 5, "tok")])]), "pic")
    assert [(span.start, span.end) for span in spans(loaded(tmp_path, "a.xml", written))] == [
        (1, 5)
    ]


def test_a_surface_that_is_too_long_pushes_the_rest(tmp_path):
    with problems() as found:
        document = loaded(tmp_path, "a.xml", pic(("Anchors", 0, 1), ("go", 3, 4), ("up", 6, 7)))
        assert document.text == "Anchors go up"
        assert words(document) == ["Anchors", "go", "up"]
    assert [each.kind for each in found] == ["surface-length"]


def test_smaf_content_is_kept_whole(tmp_path):
    rmrs = '<rmrs cfrom="0" cto="2"><label vid="1"/><ep><gpred>a&amp;b</gpred></ep></rmrs>'
    fs = '<fs type="t"><f name="type">x</f><f name="in"><fs type="u"></fs></f></fs>'
    content = f'<slot name="surface">Hi</slot><slot name="source">ear</slot>{fs}{rmrs}'
    edge = f'<edge type="oscar" id="e" cfrom="0" cto="2" source="a" target="b">{content}</edge>'
    record = "<olac><creator>c</creator><posTagset>C7</posTagset></olac>"
    document = loaded(tmp_path, "a.smaf", smaf(edge, record))
    assert spans(document, "oscar")[0].features == {
        "surface": "Hi",
        "source_": "ear",
        "fs": {"type": "t", "type_": "x", "in": {"type": "u"}},
        "rmrs": rmrs,
        "source": "a",
        "target": "b",
    }
    written = standoff.render(document, "smaf")
    assert edge in written
    metadata = loaded(tmp_path, "b.smaf", written).metadata
    assert metadata["creator"] == "c"
    assert metadata["posTagset"] == "C7"


def test_an_edge_takes_its_span_from_its_deps_or_its_nodes(tmp_path):
    edges = """<edge type="on" id="d" deps="c"/><edge type="byDeps" id="c" deps="a b"/>
        <edge type="token" id="a" cfrom="0" cto="3" source="v0" target="v1"/>
        <edge type="token" id="b" cfrom="4" cto="7" source="v1" target="v2"/>
        <edge type="byNodes" id="e" source="v1" target="v2"/><edge type="lost" id="f" deps="g"/>"""
    with problems() as found:
        document = loaded(tmp_path, "a.smaf", smaf(edges, "<text>Row out</text>"))
    assert words(document, "on") == words(document, "byDeps") == ["Row out"]
    assert words(document, "byNodes") == ["out"]
    links = document.layers[0].links
    assert Link("deps", ["c", "a", "b"]) in links
    assert Link("lost", [], id="f") in links
    assert [(each.kind, each.line) for each in found] == [("dangling", 5), ("no-extent", 5)]


@pytest.mark.parametrize("text", ["", "<text>I don't, I do</text>"])
def test_tokens_with_no_offsets_are_placed_by_their_surfaces(tmp_path, text):
    arcs = [("do", 3, 4), ("I", 0, 1), ("don't", 1, 3), ("do", 1, 2), ("n't", 2, 3)]
    edges = "".join(f'<edge type="token" source="{a}" target="{b}">{w}</edge>' for w, a, b in arcs)
    document = loaded(tmp_path, "a.smaf", smaf(edges, text))
    assert words(document) == [word for word, _, _ in arcs]
    assert spans(document)[0].end == len(document.text)


def test_an_embedded_sentence_with_offsets_in_its_document(tmp_path):
    edge = '<edge type="token" id="a" cfrom="54" cto="57" source="v0" target="v1">out</edge>'
    content = f'<smaf><text>Row out</text><lattice cfrom="50" cto="57">{edge}</lattice></smaf>'
    assert words(loaded(tmp_path, "a.smaf", content)) == ["out"]


@pytest.mark.parametrize("extent", [(17, 21), (6, 10)], ids=["source", "text"])
def test_characters_of_an_xml_document(tmp_path, extent):
    (tmp_path / "page.xml").write_text("<p>Row &amp; <em>sail</em></p>")
    edge = '<edge type="token" id="a" cfrom="{}" cto="{}">sail</edge>'.format(*extent)
    with problems() as found:
        document = loaded(tmp_path, "a.smaf", smaf(edge, root='document="page.xml"'))
        assert words(document) == ["sail"]
    assert not found


def test_a_document_outside_the_corpus_is_not_read(tmp_path):
    (tmp_path / "private.txt").write_text("Row hidden")
    (tmp_path / "corpus").mkdir()
    edge = '<edge type="token" id="a" cfrom="0" cto="3">Row</edge>'
    with problems() as found:
        content = smaf(edge, root='document="../private.txt"')
        assert loaded(tmp_path / "corpus", "a.smaf", content).text == "Row"
    assert "outside the corpus" in found[0].message


def test_xpoints_are_read_and_written(tmp_path):
    assert words(standoff.load(DELPHIN / "menu.smaf.xml")) == ["Salt", "&", "vinegar"]
    result = run("convert", DELPHIN / "menu.smaf.xml", "-t", "smaf", "--addressing", "xpoint")
    edges = etree.fromstring(result.stdout_bytes).findall(".//edge")
    assert [(edge.get("cfrom"), edge.get("cto")) for edge in edges] == [
        ("/1/1/1.0", "/1/1/1.4"),
        ("/1/1/1.5", "/1/1/1.6"),
        ("/1/1/2/1.0", "/1/1/2/1.7"),
    ]
    for options, kinds in [({"text": DELPHIN / "menu.xml"}, []), ({}, ["xpoint"])]:
        with problems() as found:
            document = loaded(tmp_path, "a.smaf", result.stdout, **options)
            assert document.text == "Salt & vinegar"
            assert words(document) == ["Salt", "&", "vinegar"]
        assert [each.kind for each in found] == kinds


def test_xpoints_honour_skipped_elements(tmp_path):
    with problems():
        document = loaded(tmp_path, "a.xml", "<p><note>aside</note><w>Row</w></p>", skip="note")
        assert 'cfrom="/1/2/1.0"' in standoff.render(document, "smaf", addressing="xpoint")


def test_xpoints_need_xml():
    with pytest.raises(StandoffError, match="needs a text that is an XML file"):
        standoff.render(standoff.load(HARBOUR), "smaf", addressing="xpoint")


def test_yy_sentences_that_each_count_from_0(tmp_path):
    assert standoff.load(DELPHIN / "tide.yy").text == "Tides turn.\nWe wait."
    (tmp_path / "text.txt").write_text("Tides turn.\n\n  We wait.")
    document = standoff.load(DELPHIN / "tide.yy", text=tmp_path / "text.txt")
    assert words(document, "s") == ["Tides turn.", "We wait."]


def test_yy_with_no_offsets_whole_weights_and_a_bad_token(tmp_path):
    lines = ['(1, 0, 1, 1, "a", 0, "null", "D T" 1)', "(2, 1, oops)", '(3, 1, 2, 1, "b", 0, "x")']
    with problems() as found:
        document = loaded(tmp_path, "a.yy", "\n".join(lines))
    assert document.text == "a b"
    assert spans(document, "pos")[0].features["tag"] == "D T"
    assert [(each.kind, each.line) for each in found] == [("malformed", 2)]


def test_yy_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "delphin.tokens", None)
    for arguments in (["merge", DELPHIN / "tide.yy"], ["convert", HARBOUR, "-t", "yy"]):
        assert "needs the extra 'delphin'" in run(*arguments).stderr


@pytest.mark.parametrize("text", [None, "Hi you\nHi all\n"])
@pytest.mark.parametrize("offsets", [("<0:2>,", "<3:6>,", "", ""), ("", "", "<7:9>,", "<10:13>,")])
def test_a_yy_line_without_offsets_keeps_its_words(tmp_path, offsets, text):
    if text:
        (tmp_path / "in.txt").write_text(text)
    lines = (
        '(1, 0, 1, {} 1, "Hi", 0, "null") (2, 1, 2, {} 1, "you", 0, "null")\n'
        '(1, 0, 1, {} 1, "Hi", 0, "null") (2, 1, 2, {} 1, "all", 0, "null")\n'
    )
    document = loaded(tmp_path, "in.yy", lines.format(*offsets))
    assert words(document) == ["Hi", "you", "Hi", "all"]
    assert [span.start for span in spans(document)] == [0, 3, 7, 10]
