"""Behaviour does not depend on size: spilling, windows and fast paths change cost and nothing else.

Each input goes to every output twice, once as it is and once with `small_buffers()`, which sends
it the way of a large one. The files and the messages must be the same.
"""

import random
import re
import tempfile
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from lxml import etree
from support import SAMPLES, problems, small_buffers

import standoff
from standoff import Document, Layer, Link, Span, StandoffError
from standoff.engine import MODES
from standoff.formats import registry
from standoff.handlers.registry import HANDLERS
from standoff.model.xmltext import flattened

WORDS = ["tide", "Zoé", "e\u0301te\u0301", "😀", "<b>", "&", '"so"', "]]>", "سفينة", "."]
SPACES = [" ", " ", " ", "  ", "\t", "\n", "\r\n"]
TYPES = ["p", "s", "np", "hi", "persName", "Named Entity", "🐟"]
PLAIN_FEATURES = [
    {},
    {"pos": "NN"},
    {"msd": "VBZ", "base": "be"},
    {"odd name": "<b> & \"q\" 'a'\t\n", "": "", "xml:lang": "?", "from": "here"},
]
OTHER_FEATURES = [
    {"sense": ["one", "two"]},  # in the ANC's form, a feat that is repeated
    {"agr": {"number": "sg", "case": ["nom", "acc"]}},
    {"a": {"b": ["c", ["d"], {}, []]}, "a.b": "clash"},
    {"control": "\x0b"},  # XML cannot hold it
]
# These lie among the samples, and are no documents.
NO_DOCUMENTS = ["README.md", "distances.csv", "turns.csv", "grammar.conf"]
SAMPLE_FILES = [path for path in sorted(SAMPLES.rglob("*.*")) if path.name not in NO_DOCUMENTS]


def random_features(chance, is_plain):
    if is_plain or chance.random() < 0.7:
        return chance.choice(PLAIN_FEATURES)
    return chance.choice(OTHER_FEATURES)


def random_span(chance, length, id_, is_plain):
    start = chance.randint(0, length)
    end = min(length, start + chance.choice([0, 1, 4, 9, 30, length]))
    span = Span(start, end, chance.choice(TYPES), random_features(chance, is_plain), id_)
    if end - start > 2 and chance.random() < 0.2:
        gap_start, gap_end = sorted(chance.sample(range(start + 1, end), 2))
        span.fragments = ((start, gap_start), (gap_end, end))
    return span


def random_layer(chance, name, length, token_ids):
    """Half of all layers have only plain features, for which there are fast paths."""
    is_plain = chance.random() < 0.5
    spans = []
    for number in range(chance.randint(3, 12)):
        span = random_span(chance, length, f"{name}{number}", is_plain)
        around = [each for each in spans if each.start <= span.start and span.end <= each.end]
        if around and chance.random() < 0.5:
            span.parent = chance.choice(around).id
        spans.append(span)
    if chance.random() < 0.5:
        spans.sort(key=lambda span: (span.start, -span.end))

    links = []
    for number in range(chance.choice([0, 0, 1, 4])):
        ids = [*token_ids[:3], *(each.id for each in (*spans, *links))]
        targets = chance.sample(ids, chance.choice([0, 1, 2, 2, 3]))
        features = random_features(chance, is_plain)
        kind = chance.choice(["relation", "schema"])
        links.append(Link("refers to", targets, features, f"{name}-link{number}", kind))
    return Layer(name, spans, links)


def random_document(seed):
    """Sentences and tokens, which some outputs need, and layers that lie anyhow across them."""
    chance = random.Random(seed)
    text = "".join(chance.choice(WORDS) + chance.choice(SPACES) for _ in range(12))
    tokens = [
        Span(*word.span(), "tok", random_features(chance, is_plain=True), f"t{number}")
        for number, word in enumerate(re.finditer(r"\S+", text))
    ]
    sentences = [Span(tokens[n].start, tokens[n + 3].end, "s") for n in (0, 4, 8)]
    if chance.random() < 0.3:
        chance.shuffle(tokens)
    layers = [Layer("s", sentences), Layer("tok", tokens)]
    for name in "abc"[: chance.randint(1, 3)]:
        layers.append(random_layer(chance, name, len(text), [token.id for token in tokens]))
    return Document(text, layers, "random")


