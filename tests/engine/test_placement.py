"""The engine against the placement rule."""

import random
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from support import problems, recovered, reference, small_buffers, string_value
from support.strategies import documents, priorities

import standoff
from standoff import Document, End, Layer, Link, Span, Start
from standoff.engine import MODES, placement
from standoff.model import store

SENTENCES = Layer("s", [Span(0, 13, "s"), Span(13, 26, "s")])
EMPHASIS = Layer("em", [Span(9, 21, "em")])
TEXT = "Sentence one.Sentence two."


def inner(document, **options):
    with problems():
        xml = standoff.render(document, **options)
    return xml.partition("<document>")[2].rpartition("</document>")[0]


def tags(document, **options):
    """The events in the reference's form. Fails unless they are balanced."""
    result, open_ = [], []
    for event in standoff.events(document, **options):
        if isinstance(event, str):
            assert open_
            result += event
        elif isinstance(event, Start):
            open_.append(event)
            role = event.milestone or ("open" if event.end > event.start else "empty")
            result += [(role, event.span.id)] * (len(open_) > 1)
        else:
            assert isinstance(event, End)
            assert open_.pop() is event.element
            result += [("close", event.element.span.id)] * bool(
                open_ and event.element.end > event.element.start
            )
    assert not open_
    return result


@pytest.mark.parametrize("layers", [[SENTENCES, EMPHASIS], [EMPHASIS, SENTENCES]])
@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("milestone", '<s>Sentence <em sID="a"/>one.</s><s>Sentence<em eID="a"/> two.</s>'),
        ("truncate", "<s>Sentence <em>one.</em></s><s>Sentence two.</s>"),
        (
            "fragment",
            '<s>Sentence <em xml:id="a" next="#b">one.</em></s>'
            '<s><em xml:id="b" prev="#a">Sentence</em> two.</s>',
        ),
        ("discard", "<s>Sentence one.</s><s>Sentence two.</s>"),
    ],
)
def test_the_example_of_ide_and_suderman(layers, mode, expected):
    result = inner(Document(TEXT, layers), overlap=mode)
    ids = etree.fromstring(f"<r>{result}</r>").xpath("//@sID | //@xml:id")
    for id_, letter in zip(ids, "ab", strict=False):
        result = result.replace(id_, letter)
    assert result == expected


def test_error_mode_names_both_spans():
    with pytest.raises(standoff.StandoffError, match=r"em 9-21 .* crosses s 0-13"):
        standoff.render(Document(TEXT, [EMPHASIS, SENTENCES]), overlap="error")


@pytest.mark.parametrize(("mode", "verb"), [("truncate", "cut"), ("discard", "dropped")])
def test_losses_are_counted(mode, verb):
    with pytest.warns(standoff.StandoffWarning, match=f"{verb} 1 span of layer em"):
        standoff.render(Document(TEXT, [EMPHASIS, SENTENCES]), overlap=mode)


@pytest.mark.parametrize("mode", MODES)
@settings(max_examples=150)
@given(document=documents(), priority=priorities, is_large=st.booleans())
def test_the_engine_equals_brute_force(mode, document, priority, is_large):
    try:
        expected = reference.tags(document, mode, priority)
    except reference.Crossing:
        expected = None
    with problems(), small_buffers() if is_large else problems():
        if is_large:
            document.layers = [Layer(x.name, store.SpanStore(x.spans)) for x in document.layers]
        try:
            actual = tags(document, overlap=mode, priority=priority)
        except standoff.StandoffError:
            actual = None
    assert actual == expected
    assert actual is None or "".join(t for t in actual if isinstance(t, str)) == document.text


@pytest.mark.parametrize("mode", ["milestone", "fragment"])
@given(document=documents(), priority=priorities)
def test_every_span_can_be_recovered_from_the_xml(mode, document, priority):
    with problems():
        root = etree.fromstring(standoff.render(document, overlap=mode, priority=priority).encode())
    assert string_value(root) == document.text
    assert sorted(
        (node.get("n"), node.tag, extents) for node, extents in recovered(root)
    ) == sorted(
        (span.id, span.type, list(span.extents))
        for layer in document.layers
        for span in layer.spans
    )


