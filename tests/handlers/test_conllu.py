"""What `-t conllu` writes is valid, has true spacing, and takes no feature for what it is not."""

import subprocess
import sys

import pytest
from support import SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Span

ENTITIES = "# global.Entity = eid-etype-head-infstat\n"
PLUS = "# global.columns = ID FORM UPOS NE MISC\n"


def sentence(id_, word, misc="_"):
    row = f"1\t{word}\t{word}\tPROPN\t_\t_\t0\troot\t_\t{misc}"
    return f"# sent_id = {id_}\n# text = {word}\n{row}\n\n"


def two_documents():
    first = sentence(1, "Una", "Entity=(e1-person-1-new)")
    second = sentence(2, "Skye", "Entity=(e2-place-1-new)|SpaceAfter=No")
    return f"# newdoc id = a\n{ENTITIES}{first}# newdoc id = b\n{second}"


def assert_valid(*paths, coreference=True):
    """Each by itself, at the level that needs no knowledge of the language."""
    pytest.importorskip("udtools")
    code = "import sys, udtools.cli; sys.exit(udtools.cli.main())"
    for path in paths:
        options = ["--lang", "ud", "--level", "2", *(["--coref"] if coreference else [])]
        command = [sys.executable, "-c", code, *options, "--", path]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr


def test_documents_are_valid_apart_and_together(tmp_path):
    for name in "xy":
        (tmp_path / f"{name}.conllu").write_text(two_documents())
    (tmp_path / "z.conllu").write_text(sentence(1, "Rum"))
    inputs = sorted(tmp_path.iterdir())
    run("merge", inputs[0], "-t", "conllu", "-o", f"{tmp_path}/apart/")
    joined = run("merge", *inputs, "-t", "conllu", "-o", tmp_path / "all.conllu")
    assert_valid(inputs[0], *(tmp_path / "apart").iterdir(), tmp_path / "all.conllu")
    assert "sent_id numbered" in joined.stderr
    assert run("merge", *inputs, "-t", "conllu").stdout == (tmp_path / "all.conllu").read_text()
    [mention] = standoff.load(tmp_path / "apart" / "b.conllu").layer("coref").spans
    assert mention.features["infstat"] == "new"


def test_a_treebank_is_valid_after_another_format(corpora, tmp_path):
    run("convert", corpora / "conllu" / "fr_gsd-ud-test.conllu", "-t", "graf", "-o", tmp_path / "a")
    run("convert", tmp_path / "a", "-t", "conllu", "-o", tmp_path / "a.conllu")
    assert_valid(tmp_path / "a.conllu", coreference=False)


def test_tokens_from_elsewhere_are_valid_if_they_have_tags_and_heads(tmp_path):
    spacy = SAMPLES / "jsonl" / "spacy.json"
    renamed = "dobj=obj,prep=obl,pobj=nmod"
    run("merge", spacy, spacy, "-t", "conllu", "--rename", renamed, "-o", tmp_path / "a.conllu")
    assert_valid(tmp_path / "a.conllu")


@pytest.mark.parametrize(
    "content",
    [
        two_documents(),
        f"{PLUS}# newdoc id = a\n1\tUna\tPROPN\tB-PER\t_\n\n# newdoc id = b\n1\tso\t_\t*\tA=b\n\n",
        "# global.columns = FORM NE\n# text = Una\nUna\tB-PER\n\n",
        "#sent_id=1\n#  a remark \n# text =  Una\n1\tUna" + "\t_" * 8 + "\n\n",
    ],
)
def test_columns_declarations_and_comments_come_back(content, tmp_path):
    (tmp_path / "a.conllup").write_text(content)
    lines = run("convert", tmp_path / "a.conllup", "-t", "jsonl").stdout
    result = run("convert", "-", "-t", "conllu", "-q", stdin=lines)
    assert (result.stdout, result.stderr) == (content, "")
    run("convert", tmp_path / "a.conllup", "-t", "conllu", "-o", tmp_path / "b.conllup")
    assert (tmp_path / "b.conllup").read_text() == content


