"""TEI stand-off: the dialects, the pointer schemes, and what is no stand-off at all."""

import gzip
import json
import shutil
from collections import Counter

import pytest
from lxml import etree
from support import SAMPLES, problems, run

import standoff
from standoff import StandoffError

TEI = SAMPLES / "tei"
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"
BODY = (
    '<p xml:id="p1" n="1"><w xml:id="w1">The</w> <w xml:id="w2">grey</w> <w xml:id="w3">seal</w>'
    '<note>sic</note> <lb xml:id="lb"/>dives and dives.</p>'
)


def tei(path, stand_off="", body=BODY, header=""):
    path.write_text(
        f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader xml:id="header">{header}</teiHeader>'
        f"<text><body>{body}</body></text>\n<standOff>{stand_off}</standOff></TEI>",
        encoding="utf-8",
    )
    return path


def loaded(path, **options):
    """The document with all its layers read, and the warnings."""
    with problems() as found:
        document = standoff.load(path, **options)
        standoff.render(document, "xml")
    return document, [each for each in found if not each.is_note]


def spans(document):
    return [span for layer in document.layers for span in layer.spans]


def links(document):
    return [link for layer in document.layers for link in layer.links]


def words(document):
    return [span.text_in(document.text) for span in spans(document)]


def test_the_papers_example():
    document, warnings = loaded(TEI / "interview.xml")
    assert words(document) == ["le phare", "cette tour", "elle"]
    assert spans(document)[1].features == {"type": "LOC", "agreement": {"number": "sg"}}
    assert [(link.kind, link.targets, link.features) for link in links(document)] == [
        ("relation", ("m2", "m1"), {"type": "indirect"}),
        ("schema", ("m1", "m2", "m3"), {}),
    ]
    assert not warnings
    assert "standOff" not in {node.type for node in document.markup.spans}


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml.replace('xml:id="m1-fs"', 'xml:id="#m1-fs"'),
        lambda xml: xml.replace("xml:id", "id"),
        lambda xml: xml.replace(' xmlns="http://www.tei-c.org/ns/1.0"', ""),
    ],
)
def test_other_spellings_of_the_example(tmp_path, change):
    path = tmp_path / "interview.xml.gz"
    path.write_bytes(gzip.compress(change((TEI / "interview.xml").read_text()).encode()))
    assert loaded(path)[0].layers == loaded(TEI / "interview.xml")[0].layers


def test_analec():
    document, _ = loaded(TEI / "analec.xml")
    assert words(document) == ["La barque", "elle"]
    assert spans(document)[0].type == "maillon"
    assert spans(document)[0].features == {"forme": "GN"}
    assert [(link.kind, link.type) for link in links(document)] == [
        ("relation", "anaphore"),
        ("schema", "chaine"),
    ]


def test_a_point_in_time_has_a_place_in_each_speakers_words():
    document, _ = loaded(TEI / "talk.xml")
    assert words(document) == ["turning", "not yet"]
    assert [span.features["value"] for span in spans(document)] == ["rising", "loud"]


@pytest.mark.parametrize("name", ["phare.xml", "phare-urs.xml", ""])
def test_a_txm_pair(name):
    document, warnings = loaded(TEI / "txm" / name)
    assert document.id == "phare"
    assert document.text == "Le phare veille . Il tourne"
    assert words(document) == ["Le phare", "Il"]
    assert links(document)[0].features == {"NB MAILLONS": "2"}
    word = next(node for node in document.markup.spans if node.id == "w_3")
    assert word.features["frpos"] == "VER"
    assert word.features["lemma"] == "veiller"
    assert not warnings


@pytest.mark.parametrize("option", ["text", "add"])
def test_a_txm_pair_under_other_names(tmp_path, option):
    text = shutil.copy(TEI / "txm" / "phare.xml", tmp_path / "one.xml")
    urs = shutil.copy(TEI / "txm" / "phare-urs.xml", tmp_path / "two.xml")
    document, _ = loaded(urs, text=text) if option == "text" else loaded(text, add=[urs])
    assert words(document) == ["Le phare", "Il"]


