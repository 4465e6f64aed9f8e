import shutil

import pytest
from lxml import etree
from support import HARBOUR, SAMPLES, problems, run

import standoff
from standoff import Document, Layer, Link, Span, StandoffError

MOULIN = SAMPLES / "glozz" / "moulin.aa"


def contents(path):
    """All that an `.aa` file says, read without our reader."""
    return {
        each.get("id", "checksum"): (
            each.tag,
            dict(each.attrib),
            each.findtext("characterisation/type"),
            {feature.get("name"): feature.text for feature in each.iter("feature")},
            {entry.tag: entry.text for entry in each.iterfind("metadata/*")},
            [(part.tag, part.get("id")) for part in each.iterfind("positioning/*[@id]")],
            [each.xpath(f"positioning/{name}/*/@index") for name in ("start", "end")],
        )
        for each in etree.parse(path).getroot()
    }


def written(document, folder):
    with problems() as losses:
        standoff.write(document, folder / "out.aa", "glozz")
    return folder / "out.aa", [each.message for each in losses]


def edited(folder, old, new):
    shutil.copy(MOULIN.with_suffix(".ac"), folder)
    (folder / MOULIN.name).write_text(MOULIN.read_text("utf-8").replace(old, new), "utf-8")
    return folder / MOULIN.name


@pytest.mark.parametrize("format_", [None, "glozz"])
@pytest.mark.parametrize("suffix", [".aa", ".ac"])
def test_either_file_gives_units_relations_and_schemas(suffix, format_):
    document = standoff.load(MOULIN.with_suffix(suffix), format=format_)
    (layer,) = document.layers
    words = [span.text_in(document.text) for span in layer.spans[1:]]
    assert words == ["Zoé", "le moulin", "Elle", "y"]
    assert layer.spans[1].features["gender"] == "f"
    assert layer.spans[1].features["metadata"]["author"] == "sample"
    assert [(link.kind, link.type, link.targets) for link in layer.links[2:]] == [
        ("relation", "parallel", ("sample_7", "sample_6")),
        ("schema", "chain", ("sample_2", "sample_4")),
        ("schema", "scene", ("sample_3", "sample_7", "sample_9")),
    ]


@pytest.mark.parametrize(
    ("via", "name"), [("glozz", "via.aa"), ("jsonl", "via.jsonl"), ("graf", "via.hdr")]
)
def test_the_public_documents_come_back_whole(corpora, tmp_path, via, name):
    paths = sorted(corpora.glob("glozz-*/*.aa"))
    assert len(paths) == 7
    for path in paths:
        folder = tmp_path / path.stem
        folder.mkdir()
        with problems() as found:
            standoff.write(standoff.load(path), folder / name, via)
            back, losses = written(standoff.load(folder / name), folder)
        assert not found
        assert set(losses) <= {"-t glozz: 1 document id left out"}  # the file has another name
        assert contents(back) == contents(path)
        assert back.with_suffix(".ac").read_bytes() == path.with_suffix(".ac").read_bytes()


def test_other_formats_get_what_glozz_needs(tmp_path):
    source = standoff.load(HARBOUR)
    path, _ = written(source, tmp_path)
    units = etree.parse(path).findall("unit")
    for unit in units:
        date = int(unit.findtext("metadata/creation-date"))
        assert unit.get("id") == f"{unit.findtext('metadata/author')}_{date}"
    paragraphs = [unit for unit in units if unit.findtext(".//type") == "paragraph"]
    extents = [map(int, unit.xpath(".//@index")) for unit in paragraphs]
    assert [source.text[a:b] for a, b in extents] == list(filter(None, source.text.splitlines()))
    spans = [span for layer in source.layers for span in layer.spans]
    back = standoff.load(path).layers[0].spans
    assert [(s.start, s.end, s.type, s.features) for s in back] == [
        (s.start, s.end, s.type, s.features) for s in spans
    ]


def test_offsets_are_written_in_utf16_units(tmp_path):
    span = Span(2, 5, "a<b", {'"k"\n': " ]]>\r\t"})
    path, _ = written(Document("🐟 cod\r\n", [Layer("ne", [span])]), tmp_path)
    assert etree.parse(path).xpath("unit[last()]//@index") == ["3", "6"]
    (back,) = standoff.load(path).layers[0].spans
    assert (back.start, back.end, back.type, back.features) == (2, 5, span.type, span.features)


def test_what_glozz_lacks_is_reported(tmp_path):
    spans = [Span(0, 5, "v", {"agr": {"n": "sg"}}, "a", ((0, 1), (4, 5))), Span(2, 3, "n", id="b")]
    layers = [Layer("one", spans), Layer("two", [], [Link("event", ["a", "b", "a"])])]
    path, losses = written(Document("a b c", layers), tmp_path)
    for loss in ("2 layers", "1 discontinuous", "1 relation", "2 ids", "1 nested"):
        assert any(loss in message for message in losses)
    verb, event = standoff.load(path).layers[0].links
    assert verb.kind == "schema"
    assert len(verb.targets) == 2
    assert verb.features == {"agr.n": "sg"}
    assert event.targets[0] == verb.id


def test_two_layers_with_the_same_ids_stay_apart(tmp_path):
    copy = shutil.copy(MOULIN, tmp_path / "second.aa")
    path, _ = written(standoff.load(MOULIN, add=[copy]), tmp_path)
    stamps = [tuple(each.itertext()) for each in etree.parse(path).iterfind("*/metadata")]
    assert len(set(stamps)) == 20


def test_a_bad_unit_is_skipped_with_its_line(tmp_path):
    result = run("merge", edited(tmp_path, 'index="0"', 'index="x"'))
    assert result.exit_code == 0
    assert "moulin.aa:4: paragraph sample_1 has no start and end" in result.stderr


def test_texts_in_a_folder_of_their_own_and_models_are_no_documents(tmp_path):
    for kind in ("aa", "ac"):
        (tmp_path / f"{kind}_fichiers").mkdir()
        shutil.copy(MOULIN.with_suffix(f".{kind}"), tmp_path / f"{kind}_fichiers")
    (tmp_path / "model.aam").write_text('<?xml version="1.0"?><annotationModel/>')
    with problems():
        assert standoff.load(tmp_path).layers == standoff.load(MOULIN).layers


def test_a_missing_text_is_named(tmp_path):
    with pytest.raises(StandoffError, match=r"moulin\.ac"):
        standoff.load(shutil.copy(MOULIN, tmp_path))
