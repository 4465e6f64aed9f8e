"""Names follow the fifth edition of XML 1.0, and ids the earlier ones."""

import pytest
from lxml import etree

import standoff
from standoff import Document, Layer, Link, Span
from standoff.model.xmltext import strict_name, xml_name


def is_well_formed(name):
    try:
        return etree.fromstring(f"<{name}/>").tag == name
    except etree.XMLSyntaxError:
        return False


def test_a_name_is_kept_just_if_libxml2_takes_it():
    points = [*range(0x20, 0x3100), 0xD7FF, *range(0xF8FF, 0x10002), 0xEFFFF, 0xF0000]
    for char in map(chr, points):
        for name in (char, f"a{char}"):
            assert (xml_name(name) == name) == is_well_formed(name), ascii(name)


def test_a_strict_name_has_only_the_letters_of_the_fourth_edition():
    names = ("țară", "ቃል", "été", "1a")
    assert [strict_name(name) for name in names] == [
        "_ară",
        "__",
        "été",
        "_1a",
    ]


def test_types_and_features_keep_their_letters_and_ids_do_not():
    span = Span(0, 4, "țară", {"ស្រុក": "1"}, id="ț1")
    document = Document("Peru", [Layer("places", [span], [Link("see", ["ț1"])])])
    element = etree.fromstring(standoff.render(document, "xml").encode())[0]
    assert element.tag == "țară"
    assert dict(element.attrib) == {"{http://www.w3.org/XML/1998/namespace}id": "_1", "ស្រុក": "1"}


def test_a_header_with_a_new_letter_in_a_name_is_not_called_malformed():
    document = Document("Peru", header="<header>\n<é/><țară/></header>")
    with pytest.raises(standoff.StandoffError, match="a name in its line 2 has the letter 'ț'"):
        standoff.render(document, "xml", header=True)
