"""The engine as an XMLReader, and as the driver of any ContentHandler."""

import io
import xml.sax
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
