"""Writes a document as an `.aa` and `.ac` pair, with all layers in one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from standoff.formats.contract import Output
from standoff.formats.glozz.stamps import AUTHOR, JAVA, LAYOUT_AUTHOR, STAMP, checksum, stamp_for
from standoff.formats.support import Losses, with_markup_as_layer
from standoff.links import identified
from standoff.model import Document, Features, Link, Span
from standoff.offsets.ruler import Ruler
from standoff.xmltext import DECLARATION, escape_text, flattened, xml_name

_OUR_ID = re.compile(rf"{AUTHOR}_[0-9]{{1,18}}")
_LINE = re.compile(r"[^\r\n]+")


def write(document: Document, out: Output) -> None:
    losses = Losses("glozz", document)
    document = with_markup_as_layer(document, losses)
    given_ids = {item.id for item in _items(document)}
    document = identified(document)
    if len(document.layers) > 1:
        losses.add("layer", "merged into one", len(document.layers))
    losses.add("item", "of metadata left out", len(document.metadata))

    items = [part for item in _items(document) for part in _fitted(item, losses)]
    items = _renamed(items, _glozz_ids(items, given_ids, losses))
    # A reader takes a first U+FEFF for a byte-order mark.
    with out.open(".ac") as file:
        file.write("\ufeff" * document.text.startswith("\ufeff") + document.text)
    with out.open(".aa") as file:
        file.writelines(_lines([*_layout(items, document.text), *items], document.text, losses))
    losses.report()


def _items(document: Document) -> Iterator[Span | Link]:
    for layer in document.layers:
        yield from layer.spans
    for layer in document.layers:
        yield from layer.links


def _fitted(item: Span | Link, losses: Losses) -> Iterator[Span | Link]:
    """As what Glozz has: continuous units, relations of two, and schemas for the rest."""
    if isinstance(item, Link):
        if item.kind == "relation" and len(item.targets) != 2:
            losses.add("relation", "without exactly two targets made into schemas")
            item = replace(item, kind="schema")
        yield item
        return
    losses.add("parent", count=item.parent is not None)
    if not item.fragments:
        yield item
        return
    losses.add("discontinuous span", "made into schemas of units")
    # Stand-ins, until all get their Glozz ids.
    ids = [f"{item.id}\0{number}" for number in range(len(item.fragments))]
    for id_, (start, end) in zip(ids, item.fragments, strict=True):
        yield Span(start, end, item.type, id=id_)
    yield Link(item.type, ids, item.features, item.id, "schema")


def _split(features: Features) -> tuple[Features, Features]:
    """The metadata of an annotation that came from Glozz, and its other features."""
    for name, value in features.items():
        if name.rstrip("_") == STAMP and isinstance(value, dict) and "creation-date" in value:
            return value, {key: each for key, each in features.items() if key != name}
    return {}, features


def _glozz_ids(
    items: Sequence[Span | Link], given_ids: set[str | None], losses: Losses
) -> dict[str | None, str]:
    """Glozz's own ids stay. The others become `author_date`, which is how Glozz finds targets."""
    taken = {item.id for item in items}
    fresh = (id_ for number in count(1) if (id_ := f"{AUTHOR}_{number}") not in taken)
    ids: dict[str | None, str] = {}
    for item in items:
        id_, stamp = item.id or "", _split(item.features)[0]
        if id_ not in given_ids or not (stamp or _OUR_ID.fullmatch(id_)):
            losses.add("id", "replaced by ids of Glozz's form", id_ in given_ids)
            id_ = next(fresh)
        elif stamp:
            # On its way through XML, an id loses the space in an author's name.
            implied = f"{stamp.get('author')}_{stamp['creation-date']}"
            if implied not in taken and xml_name(implied) == id_:
                taken.add(id_ := implied)
        ids[item.id] = id_
    return ids


def _renamed(items: Sequence[Span | Link], ids: dict[str | None, str]) -> list[Span | Link]:
    return [
        replace(item, id=ids[item.id], targets=[ids[target] for target in item.targets])
        if isinstance(item, Link)
        else replace(item, id=ids[item.id])
        for item in items
    ]


def _layout(items: Sequence[Span | Link], text: str) -> list[Span]:
    """A paragraph for each line, unless the document has some or is as Glozz had it."""
    has_paragraphs = any(isinstance(item, Span) and item.type == "paragraph" for item in items)
    if has_paragraphs or (items and not any(_OUR_ID.fullmatch(item.id or "") for item in items)):
        return []
    return [
        Span(*line.span(), "paragraph", id=f"{LAYOUT_AUTHOR}_{number}")
        for number, line in enumerate(_LINE.finditer(text), 1)
    ]


def _lines(items: Sequence[Span | Link], text: str, losses: Losses) -> Iterator[str]:
    ruler = Ruler(text, JAVA)
    kinds = {item.id: item.kind if isinstance(item, Link) else "unit" for item in items}
    yield f'{DECLARATION}<annotations>\n<metadata corpusHashcode="{checksum(text)}"/>\n'
    # Glozz resolves targets as it reads, so units come first.
    for item in sorted(items, key=lambda item: isinstance(item, Link)):
        kind = kinds[item.id]
        stamp, features = _split(item.features)
        yield losses.tag(kind, {"id": item.id}, ">\n")
        yield from _metadata(item.id or "", stamp, losses)
        yield from _characterisation(item.type, features, losses)
        yield "  <positioning>\n"
        if isinstance(item, Link):
            for target in item.targets:
                name = "term" if kind == "relation" else f"embedded-{kinds[target]}"
                yield "    " + losses.tag(name, {"id": target}, "/>\n")
        else:
            start, end = (f'<singlePosition index="{ruler.count(at)}"/>' for at in item.extents[0])
            yield f"    <start>{start}</start>\n    <end>{end}</end>\n"
        yield f"  </positioning>\n</{kind}>\n"
    yield "</annotations>\n"


def _metadata(id_: str, stamp: Features, losses: Losses) -> Iterator[str]:
    if not stamp:
        stamp = stamp_for(id_)
    elif _OUR_ID.fullmatch(id_) and stamp.get("author") != AUTHOR:  # two layers had this one
        losses.add("author", "replaced with their dates, to give each annotation its own id")
        stamp = stamp_for(id_)
    yield "  <metadata>\n"
    for name, value in flattened(stamp):
        yield f"    {_element(xml_name(name), value, losses)}\n"
    yield "  </metadata>\n"


def _characterisation(type_: str, features: Features, losses: Losses) -> Iterator[str]:
    nested = sum(isinstance(value, dict | list) for value in features.values())
    losses.add("nested or list feature", "flattened under dotted names", nested)
    yield f"  <characterisation>\n    {_element('type', type_, losses)}\n    <featureSet>\n"
    for name, value in flattened(features):
        yield f"      {_element('feature', value, losses, name=name)}\n"
    yield "    </featureSet>\n  </characterisation>\n"


def _element(tag: str, content: str, losses: Losses, **attributes: str) -> str:
    return f"{losses.tag(tag, attributes)}{escape_text(losses.legal(content))}</{tag}>"
