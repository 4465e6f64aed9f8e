import shutil

import pytest
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Link, Span, StandoffError
from standoff.model.links import identified

GULLS = SAMPLES / "graf" / "gulls.hdr"
NAMESPACE = "http://www.xces.org/ns/GrAF/1.0/"


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(GULLS.parent, tmp_path / "graf")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def merged(folder, *lines, text="a b c d"):
    """One graph over a short text, with regions r0, r1, … for its first four letters."""
    regions = [f'<region xml:id="r{n}" anchors="{2 * n} {2 * n + 1}"/>' for n in range(4)]
    (folder / "t.txt").write_text(text)
    content = "\n".join([f'<graph xmlns="{NAMESPACE}">', *regions, *lines, "</graph>"])
    (folder / "t-x.xml").write_text(content)
    with problems() as found:
        (layer,) = standoff.load(folder / "t-x.xml").layers
        spans = {span.id: list(span.extents) for span in layer.spans}
    return spans, [(link.type, *link.targets) for link in layer.links], found


def node(id_, regions="", label="x"):
    link = f'<link targets="{regions}"/>' if regions else ""
    return f'<node xml:id="{id_}">{link}</node>' + f'<a label="{label}" ref="{id_}"/>' * bool(label)


def edges(*pairs):
    return "".join('<edge from="{}" to="{}"/>'.format(*pair.split()) for pair in pairs)


def words(document, layer):
    return [span.text_in(document.text) for span in document.layer(layer).spans]


def test_a_treebank_reads_as_its_tree_without_what_it_depends_on():
    result = run("merge", GULLS, "-l", "ptb")
    assert not result.stderr
    assert (
        '<S><NP xml:id="ptb-n1">Gulls</NP> <VP>want <S><NP><Trace xml:id="ptb-n5"/></NP>'
        "<VP>to <VP>land</VP></VP></S></VP>.</S>"
    ) in result.stdout
    assert 'target="#ptb-n5 #ptb-n1"' in result.stdout


def test_white_space_is_no_gap_and_a_word_is():
    document = standoff.load(GULLS)
    assert not document.layer("penn").spans[8].fragments
    assert words(document, "penn")[8] == "New York"
    assert words(document, "frames") == ["waves off"]
    assert document.layer("frames").spans[0].features["agr"] == {"number": "sg"}


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gulls.txt", {"layers": ["ptb"]}),
        ("gulls-ptb.xml", {}),
        ("gulls.txt", {"add": "gulls-ptb.xml"}),
        (".", {"layers": ["ptb"]}),
    ],
)
@pytest.mark.parametrize("has_header", [True, False])
def test_every_way_in_gives_the_same_layer(folder, monkeypatch, name, options, has_header):
    monkeypatch.chdir(folder)
    if not has_header:
        (folder / "gulls.hdr").unlink()
    assert standoff.load(name, **options).layers == standoff.load(GULLS, ["ptb"]).layers


def test_the_first_release_has_an_xces_header(folder):
    (folder / "gulls.hdr").unlink()
    (folder / "gulls.anc").write_text(
        '<cesHeader xmlns="http://www.xces.org/schema/2003"><annotations>'
        '<annotation type="content" ann.loc="gulls.txt"/>'
        '<annotation type="penn" ann.loc="gulls-penn.xml"/></annotations></cesHeader>'
    )
    (folder / "corpus.xml").write_text(f'<cesHeader xmlns="{NAMESPACE}" type="corpus"/>')
    with problems():
        assert standoff.load(folder).layers == standoff.load(GULLS, ["penn"]).layers


def test_an_undeclared_dependency_is_found_by_its_ids(folder):
    edit(folder / "gulls-penn.xml", '<dependsOn f.id="f.seg"/>', "")
    assert standoff.load(folder / "gulls-penn.xml").layers == standoff.load(GULLS, ["penn"]).layers


def test_a_missing_dependency_is_an_error_only_for_a_named_layer(folder):
    (folder / "gulls-seg.xml").unlink()
    result = run("merge", folder / "gulls.hdr")
    assert result.exit_code == 0
    assert "layer ptb is left out" in result.stderr
    result = run("merge", folder / "gulls.hdr", "-l", "ptb")
    assert result.exit_code == 1
    assert "gulls-penn.xml:5: needs the layer 'seg'" in result.stderr


def test_a_text_that_was_saved_with_crlf(folder):
    (folder / "gulls.txt").write_bytes((folder / "gulls.txt").read_bytes().replace(b"\n", b"\r\n"))
    result = run("merge", folder / "gulls.hdr")
    assert "CRLF as one" in result.stderr
    assert result.stdout == run("merge", GULLS).stdout


def test_a_cycle_is_reported_and_cut(tmp_path):
    graph = node("b"), node("a"), node("top"), edges("top a", "a b", "b r1"), edges("b a")
    spans, links, (warning,) = merged(tmp_path, *graph)
    assert spans == {"top": [(2, 3)], "a": [(2, 3)], "b": [(2, 3)]}
    assert list(spans) == ["top", "a", "b"]
    assert links == [("edge", "b", "a")]
    assert (warning.kind, warning.line) == ("cycle", 10)