@pytest.mark.parametrize("name", ["", "text.xml", "ann_mentions.xml"])
def test_an_nkjp_folder(name):
    document, warnings = loaded(TEI / "nkjp" / "latarnia" / name)
    assert document.id == "latarnia"
    mention = document.layer("mentions").spans[0]
    assert mention.text_in(document.text) == "Stara latarnia"
    assert mention.features == {"semh": "morph2"}
    assert [(link.kind, link.targets) for link in links(document)] == [
        ("schema", ("mention1", "mention2"))
    ]
    assert standoff.render(document, "tagged").startswith("Stara_adj latarnia_subst")
    assert not warnings


@pytest.mark.parametrize(
    ("pointers", "expected"),
    [
        ('from="#w1" to="#w2"', "The grey"),
        ('from="w2"', "grey"),
        ('target="#w1 #w2"', "The grey"),
        ('target="#w1 #w3"', "The seal"),
        ('target="#string-range(p1, 4, 4)"', "grey"),
        ('target="#string-range(p1,0,3,9,4)"', "The seal"),
        ('target="#string-range(lb,0,5)"', "dives"),
        ("target=\"#string-range(//p[@n='1'],17,5)\"", "dives"),
        ('target="#range(w2,w3)"', "grey seal"),
        ('target="#range(right(w1),left(w3))"', " grey "),
        ('target="#range(left(w2),string-index(w3,2))"', "grey se"),
        ('from="#string-index(p1,1)" to="#right(w1)"', "he"),
        ('target="#xpath(//p/w[2])"', "grey"),
        ('target="#xpath((//tei:w)[3])"', "seal"),
        ("target=\"#xpath(//*[@xml:id='p1']/text()[last()])\"", "dives and dives."),
        ("target=\"#match(p1,'d\\w+ a')\"", "dives a"),
        ("target=\"#match(lb,'dives.',2)\"", "dives."),
        ('target="#match(p1,%27gr.y%20s%27)"', "grey s"),
        ("target=\"#match(lb,'^.ives')\"", "dives"),
        ('target="#xpath(/TEI/text[1]/body/p[1]/w[1]/text())"', "The"),
        ('target="word:2"', "grey"),
        ('target="own.xml#w2"', "grey"),
    ],
)
@pytest.mark.parametrize("skip", [[], ["note"]])
def test_pointers(tmp_path, pointers, expected, skip):
    prefix = '<prefixDef ident="word" matchPattern="(\\d+)" replacementPattern="#w$1"/>'
    path = tei(tmp_path / "own.xml", f"<span {pointers}/>", header=prefix)
    document, warnings = loaded(path, skip=skip)
    assert words(document) == [expected]
    assert warnings == []


def test_a_base_and_pointers_to_pointers_across_files(tmp_path):
    tei(tmp_path / "text.xml")
    segment = '<seg xml:id="s1" corresp="#string-range(p1,4,4)"/>'
    tei(tmp_path / "low.xml", body=f'<p xml:base="text.xml">{segment}</p>')
    high = '<seg type="np"><ptr target="low.xml#s1"/><ptr target="text.xml#w3"/></seg>'
    document, _ = loaded(tei(tmp_path / "high.xml", body=high))
    assert [layer.name for layer in document.layers] == ["low", "high"]
    assert words(document) == ["grey", "grey seal"]
    assert len(list(standoff.load_all(tmp_path))) == 1


