"""The engine as an XMLReader, and as the driver of any ContentHandler."""

import io
import xml.sax
from xml.dom import minidom, pulldom
from xml.sax import handler as names
from xml.sax.saxutils import XMLFilterBase, XMLGenerator

import pytest
from lxml import etree
from lxml.sax import ElementTreeContentHandler
from support import HARBOUR, SAMPLES, run, xces_layer

import standoff


def canonical(tree):
    return etree.tostring(tree, method="c14n")


def reader(namespaces=False, **properties):
    parser = xml.sax.make_parser(["standoff.sax"])
    parser.setFeature(names.feature_namespaces, namespaces)
    for name, value in properties.items():
        parser.setProperty(f"urn:standoff:{name}", value)
    return parser


def generated(parser, source):
    parser.setContentHandler(XMLGenerator(out := io.BytesIO(), "utf-8"))
    parser.parse(source)
    return etree.fromstring(out.getvalue())


def filtered(parser, source):
    return generated(XMLFilterBase(parser), source)


def built(parser, source):
    parser.setContentHandler(builder := ElementTreeContentHandler())
    parser.parse(source)
    return builder.etree


@pytest.fixture(params=["harbour", "links", "anc"])
def source(request):
    if request.param == "anc":
        return str(request.getfixturevalue("corpora") / "xces-anc/written/110CYL072.anc")
    return str(HARBOUR if request.param == "harbour" else SAMPLES / "xces" / "stripes.txt")


@pytest.mark.parametrize("build", [generated, filtered, built])
@pytest.mark.parametrize("namespaces", [False, True])
def test_standard_handlers_build_what_the_command_writes(source, build, namespaces):
    expected = etree.fromstring(run("merge", source, "--overlap", "fragment").stdout_bytes)
    assert canonical(build(reader(namespaces, overlap="fragment"), source)) == canonical(expected)


def test_layers_and_priority_are_properties():
    expected = run("merge", HARBOUR, "-l", "s,emphasis", "--priority", "hi").stdout_bytes
    result = generated(reader(layers=["s", "emphasis"], priority="hi"), HARBOUR)
    assert canonical(result) == canonical(etree.fromstring(expected))
    assert result.find("{*}s[@sID]") is not None


def test_unknown_features_and_properties():
    parser = reader()
    for call in (parser.getFeature, parser.getProperty):
        with pytest.raises(xml.sax.SAXNotRecognizedException):
            call("urn:nothing")
    for call in (parser.setFeature, parser.setProperty):
        with pytest.raises(xml.sax.SAXNotRecognizedException):
            call("urn:nothing", True)
    with pytest.raises(xml.sax.SAXNotSupportedException):
        parser.setFeature(names.feature_validation, True)
    with pytest.raises(xml.sax.SAXNotSupportedException):
        parser.setProperty("urn:standoff:overlap", "ignore")


class Recorder(names.ContentHandler, names.ErrorHandler):
    def __init__(self):
        self.seen = []

    def startElement(self, name, attrs):
        self.seen.append((name, attrs.span.start, self._locator.getLineNumber()))

    def warning(self, exception):
        self.seen.append(("warning", exception.getSystemId(), exception.getLineNumber()))

    def fatalError(self, exception):
        self.seen.append(("fatal", exception.getSystemId(), exception.getLineNumber()))


def test_the_locator_and_the_error_handler_know_file_and_line(tmp_path):
    (tmp_path / "a.txt").write_text("one two")
    layer = xces_layer(tmp_path / "a-x.xml", [("bad", 7, 0), ("w", 4, 7)])
    parser, recorder = reader(), Recorder()
    parser.setContentHandler(recorder)
    parser.setErrorHandler(recorder)
    parser.parse(tmp_path / "a.txt")
    assert recorder.seen == [("warning", str(layer), 2), ("cesDoc", 0, 1), ("w", 4, 3)]

    layer.write_text("<cesAna>\n<struct")
    parser.parse(tmp_path / "a.txt")
    assert recorder.seen[-1] == ("fatal", str(layer), 2)
    with pytest.raises(xml.sax.SAXParseException, match="cut short"):
        reader().parse(tmp_path / "a.txt")


