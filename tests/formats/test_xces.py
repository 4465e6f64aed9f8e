"""The XCES reader and writer, on our samples and on the American National Corpus."""

import json
import shutil
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support import HARBOUR, SAMPLES, elements, problems, run, string_value, xces_layer

import standoff
from standoff import Span
from standoff.formats import Source
from standoff.formats.xces.bulk import read_in_bulk
from standoff.formats.xces.structs import read_structs
from standoff.inputs import raw
from standoff.model import store


@pytest.fixture
def harbour(tmp_path):
    shutil.copytree(HARBOUR.parent, tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_edges_between_structs_are_links():
    """The example of section 3.1 of Ide and Suderman, on a sentence of the same shape."""
    document = standoff.load(SAMPLES / "xces" / "stripes.txt", ["tok", "dep"])
    assert [(link.id, link.type, link.targets) for link in document.layer("dep").links] == [
        ("E0", "root", ("t3",)),
        ("E2", "clone", ("t2",)),
        ("s1", "subj", ("t3", "E2")),
        ("s2", "s", ("t3", "t2")),
        ("gen", "gen", ("t2", "t1")),
        ("obj", "obj", ("t3", "t4")),
    ]
    assert not document.layer("dep").spans
    tree = standoff.to_etree(document)
    assert tree.xpath("string(//*[@subtype='subj']/@target)") == "#t3 #E2"
    assert tree.xpath("string(//*[@xml:id='t3'])") == "has"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_texts_in_any_unicode_form(harbour, encoding, line_end):
    text = (harbour / "harbour.txt").read_text()
    (harbour / "harbour.txt").write_bytes(text.replace("\n", line_end).encode(encoding))
    assert run("merge", harbour / "harbour.anc").stdout == run("merge", HARBOUR).stdout


def test_a_text_with_no_header_takes_the_layers_beside_it(harbour):
    (harbour / "harbour.anc").unlink()
    (harbour / "harbour-2.txt").write_text("Another text.")
    xces_layer(harbour / "harbour-2-s.xml", [("s", 0, 13)])
    names = [layer.name for layer in standoff.load(harbour / "harbour.txt").layers]
    assert names == ["emphasis", "hepple", "logical", "np", "s", "vp"]


def test_with_add_a_bare_text_takes_nothing_else(harbour):
    document = standoff.load(harbour / "harbour.txt", add=[harbour / "harbour-np.xml"])
    assert [layer.name for layer in document.layers] == ["np"]


def test_a_layer_file_finds_its_text():
    document = standoff.load(HARBOUR.with_name("harbour-emphasis.xml"))
    assert [span.text_in(document.text) for span in document.layers[0].spans] == ["dawn. Gulls"]


def test_unusual_structs(tmp_path):
    (tmp_path / "a.txt").write_text("one two")
    (tmp_path / "a-x.xml").write_text(
        """<x:cesAna xmlns:x="http://www.xces.org/schema/2003">
        <x:struct type="w" from="0" to="3" xml:id="w1" rend="bold">
          <x:feat name="sense" value="1"/><x:feat name="sense" value="2"/>
          <x:feat name="agr"><x:feat name="number" value="sg"/></x:feat>
          <x:feat name="gloss">a &amp; b</x:feat>
        </x:struct><x:other/></x:cesAna>"""
    )
    features = {"rend": "bold", "sense": ["1", "2"], "agr": {"number": "sg"}, "gloss": "a & b"}
    with problems() as found:
        assert standoff.load(tmp_path / "a.txt").layers[0].spans == [
            Span(0, 3, "w", features, "w1")
        ]
    assert [(each.kind, each.line) for each in found] == [("unknown-element", 6)]


def test_a_layer_is_read_only_when_selected_and_needed(harbour):
    (harbour / "harbour-np.xml").write_text("broken")
    assert run("merge", harbour / "harbour.anc", "-l", "s").exit_code == 0
    document = standoff.load(harbour / "harbour.anc")
    with pytest.raises(standoff.StandoffError, match=r"harbour-np\.xml:1"):
        list(document.layer("np").spans)


def test_a_missing_layer_is_a_warning_unless_it_is_named(harbour):
    (harbour / "harbour-np.xml").unlink()
    unnamed, named = (run("merge", harbour / "harbour.anc", *extra) for extra in ([], ["-l", "np"]))
    assert unnamed.exit_code == 0
    assert named.exit_code == 1
    assert named.stdout == ""
    assert "warning: " in unnamed.stderr
    assert "harbour.anc:14: 'harbour-np.xml' is missing" in unnamed.stderr


def test_layers_lists_types_counts_and_crossings():
    found = {
        each["name"]: each for each in json.loads(run("layers", HARBOUR, "--json").stdout)["layers"]
    }
    assert found["logical"]["types"] == {"p": 2, "cesDoc": 1, "body": 1, "head": 1}
    assert [found[name]["crossings"] for name in ("s", "emphasis", "np")] == [0, 1, 0]
    assert "NounChunk 9" in run("layers", HARBOUR).stdout


def anc_text(path):
    data = path.read_bytes()
    return data.decode("utf-16" if data.startswith(b"\xfe\xff") else "utf-8").replace("\r\n", "\n")


@pytest.mark.parametrize("mode", ["milestone", "truncate", "fragment", "discard"])
def test_all_anc_documents_merge(corpora, tmp_path, mode):
    assert run("merge", corpora / "xces-anc", "--overlap", mode, "-o", tmp_path).exit_code == 0
    texts = sorted((corpora / "xces-anc").glob("*/*.txt"))
    assert len(texts) == len(list(tmp_path.glob("*/*"))) == 24
    for text in texts:
        result = etree.parse(tmp_path / text.parent.name / f"{text.stem}.xml")
        assert string_value(result) == anc_text(text)


def test_elements_equal_those_of_the_anc_parser(corpora):
    def inventory(root):
        found = [(root, 0, 0), *elements(root)]
        return Counter(
            (node.tag, start, end, frozenset(node.items())) for node, start, end in found
        )

    outputs = sorted((corpora / "anc-parser-output").glob("*.xml"))
    assert len(outputs) == 9
    for output in outputs:
        header = next((corpora / "xces-anc").glob(f"*/{output.stem}.anc"))
        with problems():
            document = standoff.load(header, ["logical", "s", "hepple", "np", "vp"])
            ours = standoff.to_etree(document, overlap="truncate").getroot()
        for element in ours.iter():
            # We name the layer where two share a type, and keep the xml:lang that they drop.
            element.attrib.pop("layer", None)
            element.attrib.pop("{http://www.w3.org/XML/1998/namespace}lang", None)
        assert inventory(ours) == inventory(etree.parse(output).getroot()), output.name


def test_crlf_is_recognised_from_any_one_layer(corpora):
    texts = [
        text for text in (corpora / "xces-anc").glob("*/*.txt") if b"\r\n" in text.read_bytes()
    ]
    assert len(texts) == 7
    for text in texts:
        for layer in ("logical", "s", "np", "vp", "hepple"):
            with problems() as found:
                assert standoff.load(text, [layer]).text == anc_text(text)
            assert [each.is_note for each in found] == [True]


def test_the_faults_of_real_files(corpora):
    napier = run("merge", corpora / "xces-anc/spoken/NapierDianne.anc")
    assert "NapierDianne-np.xml:364: NounChunk 6392-6373 is reversed" in napier.stderr
    ch5 = run("merge", corpora / "xces-anc/written/ch5.anc")
    assert "ch5.anc:37: 'ch5-C5.xml' is missing" in ch5.stderr
    assert "does not list it: biber" in ch5.stderr
    assert napier.exit_code == 0
    assert ch5.exit_code == 0
    assert run("merge", corpora / "xces-anc/written/ch5.anc", "-l", "biber").stderr == ""


STRUCT = '<struct type="w" from="0" to="3">\n<feat name="id" value="a&amp;é"/>{}</struct>\n'
BETWEEN = [
    "",
    "<!-- <struct -->",
    "<?pi?>",
    '<struct to="2" type="x" from="1"/>',
    "<![CDATA[<struct]]>",
]
WITHIN = ["", '<feat name="id" value="again"/>', '<feat value="" name="b"/>']
UNUSUAL = ['<feat name="b">text</feat>', '<feat name="b" value="c" kind="list"/>', "<other/>"]


@given(
    st.lists(st.sampled_from(BETWEEN + [STRUCT.format(each) for each in WITHIN])),
    st.sampled_from(["", *(STRUCT.format(each) for each in UNUSUAL), '<struct from="a" to="b"/>']),
    st.integers(60, 400),
)
def test_reading_in_bulk_equals_reading_struct_by_struct(tmp_path_factory, parts, unusual, chunk):
    path = tmp_path_factory.getbasetemp() / "layer.xml"
    path.write_text(f"<cesAna>\n{STRUCT.format('')}{''.join(parts)}{unusual}</cesAna>", "utf-8")
    with pytest.MonkeyPatch.context() as patch, problems():
        patch.setattr(raw, "CHUNK", chunk)
        patch.setattr(store, "IN_MEMORY", 2)
        bulk, expected = read_in_bulk(Source(path)), list(read_structs(Source(path)))
    if bulk is None:
        causes = ["<struct to", "<feat value", "again", "CDATA"]
        assert unusual or any(cause in "".join(parts) for cause in causes)
    else:
        assert [(span, span.line) for span in bulk] == [(span, span.line) for span in expected]


def test_a_fault_late_in_a_large_layer_has_its_line(tmp_path):
    path = xces_layer(tmp_path / "a.xml", [("w", n, n + 1) for n in range(9000)])
    found = [(span.start, span.line) for span in read_in_bulk(Source(path))]
    assert found == [(n, n + 2) for n in range(9000)]

    path.write_text(path.read_text().replace('from="8000"', "from=8000"))
    (tmp_path / "a.txt").write_text("x" * 9000)
    assert "a.xml:8002: is not well-formed" in run("merge", path).stderr


def test_a_feat_after_a_nested_struct_is_the_outer_ones(tmp_path):
    (tmp_path / "a.txt").write_text("We go")
    (tmp_path / "a-x.xml").write_text(
        """<cesAna><struct type="s" from="0" to="5">
        <struct type="tok" from="0" to="2"><feat name="msd" value="PRP"/></struct>
        <feat name="n" value="1"/></struct></cesAna>"""
    )
    spans = standoff.load(tmp_path / "a.txt").layers[0].spans
    assert [span.features for span in spans] == [{"n": "1"}, {"msd": "PRP"}]


def test_a_file_that_is_both_added_and_listed_loads_once(harbour):
    added = [harbour / "harbour-s.xml", harbour / "harbour-np.xml", harbour / "harbour-np.xml"]
    document = standoff.load(harbour / "harbour.txt", ["np", "s"], add=added)
    assert [layer.name for layer in document.layers] == ["np", "s"]


@pytest.mark.parametrize("entry", ["harbour.anc", "harbour.txt"])
def test_an_earlier_result_beside_the_text_is_no_input(harbour, entry):
    if entry == "harbour.txt":
        (harbour / "harbour.anc").unlink()
    arguments = "merge", harbour / entry, "--strict", "-o", harbour / "harbour-out.xml"
    assert run(*arguments).exit_code == 0
    assert run(*arguments).exit_code == 0  # now with the first result beside the text