@pytest.mark.parametrize("body", ["", "<p>The annotations of the seal.</p>"])
def test_an_added_file_with_bare_ids(tmp_path, body):
    own = '<spanGrp type="own"><span from="#w1"/></spanGrp>'
    edition = tei(tmp_path / "edition.xml", own)
    more = '<span xml:id="x" from="#w2" to="#w3"/><link target="#x #w1"/>'
    added = tei(tmp_path / "more.xml", more, body)
    document, warnings = loaded(edition, add=[added])
    assert words(document) == ["grey seal"]
    assert links(document)[0].targets == ("x", "w1")
    assert own in standoff.render(document)
    assert len(warnings) == (1 if body else 0)  # the added file's own words are not read
    document, _ = loaded(edition, add=[added], layers=["own"])
    assert words(document) == ["The", "grey seal"]
    assert "spanGrp" not in standoff.render(document)


def test_joins_and_links_to_stretches_of_text(tmp_path):
    annotations = '<join result="np" target="#w1 #w3"/><link target="#w1 #string-range(p1,4,2)"/>'
    document, warnings = loaded(tei(tmp_path / "a.xml", annotations))
    assert words(document) == ["The seal", "gr"]
    assert links(document)[0].targets == ("w1", spans(document)[1].id)
    assert not warnings


def test_feature_structures(tmp_path):
    annotations = """
        <span from="#w1" cert="low" ana="#a #category">a gloss<fs><f name="own">1</f></fs></span>
        <fs xml:id="a" feats="#f">
          <f name="case"><vAlt><symbol value="nom"/><symbol value="acc"/></vAlt></f>
          <f name="count"><numeric value="2"/></f>
          <f name="shared" fVal="#v"/>
        </fs>
        <fLib><f xml:id="f" name="definite"><binary value="true"/></f></fLib>
        <fvLib><string xml:id="v">so</string></fvLib><interp xml:id="category"/>"""
    document, _ = loaded(tei(tmp_path / "a.xml", annotations))
    assert spans(document)[0].features == {
        "cert": "low",
        "value": "a gloss",
        "own": "1",
        "ana": "#category",
        "shared": "so",
        "definite": "true",
        "case": ["nom", "acc"],
        "count": "2",
    }


@pytest.mark.parametrize(
    ("pointer", "said"),
    [
        ("#nobody", "no element has the id 'nobody'"),
        ("#header", "outside the text"),
        ("#bad", "circle"),
        ("#string-range(p1,0,999)", "out of range"),
        ("#string-range(p1,x,1)", "where a number belongs"),
        ("#xpath(//p[)", "no XPath"),
        ("gone.xml#w1", "missing"),
        ("../outside.xml#w1", "outside the corpus"),
        ("https://example.org/a.xml#w1", "not fetched"),
    ],
)
def test_a_bad_pointer_costs_its_annotation(tmp_path, pointer, said):
    tei(tmp_path / "outside.xml")
    (tmp_path / "in").mkdir()
    annotations = f'<span from="#w1"/>\n<span xml:id="bad" target="{pointer}"/>'
    document, [warning] = loaded(tei(tmp_path / "in" / "a.xml", annotations))
    assert words(document) == ["The"]
    assert said in warning.message
    assert warning.file.endswith("a.xml")
    assert warning.line == 3


def test_a_long_chain_of_pointers(tmp_path):
    chain = "".join(f'<span xml:id="c{n}" target="#c{n + 1}"/>' for n in range(3000))
    document = standoff.load(tei(tmp_path / "a.xml", chain + '<span xml:id="c3000" from="#w1"/>'))
    assert set(words(document)) == {"The"}


def test_shared_features_that_explode_are_refused(tmp_path):
    doubled = '<fs xml:id="f{0}"><f name="a" fVal="#f{1}"/><f name="b" fVal="#f{1}"/></fs>'
    library = "".join(doubled.format(n, n + 1) for n in range(30))
    with pytest.raises(StandoffError, match="limit"):
        loaded(tei(tmp_path / "a.xml", f'<span from="#w1" ana="#f0"/>{library}'))


