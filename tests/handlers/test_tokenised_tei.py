"""A tokenised TEI, ours or another's, gives all its tokens to the token outputs."""

import subprocess
import sys

import conllu
import pytest
from lxml import etree
from support import problems, run

import standoff

HEADER = (
    "<teiHeader><fileDesc><titleStmt><title>Ferry</title></titleStmt><publicationStmt><p>None</p>"
    "</publicationStmt><sourceDesc><p>Made up</p></sourceDesc></fileDesc></teiHeader>"
)


def edition(folder, body, after=""):
    path = folder / "edition.xml"
    xml = f'<TEI xmlns="http://www.tei-c.org/ns/1.0">{HEADER}<text><body>{body}</body></text>'
    path.write_text(f"{xml}{after}</TEI>", encoding="utf-8")
    return path


def render(path, to, **options):
    with problems():
        return standoff.render(standoff.load(path, **options), to)


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line and not line.startswith("#")]


@pytest.mark.parametrize(
    "name",
    [
        "editions-in-the-wild/clarin-eric+parla-clarin/OZKSIS-Redna-034-2000-05-18-ana.xml",
        "tei-editions/KPZONOJFSPD-Redna-021-1998-11-25-ana.xml",
    ],
)
def test_parsed_debates_pass_the_official_validator(corpora, tmp_path, name):
    pytest.importorskip("udtools")
    output = tmp_path / "a.conllu"
    run("merge", corpora / name, "-t", "conllu", "-o", output)
    code = "import sys, udtools.cli; sys.exit(udtools.cli.main())"
    command = [sys.executable, "-c", code, "--lang", "ud", "--level", "2", output]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    words = etree.parse(corpora / name).iter("{*}w", "{*}pc")
    expected = [(word.text, word.get("ana").removeprefix("mte:")) for word in words]
    written = rows(output.read_text(encoding="utf-8"))
    assert [(form, xpos) for _, form, _, _, xpos, *_ in written] == expected


PARSE = """\
# newdoc id = ferry
# sent_id = a
# text = Vamos al gran puerto.
# a remark
1 Vamos ir VERB V Mood=Ind 0 root 0:root Gloss=go
2-3 al _ _ _ _ _ _ _ _
2 a a ADP _ _ 5 case 5:case _
3 el el DET _ Definite=Def 5 det 5:det _
4 gran grande ADJ _ _ 5 amod 5:amod _
5 puerto puerto NOUN N _ 1 obl:arg 1:obl:a SpaceAfter=No
6 . . PUNCT _ _ 1 punct 1:punct _
6.1 va ir VERB _ _ _ _ 1:conj _

# sent_id = b
# text = Dame luz y sal.
1-2 Dame _ _ _ _ _ _ _ _
1 Da dar VERB _ _ 0 root _ _
2 me yo PRON _ _ 1 iobj _ _
3 luz luz NOUN _ _ 1 obj _ _
4 y y CCONJ _ _ 5 cc _ _
5 sal sal NOUN _ _ 3 conj _ SpaceAfter=No
6 . . PUNCT _ _ 1 punct _ _

# sent_id = c
# text = Ya
1 Ya ya ADV _ _ 0 root _ _

"""
VERSE = "<lg><l>Dame luz y</l>\n<l>sal. Ya</l></lg>"


def with_tabs(parse):
    lines = parse.splitlines(keepends=True)
    return "".join(line if line.startswith("#") else line.replace(" ", "\t") for line in lines)


def enrich(folder, body, parse, *options):
    (folder / "parse.conllu").write_text(with_tabs(parse), encoding="utf-8")
    enriched = folder / "enriched.xml"
    source = edition(folder, body)
    run("merge", source, "-a", folder / "parse.conllu", "-t", "tei", "-o", enriched, *options)
    return enriched


@pytest.mark.parametrize("overlap", ["milestone", "fragment"])
@pytest.mark.parametrize(
    ("prose", "options"),
    [
        ("Vamos al <hi>gran pu</hi>erto.", []),
        ("Vamos <hi>a</hi>l <del>gran</del>\n  puerto.", []),
        ("Vamos al <note>gran</note> puerto.", []),
        ("Vamos al <hi>gran pu</hi>erto.", ["--reading"]),
        (
            "<choice><abbr>Vs</abbr><expan>Vamos</expan></choice> al<lb/>gran <del>mal</del>"
            ' puer-\n  <lb break="no"/>to.',
            ["--reading"],
        ),
    ],
)
def test_conllu_comes_out_of_an_edition_as_it_went_in(tmp_path, prose, options, overlap):
    enriched = enrich(tmp_path, f"<p>{prose}</p>{VERSE}", PARSE, "--overlap", overlap, *options)
    assert render(enriched, "conllu") == with_tabs(PARSE)
    assert render(enriched, "conllu", reading=True) == with_tabs(PARSE)


