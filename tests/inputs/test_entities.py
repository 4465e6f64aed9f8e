"""DOCTYPEs and entities. The expected values follow XML 1.0, sections 3.3, 4.4 and 4.5."""

import http.server
import threading

import pytest
from lxml import etree

import standoff
from standoff.inputs.entity_names import known_entities
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import ReadContext, Source
from standoff.model import FileName
from standoff.problems import StandoffError, reporting


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / next(iter(files))


def parse(path, **options):
    """The root, and the messages."""
    name = FileName.of(path)
    messages = []
    with reporting(messages.append):
        root = ReadContext.of(name, ReadOptions(**options)).open(name).parse_xml().getroot()
    return root, messages


def text_of(path, **options):
    root, messages = parse(path, **options)
    assert messages == []
    return root.xpath("string()")


@pytest.mark.parametrize(
    ("doctype", "text"),
    [
        ("""<!DOCTYPE a [<!ENTITY % p "<!ENTITY e 'kelp'>">%p;]>""", "kelp"),
        ("""<!DOCTYPE a [<!ENTITY % p SYSTEM "none">%p;%q;<!ENTITY e "kelp">]>""", "kelp"),
        ("""<!DOCTYPE a [<!ENTITY e "one"><!ENTITY e "two">]>""", "one"),
        ("""<!DOCTYPE a [<!ENTITY % e "one"><!ENTITY e "two">]>""", "two"),
        ("""<!DOCTYPE a [<!-- it's ]> --><?p "]>?><!ENTITY e '"]>'>]>""", '"]>'),
        ("""<!DOCTYPE a [<!ENTITY e "&#38;#38;&#x25;&amp;&f;"><!ENTITY f "a\r\nb">]>""", "&%&a\nb"),
        ("""<!DOCTYPE a [<!ENTITY e "&yen;&pound;"><!ENTITY yen "Y">]>""", "Y£"),
        ("""<!DOCTYPE ቃል [<!ENTITY e "&țară;"><!ENTITY țară "land">]>""", "land"),
        ("""<!DOCTYPE a [<!ENTITY e "&LT;&AMP;&Khgr;"><!ENTITY Khgr "&KHgr;">]>""", "<&Χ"),
    ],
)
def test_the_internal_subset_counts(tmp_path, doctype, text):
    assert text_of(write(tmp_path, {"a.xml": f"{doctype}<a>&e;</a>"})) == text


def test_each_file_is_found_from_the_one_that_declares_it(tmp_path, monkeypatch):
    files = {
        "in/a.xml": '<!DOCTYPE a SYSTEM "dtd/a.dtd" [<!ENTITY % new "INCLUDE">]><a>&e; &yen;</a>',
        "in/dtd/a.dtd": """<?xml encoding="UTF-8"?><!ENTITY % new "IGNORE"><!ENTITY % y "Y">
            <![IGNORE[ <![INCLUDE[ ]]> <!ENTITY yen "old"> ]]>
            <![ %new; [ <!ENTITY yen "%y;en"> ]]>
            <!ENTITY % more PUBLIC "-//More//EN" "more/é 1.ent"> %more;""",
        "in/dtd/more/é 1.ent": '<!ENTITY e SYSTEM "..\\part.xml">',
        "in/dtd/part.xml": '<?xml version="1.0" encoding="latin1"?>blé'.encode("latin1"),
        "dtd/a.dtd": '<!ENTITY e "from the working folder">',
    }
    monkeypatch.chdir(tmp_path)
    document = standoff.load(write(tmp_path, files))
    assert document.text == "blé Yen"
    assert len(document.sources) == 4


def test_a_dtd_is_read_only_in_an_allowed_folder(tmp_path):
    files = {"in/a.xml": '<!DOCTYPE a SYSTEM "../a.dtd"><a>&e;</a>', "a.dtd": '<!ENTITY e "far">'}
    path = write(tmp_path, files)
    everywhere = [FileName.of(tmp_path)]
    assert text_of(path, allow=everywhere) == "far"
    for options in ({}, {"allow": everywhere, "confine": FileName.of(path.parent)}):
        root, [warning] = parse(path, **options)
        assert root.text == "&e;"
        assert "is outside" in warning.message


@pytest.mark.parametrize("dtd", ["<!ELEMENT a - O (b)>", '<!ENTITY yen SDATA "[yen]">', "<html>"])
def test_a_dtd_that_is_no_xml_does_no_harm(tmp_path, dtd):
    path = write(tmp_path, {"a.xml": '<!DOCTYPE a SYSTEM "a.dtd"><a>&yen;</a>', "a.dtd": dtd})
    assert text_of(path) == "¥"


