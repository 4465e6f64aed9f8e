"""Random documents for the property tests."""

from hypothesis import strategies as st

from standoff import Document, Layer, Span

TYPES = ["p", "div", "s", "u", "np", "em", "S", "tok", "w"]
LAYER_NAMES = ["a", "b", "c", "d"]


@st.composite
def spans(draw, length):
    offsets = st.integers(0, length)
    type_ = draw(st.sampled_from(TYPES))
    if length >= 4 and draw(st.integers(0, 6)) == 0:
        edges = sorted(draw(st.sets(offsets, min_size=4, max_size=6)))
        fragments = tuple(zip(edges[0::2], edges[1::2], strict=False))
        return Span(fragments[0][0], fragments[-1][1], type_, fragments=fragments)
    return Span(*sorted([draw(offsets), draw(offsets)]), type_)


@st.composite
def documents(draw):
    """Each span has an id, which is also its feature `n`."""
    text = draw(st.text("ab <&\n", min_size=draw(st.sampled_from([0, 6, 20])), max_size=24))
    layers = []
    for name in LAYER_NAMES[: draw(st.integers(1, 4))]:
        members = draw(st.lists(spans(len(text)), min_size=draw(st.integers(0, 6)), max_size=9))
        for number, span in enumerate(members):
            span.id = span.features["n"] = f"{name}{number}"
        layers.append(Layer(name, members))
    return Document(text, layers)


priorities = st.lists(st.sampled_from(TYPES + LAYER_NAMES), max_size=3, unique=True)