def test_a_note_in_a_sentence_keeps_its_own_sentence(tmp_path):
    body = "<p>Vamos al<note>Dame luz y sal.</note> gran puerto.</p><p>Ya</p>"
    assert render(enrich(tmp_path, body, PARSE, "--reading"), "conllu") == with_tabs(PARSE)


def test_a_form_from_the_string_value_is_kept(tmp_path):
    parse = "# sent_id = a\n# text = DrDoctor\n1 DrDoctor _ X _ _ 0 root _ _\n\n"
    body = "<p><choice><abbr>Dr</abbr><expan>Doctor</expan></choice></p>"
    parse += "# sent_id = b\n# text = Ya\n1 Ya _ X _ _ 0 root _ _\n\n"
    assert render(enrich(tmp_path, f"{body}<p>Ya</p>", parse), "conllu") == with_tabs(parse)


def test_tokens_in_stand_off_join_those_in_the_text_or_are_reported(tmp_path):
    enriched = enrich(tmp_path, f"<p>Vamos al <hi>gran pu</hi>erto.</p>{VERSE}", PARSE)
    expected = "Vamos_VERB al_ADP+DET gran_ADJ puerto_NOUN ._PUNCT"
    for layers in ([], ["-l", "parse"]):
        assert run("merge", enriched, "-t", "tagged", *layers).stdout.startswith(f"{expected}\n")
    result = run("merge", enriched, "-t", "tagged", "-l", "markup")
    assert "1 token in standOff left out, as layer parse is not loaded" in result.stderr


@pytest.mark.parametrize("reading", [False, True])
@pytest.mark.parametrize(
    "word",
    [
        '<w>light\n  <lb break="no"/>house</w>',
        "<w>light-<pb/>house</w>",
        '<w>light<pc>-</pc><lb break="no"/>house</w>',
        "<w>light<choice><sic>hose</sic><corr>house</corr></choice></w>",
        "<w>\n  <w>lighthouse</w>\n</w>",
        '<w part="I">light</w><lb break="no"/>\n<w part="F">house</w>',
    ],
)
def test_a_word_has_its_reading_as_its_form(tmp_path, word, reading):
    path = edition(tmp_path, f"<p><s><w>a</w> {word}</s></p>")
    assert render(path, "tagged", reading=reading) == "a lighthouse\n"


def test_a_break_between_the_parts_of_a_word_ends_no_word(tmp_path):
    path = edition(tmp_path, '<p><w part="I">light-</w>\n<lb/><w part="F">house</w></p>')
    assert render(path, "tagged") == "lighthouse\n"


def test_rival_tokens_are_all_written_unless_one_reading_is_asked_for(tmp_path):
    choice = "<choice><sic><w>teh</w></sic><corr><w>the</w></corr></choice>"
    path = edition(tmp_path, f"<p>{choice} <w>pier</w></p>")
    assert render(path, "tagged") == "teh the pier\n"
    result = run("merge", path, "-t", "tagged", "--reading")
    assert result.stdout == "the pier\n"
    assert "1 token left out, which the reading text lacks" in result.stderr


def test_join_gives_the_spacing(tmp_path):
    words = ['<pc join="right">(</pc>', "<w>so</w>", '<pc join="both">-</pc>', "<w>so</w>"]
    body = "\n  ".join(["<p><s>", *words, '<pc join="left">)</pc>', "<w>now</w></s></p>"])
    written = render(edition(tmp_path, body), "conllu")
    assert "# text = (so-so) now\n" in written
    assert [row[-1] for row in rows(written)] == ["SpaceAfter=No"] * 4 + ["_"] * 2


def test_words_that_touch_stay_together_where_the_file_has_spaces(tmp_path):
    path = edition(tmp_path, "<p><w>we</w> <w>ca</w><w>nnot</w><lb/><w>sail</w></p>")
    assert "# text = we cannot sail\n" in render(path, "conllu")
    path = edition(tmp_path, "<p><w>we</w><w>sail</w></p>")
    assert "# text = we sail\n" in render(path, "conllu")


def test_ana_gives_the_features_of_a_library(tmp_path):
    library = (
        '<standOff><fLib><f xml:id="pl" name="number"><symbol value="plural"/></f></fLib>'
        '<fvLib><fs xml:id="Np" feats="#pl" copyOf="#Np2"/>'
        '<fs xml:id="Np2"><f name="lemma"><string>gull</string></f></fs></fvLib></standOff>'
    )
    path = edition(tmp_path, '<p><w ana="#Np">gulls</w> <w ana="tag:Vb">cry</w></p>', library)
    assert rows(render(path, "conllu")) == [
        ["1", "gulls", "gull", "_", "Np", "_", "_", "_", "_", "number=plural"],
        ["2", "cry", "_", "_", "Vb", "_", "_", "_", "_", "_"],
    ]