def test_each_document_by_itself_declares_its_columns(tmp_path):
    rows = "1\tUna\tPROPN\tB-PER\t_\n\n"
    (tmp_path / "a.conllup").write_text(f"{PLUS}# newdoc id = a\n{rows}# newdoc id = b\n{rows}")
    run("convert", tmp_path / "a.conllup", "-t", "conllu", "-o", f"{tmp_path}/out/")
    assert (tmp_path / "out" / "b.conllu").read_text() == f"{PLUS}# newdoc id = b\n{rows}"


def test_the_first_document_decides_the_columns_of_a_file(tmp_path):
    (tmp_path / "a.conllu").write_text(sentence(1, "Rum"))
    (tmp_path / "b.conllup").write_text(f"{PLUS}1\tUna\tPROPN\tB-PER\t_\n\n")
    result = run("merge", tmp_path / "a.conllu", tmp_path / "b.conllup", "-t", "conllu")
    assert result.stdout.endswith("# newdoc id = b\n1\tUna\t_\tPROPN\t_\t_\t_\t_\t_\tne=B-PER\n\n")
    assert "1 cell moved to MISC" in result.stderr


def rows_of(document, **options):
    with problems():
        lines = standoff.render(document, "conllu", **options).splitlines()
    return [line.split("\t") for line in lines if line[:1].isdigit()]


def test_sentences_that_touch_say_so(tmp_path):
    spans = [Span(start, start + 2, type_) for start in (0, 2, 4) for type_ in ("s", "tok")]
    document = Document("潮。網。舟。", [Layer("a", [Span(0, 4, "p"), Span(4, 6, "p"), *spans])])
    assert [row[9] for row in rows_of(document)] == ["SpaceAfter=No", "_", "_"]
    standoff.write(document, tmp_path / "a.conllu", "conllu")
    back = standoff.load(tmp_path / "a.conllu")
    assert back.text == "潮。\n網。\n\n舟。"  # a sentence a line, which stored offsets count on
    assert [row[9] for row in rows_of(back)] == ["SpaceAfter=No", "_", "_"]


def tokens_with(**features):
    extents = enumerate([(0, 4), (5, 8)])
    spans = [Span(*at, "tok", {k: v[n] for k, v in features.items()}) for n, at in extents]
    return Document("Nets dry", [Layer("a", spans)])


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("is_root", ["False", "True"]),
        ("root", ["0", "1"]),
        ("has_lemma", ["yes", "yes"]),
        ("database", ["wordnet", "verbnet"]),
        ("char_pos", ["0", "5"]),
        ("maxpos", ["0.5", "1"]),
        ("span.pos", ["0:4", "5:8"]),
        ("", ["a", "b"]),
    ],
)
def test_a_feature_is_no_lemma_and_no_tag_if_its_values_say_otherwise(name, values):
    document = tokens_with(**{name: values})
    expected = [["_", "_", "_", "_", f"{name or '_'}={value}"] for value in values]
    assert [[*row[2:6], row[9]] for row in rows_of(document)] == expected
    with problems():
        assert standoff.render(document, "tagged") == "Nets dry\n"
        assert ' pos="' not in standoff.render(document, "tei")


def test_the_end_of_a_name_counts_if_the_values_fit():
    document = tokens_with(is_root=["no", "yes"], enroot=["net", "dry"], enpos=["NNS", "VBP"])
    assert [row[2:5] for row in rows_of(document)] == [["net", "_", "NNS"], ["dry", "_", "VBP"]]
    with problems() as found:
        assert standoff.render(document, "tagged") == "Nets_NNS dry_VBP\n"
    assert ["enpos" in each.message for each in found] == [True]


def test_tag_names_the_feature():
    document = tokens_with(pos=["NNS", "VBP"], claws=["NN2", "VV0"])
    assert [row[4] for row in rows_of(document, tag="claws")] == ["NN2", "VV0"]


def test_a_dependency_that_its_row_does_not_have_is_reported():
    with problems() as found:
        document = standoff.load(SAMPLES / "conllu" / "market.conllu")
        standoff.render(document, "conllu", rename={"det": "article"})
    assert ["links of layer conllu left out" in each.message for each in found] == [True]
