"""An option works for the chosen output, or says that it does not."""

import pytest
from support import HARBOUR, problems, run, small_buffers

import standoff
from standoff import Document, Layer, Link, Span
from standoff.formats import registry
from standoff.handlers.registry import HANDLERS
from standoff.model import StoredSpans, peek_at_spans
from standoff.pipeline.rename import rename_types

OUTPUTS = [*HANDLERS.built_in, *registry.writable()]
OPTIONS = {
    "rename": {"bird": "fowl", "nsubj": "subject"},
    "with_offsets": True,
    "header": True,
    "root": "notes",
}


def gulls():
    tokens = [Span(0, 5, "tok", {"pos": "N"}, "t1"), Span(6, 9, "tok", {"pos": "V"}, "t2")]
    arc = Link("nsubj", ["t2", "t1"], {"roles": ["head", "dependent"]})
    layers = [
        Layer("words", tokens, [arc]),
        Layer("marks", [Span(0, 5, "bird")]),
        Layer("s", [Span(0, 9, "s")]),
    ]
    return Document("Gulls cry", layers, header="<cesHeader><title>Gulls</title></cesHeader>")


def written(document, to, folder, **options):
    """The content of all the files, and what is said about the options."""
    with problems() as found:
        standoff.write(document, f"{folder}/", to, **options)
    content = [file.read_text() for file in sorted(folder.glob("[!.]*"))]
    return content, [each for each in found if each.kind == "usage"]


@pytest.mark.parametrize("name", OPTIONS)
@pytest.mark.parametrize("to", OUTPUTS)
def test_an_option_changes_the_output_or_is_a_warning(to, name, tmp_path):
    usual, _ = written(gulls(), to, tmp_path / "usual")
    content, said = written(gulls(), to, tmp_path / "other", **{name: OPTIONS[name]})
    is_called_idle = any("does not change" in each.message for each in said)
    if (to, name) != ("yy", "rename"):  # YY writes no types, and renaming can still make tokens
        assert (content == usual) == is_called_idle


def test_the_command_warns_once_of_an_idle_option(tmp_path):
    result = run("merge", HARBOUR, HARBOUR, "-t", "text", "--root", "x", "-o", tmp_path)
    assert result.exit_code == 0
    assert result.stderr.count("warning: --root does not change the output of -t text") == 1


def test_stand_off_formats_warn_of_overlap_but_not_of_its_default(tmp_path):
    assert written(gulls(), "jsonl", tmp_path, overlap="milestone", priority=[])[1] == []
    [warning] = written(gulls(), "jsonl", tmp_path, overlap="discard")[1]
    assert warning.message == "--overlap does not change the output of -t jsonl"


def test_renaming_leaves_the_given_document_as_it_is():
    document = gulls()
    with problems():
        assert "Gulls\tN\tB-fowl" in standoff.render(document, "conll", rename=OPTIONS["rename"])
        assert "\t2\tsubject\t" in standoff.render(document, "conllu", rename=OPTIONS["rename"])
    assert document == gulls()


def test_convert_renames_the_elements_of_an_edition(tmp_path):
    (tmp_path / "a.xml").write_text("<p><persName>Una</persName> rows</p>")
    result = run("convert", tmp_path / "a.xml", "-t", "brat", "--rename", "persName=PER")
    assert "\tPER 0 3\tUna\n" in result.stdout
    result = run("merge", tmp_path / "a.xml", "--rename", "persName=PER")
    assert "<persName>" in result.stdout
    assert "warning: " in result.stderr


def test_renaming_leaves_stored_layers_stored():
    with small_buffers():
        document = standoff.load(HARBOUR, ["hepple"])
        [layer] = rename_types(document, {"tok": "w"}).layers
        assert isinstance(peek_at_spans(layer), StoredSpans)
        assert isinstance(peek_at_spans(document.layers[0]), StoredSpans)
    assert {span.type for span in layer.spans} == {"w"}


@pytest.mark.parametrize("to", ["conll", "conllu", "smaf"])
def test_renaming_takes_no_tokens_or_sentences_away(to, tmp_path):
    usual, _ = written(gulls(), to, tmp_path / "usual")
    content, said = written(gulls(), to, tmp_path / "other", rename={"tok": "T", "s": "S"})
    assert content == usual
    assert [each.level for each in said] == ["warning", "warning"]


def test_renaming_can_make_tokens():
    document = Document("Gulls", [Layer("a", [Span(0, 5, "Wort")])])
    with problems() as found:
        assert "\nGulls\n" in standoff.render(document, "conll", rename={"Wort": "tok"})
    assert [each.level for each in found] == ["note"]


def test_priority_names_the_types_as_they_were():
    spans = [Span(0, 5, "s"), Span(3, 9, "cry")]
    options = {"overlap": "discard", "priority": ["cry"], "rename": {"cry": "shriek"}}
    with problems() as found:
        page = standoff.render(Document("Gulls cry", [Layer("a", spans)]), "html", **options)
    assert "shriek" in page
    assert ["the first, s 0-5" in each.message for each in found] == [True]


@pytest.mark.parametrize(
    ("name", "to"),
    [("a.html", "html"), ("a.JSONL", "jsonl"), ("a.v2.conllu", "conllu"), ("a.gate.xml", "gate")],
)
def test_an_extension_of_another_output_is_a_warning(name, to, tmp_path):
    result = run("merge", HARBOUR, "-o", tmp_path / name)
    assert f"-t {to}" in result.stderr
    assert (tmp_path / name).read_text().startswith("<?xml")
    with problems() as found:
        standoff.write(gulls(), tmp_path / name)
    assert [f"-t {to}" in each.message for each in found] == [True]


def test_an_output_that_was_chosen_may_have_any_extension(tmp_path):
    assert run("merge", HARBOUR, "-t", "xml", "-o", tmp_path / "a.html").stderr == ""
    with problems() as found:
        standoff.write(gulls(), tmp_path / "a.html", "xml")
        standoff.write(gulls(), tmp_path / "a.v2.xml")
        standoff.write(gulls(), tmp_path / "a.txt")
    assert found == []
