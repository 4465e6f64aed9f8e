"""Text offsets, source offsets and xpoints."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from support import problems, run, xces_layer

import standoff
from standoff import Pointers, StandoffError

COME = "<p>Come <i>here</i>!</p>"
FISH = "<p>Fish &amp; <i>chips</i> <![CDATA[<now>]]> for two</p>"
# Each text node: its path, where it starts in the source and in the text, and its length.
COME_NODES = [("/1/1", 3, 0, 5), ("/1/2/1", 11, 5, 4), ("/1/3", 19, 9, 1)]


@pytest.mark.parametrize(("path", "in_source", "in_text", "length"), COME_NODES)
def test_every_point_in_the_text_of_the_papers_figures(path, in_source, in_text, length):
    pointers = Pointers.from_string(COME)
    with problems() as found:
        for step in range(length + 1):
            xpoint, source, text = f"{path}.{step}", in_source + step, in_text + step
            assert pointers.source_to_xpoint(source) == xpoint
            assert pointers.xpoint_to_source(xpoint) == source
            assert pointers.source_to_text(source) == pointers.xpoint_to_text(xpoint) == text
            assert pointers.text_to_source(text, end=step == length) == source
            assert pointers.text_to_xpoint(text, end=step == length) == xpoint
    assert not found


@pytest.mark.parametrize(
    ("xpoint", "source", "text"),
    [
        ("/.0", 0, 0),
        ("/1.0", 3, 0),
        ("/1.1", 8, 5),
        ("/1/2.0", 11, 5),
        ("/1/2.1", 15, 9),
        ("/1.2", 19, 9),
        ("/1.3", 20, 10),
        ("/.1", 24, 10),
    ],
)
def test_points_between_nodes(xpoint, source, text):
    pointers = Pointers.from_string(COME)
    assert pointers.xpoint_to_source(xpoint) == source
    assert pointers.xpoint_to_text(xpoint) == text
    assert pointers.xpoint_to_source(pointers.source_to_xpoint(source)) == source


@pytest.mark.parametrize(
    ("source", "text", "xpoint"),
    [
        (1, 0, "/1/1.0"),
        (9, 5, "/1/1.5"),
        (10, 5, "/1/2/1.0"),
        (18, 9, "/1/3.0"),
        (23, 10, "/1/3.1"),
    ],
)
def test_a_point_inside_a_tag_moves_with_a_warning(source, text, xpoint):
    pointers = Pointers.from_string(COME)
    with problems() as found:
        assert pointers.source_to_text(source) == text
        assert pointers.source_to_xpoint(source) == xpoint
    assert [each.kind for each in found] == ["inside-markup"] * 2


@pytest.mark.parametrize(
    "xpoint",
    [
        "/1/1.4",
        "/p/text()[1].4",
        "//[@id='p23']/1.4",
        '//*[@id="p23"]/node()[1].4',
        "//p[1]/text().4",
        "id('p23')/1.4",
    ],
)
@pytest.mark.parametrize("tag", ["p id='p23'", "p xmlns='urn:x' xml:id='p23'"])
def test_xpath_forms(xpoint, tag):
    assert Pointers.from_string(f"<{tag}>Come <i>here</i>!</p>").xpoint_to_text(xpoint) == 4


@pytest.mark.parametrize("xpoint", ["", "4", "/1/1", "/1/9.0", "/1/1.6", "/q.0", "/1/[.0", "/1.²"])
def test_an_xpoint_that_does_not_exist_is_an_error(xpoint):
    with pytest.raises(StandoffError, match="xpoint"):
        Pointers.from_string(COME).xpoint_to_text(xpoint)


def test_attribute_values():
    xml = "<p a = 'x>y' n=\"é&amp;\r\nb&#65;c\">t</p>"
    pointers, start = Pointers.from_string(xml), xml.index("é")
    for offset, step in enumerate([0, 1, 6, 8, 9, 14, 15]):
        assert pointers.xpoint_to_source(f"/1/@n.{offset}") == start + step
        assert pointers.source_to_xpoint(start + step) == f"/1/@n.{offset}"


def test_an_entity_of_the_documents_own():
    xml = "<!DOCTYPE p [<!ENTITY co 'Salt <b>&amp;</b> Sons'>]><p>At &co; today</p>"
    pointers = Pointers.from_string(xml)
    assert pointers.text == "At Salt & Sons today"
    assert pointers.text_to_source(3) == xml.index("&co;")
    assert pointers.source_to_text(xml.index("&co;")) == 3
    assert pointers.text_to_source(14, end=True) == xml.index(" today")
    assert pointers.source_to_text(xml.index("today")) == 15
    assert pointers.text_to_xpoint(8) == "/1/2/1.0"


CHARACTERS = ["a", "é", "𝔘", " ", "\n", "\r\n", "\r", ";", "&amp;", "&lt;", "&#13;", "&#x1F600;"]
OTHERS = ["<![CDATA[<&\r\n]]]>", "<![CDATA[]]>", "<!--> é-->", "<?pi >?>", "<e/>", "<e a='/>' />"]
CONTENT = st.recursive(
    st.lists(st.sampled_from(CHARACTERS + OTHERS), max_size=5).map("".join),
    lambda inner: st.tuples(inner, inner, inner).map(lambda p: "{}<é b='>'>{}</é\n>{}".format(*p)),
)


@given(st.sampled_from(["", '<?xml version="1.0"?>\r\n<!-- é -->']), CONTENT)
def test_there_and_back_is_the_identity(prolog, content):
    xml = f"{prolog}<r>{content}</r>\n"
    pointers, root = Pointers.from_string(xml), etree.fromstring(xml.encode())
    text = root.xpath("string()")
    assert pointers.text == text
    with problems() as found:
        for offset in range(len(text) + 1):
            for end in (False, True):
                source = pointers.text_to_source(offset, end=end)
                xpoint = pointers.text_to_xpoint(offset, end=end)
                assert pointers.source_to_text(source) == offset
                assert pointers.xpoint_to_text(xpoint) == offset
                assert pointers.xpoint_to_text(pointers.source_to_xpoint(source)) == offset
    assert not found
    for offset, char in enumerate(text):
        spelling = xml[
            pointers.text_to_source(offset) : pointers.text_to_source(offset + 1, end=True)
        ]
        assert spelling == char or etree.fromstring(f"<r>{spelling}</r>").text == char
        path, _, step = pointers.text_to_xpoint(offset).rpartition(".")
        xpath = "/*" + "".join(f"/node()[{number}]" for number in path.split("/")[2:])
        if "<![CDATA[]]>" not in xml:  # libxml2 may keep an empty text node for it
            assert root.xpath(xpath)[0][int(step)] == char
    with problems():
        for source in range(len(xml) + 1):
            assert pointers.xpoint_to_text(
                pointers.source_to_xpoint(source)
            ) == pointers.source_to_text(source)


def marked(tmp_path, xml, extents, encoding="utf-8", **options):
    (tmp_path / "doc.xml").write_bytes(xml.encode(encoding))
    layer = xces_layer(tmp_path / "marks.xml", [("m", *extent) for extent in extents])
    document = standoff.load(tmp_path / "doc.xml", add=[layer], **{"offsets": "source", **options})
    return [span.text_in(document.text) for span in document.layers[0].spans]


def places(xml, *words):
    return [(xml.index(word), xml.index(word) + len(word)) for word in words]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("prolog", ["", "\r\n<?xml version='1.0'?>\r\n<!-- é -->\r\n"])
def test_offsets_from_the_raw_file(tmp_path, prolog, encoding):
    xml = prolog + FISH
    with problems() as found:
        words = marked(tmp_path, xml, places(xml, "chips", "now", "two", "&amp;"), encoding)
    assert words == ["chips", "now", "two", "&"]
    assert found == []


def test_source_offsets_from_1_with_the_end_included(tmp_path):
    extents = [(start + 1, end) for start, end in places(FISH, "chips", "<i>chips</i>")]
    assert marked(tmp_path, FISH, extents, offsets="source,from1,inclusive") == ["chips"] * 2


def test_source_offsets_in_tei_with_skipped_elements(tmp_path):
    xml = "<TEI><teiHeader>Title</teiHeader><text>one<note>aside</note> two</text></TEI>"
    extents = [*places(xml, "two", "Title", "side</note> tw"), (0, 999)]
    with problems() as found:
        assert marked(tmp_path, xml, extents, skip="note") == ["two", "", " tw"]
    assert sorted((each.line, each.kind) for each in found) == [
        (3, "inside-markup"),
        (4, "inside-markup"),
        (5, "out-of-range"),
    ]


def test_source_offsets_need_xml(tmp_path):
    (tmp_path / "doc.txt").write_text("plain")
    layer = xces_layer(tmp_path / "marks.xml", [("m", 0, 5)])
    result = run("merge", tmp_path / "doc.txt", "-a", layer, "--offsets", "source")
    assert result.exit_code == 1
    assert "is not read as XML" in result.stderr
