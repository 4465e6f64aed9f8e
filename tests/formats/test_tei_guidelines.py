"""What the TEI Guidelines say of pointers, annotations and feature structures."""

from xml.sax.saxutils import quoteattr

import pytest
from support import problems

import standoff
from standoff.inputs import limits

BODY = (
    '<lg xml:id="g"><l xml:id="l1"><w xml:id="w1">Crabs</w> <w xml:id="w_2">hide</w></l> '
    '<!-- no child --><l xml:id="l2">by <w xmlns="urn:sea">Ré</w>\'s <w>pier</w>, hahoha</l></lg>'
    '<p xml:id="p" n="a #b">λόγος 5€ a|b  c\u00a0d 🦀 tide\n</p>'
)


def write(path, stand_off, body=BODY, header=""):
    path.write_text(
        f'<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader>{header}</teiHeader>'
        f"<text><body>{body}</body></text><standOff>{stand_off}</standOff></TEI>",
        encoding="utf-8",
    )
    return path


def load(path, **options):
    """Each span with its words, and the warnings."""
    with problems() as found:
        document = standoff.load(path, **options)
        standoff.render(document, "xml")
    spans = [span for layer in document.layers for span in layer.spans]
    marked = [(span.text_in(document.text), span) for span in spans]
    return marked, [each.message for each in found if not each.is_note]


def words(path, **options):
    marked, warnings = load(path, **options)
    assert warnings == []
    return [text for text, _ in marked]


@pytest.mark.parametrize(
    ("pointer", "expected"),
    [
        ("#string-range(l1,6,7)", "hide by"),
        ("#string-range(l2,-5,4)", "hide"),
        ("#range(w_2,string-index(w1,13))", "hide by"),
        ("#string-range%28l1%2C0%2C5%29", "Crabs"),
        ("#match(l2,'R%C3%A9%27s%20pier,',1)", "Ré's pier,"),
        ("#match(l2,'%27s') #w1", "Crabs 's"),
        ("#match(p,'b  c\u00a0d')", "b  c\u00a0d"),
        ("#match(l2,'(ha|ho)+')", "hahoha"),
        ("#match(l2,'pier|^by')", "by"),
        ("#match(l2,'^.|p',2)", "p"),
        ("#match(p,'.$')", "\n"),
        (r"#match(l2,'\p{Lu}\p{Ll}')", "Ré"),
        (r"#match(l2,'\p{IsLatin-1Supplement}')", "é"),
        (r"#match(p,'\p{IsGreek}+')", "λόγος"),
        (r"#match(p,'\d\w')", "5€"),
        (r"#match(p,'c\S+')", "c\u00a0d"),
        (r"#match(l2,'\i\c*',2)", "Ré"),
        (r"#match(l2,'[\I-[\s]]')", "'"),
        ("#match(l1,'[a-z-[aeiou]]{2}')", "bs"),
        ("#match(l1,'[a-z-[a-r-[a]]]')", "a"),
        ("#match(l1,'[^a-z-[C]]')", " "),
        ("#match(p,'[a||b]{3}')", "a|b"),
        ("#element(w1)", "Crabs"),
        ("#element(g/2/2)", "pier"),
        ("#element(/1/2/1/1/1/2)", "hide"),
        ("#element(gone)xpath(//l[1]/w[1])", "Crabs"),
        ("#xmlns(t=http://www.tei-c.org/ns/1.0)string-range(//t:l[2],0,2)", "by"),
        ("#xmlns(s=urn:sea)xpath(//s:w)", "Ré"),
        ("#xmlns(s=urn:sea)xmlns(t=http://www.tei-c.org/ns/1.0)xpath(//t:l[2]/t:w)", "pier"),
        ("xpath(//p[@n='a%20#b']/../lg/l[1])", "Crabs hide"),
        ("word:w_2", "hide"),
        ("l'île%20(1).xml#w1 l'île%20(1).xml#string-range(l1,6,4)", "Crabs hide"),
        ("/TEI[1]/text[1]/body[1]/lg[1]/l[1]::6 //l[@xml:id='l2']::2", "hide by"),
        ("//p[@n='a #b']::18 //p[@n='a #b']::25", "🦀 tide"),
    ],
)
def test_pointers(tmp_path, pointer, expected):
    prefix = r'<prefixDef ident="word" matchPattern="(\p{L}\w+)" replacementPattern="#$1"/>'
    span = f"<span target={quoteattr(pointer)}/>"
    assert words(write(tmp_path / "l'île (1).xml", span, header=prefix)) == [expected]


@pytest.mark.parametrize(
    ("pointer", "said"),
    [
        ("#string-range(l1,-2,4)", "starts before the text"),
        ("#element(g/3)", "no child number 3"),
        ("#element(g/0)", "numbers of children"),
        ("#xmlns(s=urn:land)xpath(//s:w)", "selects no element"),
        ("#match(l1,'by')", "no such match"),
        ("#match(l1,'[a')", "no pattern"),
        (r"#match(l1,'\p{IsNothing}')", "no pattern"),
        ("#match(l1,'((a{99}){99}){99}')", "expands past the limit"),
        (r"#match(g,'(.?|.?|.?){30}\d')", "time limit"),
        ("//l[1]::0 //l[1]::11", "out of range"),
        ("//p::0 //p::19", "middle of a character"),
    ],
)
def test_a_pointer_that_leads_nowhere(tmp_path, monkeypatch, pointer, said):
    if said == "time limit":
        monkeypatch.setattr(limits, "PATTERN_SECONDS", 0.05)
    stand_off = f'<span target="#w1"/><span target={quoteattr(pointer)}/>'
    marked, [warning] = load(write(tmp_path / "a.xml", stand_off, header="<title>Shore</title>"))
    assert [text for text, _ in marked] == ["Crabs"]
    assert said in warning
