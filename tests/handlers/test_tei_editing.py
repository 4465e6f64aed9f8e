"""`-t tei` writes what an editor would: no element twice, sentences in verse, TEI's own names."""

import random
import re

import pytest
from lxml import etree
from support import SAMPLES, elements, problems, run

import standoff
from standoff import Layer, Link, Span
from standoff.handlers.tei import content

XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
HEAD = (
    '<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader><fileDesc><titleStmt><title>Tides</title>'
    "</titleStmt><publicationStmt><p/></publicationStmt><sourceDesc><p/></sourceDesc></fileDesc>"
    "</teiHeader><text><body>"
)
PLAY = """<div>
  <head>Low tide</head>
  <sp><speaker>Ann</speaker>
    <l>Look. The boats lie</l>
    <l>
      on their <hi>sides</hi><pb/>
    </l>
    <stage>pointing</stage>
    <l>all day. <name>Tom</name> sleeps.</l>
  </sp>
  <list><item>rope</item> <item>tar</item></list>
  <table><row><cell>six</cell> <cell>ten</cell></row></table>
</div>"""


class Edition:
    def __init__(self, folder, body):
        path = folder / "tides.xml"
        path.write_text(f"{HEAD}{body}</body></text></TEI>", encoding="utf-8")
        self.document = standoff.load(path)
        self.messages = []

    def span(self, words, type_, id_=None, **features):
        """`words` may have … for all that is between its first and its last."""
        pattern = ".*?".join(map(re.escape, words.split("…")))
        start, end = re.search(pattern, self.document.text, re.DOTALL).span()
        return Span(start, end, type_, features, id_)

    def render(self, *spans, links=(), to="tei", **options):
        self.document.layers = [Layer("tagger", spans, links)]
        with problems() as found:
            xml = standoff.render(self.document, to, **options)
        self.messages = [each.message for each in found]
        return xml


@pytest.fixture
def edition(tmp_path):
    return lambda body: Edition(tmp_path, body)


def parsed(xml):
    return etree.fromstring(xml.encode())


def body_of(xml):
    return xml.partition("<body>")[2].partition("</body>")[0]


def structure(xml, pointer):
    [fs] = parsed(xml).xpath("id($id)", id=pointer.removeprefix("#"))
    return {f.get("name"): "".join(f.itertext()) for f in fs}


def chains(xml, name):
    """The texts of the parts of each chain. Their `prev`, `next` and `part` must agree."""
    tree = parsed(xml)
    by_id = {f"#{each.get(XML_ID)}": each for each in tree.iter(etree.Element)}
    found = []
    for first in tree.iter(f"{{*}}{name}"):
        if first.get("prev"):
            continue
        parts = [first]
        while pointer := parts[-1].get("next"):
            assert by_id[by_id[pointer].get("prev")] is parts[-1]
            parts.append(by_id[pointer])
        if name == "s" and len(parts) > 1:
            assert re.fullmatch("IM*F", "".join(part.get("part") for part in parts))
        found.append(["".join(part.itertext()) for part in parts])
    return found


# A span that repeats an element


def test_a_repeat_adds_attributes_and_overwrites_none(edition):
    tides = edition("<p><w pos='N'>Boats</w> <w lemma='lie'>lie</w><pc>.</pc></p>")
    xml = tides.render(
        tides.span("Boats", "tok", pos="NOUN", lemma="boat", number="plural"),
        tides.span("lie", "tok", lemma="lie"),
        tides.span(".", "tok", pos="PUNCT"),
    )
    assert body_of(xml) == (
        """<p><w pos='N' lemma="boat" ana="#fs1">Boats</w> <w lemma='lie'>lie</w>"""
        '<pc pos="PUNCT">.</pc></p>'
    )
    assert structure(xml, "#fs1") == {"pos": "NOUN", "number": "plural"}
    assert tides.messages == ["3 spans merged into elements that were there already (pc, w)"]


def test_a_unit_points_at_an_element_that_has_an_ana(edition):
    tides = edition('<p><w ana="#noun">Boats</w></p>')
    xml = tides.render(tides.span("Boats", "w", number="plural"))
    assert body_of(xml) == '<p><w ana="#noun" xml:id="w-0">Boats</w></p>'
    [unit] = parsed(xml).iter("{*}span")
    assert (unit.get("from"), unit.get("to")) == ("#w-0", "#w-0")
    assert structure(xml, unit.get("ana")) == {"number": "plural"}