def write_our_xces(document, folder):
    standoff.write(document, folder / "random.anc", "xces")
    return folder / "random.anc"


def write_graf(document, folder):
    standoff.write(document, folder / "random.hdr", "graf")
    return folder / "random.hdr"


def write_jsonl(document, folder):
    standoff.write(document, folder / "random.jsonl", "jsonl")
    return folder / "random.jsonl"


def add_plain_struct(root, item, start, end):
    struct = etree.SubElement(root, "struct", {"type": item.type, "from": start, "to": end})
    struct.tail = "\n"
    if item.id:
        etree.SubElement(struct, "feat", name="id", value=item.id)
    for name, value in item.features.items():
        for _, leaf in flattened({name: value}):
            etree.SubElement(struct, "feat", name=name, value=leaf.replace("\x0b", ""))


def write_plain_xces(document, folder):
    """As the ANC writes it: no header, and structs with only `type`, `from`, `to` and feats."""
    (folder / "random.txt").write_bytes(document.text.encode())
    for layer in document.layers:
        root = etree.Element("cesAna")
        for span in layer.spans:
            add_plain_struct(root, span, str(span.start), str(span.end))
        for link in layer.links:
            if len(link.targets) == 2:
                add_plain_struct(root, link, *link.targets)
        if layer.name == "c":  # real files have faults, and those must be reported alike
            add_plain_struct(root, Span(9, 2, "reversed"), "9", "2")
            add_plain_struct(root, Span(0, 999, "long"), "0", "999")
        etree.ElementTree(root).write(folder / f"random-{layer.name}.xml", encoding="utf-8")
    return folder / "random.txt"


def outputs(overlap):
    """Each output with its options. The stand-off formats have no modes, and are written once."""
    for to in HANDLERS.built_in:
        yield to, {"overlap": overlap}
    if overlap == "milestone":
        for to in registry.writable():
            yield to, {}


def written(document, to, options):
    if to in HANDLERS.built_in:
        return standoff.render(document, to, **options)
    with tempfile.TemporaryDirectory() as folder:
        standoff.write(document, f"{folder}/", to, **options)
        return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def results_and_messages(path, to, options):
    """The input is loaded anew for each output, since writing can bring its spans into memory."""
    results = []
    with problems() as found:
        for document in standoff.load_all(path):
            try:
                results.append(written(document, to, options))
            except StandoffError as error:
                found.append(error)
    return results, [f"{each.level} ({each.kind}): {each}" for each in found]


def assert_size_changes_nothing(path, overlap):
    for to, options in outputs(overlap):
        expected, expected_messages = results_and_messages(path, to, options)
        with small_buffers():
            results, messages = results_and_messages(path, to, options)
        assert results == expected, to
        assert messages == expected_messages, to
        if to == "jsonl":  # it takes any document, so we did not merely compare two refusals
            assert results


@pytest.mark.parametrize("overlap", MODES)
@pytest.mark.parametrize("write", [write_our_xces, write_plain_xces, write_graf, write_jsonl])
@settings(max_examples=10, phases=[Phase.generate])  # a smaller seed is no simpler a document
@given(seed=st.integers(min_value=0))
def test_random_documents(tmp_path_factory, write, overlap, seed):
    with problems():
        path = write(random_document(seed), tmp_path_factory.mktemp("input"))
    assert_size_changes_nothing(path, overlap)


@pytest.mark.parametrize("overlap", MODES)
@pytest.mark.parametrize("path", SAMPLE_FILES, ids=lambda path: str(path.relative_to(SAMPLES)))
def test_samples(path, overlap):
    assert_size_changes_nothing(path, overlap)
