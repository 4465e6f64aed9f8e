"""An XML primary comes back as its file spells it, with nothing but insertions."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from support import problems, run

import standoff
from standoff import Layer, Link, Span

PROLOG = """<?xml version='1.0'  encoding="utf-8" ?>
<?xml-model href="poem.rng"?>
<!-- free to share -->
<!DOCTYPE TEI [
  <!-- it's > all -->
  <!ENTITY port "Port Ellen">
  <!ENTITY nothing ''>
  <!ENTITY signed "<hi rend='it'>M.</hi><lb/> Bain">
  <!ATTLIST p rend CDATA "a > b">
]>
"""
HEAD = '<TEI\n  xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>&port;</teiHeader ><text><body>'
TAIL = "</body></text></TEI\n>\n<!-- end -->"


def edition(tmp_path, body, prolog=PROLOG):
    path = tmp_path / "poem.xml"
    path.write_bytes(f"{prolog}{HEAD}{body}{TAIL}".encode())
    return path


def merged(path, *spans, to="xml", links=(), **options):
    document = standoff.load(path)
    document.layers.append(Layer("new", spans, links))
    with problems() as found:
        return standoff.render(document, to, **options), found


def body_of(xml):
    return xml.partition("<body>")[2].partition("</body>")[0]


WHOLE_PIECES = st.sampled_from(
    [
        *["tide", " ", "\n", "\r\n", "\r", "\t", "é", "😀", ">", "'", "]"],
        *["&amp;", "&lt;", "&#233;", "&#x1F600;", "&#13;", "&nothing;", "<![CDATA[]]>"],
        *["<!-- <p> -->", "<?mark  a > b ?>", "<lb/>", "<lb\r\n n = '>' />", "<pb></pb>"],
    ]
)
OPENED_PIECES = st.sampled_from(["&port;", "&signed;", "<![CDATA[a <b> &amp;\r\nc]]>"])
TAGS = st.sampled_from([("<hi>", "</hi>"), ("<hi  rend='a&#10;\"b'\n>", "</hi\t>")])


def contents(pieces):
    def element(inner):
        return st.tuples(TAGS, st.lists(inner, max_size=4)).map(
            lambda drawn: "".join([drawn[0][0], *drawn[1], drawn[0][1]])
        )

    nodes = st.lists(st.recursive(pieces, element, max_leaves=8), max_size=6)
    return nodes.map(lambda drawn: f"<p>go{''.join(drawn)}on</p>").filter(
        lambda xml: "]]>" not in re.sub(r"(?s)<!\[CDATA\[.*?]]>", "", xml)
    )


def new_spans(data, text):
    offset = st.integers(0, len(text))
    pairs = data.draw(st.lists(st.tuples(offset, offset), max_size=5))
    return [Span(*sorted(pair), "seg") for pair in pairs]


@settings(max_examples=120)
@given(contents(WHOLE_PIECES), st.sampled_from(["xml", "tei", "urs"]), st.data())
def test_taking_the_new_elements_out_gives_the_source(tmp_path_factory, body, to, data):
    path = edition(tmp_path_factory.mktemp("odd"), body)
    xml, _ = merged(path, *new_spans(data, standoff.load(path).text), to=to)
    without = re.sub(r"(?s)</?(seg|anchor)\b[^>]*>|<standOff.*</standOff>", "", xml)
    assert without.encode() == path.read_bytes()


@settings(max_examples=120)
@given(contents(WHOLE_PIECES | OPENED_PIECES), st.sampled_from(["xml", "tei"]), st.data())
def test_a_parser_sees_the_same_as_in_our_own_spelling(tmp_path_factory, body, to, data):
    path = edition(tmp_path_factory.mktemp("odd"), body)
    document = standoff.load(path)
    assert standoff.render(document, to).encode() == path.read_bytes()
    document.layers.append(Layer("new", new_spans(data, document.text)))
    with problems():
        spelt = etree.fromstring(standoff.render(document, to).encode())
        plain = standoff.to_etree(document, to=to).getroot()
    assert as_parsed(spelt) == as_parsed(plain)


def as_parsed(root):
    # An entity's elements may come without a namespace, and a DTD adds `rend` to `p`.
    def attributes(node):
        return {} if not isinstance(node.tag, str) or node.tag.endswith("}p") else dict(node.attrib)

    names = (str(node.tag).rpartition("}")[2] for node in root.iter())
    rest = ((attributes(node), node.text or "", node.tail or "") for node in root.iter())
    return list(zip(names, rest, strict=True))


@pytest.mark.parametrize(
    ("body", "extent", "expected"),
    [
        ("<p>To &port;.</p>", (3, 13), "<p>To <seg>&port;</seg>.</p>"),
        ("<p>To &port;.</p>", (8, 13), "<p>To Port <seg>Ellen</seg>.</p>"),
        ("<p><![CDATA[a<b]]></p>", (0, 3), "<p><seg><![CDATA[a<b]]></seg></p>"),
        ("<p><![CDATA[a<b]]></p>", (2, 3), "<p><![CDATA[a<]]><seg><![CDATA[b]]></seg></p>"),
        ("<p>a\r\nb&#x17F;</p>", (2, 4), "<p>a\r\n<seg>b&#x17F;</seg></p>"),
    ],
)
@pytest.mark.parametrize("to", ["xml", "tei"])
def test_where_a_spelling_gives_way(tmp_path, body, extent, expected, to):
    xml, found = merged(edition(tmp_path, body), Span(*extent, "seg"), to=to)
    assert body_of(xml) == expected
    assert [each.kind for each in found] == (["written-out"] if "Ellen" in expected else [])


@pytest.mark.parametrize("to", ["xml", "tei", "urs"])
def test_an_element_that_a_link_points_at_gains_only_an_id(tmp_path, to):
    path = edition(tmp_path, "<p id='a'\n>fog</p><p xml:id='b' />")
    xml, _ = merged(path, links=[Link("next", ["a", "b"])], to=to)
    assert body_of(xml) == "<p id='a' xml:id=\"a\"\n>fog</p><p xml:id='b' />"


def test_skipped_elements_and_a_renamed_root(tmp_path):
    path = tmp_path / "a.xml"
    path.write_text("<a  n='1'>one<note>&#65;<b/></note> two</a >")
    document = standoff.load(path, skip=["note"])
    document.layers.append(Layer("new", [Span(4, 7, "x")]))
    expected = "<z  n='1'>one<note>&#65;<b/></note> <x>two</x></z >"
    assert standoff.render(document, root="z") == expected


def test_stand_off_that_was_loaded_leaves_and_all_around_it_stays(tmp_path):
    path = tmp_path / "a.xml"
    stand_off = "<standOff><spanGrp>\n<span from='#a' type='fog'/><!--x--></spanGrp></standOff>"
    source = f"{HEAD.replace('&port;', '')}<p><w xml:id='a'>haar</w></p></body></text>"
    path.write_text(f"{source}\n{stand_off}\t</TEI>")
    expected = source.replace("<w", "<fog><w").replace("</w>", "</w></fog>")
    assert standoff.render(standoff.load(path)) == f"{expected}\n\t</TEI>"


@pytest.mark.parametrize(
    ("declared", "codec"), [("ISO-8859-1", "latin-1"), ("UTF-16", "utf-16"), ("cp1252", "cp1252")]
)
def test_another_encoding_keeps_its_characters(tmp_path, declared, codec):
    source = "<?xml version='1.0' encoding='{}'?>\r\n<a>café &#233;</a>"
    (tmp_path / "a.xml").write_bytes(source.format(declared).encode(codec))
    xml, found = merged(tmp_path / "a.xml")
    assert xml == source.format("UTF-8")
    assert [(each.kind, each.is_note) for each in found] == [("encoding", True)]


def test_plain_ascii_keeps_its_declaration_while_it_stays_ascii(tmp_path):
    source = "<?xml version='1.0' encoding='ISO-8859-1'?><a>caf&#233;</a>"
    (tmp_path / "a.xml").write_text(source)
    assert merged(tmp_path / "a.xml") == (source, [])
    xml, _ = merged(tmp_path / "a.xml", Span(0, 4, "w", {"lemma": "café"}))
    assert etree.fromstring(xml.encode())[0].get("lemma") == "café"


def test_a_byte_order_mark_stays(tmp_path):
    (tmp_path / "a.xml").write_bytes(source := "<a>fog</a>".encode("utf-8-sig"))
    run("merge", tmp_path / "a.xml", "-o", tmp_path / "out" / "b.xml")
    assert (tmp_path / "out" / "b.xml").read_bytes() == source


def test_a_change_to_the_markup_is_written_and_reported(tmp_path):
    document = standoff.load(edition(tmp_path, "<p n='1'>fog</p>"))
    next(node for node in document.markup.spans if node.type == "p").features["n"] = "2"
    with problems() as found:
        xml = standoff.render(document, "tei")
    assert 'n="2"' in body_of(xml)
    assert '<?xml-model href="poem.rng"?>' in xml
    assert ["DOCTYPE" in each.message for each in found] == [True]


def test_documents_that_share_a_file_say_that_they_are_spelt_anew(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.xml").write_text("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>")
    result = run("merge", tmp_path)
    assert [each.text for each in etree.fromstring(result.stdout.encode())] == ["x", "x"]
    assert "spelt anew" in result.stderr


@pytest.mark.parametrize("before", ["<![CDATA[a<b]]>", "a&nothing;"])
def test_what_stands_before_an_annotation_that_leaves_stays(tmp_path, before):
    path = edition(tmp_path, f"<p xml:id='a'>{before}<span target='#a'/></p>")
    with problems():
        xml = standoff.render(standoff.load(path), "urs", pointers="offsets")
    assert body_of(xml) == f"<p xml:id='a'>{before}</p>"


def test_a_prefix_that_only_the_dtd_binds(tmp_path):
    (tmp_path / "a.dtd").write_text('<!ATTLIST a xmlns:m CDATA #FIXED "urn:m">')
    source = '<!DOCTYPE a SYSTEM "a.dtd"><a><m:b xlink:href="c">fog</m:b></a>'
    (tmp_path / "a.xml").write_text(source)
    assert merged(tmp_path / "a.xml") == (source, [])
    (element,) = standoff.to_etree(standoff.load(tmp_path / "a.xml")).getroot()
    assert (element.tag, element.keys()) == ("{urn:m}b", ["{http://www.w3.org/1999/xlink}href"])


INCLUDING = (
    '<a xmlns="urn:a"><include xmlns="http://www.w3.org/2001/XInclude" href="b.inc"/>Ann</a>'
)


def test_an_include_that_is_written_out_keeps_its_lack_of_a_namespace(tmp_path):
    (tmp_path / "a.xml").write_text(INCLUDING)
    (tmp_path / "b.inc").write_text("<b>Dear </b>")
    xml, _ = merged(tmp_path / "a.xml", Span(0, 4, "x"))
    assert [each.tag for each in etree.fromstring(xml).iter()] == ["{urn:a}a", "b", "x"]


def test_offsets_that_were_counted_without_an_include(tmp_path):
    (tmp_path / "a.xml").write_text(INCLUDING)
    (tmp_path / "b.inc").write_text("<b>Dear </b>")
    document = standoff.load(tmp_path / "a.xml", skip="include")
    document.layers.append(Layer("new", [Span(0, 3, "x")]))
    assert standoff.render(document) == INCLUDING.replace("Ann", "<x>Ann</x>")
