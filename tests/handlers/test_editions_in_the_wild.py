"""Real editions go through spaCy's tokeniser and sentencizer, and come back in their own bytes."""

import re
import shutil
import subprocess

import pytest
import spacy
from lxml import etree
from support import problems

import standoff
from standoff import Layer, Span

FILES = 25
NEW_TAG = re.compile(rb"</?(?:[\w]+:)?new-(?:tok|s|name)\b[^>]*>")


@pytest.fixture(scope="module")
def nlp():
    pipeline = spacy.blank("xx")
    pipeline.add_pipe("sentencizer")
    return pipeline


@pytest.fixture(scope="module")
def files(corpora):
    folders = corpora / "editions-in-the-wild", corpora / "tei-editions"
    found = sorted(file for folder in folders for file in folder.rglob("*.xml"))
    assert len(found) == FILES
    with problems():
        yield found


@pytest.fixture(scope="module", params=range(FILES))
def edition(request, files):
    return files[request.param]


@pytest.fixture(scope="module")
def document(edition, nlp):
    return tagged(edition, nlp, ("new-tok", "new-s", "new-name"))


@pytest.fixture(scope="module")
def root(document):
    return standoff.to_etree(document, overlap="fragment").getroot()


def tagged(path, nlp, types):
    """The edition over its reading text, with tokens, sentences, and runs of capitalised words."""
    document = standoff.load(path, [], reading=True)
    parsed = nlp(document.text)
    token, sentence, name = types
    words = [each for each in parsed if not each.is_space]
    names = re.finditer(r"(?<!\S)[A-Z][a-z]+(?: [A-Z][a-z]+)+(?!\S)", document.text)
    document.layers = [
        Layer("s", [Span(each.start_char, each.end_char, sentence) for each in parsed.sents]),
        Layer("names", [Span(*each.span(), name) for each in names]),
        Layer(
            "tokens",
            [Span(each.idx, each.idx + len(each), token, {"n": str(each.i)}) for each in words],
        ),
    ]
    return document


def test_nothing_added_gives_the_source(edition):
    assert standoff.render(standoff.load(edition, [])).encode() == edition.read_bytes()


def test_taking_the_spans_out_gives_the_source(edition, document):
    xml = standoff.render(document, overlap="fragment").encode()
    assert NEW_TAG.sub(b"", xml) == edition.read_bytes()


def test_tokens_come_back_on_their_words(document, root):
    found = {}
    for element in root.iter("{*}new-tok"):
        number = element.get("n")
        found[number] = found.get(number, "") + "".join(element.itertext())
    spans = document.layer("tokens").spans
    for span in spans:
        # The edition may have more between a word's letters: a deletion, a hyphen, a rival reading.
        characters = iter(found[span.features["n"]])
        assert all(each in characters for each in span.text_in(document.text))
    exact = [found[each.features["n"]] == each.text_in(document.text) for each in spans]
    assert sum(exact) >= 0.95 * len(spans)


def test_no_word_is_glued_or_split_at_a_break_or_a_block(root):
    blocks = ("p", "head", "l", "cell", "speaker", "item", "td", "title")
    for token in root.iter("{*}new-tok"):
        inside = [etree.QName(each).localname for each in token.iter(etree.Element)]
        assert "note" in inside or not set(blocks) & set(inside)
        for break_ in token.iterchildren("{*}lb", "{*}pb", "{*}cb"):
            assert break_.get("break") == "no" or token.find("*[@break='no']") is not None
    for break_ in root.iterfind(".//*[@break='no']"):
        sides = break_.getprevious(), break_.getnext()
        assert not all(each is not None and each.tag.endswith("new-tok") for each in sides)


def invalid(files, schemas):
    """The names of those that Jing finds fault with. It is much quicker than libxml2."""
    if not shutil.which("jing"):
        pytest.skip("jing is not installed")
    command = ["jing", schemas / "tei_all.rng", *files]
    report = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    assert "fatal" not in report
    return {file.name for file in files if f"{file}:" in report}


def test_tei_that_was_valid_stays_valid(files, nlp, schemas, tmp_path):
    (tmp_path / "after").mkdir()
    # Jing would look for the missing members of a corpus, and follow a DOCTYPE.
    files = [file for file in files if b"<xi:include" not in file.read_bytes()]
    for file in files:
        standoff.to_etree(standoff.load(file, [])).write(tmp_path / file.name)
    were_invalid = invalid(list(tmp_path.glob("*.xml")), schemas)
    valid = [file for file in files if file.name not in were_invalid]
    assert len(valid) >= 12
    for file in valid:
        result = standoff.to_etree(
            tagged(file, nlp, ("w", "s", "name")), to="tei", overlap="fragment"
        )
        result.write(tmp_path / "after" / file.name)
    assert invalid(list(tmp_path.glob("after/*.xml")), schemas) == set()