def test_merge_drives_either_kind_of_handler():
    document = standoff.load(HARBOUR)
    standoff.merge(document, builder := ElementTreeContentHandler())
    standoff.merge(document, XMLGenerator(out := io.StringIO()))
    expected = canonical(standoff.to_etree(document))
    assert (
        canonical(builder.etree) == canonical(etree.fromstring(out.getvalue().encode())) == expected
    )


def attributes_of_tokens(parser, source):
    class Keeper(xml.sax.ContentHandler):
        def startElement(self, name, attrs):
            if name == "tok":
                kept.append(attrs.copy())

        def startElementNS(self, name, qname, attrs):
            self.startElement(name[1], attrs)

    kept = []
    parser.setContentHandler(Keeper())
    parser.parse(source)
    return kept


@pytest.mark.parametrize("namespaces", [False, True])
def test_attributes_answer_as_those_of_the_standard_parser(namespaces):
    standard = xml.sax.make_parser()
    standard.setFeature(names.feature_namespaces, namespaces)
    inline = io.BytesIO(run("merge", HARBOUR).stdout_bytes)
    expected = attributes_of_tokens(standard, inline)[0]
    found = attributes_of_tokens(reader(namespaces), HARBOUR)[0]
    name = (None, "msd") if namespaces else "msd"
    calls = {
        (): "getLength getNames getQNames keys values items __len__",
        (name,): "getType getValue getQNameByName get __contains__ __getitem__",
        ("msd",): "getValueByQName getNameByQName",
    }
    for arguments, methods in calls.items():
        for method in methods.split():
            assert getattr(found, method)(*arguments) == getattr(expected, method)(*arguments)
    assert found.keys()[0] == expected.keys()[0]
    assert found.span.type == "tok"
    with pytest.raises(KeyError):
        found.getValueByQName("none")


def test_attributes_are_a_dict_too():
    found = attributes_of_tokens(reader(), HARBOUR)[0]
    assert found == {"base": "harbour", "msd": "NN"}
    assert found.keys() == {"msd", "base"}
    assert found.keys() & {"msd", "other"} == {"msd"}
    assert found.keys() >= {"msd"}


@pytest.mark.parametrize("namespaces", [False, True])
def test_a_handler_can_hand_over_during_a_parse(namespaces):
    def words_in_heads(parser, source):
        class Outside(xml.sax.ContentHandler):
            def startElement(self, name, attrs):
                if name == "head":
                    parser.setContentHandler(Inside())

            def startElementNS(self, name, qname, attrs):
                self.startElement(name[1], attrs)

        class Inside(xml.sax.ContentHandler):
            def characters(self, content):
                words.append(content)

            def endElement(self, name):
                if name == "head":
                    parser.setContentHandler(Outside())

            def endElementNS(self, name, qname):
                self.endElement(name[1])

        words = []
        parser.setContentHandler(Outside())
        parser.parse(source)
        return "".join(words)

    assert words_in_heads(reader(namespaces), HARBOUR) == "Harbour Notes"


def test_pulldom_and_minidom():
    def tokens(events):
        for event, node in events:
            if event == pulldom.START_ELEMENT and node.tagName == "tok":
                events.expandNode(node)
                yield node.toxml()

    inline = run("merge", HARBOUR).stdout
    with HARBOUR.open("rb") as file:
        assert list(tokens(pulldom.parse(file, reader()))) == list(
            tokens(pulldom.parseString(inline))
        )
    with HARBOUR.open("rb") as file:
        tree = minidom.parse(file, reader())
    assert canonical(etree.fromstring(tree.toxml())) == canonical(etree.fromstring(inline.encode()))