@pytest.mark.parametrize("overlap", ["milestone", "fragment"])
@pytest.mark.parametrize("words", ["Boats lie.", " Boats lie.", " \n  Boats lie.", "Boats lie.\n "])
def test_white_space_at_the_edges_does_not_count(edition, words, overlap):
    body = "<p>Go! <s>\n  Boats lie.\n</s> </p>"
    tides = edition(body)
    span = tides.span(words, "sentence", n="2")
    assert body_of(tides.render(span, overlap=overlap)) == body.replace("<s>", '<s n="2">')


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        ("<rs>Tom</rs>", '<rs type="PER">Tom</rs>'),
        ('<rs type="PER">Tom</rs>', '<rs type="PER">Tom</rs>'),
        ('<rs type="ship">Tom</rs>', '<rs type="ship"><rs type="PER">Tom</rs></rs>'),
    ],
)
def test_another_type_is_no_repeat(edition, own, expected):
    tides = edition(f"<p>{own}</p>")
    xml = tides.render(tides.span("Tom", "PER"), rename={"PER": "rs"})
    assert body_of(xml) == f"<p>{expected}</p>"


def test_links_reach_the_element(edition):
    tides = edition('<p><w xml:id="own">Boats</w> <w>lie</w></p>')
    spans = tides.span("Boats", "w", "t1"), tides.span("lie", "w", "t2")
    xml = tides.render(*spans, links=[Link("subject", ["t2", "t1"])])
    assert body_of(xml) == '<p><w xml:id="own">Boats</w> <w xml:id="t2">lie</w></p>'
    assert 'target="#t2 #own"' in xml


def test_a_chain_reaches_the_element(edition):
    tides = edition('<p><name xml:id="own">Tom</name> the <hi>Tall one</hi></p>')
    span = Span(0, 12, "name", fragments=((0, 3), (8, 12)))
    assert chains(tides.render(span), "name") == [["Tom", "Tall"]]


def test_whole_sentences_of_the_edition_are_not_made_parts_of_one(edition):
    tides = edition("<p><s>Go.</s> <s>Now.</s></p>")
    xml = tides.render(tides.span("Go. Now.", "s"), overlap="fragment")
    assert chains(xml, "s") == [["Go."], ["Now."]]
    assert parsed(xml).find(".//{*}span").get("subtype") == "s"


def test_rebuilt_words_are_not_doubled():
    document = standoff.load(SAMPLES / "tei" / "txm" / "phare.xml")
    words = [node for node in document.markup.spans if node.type == "w"]
    document.layers = [Layer("all", [Span(w.start, w.end, "tok", {"norm": "x"}) for w in words])]
    with problems():
        tree = standoff.to_etree(document, to="tei")
    assert [word.get("norm") for word in tree.iter("{*}w")] == ["x"] * len(words)


def test_urs_keeps_the_unit_and_adds_no_word_to_punctuation(edition):
    tides = edition("<p>Go<pc>!</pc></p>")
    xml = tides.render(tides.span("Go", "tok"), tides.span("!", "tok"), to="urs")
    assert body_of(xml) == '<p><w xml:id="w1">Go</w><pc xml:id="w-2">!</pc></p>'
    assert [unit.get("from") for unit in parsed(xml).iter("{*}span")] == ["#w1", "#w-2"]


def test_the_same_spans_again_change_nothing(edition):
    def enrich(body):
        tides = edition(body)
        spans = [tides.span("The…day.", "s"), tides.span("Look.", "s"), tides.span("lie", "VERB")]
        return body_of(tides.render(*spans, overlap="fragment"))

    once = enrich(PLAY)
    assert enrich(once) == once


# Chains through whole blocks


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("The…day.", ["The boats lie", "on their sides", "pointing", "all day."]),
        ("Low…Look.", ["Low tide", "Ann", "Look."]),
        ("Tom…ten", ["Tom sleeps.", "rope", "tar", "six", "ten"]),
        ("rope…tar", ["rope", "tar"]),
    ],
)
@pytest.mark.parametrize("name", ["s", "persName", "seg"])
def test_a_span_is_chained_through_whole_blocks(edition, words, expected, name):
    tides = edition(PLAY)
    xml = tides.render(tides.span(words, name), overlap="fragment")
    assert chains(xml, name) == [expected]
    assert "<anchor" not in xml


def test_a_sentence_is_chained_through_new_lines():
    spans = [Span(0, 7, "s"), Span(0, 3, "l"), Span(4, 7, "l")]
    document = standoff.Document("ebb\nlow", [Layer("all", spans)])
    xml = standoff.render(document, "tei", overlap="fragment")
    assert chains(xml, "s") == [["ebb", "low"]]
    assert chains(xml, "l") == [["ebb"], ["low"]]


