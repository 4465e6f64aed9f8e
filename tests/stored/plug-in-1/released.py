"""A format and an output as they could be written for version 0.1.0. This file never changes."""

import standoff
from standoff.formats import (
    Convention,
    Draft,
    LayerDraft,
    Primary,
    Source,
    find_primary,
    identified,
    layer_name,
)
from standoff.handlers import Handler

SUFFIX = ".pairs"
CONCATENATES = True


def detect(source):
    return source.suffix == SUFFIX and source.root is None and source.head.startswith("pairs")


def claims(source):
    return [source.path.with_name(name) for name in source.names_beside(f"{source.stem}.key")]


def read(source):
    """The first line may name the text. That was the way to tell `layer_name` of it."""
    (_, first), *lines = source.lines()
    if reference := first.removeprefix("pairs").strip():
        text = source.follow(reference, 1)
        source.primary = Primary(text.text(), text)
    else:
        find_primary(source)
    key = Source(source.path.with_suffix(".key"), corpus=source.corpus, primary=source.primary)
    type_ = key.text().strip() if source.beside(key.path.name) else "pair"
    spans = [standoff.Span(*map(int, line.split()), type_, line=number) for number, line in lines]
    layer = LayerDraft(layer_name(source), lambda: spans, source.name, convention=Convention())
    yield Draft(source.primary.source.stem, source.primary, [layer])


def write(document, out, *, separator=" "):
    file = out.open(SUFFIX)
    file.write(f"pairs {out.stem}.txt\n" if out.kind == "folder" else "pairs\n")
    for layer in identified(document).layers:
        file.writelines(f"{span.start}{separator}{span.end}\n" for span in layer.spans)


class Census(Handler):
    suffix = ".census"
    corpus = ("[", ",", "]")

    def startElement(self, name, attrs):
        if outline := attrs.outline:
            counts = {layer: dict(types) for layer, types in outline.layers.items()}
            self.out.write(f"{outline.ids.claim(outline.id_prefix + outline.id)} {counts}")
        elif attrs.span:
            self.out.write(f" {attrs.event.layer}:{name}@{attrs.span.start}{dict(attrs)}")
