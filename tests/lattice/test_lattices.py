"""Lattices from layers, the best path, faults, and mapping files."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Span, StandoffError
from standoff.lattice.best import with_best_path

FERRY = SAMPLES / "delphin" / "ferry.smaf.xml"
GRAMMAR = SAMPLES / "delphin" / "grammar.conf"


def paths(smaf):
    """By brute force: each run of token edges from the initial to the final node."""
    lattice = etree.fromstring(smaf.encode()).find("lattice")

    def onward(node):
        if node == lattice.get("final"):
            yield []
        for edge in lattice.xpath("edge[@type='token'][@source=$node]", node=node):
            yield from ([edge, *rest] for rest in onward(edge.get("target")))

    return list(onward(lattice.get("init")))


def slot(edge, name):
    return edge.findtext(f"slot[@name='{name}']")


def rivals(tmp_path, split, whole):
    (tmp_path / "talk.txt").write_text("I don't row")
    middles = {"a": [(2, 4, "VBP", split), (4, 7, "RB", split)], "b": [(2, 7, "VBP", whole)]}
    for name, middle in middles.items():
        structs = "".join(
            f'<struct type="tok" from="{start}" to="{end}" msd="{tag}" weight="{weight}"/>'
            for start, end, tag, weight in [(0, 1, "PRP", 1), *middle, (8, 11, "VB", 1)]
        )
        (tmp_path / f"talk-{name}.xml").write_text(f"<cesAna>{structs}</cesAna>")
    return tmp_path / "talk.txt"


def test_rival_tokenisations_are_parallel_paths(tmp_path):
    smaf = run("convert", rivals(tmp_path, 0.9, 0.1), "-t", "smaf").stdout
    assert sorted([slot(edge, "surface") for edge in path] for path in paths(smaf)) == [
        ["I", "do", "n't", "row"],
        ["I", "don't", "row"],
    ]


@pytest.mark.parametrize(
    ("split", "whole", "middle"),
    [
        (0.9, 0.1, "do_VBP n't_RB"),
        (0.4, 0.6, "don't_VBP"),
        (1, 1, "do_VBP n't_RB"),
        (-2, -3, "don't_VBP"),
    ],
)
def test_the_best_path_goes_by_weight(tmp_path, split, whole, middle):
    text, lattice = rivals(tmp_path, split, whole), tmp_path / "lattice.smaf"
    run("convert", text, "-t", "smaf", "-o", lattice)
    for input_ in (text, lattice):
        result = run("merge", input_, "--best-path", "-t", "tagged", "--strict")
        assert result.exit_code == 0
        assert result.stdout == f"I_PRP {middle} row_VB\n"


def test_all_readings_merge_and_the_best_path_keeps_one():
    def marked(*options):
        root = etree.fromstring(run("merge", FERRY, "--strict", *options).stdout_bytes)
        assert root.xpath("string()") == "Ferries don't wait."
        return [token.xpath("string()") for token in root.iter("token")], root.xpath("//pos/@tag")

    assert marked()[0] == ["Ferries", "don't", "do", "n't", "wait", "."]
    assert marked("--best-path") == (
        ["Ferries", "do", "n't", "wait", "."],
        ["NNS", "VBP", "RB", "VB", "."],
    )


TOKENISATIONS = st.lists(
    st.lists(st.tuples(st.integers(0, 7), st.integers(1, 3), st.integers(1, 9)), max_size=5),
    min_size=1,
    max_size=3,
).filter(any)


@given(TOKENISATIONS)
def test_every_token_is_on_a_path_and_the_best_is_the_heaviest(tokenisations):
    layers = [
        Layer(str(n), [Span(a, a + b, "tok", {"weight": f"0.{w}"}) for a, b, w in tokens])
        for n, tokens in enumerate(tokenisations)
    ]
    document = Document("abcdefghij", layers)
    found = paths(standoff.render(document, "smaf"))
    extents = {(int(e.get("cfrom")), int(e.get("cto"))) for path in found for e in path}
    assert extents == {(span.start, span.end) for layer in layers for span in layer.spans}
    with problems():
        best = [span for layer in with_best_path(document).layers for span in layer.spans]
    assert math.prod(float(span.features["weight"]) for span in best) == pytest.approx(
        max(math.prod(float(slot(edge, "weight")) for edge in path) for path in found)
    )


def test_a_tagger_and_an_entity_recogniser_combine():
    tokens = [Span(0, 4, "tok", {"pos": "NNP"}, "a"), Span(5, 10, "tok", {"pos": "NNP"}, "b")]
    layers = [Layer("tags", tokens), Layer("names", [Span(0, 10, "place")])]
    root = etree.fromstring(standoff.render(Document("Port Ellen", layers), "smaf").encode())
    assert [
        (edge.get("type"), edge.get("source"), edge.get("target"), edge.get("deps"))
        for edge in root.iter("edge")
    ] == [
        ("token", "v0", "v1", None),
        ("token", "v1", "v2", None),
        ("namedEntity", "v0", "v2", "a b"),
        ("pos", "v0", "v1", "a"),
        ("pos", "v1", "v2", "b"),
    ]
    assert root.xpath("//slot[@name='type' or @name='tag']/text()") == ["place", "NNP", "NNP"]


def test_what_a_lattice_cannot_hold_is_counted():
    spans = [Span(0, 3, "p"), Span(0, 1, "s"), Span(2, 3, "s"), Span(0, 3, "name")]
    layer = Layer("all", [*spans, Span(0, 1, "tok"), Span(2, 3, "tok")], [standoff.Link("x", [])])
    with problems() as found:
        standoff.render(Document("a b", [layer]), "yy")
    assert [each.message for each in found if not each.is_note] == [
        "-t yy: 1 link left out",
        "-t yy: 1 span of structure or markup left out",
        "-t yy: 1 span across sentences left out",
    ]


def test_check_finds_cycles_and_edges_on_no_path(tmp_path):
    arcs = [(0, 1, ""), (1, 2, ""), (2, 1, ""), (1, 7, ""), (8, 2, ""), (1, 2, 'deps="e5"')]
    edges = "".join(
        f'\n<edge type="token" id="e{n}" cfrom="0" cto="1" source="v{a}" target="v{b}" {more}/>'
        for n, (a, b, more) in enumerate(arcs)
    )
    file = tmp_path / "a.smaf"
    file.write_text(f'<smaf><text>a</text><lattice init="v0" final="v2">{edges}</lattice></smaf>')
    result = run("check", file, "--json")
    found = [(each["line"], each["kind"]) for each in json.loads(result.stdout)["problems"]]
    assert sorted(found) == [(4, "cycle"), (5, "no-path"), (6, "no-path"), (7, "cycle")]
    assert result.exit_code == 1
    assert run("merge", file, "--best-path").exit_code == 0


@pytest.mark.parametrize("input_", [FERRY, HARBOUR], ids=["smaf", "xces"])
@pytest.mark.parametrize(
    "command",
    [
        "merge",
        "merge -t conll",
        "merge -t tagged --tag gMap.type",
        "convert -t smaf",
        "convert -t pic",
        "convert -t yy",
    ],
)
def test_a_grammars_types_reach_every_output(input_, command):
    output = run(*command.split(), input_, "--map", GRAMMAR).stdout
    assert "plural_noun" in output
    assert "$base_verb" in output


def test_results_go_on_the_pos_edge_and_into_a_typeinfo():
    options = HARBOUR, "-l", "hepple", "--map", GRAMMAR
    root = etree.fromstring(run("convert", *options, "-t", "smaf").stdout_bytes)
    edges = root.xpath("//edge[slot='plural_noun']")
    assert [(edge.get("type"), slot(edge, "gMap.carg")) for edge in edges] == [
        ("pos", "Notes"),
        ("pos", "Gulls"),
    ]
    root = etree.fromstring(run("convert", *options, "-t", "pic").stdout_bytes)
    (info,) = root.xpath("w[surface='Gulls']/typeinfo")
    assert info.get("baseform") == "no"
    assert info.findtext("stem") == "plural_noun"
    assert dict(info.find("fsmod").attrib) == {"path": "SYNSEM.KEY.CARG", "value": "Gulls"}


def with_rules(tmp_path, rules, input_=FERRY):
    (tmp_path / "smaf.conf").write_text(rules, encoding="utf-8")
    return standoff.load(input_, map=tmp_path / "smaf.conf")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ("pos.[tag='VB', weight=\"0.7\"] -> x='a;b' ; why", {"p6": "a;b", "t5": "a;b"}),
        ("pos.[tag='VB' weight='0.1'] -> x='y'", {}),
        ("token.[content='wait'] -> x='1'\ntoken.[content='wait'] -> x=''", {"t5": ""}),
        ("morphology.[dtype='token'] -> x=deps.content", {"m1": "Ferries"}),
        ("morphology.[stem='ferry'] -> x=content.number.type", {"m1": "plural"}),
        ("morphology.[] -> x=content.missing", {}),
    ],
)
def test_rules(tmp_path, rules, expected):
    with problems():
        spans = with_rules(tmp_path, rules).layers[0].spans
    assert {span.id: span.features["x"] for span in spans if "x" in span.features} == expected


def test_the_tag_set_may_be_in_the_metadata(tmp_path):
    edge = '<edge type="pos" cfrom="0" cto="1"><slot name="tag">N</slot></edge>'
    head = "<text>a</text><olac><posTagset>C7</posTagset></olac>"
    (tmp_path / "a.smaf").write_text(f"<smaf>{head}<lattice>{edge}</lattice></smaf>")
    document = with_rules(tmp_path, "pos.[tag='N', tagset='C7'] => $noun", tmp_path / "a.smaf")
    assert document.layers[0].spans[0].features["gMap.type"] == "$noun"


@pytest.mark.parametrize(
    "rule",
    [
        "pos -> a='b'",
        "pos.[tag] -> a='b'",
        "pos.[] ->",
        "pos.[] -> a='b",
        "pos.[] -> a=b",
        "define",
    ],
)
def test_a_malformed_rule_has_its_file_and_line(tmp_path, rule):
    with pytest.raises(StandoffError, match=r"smaf\.conf:3: "):
        with_rules(tmp_path, f"; rules\n\n{rule}\n")
    assert "smaf.conf:3: " in run("check", tmp_path / "smaf.conf").stdout


def test_public_mapping_files(corpora):
    files = sorted(corpora.glob("delphin/*/*.conf"))
    assert len(files) == 4
    for file in files:
        assert "--map applies it" in run("merge", file).stderr
        with problems():
            document = standoff.load(corpora / "delphin/wiki/dog.smaf.xml", map=file)
        token, tag = (document.layers[0].spans[number].features for number in (1, 4))
        assert token["edgeType"] == "tok"
        assert token["tokenStr"] == "dog"
        assert tag["edgeType"] == "morph"


@pytest.mark.parametrize("weight", [0.1, 5])
def test_an_entity_without_deps_stays_with_the_tokens_under_it(tmp_path, weight):
    (tmp_path / "in.smaf").write_text(
        f"""<smaf><text>New York won</text><lattice init="a" final="d">
        <edge type="token" id="t1" cfrom="0" cto="3" source="a" target="b"/>
        <edge type="token" id="t2" cfrom="4" cto="8" source="b" target="c"/>
        <edge type="token" id="dead-end" cfrom="4" cto="6" source="b" target="x"/>
        <edge type="namedEntity" id="off-path" source="a" target="x"/>
        <edge type="namedEntity" id="over" source="a" target="c">
        <slot name="weight">{weight}</slot></edge>
        <edge type="namedEntity" id="bridge" cfrom="9" cto="12" source="c" target="d"/>
        </lattice></smaf>"""
    )
    with problems():
        document = standoff.load(tmp_path / "in.smaf", best_path=True)
    assert {span.id for span in document.layers[0].spans} == {"t1", "t2", "over", "bridge"}