def test_a_link_reaches_the_first_fragment_with_words(edition):
    tides = edition(PLAY)
    spans = tides.span("\n    Look.…their", "s", "a"), tides.span("rope…tar", "s", "b")
    tree = parsed(tides.render(*spans, links=[Link("to", ["a", "b"])], overlap="fragment"))
    targets = tree.find(".//{*}link").get("target").replace("#", "")
    assert [each.text for each in tree.xpath("id($ids)", ids=targets)] == [
        "Look. The boats lie",
        "rope",
    ]


@pytest.mark.parametrize("own", ["outer", "inner", "neither"])
def test_a_note_has_sentences_of_its_own(edition, own):
    inner, outer = "<s>At six.</s>", "<s>Boats<note>{}</note> lie.</s>"
    body = outer if own == "outer" else re.sub("</?s>", "", outer)
    tides = edition(f"<p>{body.format(inner if own == 'inner' else 'At six.')}</p>")
    xml = tides.render(tides.span("Boats…lie.", "s"), tides.span("At six.", "s"))
    assert body_of(xml) == f"<p>{outer.format(inner)}</p>"


@pytest.mark.parametrize("seed", range(40))
def test_any_spans_keep_their_words_in_valid_tei(edition, schema, tmp_path, seed):
    tides, chance = edition(PLAY), random.Random(seed)
    text = tides.document.text
    spans = []
    for number in range(6):
        start, end = sorted(chance.sample(range(len(text) + 1), 2))
        type_ = chance.choice(["s", "s", "np", "quote", "placeName", "w", "l"])
        spans.append(Span(start, end, type_, {"n": str(number)}, f"r{number}"))
    xml = tides.render(*spans, overlap="fragment")
    tree = parsed(xml)
    schema.assertValid(tree)

    found = [(each.get("n"), start, end) for each, start, end in elements(tree.find("{*}text"))]
    (tmp_path / "back.xml").write_text(xml, encoding="utf-8")
    with problems():
        for layer in standoff.load(tmp_path / "back.xml").layers:
            found += [(unit.features.get("n"), unit.start, unit.end) for unit in layer.spans]
    for span in spans:
        parts = sorted((start, end) for n, start, end in found if n == span.features["n"])
        words = "".join(text[start:end] for start, end in parts)
        assert "".join(words.split()) == "".join(span.text_in(text).split())


@pytest.mark.parametrize("name", ["hart-dr-poetisch-oscar.xml", "riff-s-paradies.xml"])
@pytest.mark.parametrize("options", [[], ["--reading"]])
def test_the_words_of_a_play_stand_in_sentences(corpora, schema, tmp_path, name, options):
    spacy = pytest.importorskip("spacy")
    play = corpora / "editions-in-the-wild" / "dracor-org+alsdracor" / name
    tagger = spacy.blank("de")
    tagger.add_pipe("sentencizer")
    tagged = tagger(standoff.load(play, reading=bool(options)).text)
    rows = [f"{each.start_char},{each.end_char},s" for each in tagged.sents]
    words = [token for token in tagged if not token.is_space]
    rows += [f"{word.idx},{word.idx + len(word)},w" for word in words]
    (tmp_path / "spans.csv").write_text("\n".join(["start,end,label", *rows]))

    arguments = ["-a", tmp_path / "spans.csv", "-t", "tei", "--overlap", "fragment", *options]
    xml = run("merge", play, *arguments).stdout
    tree = parsed(xml)
    assert ["".join(parts) for parts in chains(xml, "w")] == [word.text for word in words]
    in_sentences = tree.xpath("//*[local-name() = 's']//*[local-name() = 'w'][not(@prev)]")
    assert len(in_sentences) >= 0.98 * len(words)
    sentences = chains(xml, "s")
    assert all(part.strip() for parts in sentences for part in parts)
    assert ["".join("".join(parts).split()) for parts in sentences] == [
        "".join(each.text.split()) for each in tagged.sents if each.text.strip()
    ]
    schema.assertValid(tree)


# Names and attributes