@pytest.mark.parametrize("mode", ["truncate", "discard"])
@given(document=documents())
def test_chains_never_point_at_what_was_lost(mode, document):
    with problems():
        tree = standoff.to_etree(document, overlap=mode)
    pointers = {pointer[1:] for pointer in tree.xpath("//@next | //@prev")}
    assert pointers == set(tree.xpath("//@xml:id"))


@pytest.mark.parametrize("mode", ["milestone", "fragment"])
def test_an_unsorted_layer_gives_the_same_result(mode):
    chance = random.Random(1)
    extents = sorted({tuple(sorted(chance.sample(range(80), 2))) for _ in range(60)})
    spans = [Span(start, end, "x") for start, end in extents]
    expected = inner(Document("x" * 80, [Layer("a", spans)]), overlap=mode)
    chance.shuffle(spans)
    with small_buffers():
        unsorted = Document("x" * 80, [Layer("a", store.SpanStore(spans))])
        assert inner(unsorted, overlap=mode) == expected


def test_depth_needs_no_recursion():
    depth = 5000
    layer = Layer("a", [Span(n, 2 * depth - n, "x") for n in range(depth)])
    assert inner(Document("y" * 2 * depth, [layer])) == "<x>y" * depth + "y</x>" * depth


def test_a_weak_span_over_the_whole_text_does_not_widen_the_window(monkeypatch):
    monkeypatch.setattr(placement, "WINDOW", 100)

    def peak(count):
        sentences = Layer("s", [Span(5 * n + 1, 5 * n + 5, "s") for n in range(count)])
        whole = Layer("doc", [Span(1, 5 * count, "doc")])
        stream = standoff.events(Document("x" * (5 * count + 1), [sentences, whole]))
        next(stream)
        tracemalloc.start()
        try:
            assert sum(isinstance(event, Start) for event in stream) == count + 1
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(10_000) < 2 * peak(1_000)


def test_an_empty_span_stays_with_its_parent_in_a_tree():
    tree = [
        Span(0, 6, "S", id="s"),
        Span(0, 0, "NP", id="np", parent="s"),
        Span(0, 0, "trace", id="t", parent="np"),
        Span(0, 6, "VP", id="vp", parent="s"),
        Span(6, 6, "gap", parent="vp"),
    ]
    expected = "<S><NP><trace/></NP><VP>Go on.<gap/></VP></S>"
    assert inner(Document("Go on.", [Layer("tree", tree)])) == expected


def test_bad_spans_are_warnings():
    layer = Layer("a", [Span(3, 1, "x"), Span(0, 9, "y"), Span(-1, 2, "z"), Span(0, 2, "ok")])
    with problems() as found:
        assert "<document><ok>ab</ok>c</document>" in standoff.render(Document("abc", [layer]))
    assert [each.kind for each in found] == ["reversed", "out-of-range", "out-of-range"]


def test_links_to_a_discarded_span_go_with_it():
    spans = Layer("em", [Span(9, 21, "em", id="e"), Span(0, 8, "em", id="f")])
    links = [
        Link("pair", ["e", "f"], id="r"),
        Link("about", ["r"]),
        Link("set", ["e", "f"], kind="schema"),
    ]
    document = Document(TEXT, [SENTENCES, spans, Layer("links", links=links)])
    with problems() as found:
        tree = standoff.to_etree(document, overlap="discard")
    assert [(e.get("subtype"), e.get("target")) for e in tree.iter("link")] == [("set", "#f")]
    assert [each.kind for each in found] == ["overlap", "dangling", "dangling", "dangling"]


def test_a_target_is_found_in_its_own_layer_first():
    one = Layer("one", [Span(0, 1, "x", id="T1")])
    two = Layer("two", [Span(1, 2, "y", id="T1")], [Link("r", ["T1", "one#T1"])])
    tree = standoff.to_etree(Document("ab", [one, two]))
    targets = tree.xpath("string(//link/@target)").replace("#", "").split()
    assert [tree.xpath("name(//*[@xml:id=$id])", id=id_) for id_ in targets] == ["y", "x"]


def test_a_target_is_found_in_its_own_file_before_others():
    layers = [
        Layer("theirs", [Span(0, 1, "x", id="T1")], file="one.a1"),
        Layer("ours", [Span(1, 2, "y", id="T1")], file="two.a1"),
        Layer("links", links=[Link("r", ["T1"])], file="two.a2"),
    ]
    assert standoff.to_etree(Document("ab", layers)).xpath("name(//*[@xml:id='T1'])") == "y"