def test_nothing_is_fetched(tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        xml = f"""<!DOCTYPE a SYSTEM "{url}/a" [<!ENTITY % p SYSTEM "{url}/p">%p;
            <!ENTITY e SYSTEM "{url}/e">]>
            <a>&e;&times;<include xmlns="http://www.w3.org/2001/XInclude" href="{url}/i"/></a>"""
        root, messages = parse(write(tmp_path, {"a.xml": xml}))
        server.shutdown()
    assert requests == []
    assert root.text == "&e;\N{MULTIPLICATION SIGN}"
    assert [(each.kind, each.line) for each in messages] == [("entity", 3), ("include", 3)]


@pytest.mark.parametrize("doctype", ["\n\n", '<!DOCTYPE a\nSYSTEM "none.dtd" [\n]>'])
def test_an_unknown_entity_stays_and_is_reported_once(tmp_path, doctype):
    xml = f'{doctype}<a><!--&tam;--><![CDATA[&raw;]]>\n<b n="&tam;&eth;"/>\n&tam;&yog;</a>'
    root, messages = parse(write(tmp_path, {"a.xml": xml}))
    assert root.xpath("string()") == "&raw;\n\n&tam;&yog;"
    assert (root[1].get("n"), root[1].sourceline) == ("&tam;ð", 4)
    assert [(each.message.split()[2], each.line) for each in messages] == [
        ("&tam;", 4),
        ("&yog;", 5),
    ]


def test_only_the_attribute_defaults_of_the_internal_subset_count(tmp_path):
    files = {
        "a.xml": """<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a in CDATA "&yen;" i ID #IMPLIED
            j ID #IMPLIED><!ATTLIST a in CDATA "again">]><a/>""",
        "a.dtd": '<!ATTLIST a out CDATA "1" xmlns CDATA #FIXED "urn:a">',
    }
    root, _ = parse(write(tmp_path, files))
    assert etree.tostring(root, encoding="unicode") == '<a in="¥"/>'


def test_an_entity_takes_the_namespaces_and_the_line_of_its_use(tmp_path):
    xml = """<!DOCTYPE a [<!ENTITY e "<b p:n='1' m='2'><p:c/><d xmlns=''/></b>">]>
        <a xmlns="urn:a" xmlns:p="urn:p">&e;
        <f xmlns="urn:f">&e;</f></a>"""
    root, _ = parse(write(tmp_path, {"a.xml": xml}))
    assert [(each.tag, each.sourceline) for each in root.iterdescendants()] == [
        *[("{urn:a}b", 2), ("{urn:p}c", 2), ("d", 2)],
        *[("{urn:f}f", 3), ("{urn:f}b", 3), ("{urn:p}c", 3), ("d", 3)],
    ]
    assert root[0].items() == [("{urn:p}n", "1"), ("m", "2")]


DOUBLING = "".join(f'<!ENTITY % p{n + 1} "%p{n};%p{n};">' for n in range(40))


@pytest.mark.parametrize(
    ("xml", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY e "&f;"><!ENTITY f "&e;">]><a>&e;</a>', "refers to itself"),
        ('<!DOCTYPE a [<!ENTITY % p "&#37;p;">%p;]><a/>', "refers to itself"),
        (f'<!DOCTYPE a [<!ENTITY % p0 "ha">{DOUBLING}]><a/>', "entity bomb"),
        ("<!DOCTYPE a [<!ENTITY e>]><a/>", "its DOCTYPE has"),
        ("<!DOCTYPE a [<a/>", "its DOCTYPE cannot be read"),
        ("<!DOCTYPE a>\n<a><b></a>", "a.xml:2: is not well-formed"),
        ("<!DOCTYPE a>\n<a>cut", "a.xml:2: is not well-formed"),
        ("<!DOCTYPE a>", "is not well-formed"),
        ("<!DOCTYPE a><a><p:b/></a>", "is not well-formed"),
        ('<!DOCTYPE a [<!ENTITY e "<p:b/>">]><a>&e;</a>', "the prefix of p:b"),
        ('<!DOCTYPE a [<!ENTITY e "<a/>">]>&e;', "is not well-formed"),
        ('<!DOCTYPE a [<!ENTITY e SYSTEM "bad.xml">]><a>&e;</a>', "bad.xml:3: is not well-formed"),
        ("<a>&yen; & co</a>", "is not well-formed"),
    ],
    ids=range(13),
)
def test_what_is_wrong_is_refused(tmp_path, xml, message):
    with pytest.raises(StandoffError, match=message):
        parse(write(tmp_path, {"a.xml": xml, "bad.xml": "\n\n<b></c>\n"}))


def test_a_long_text_may_be_all_entities(tmp_path):
    files = {
        "a.xml": '<!DOCTYPE a [<!ENTITY book SYSTEM "book.xml">]><a>&book;</a>',
        "book.xml": "&mu;&eegr;&nu;" * 40_000,
    }
    assert text_of(write(tmp_path, files)) == "μην" * 40_000


def test_the_greek_of_iso_is_known():
    names = ["agr", "sfgr", "sgr", "OHgr", "eeacgr", "Idigr", "udiagr", "b.beta", "b.Omega"]
    assert "".join(known_entities()[name] for name in names) == "αςσΩήΪΰ𝛃𝛀"


def test_a_root_is_told_whatever_its_letters(tmp_path):
    path = write(tmp_path, {"a": "<?xml version='1.0'?><!-- <b> --><p:ቃል ț='&yen;'>"})
    assert Source(path).root == "ቃል"


def test_points_count_through_entities_and_new_names():
    xml = "<!DOCTYPE ț SYSTEM 'none'><ț ș='&yen;1'>&yen;&tam;<ቃል/>end</ț>"
    with pytest.warns(standoff.StandoffWarning, match="&tam;"):
        pointers = standoff.Pointers.from_string(xml)
    assert pointers.text == "¥&tam;end"
    assert pointers.text_to_source(6) == xml.index("end")
    assert pointers.xpoint_to_source("/ț/@ș.1") == xml.index("1")