def test_ordinary_markup_is_no_stand_off(tmp_path):
    body = """<p><seg corresp="french.xml#s1">Text</seg><seg corresp="french.xml#s2"/>
        <ptr target="#nowhere"/><span>a remark</span><seg><ptr target="#n"/>more</seg>
        <link target="https://example.org/a https://example.org/b"/></p>"""
    document, warnings = loaded(tei(tmp_path / "a.xml", body=body))
    assert document.layers == []
    assert warnings == []


def test_annotations_without_a_text(tmp_path):
    with pytest.raises(StandoffError, match="--text"):
        standoff.load(shutil.copy(TEI / "txm" / "phare-urs.xml", tmp_path))


@pytest.mark.parametrize(
    ("name", "mentions", "chains"),
    [
        ("articleswiki", 2907, 1447),
        ("conventioninstituniv", 1500, 875),
        ("ge_ungroupped-estrepublicain-1-026_000", 91, 63),
        ("ge_ungroupped-estrepublicain-2-034_000", 6, 5),
    ],
)
def test_democrat(corpora, name, mentions, chains):
    urs, text = (corpora / "democrat" / f"{name}{end}.xml" for end in ("-urs", ""))
    document, warnings = loaded(urs)
    assert Counter(span.type for span in spans(document)) == {"MENTION": mentions}
    assert Counter(link.kind for link in links(document)) == {"schema": chains}
    assert not warnings

    tokens = list(etree.parse(text).iter("{*}w"))
    forms = [token.findtext("{*}form") for token in tokens]
    place = {f"text:{token.get(XML_ID)}": number for number, token in enumerate(tokens)}
    assert words(document) == [
        " ".join(forms[place[unit.get("from")] : place[unit.get("to")] + 1])
        for unit in etree.parse(urs).iter("{*}span")
    ]


def test_fr_litbank_has_its_dangling_targets_summed_up(corpora):
    result = run("merge", corpora / "fr-litbank")
    assert result.exit_code == 0
    *_, members, chains, _summary = result.stderr.splitlines()
    assert "1,350 in all" in members
    assert "1,345 in all" in chains
    assert len(result.stderr.splitlines()) == 3 * (5 + 1) + 2  # three warnings, and two notes


def test_nkjp_style(corpora):
    document, warnings = loaded(corpora / "nkjp-style")
    segments, analysed = (document.layer(name).spans for name in ("segmentation", "morphosyntax"))
    assert [span.text_in(document.text) for span in segments] == [
        span.features["orth"] for span in analysed
    ]
    assert len(segments) == 407
    assert len(document.layer("mentions").spans) == 118
    assert len(document.layer("coreference").links) == 9
    assert {warning.kind for warning in warnings} == {"include"}  # the sample lacks its headers


@pytest.mark.parametrize(
    ("name", "span_count", "link_count"),
    [
        ("tei-spoken/Beckhams.xml", 48, 0),
        ("tei-spoken/beckhams_tokenspans.xml", 28, 0),
        ("tei-editions/KPZONOJFSPD-Redna-021-1998-11-25-ana.xml", 0, 1014),
        ("tei-editions/190909XX_QUER_1654.xml", 0, 0),
        ("tei-editions/A00002.xml", 0, 0),
        ("tei-editions/lessing-emilia-galotti.xml", 0, 0),
        ("tei-editions/testdrama.xml", 0, 0),
    ],
)
def test_transcripts_and_editions(corpora, name, span_count, link_count):
    document, warnings = loaded(corpora / name)
    assert len(spans(document)) == span_count
    assert len(links(document)) == link_count
    assert warnings == []


def test_an_annotation_element_is_a_span(tmp_path):
    stand_off = (
        '<listAnnotation><annotation target="#w2 #w3" motivation="tagging">'
        '<note>animal</note><ptr target="urn:seal"/></annotation></listAnnotation>'
    )
    document, warnings = loaded(tei(tmp_path / "in.xml", stand_off))
    assert words(document) == ["grey seal"]
    assert warnings == []
    features = {"motivation": "tagging", "ref": "urn:seal", "value": "animal"}
    assert spans(document)[0].features == features