@pytest.mark.parametrize(
    "contraction",
    [
        "<w join='right'>dime\n<w xml:id='a' norm='di' {verb}/>\n"
        "<w xml:id='b' norm='me' {noun}/></w>",
        "<w join='right'><w xml:id='a' {verb}>di</w><w xml:id='b' {noun}>me</w></w>",
    ],
)
def test_a_contraction_is_a_multiword_token(tmp_path, contraction):
    word = contraction.format(verb='msd="UPosTag=VERB|Mood=Imp"', noun='msd="UPosTag=PRON"')
    links = (
        '<linkGrp type="UD-SYN"><link ana="ud-syn:root" target="#s #a"/>'
        '<link ana="ud-syn:obl_arg" target="#a #b"/><link ana="ud-syn:punct" target="#a #c"/>'
        "</linkGrp>"
    )
    stop = '<pc xml:id="c" msd="UPosTag=PUNCT">!</pc>'
    path = edition(tmp_path, f'<p><s xml:id="s">{word}\n{stop}{links}</s></p>')
    written = render(path, "conllu")
    assert [" ".join(row[:8]) for row in rows(written)] == [
        "1-2 dime _ _ _ _ _ _",
        "1 di _ VERB _ Mood=Imp 0 root",
        "2 me _ PRON _ _ 1 obl:arg",
        "3 ! _ PUNCT _ _ 1 punct",
    ]
    [sentence] = conllu.parse(written)
    assert sentence.metadata["text"] == "dime!"
    assert sentence[0]["misc"] == {"SpaceAfter": "No"}
    assert render(path, "tagged") == "dime_VERB+PRON !_PUNCT\n"


def test_an_added_layer_follows_the_tokens_or_replaces_them(tmp_path):
    path = edition(tmp_path, '<p>\n  <w>to</w>\n  <w>Ob<lb break="no"/>an</w></p>')
    (tmp_path / "names.csv").write_text("start,end,label\n8,12,place\n")
    written = run("merge", path, "-a", tmp_path / "names.csv", "-t", "conll").stdout
    assert [(row[0], row[-1]) for row in rows(written)] == [("to", "O"), ("Oban", "B-place")]
    (tmp_path / "others.csv").write_text("start,end,label,pos\n3,12,tok,X\n")
    assert run("merge", path, "-a", tmp_path / "others.csv", "-t", "tagged").stdout == "to_Oban_X\n"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            "<sp><speaker><w>Ann</w></speaker><p><w>Fog</w> <w>came</w></p></sp>"
            "<sp><p><w>Yes</w></p><l><w>It</w> <w>did</w></l></sp>",
            ["Ann", "Fog came", "Yes", "It did"],
        ),
        (
            '<l><w>Fog</w><pc unit="sentence">.</pc> <w>Ice</w></l><l><w>too</w></l>',
            ["Fog .", "Ice too"],
        ),
        (
            "<head><w>Log</w></head><ab><w>May</w></ab><p><s><w>Fog</w></s></p>",
            ["Log", "May", "Fog"],
        ),
        ("<p>\n<tok>Fog</tok>\n<tok>came</tok>\n</p>", ["Fog came"]),
    ],
)
def test_tokens_that_are_in_no_sentence(tmp_path, body, expected):
    assert render(edition(tmp_path, body), "tagged").splitlines() == expected


def test_dependencies_in_attributes(tmp_path):
    body = (
        '<p><s><w head="2" deprel="nsubj">Fog</w> <w head="0" deprel="root" xml:id="v">hid</w>'
        ' <w head="#v" deprel="obj">Mull</w></s></p>'
    )
    found = [row[6:8] for row in rows(render(edition(tmp_path, body), "conllu"))]
    assert found == [["2", "nsubj"], ["0", "root"], ["2", "obj"]]


def test_merged_tags_go_before_those_that_the_edition_had(tmp_path):
    path = edition(tmp_path, '<p><w pos="n1">Fog</w></p>')
    (tmp_path / "a.conllu").write_text("1\tFog\tfog\tNOUN\tNN\t_\t0\troot\t_\t_\n\n")
    run("merge", path, "-a", tmp_path / "a.conllu", "-t", "tei", "-o", tmp_path / "b.xml")
    (row,) = rows(render(tmp_path / "b.xml", "conllu"))
    assert (row[3], row[4], row[9]) == ("NOUN", "NN", "tei.pos=n1")