def test_labelled_edges_are_links_and_may_run_in_a_circle(tmp_path):
    labelled = (
        f'<edge xml:id="{a}{b}" from="{a}" to="{b}"/><a label="dep" ref="{a}{b}"/>'
        for a, b in ("ab", "ba")
    )
    spans, links, found = merged(tmp_path, node("a", "r0"), node("b", "r1", ""), *labelled)
    assert spans == {"a": [(0, 1)], "b": [(2, 3)]}
    assert links == [("dep", "a", "b"), ("dep", "b", "a")]
    assert not found


def test_a_second_parent_is_a_link(tmp_path):
    nodes = node("p"), node("q"), node("shared", "r1")
    spans, links, _ = merged(tmp_path, *nodes, edges("p r0", "p shared", "q shared", "q r3"))
    assert spans == {"p": [(0, 3)], "q": [(2, 3), (6, 7)], "shared": [(2, 3)]}
    assert links == [("edge", "q", "shared")]


def test_empty_nodes_keep_their_place_among_their_sisters(tmp_path):
    nodes = map(node, ["p", "first", "middle", "last", "alone"])
    order = edges("p first", "p r1", "p middle", "p r2", "p last")
    spans, links, _ = merged(tmp_path, *nodes, order)
    assert spans == {"p": [(2, 5)], "first": [(2, 2)], "middle": [(3, 3)], "last": [(5, 5)]}
    assert links == [("x",)]


def test_what_points_nowhere_is_reported_and_skipped(tmp_path):
    graph = node("a", "r9"), node("p"), node("q"), edges("p a", "q r0"), edges("q gone")
    spans, links, found = merged(tmp_path, *graph)
    assert spans == {"q": [(0, 1)]}
    assert links == []
    assert [(each.kind, each.line) for each in found] == [("dangling", 6), ("dangling", 10)]


def test_an_annotation_may_be_on_another_files_node(folder):
    edit(folder / "gulls-frames.xml", "</graph>", '<a label="place" ref="penn-n8"/></graph>')
    assert words(standoff.load(folder, ["frames"]), "frames")[-1] == "New York"


def test_a_deep_tree_needs_no_recursion(tmp_path):
    chain = [node(f"n{n}") + edges(f"n{n} n{n + 1}") for n in range(3000)]
    spans, _, _ = merged(tmp_path, *chain, node("n3000", "r0"))
    assert len(spans) == 3001


def test_our_own_output_keeps_everything(tmp_path):
    awkward = ' <a href="&">]]>\r\n\t'
    features = {awkward: awkward, "deep": {"one": [awkward], "none": [], "more": [[""], {}]}}
    spans = [
        Span(0, 5, awkward, features, "a", ((0, 1), (2, 3), (4, 5))),
        Span(1, 1, "Trace", id="b", parent="a"),
    ]
    links = [
        Link("pair", ["a", "b"], features, "r1"),
        Link("about", ["r1", "r1"], id="r2"),
        Link("set", ["b", "r1"], id="s", kind="schema"),
        Link("bare", [], id="n"),
    ]
    layers = [Layer("content", spans), Layer(awkward, [], links), Layer("text")]
    document = Document("🐟 b c\r\n", layers, "my id", metadata={"k": ["v"]})
    with problems() as found:
        standoff.write(document, tmp_path / "out.hdr", "graf")
        back = standoff.load(tmp_path / "out.hdr")
        back.header = None
        assert back == document
    assert not found


def test_the_markup_of_a_primary_comes_back(tmp_path):
    (tmp_path / "in.xml").write_text('<!--c--><a xmlns="urn:a" n="1"><b>x<?p i?></b><c/>y</a>')
    document = standoff.load(tmp_path / "in.xml")
    standoff.write(document, tmp_path / "out.hdr", "graf")
    back = standoff.render(standoff.load(tmp_path / "out.hdr"))
    assert back.splitlines()[1:] == [(tmp_path / "in.xml").read_text()]


@pytest.mark.parametrize("source", [GULLS, HARBOUR])
def test_our_output_is_graf_to_a_reader_that_does_not_know_us(tmp_path, source):
    with problems():
        document = standoff.load(source)
    standoff.write(document, tmp_path / "out.hdr", "graf")
    for layer in identified(document).layers:
        edit(path := tmp_path / f"out-{layer.name}.xml", "urn:standoff:graf", "urn:other")
        (back,) = standoff.load(path).layers
        assert [(s.extents, s.type, s.features) for s in back.spans] == [
            (s.extents, s.type, s.features) for s in layer.spans
        ]
        assert back.links == layer.links


@pytest.mark.parametrize(("name", "mark"), [("out.hdr", "standoff"), ("out-s.xml", "so:version")])
def test_a_later_version_is_refused(tmp_path, name, mark):
    standoff.write(standoff.load(GULLS), tmp_path / "out.hdr", "graf")
    edit(tmp_path / name, f'{mark}="1"', f'{mark}="2"')
    with pytest.raises(StandoffError, match="version 2 of our GrAF"):
        standoff.render(standoff.load(tmp_path / name))


def test_other_xml_with_a_graph_root_is_a_primary(tmp_path):
    (tmp_path / "g.xml").write_text("<graph><node>a</node></graph>")
    assert etree.tostring(standoff.to_etree(standoff.load(tmp_path / "g.xml"))).startswith(
        b"<graph>"
    )