def test_stdf_is_read_like_stand_off(tmp_path):
    path = tei(tmp_path / "in.xml", '<spanGrp type="form"><span target="#w3"/></spanGrp>')
    xml = path.read_text().replace("<standOff>", '<stdf xmlns="http://standoff.proposal">')
    path.write_text(xml.replace("</standOff>", "</stdf>"))
    assert words(loaded(path)[0]) == ["seal"]


def test_two_anchors_in_a_target_enclose_a_stretch(tmp_path):
    body = '<p>A <anchor xml:id="a"/>seal<anchor xml:id="b"/> dives</p>'
    document, _ = loaded(tei(tmp_path / "in.xml", '<span target="#a #b"/>', body))
    assert [span.extents for span in spans(document)] == [((2, 6),)]


def test_another_tools_layer_may_be_called_like_one_of_ours(tmp_path):
    ours = '<spanGrp type="unit" n="names"><span type="unit" subtype="a" from="#w1"/></spanGrp>'
    theirs = '<spanGrp type="names"><span from="#w3"/></spanGrp>'
    path = tei(tmp_path / "a.xml", theirs)
    our_stand_off = f'<standOff type="inline" subtype="standoff-1">{ours}</standOff>'
    path.write_text(path.read_text().replace("</TEI>", f"{our_stand_off}</TEI>"))
    document, warnings = loaded(path)
    assert [layer.name for layer in document.layers] == ["names", "names-2"]
    assert words(document) == ["The", "seal"]
    assert not warnings


def test_an_f_directly_inside_an_f_counts_towards_the_depth(tmp_path):
    nested = '<f name="a">' * 150 + "</f>" * 150
    path = tei(tmp_path / "a.xml", f'<span from="#w1">{nested}</span>')
    with pytest.raises(standoff.StandoffError, match="nested past the limit of 100"):
        loaded(path)


def linked_words(document):
    """For each link, the words of its targets as the output has them."""
    record = json.loads(standoff.render(document, "jsonl"))
    marked = {span["id"]: record["text"][span["start"] : span["end"]] for span in record["spans"]}
    return [[marked[target] for target in link["targets"]] for link in record["links"]]


def test_the_links_of_added_files_that_share_ids_stay_in_their_own_files(tmp_path):
    def annotated(name, word):
        units = f'<spanGrp type="names"><span xml:id="m1" from="#{word}"/></spanGrp>'
        links = '<linkGrp type="chains"><link target="#m1 #m1"/></linkGrp>'
        return tei(tmp_path / name, units + links)

    first, second = annotated("first.xml", "w1"), annotated("second.xml", "w3")
    document, _ = loaded(first, add=[second], layers=["names", "chains"])
    assert linked_words(document) == [["The", "The"], ["seal", "seal"]]


def test_the_links_of_an_added_nkjp_folder_stay_in_that_folder(tmp_path):
    first = SAMPLES / "tei/nkjp/latarnia"
    second = shutil.copytree(first, tmp_path / "second")
    mentions = second / "ann_mentions.xml"
    mentions.write_text(mentions.read_text().replace("morph5", "morph6"))
    document, _ = loaded(first, add=[second / "text.xml"], layers=["mentions", "coreference"])
    assert linked_words(document) == [["Stara latarnia", "Ona"], ["Stara latarnia", "czuwa"]]


def test_a_plain_text_that_was_marked_up_after_we_wrote_it_keeps_that_markup(tmp_path):
    urs = standoff.render(standoff.load(SAMPLES / "brat/mill.ann"), "urs")
    (tmp_path / "a.xml").write_text(urs.replace("<ab>", '<ab rend="wide">'), encoding="utf-8")
    assert 'rend="wide"' in standoff.render(standoff.load(tmp_path / "a.xml"))