@pytest.mark.parametrize(
    ("rename", "expected"),
    [
        ({"LOC": "placeName"}, "<placeName>Oban</placeName>"),
        ({"LOC": "region"}, "<region>Oban</region>"),
        ({"LOC": "rs"}, '<rs type="LOC">Oban</rs>'),
        ({"LOC": "seg"}, '<seg type="LOC">Oban</seg>'),
        ({"LOC": "placeName", "GPE": "placeName"}, '<placeName type="LOC">Oban</placeName>'),
    ],
)
def test_rename_keeps_a_label_that_the_name_would_lose(edition, rename, expected):
    tides = edition("<p>Oban</p>")
    assert body_of(tides.render(tides.span("Oban", "LOC"), rename=rename)) == f"<p>{expected}</p>"
    assert tides.messages == []


def test_a_label_is_a_feature_where_the_element_has_no_type(edition):
    tides = edition("<p>Oban</p>")
    xml = tides.render(tides.span("Oban", "bold"), rename={"bold": "hi", "italic": "hi"})
    assert structure(xml, parsed(xml).find(".//{*}hi").get("ana")) == {"type": "bold"}


def test_a_doubtful_type_is_an_element_only_if_asked_for(edition):
    tides = edition("<p>Oban Bay</p>")
    spans = tides.span("Oban", "settlement"), tides.span("Bay", "region")
    assert '<settlement>Oban</settlement> <seg type="region">Bay</seg>' in tides.render(*spans)
    assert "<region>Bay</region>" in tides.render(*spans, rename={"region": "region"})


@pytest.mark.parametrize(
    ("name", "words", "reason"),
    [
        ("town", "Oban", "TEI has no such element"),
        ("place", "Oban", "it cannot hold text"),
        ("speaker", "Oban", "it cannot stand there in p"),
        ("idno", "Oban…Bay", "it cannot hold hi"),
        ("milestone", "", "it needs a feature unit"),
        ("placeName", "Oban B", "it would cross another element"),
    ],
)
def test_a_name_that_cannot_be_used_is_reported_once(edition, name, words, reason):
    tides = edition("<p>Oban <hi>Bay</hi></p>")
    xml = tides.render(tides.span(words, "X"), tides.span(words, "X"), rename={"X": name})
    assert f"<{name}" not in xml
    [message] = tides.messages
    assert message.startswith("--rename: 2 spans")
    assert f"not {name}: {reason}" in message


def test_every_name_gives_valid_tei(edition, schema):
    tides = edition("<p>Oban</p>")
    features = {"type": "t", "subtype": "u", "unit": "v", "key": "k", "when": "1901", "n": "1"}
    features |= dict.fromkeys(("ref", "who", "corresp", "sameAs", "target", "url"), "a.xml#b")
    used = set()
    for name in content.ELEMENTS:
        spans = Span(0, 3, "X", features, fragments=((0, 1), (2, 3))), Span(4, 4, "X", features)
        tree = parsed(tides.render(*spans, rename={"X": name}))
        schema.assertValid(tree)
        used.update(etree.QName(each).localname for each in tree.find(".//{*}body/{*}p"))
    assert used >= {"bibl", "note", "ref", "stage", "supplied", "c", "cb", "gap", "milestone"}


LEGAL_POINTERS = [
    *("places.xml#oban", "../places.xml", "Q42", "#a #b", "urn:cts:a.b:1.2", "wd:Q42"),
    *("https://example.org/Mull_(island)", "https://example.org/%C3%8Cona", "#xpath(//p[2])"),
    *("https://example.org/Ìona?a=1&b=2#c", "http://[::1]:80/a", "file:///a", "名前.xml#一"),
]


@pytest.mark.parametrize("attribute", ["ref", "corresp", "sameAs", "who"])
def test_a_legal_pointer_is_an_attribute(edition, schema, attribute):
    tides = edition("<p>Oban</p>")
    name = "said" if attribute == "who" else "placeName"
    for pointer in [*LEGAL_POINTERS, "100%", "#a#b", "a[1]", "1:2", "http://[x]/", " "]:
        tree = parsed(tides.render(tides.span("Oban", name, **{attribute: pointer})))
        schema.assertValid(tree)
        is_legal = pointer in LEGAL_POINTERS and not (attribute == "sameAs" and " " in pointer)
        assert tree.find(f".//{{*}}{name}").get(attribute) == (pointer if is_legal else None)


def test_the_structure_around_paragraphs_is_not_cut_into_fragments():
    spans = [Span(0, 9, "body"), Span(0, 4, "p"), Span(5, 9, "p")]
    document = standoff.Document("Fog. Ice.", [Layer("a", spans)])
    xml = standoff.render(document, "tei", overlap="fragment")
    assert "<p>Fog.</p> <p>Ice.</p>" in xml
