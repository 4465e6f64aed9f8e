import pytest
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Link, Span

FERRY = SAMPLES / "gate" / "ferry.xml"
AWKWARD = ' <a href="&">]]>\r\n\t'


def in_gatenlp(path):
    pytest.importorskip("requests")  # gatenlp cannot load a file without it
    gatenlp = pytest.importorskip("gatenlp")
    document = gatenlp.Document.load(str(path), fmt="gatexml")
    sets = {
        name or "default": sorted(
            (each.start, each.end, each.type, str(each.id), as_strings(each.features.to_dict()))
            for each in document.annset(name)
        )
        for name in document.annset_names()
    }
    return document.text, sets


def as_strings(value):
    if isinstance(value, dict):
        return {str(key): as_strings(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(as_strings, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def in_ours(document):
    sets = {
        layer.name: sorted((s.start, s.end, s.type, s.id, s.features) for s in layer.spans)
        for layer in document.layers
    }
    return document.text, sets


def written(document, folder):
    with problems() as losses:
        standoff.write(document, folder / "out.xml", "gate")
    return folder / "out.xml", [each.message for each in losses]


def edited(folder, old, new):
    (folder / "ferry.xml").write_text(FERRY.read_text("utf-8").replace(old, new), "utf-8")
    return folder / "ferry.xml"


def test_sets_are_layers_and_document_features_are_metadata():
    document = standoff.load(FERRY)
    assert in_ours(document) == in_gatenlp(FERRY)
    assert document.metadata == {"topic": "travel"}
    assert document.layer("default").links == [Link("subject", ["2", "1"], id="6")]


def test_node_ids_need_not_be_offsets(tmp_path):
    assert standoff.load(edited(tmp_path, '"17"', '"900"')) == standoff.load(FERRY)


def test_the_public_documents_load_and_come_back(corpora, tmp_path):
    paths = sorted((corpora / "gate").iterdir())
    assert len(paths) == 2
    for path in paths:
        document = standoff.load(path)
        back, losses = written(document, tmp_path)
        assert not losses
        assert in_gatenlp(back) == in_ours(document)
        assert standoff.load(back).metadata == document.metadata
        for name, spans in in_gatenlp(path)[1].items():
            assert [span[:4] for span in spans] == [span[:4] for span in in_ours(document)[1][name]]


def test_java_objects_become_nested_features(corpora):
    metadata = standoff.load(corpora / "gate" / "testdoc1.xml").metadata
    assert metadata["fComplex1"] == {"key1": ["1", "2", "3"], "key2": {"1": "12", "2": "true"}}
    shared = metadata["fComplex2a"]["feat1"]
    assert shared["k3"] == shared["k2"] == list("12345")


def test_gatenlp_opens_our_output_with_astral_characters_and_markup(tmp_path):
    features = {AWKWARD: AWKWARD, "deep": {AWKWARD: [AWKWARD, {}, []]}}
    spans = [
        Span(0, 1, AWKWARD, features, "7"),
        Span(2, 5, "fish", id="0"),
        Span(5, 5, "x", id="1"),
    ]
    document = Document(f"🐟 cod{AWKWARD}", [Layer(AWKWARD, spans)], "out")
    path, losses = written(document, tmp_path)
    assert not losses
    assert in_gatenlp(path) == in_ours(document)
    assert standoff.load(path) == document
    assert etree.parse(path).xpath("//Node/@id") == ["0", "2", "3", "6"]


def test_ids_become_numbers_that_are_unique_in_the_document(tmp_path):
    document = standoff.load(HARBOUR)
    path, _ = written(document, tmp_path)
    ids = list(map(int, etree.parse(path).xpath("//@Id")))
    assert len(set(ids)) == sum(len(layer.spans) for layer in document.layers)


def test_what_gate_lacks_is_reported(tmp_path):
    spans = [Span(0, 5, "v", id="1", fragments=((0, 1), (4, 5))), Span(1, 1, "t", parent="1")]
    links = [Link("chain", ["1", "n"], kind="schema"), Link("note", [], id="n")]
    _, losses = written(Document("a b c", [Layer("one", spans, links)]), tmp_path)
    for loss in ("1 discontinuous", "1 parent", "1 schema", "1 annotation", "1 id"):
        assert any(loss in message for message in losses)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<Node id="7"/>', "", "ferry.xml:11: Token 1 points at node '7'"),
        ("<string>city</string>", '<list reference=".."/>', "refers to itself; kept as a string"),
        ("<string>city</string>", '<list reference="[["/>', "does not hold; kept as a string"),
        ("<string>city</string>", "<string>", "not well-formed"),
    ],
)
def test_faults_are_warnings(tmp_path, old, new, message):
    result = run("merge", edited(tmp_path, old, new))
    assert result.exit_code == 0
    assert message in result.stderr
