"""Glozz: units, relations and schemas in an `.aa` file, over the text in an `.ac` file.

Glozz knows an annotation by its author and date, and a text by a checksum.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from lxml import etree

from standoff.formats._shared.features import add_feature
from standoff.formats._shared.losses import Losses, with_markup_as_layer
from standoff.formats._shared.names import layer_name
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Draft, Format, LayerDraft, Output
from standoff.inputs.folders import shorter_stems
from standoff.inputs.primary import Element, Primary, plain_primary, text_beside
from standoff.inputs.source import Source
from standoff.model import Document, Features, Link, Span
from standoff.model.links import identified
from standoff.model.xmltext import (
    DECLARATION,
    element_name,
    flattened,
    free_name,
    xml_name,
)
from standoff.offsets.convention import Convention, Stated
from standoff.offsets.ruler import Ruler

JAVA = Convention(unit="utf16")

STAMP = "metadata"
"""The feature that holds an annotation's authors and dates."""
AUTHOR = "standoff"
"""Of annotations that come from other formats."""
LAYOUT_AUTHOR = "standoff-layout"
"""Of the paragraphs that are added because Glozz shows no text outside them."""


def stamp_for(id_: str) -> Features:
    """The metadata that an id of the form `author_date` implies."""
    author, _, date = id_.rpartition("_")
    return {
        "author": author,
        "creation-date": date,
        "lastModifier": "n/a",
        "lastModificationDate": "0",
    }


def checksum(text: str) -> str:
    """The number of bytes and their product, which Glozz compares before it opens a pair."""
    data, product = text.encode(errors="replace"), 1
    for byte in filter(None, data):
        product = product * byte % 99_999_999
    return f"{len(data)}-{product}"


_SETTINGS = (".aam", ".as")  # annotation models and style sheets


def detect(source: Source) -> bool:
    if source.root == "annotations":
        signs = ("corpusHashcode", "characterisation>")
        return source.suffix == ".aa" or any(sign in source.head for sign in signs)
    return source.suffix == ".aa" or (source.suffix in _SETTINGS and source.root is not None)


def claims(source: Source) -> list[Path]:
    other = source if source.suffix in _SETTINGS else _text_file(source)
    return [other.path] if other else []


def read(source: Source) -> Iterator[Draft]:
    if source.suffix == ".ac":
        source = _annotation_file(source)
    root = source.xml().getroot()
    if (name := element_name(root)) != "annotations":
        message = f"holds no Glozz annotations: its root is <{name}>, not <annotations>"
        raise source.error(message, root.sourceline)
    primary = source.primary or _primary(source)
    name = layer_name(source.with_primary(primary))
    # Offsets that we wrote for this very text need no second look.
    convention = Stated(JAVA, is_ours=True) if _is_ours(root, primary.text) else JAVA
    layer = LayerDraft(name, partial(_annotations, source), source.name, convention=convention)
    yield Draft((primary.source or source).stem, primary, [layer])


def _annotation_file(text: Source) -> Source:
    text = text.with_primary(text.primary or plain_primary(text))
    if found := text.beside(f"{text.stem}.aa"):
        return found
    raise text.error(f"has no annotations beside it ({text.stem}.aa)")


def _primary(source: Source) -> Primary:
    if text := _text_file(source):
        return plain_primary(text)
    raise source.error(f"has no text beside it ({source.stem}.ac); name it with --text")


def _text_file(source: Source) -> Source | None:
    """`talk.ac` for `talk.aa` or `talk-second.aa`; ANCOR has `aa_fichiers` and `ac_fichiers`."""
    stem, folder = source.stem, source.path.parent.name
    names = [stem]
    if folder.startswith("aa"):
        names.append(f"../ac{folder[2:]}/{stem}")
    names += shorter_stems(stem)
    found = next(filter(None, (source.beside(f"{name}.ac") for name in names)), None)
    return found or text_beside(source)


def _is_ours(root: Element, text: str) -> bool:
    authors = {author.text for author in root.iter("{*}author")}
    if authors.isdisjoint((AUTHOR, LAYOUT_AUTHOR)):
        return False
    return checksum(text) in (each.get("corpusHashcode") for each in root.iterfind("{*}metadata"))


def _annotations(source: Source) -> Iterator[Span | Link]:
    root = source.xml().getroot()
    pointed_at = {member.get("id") for member in root.iterfind("*/{*}positioning/*")}
    for element in root.iterchildren(etree.Element):
        name, id_, line = element_name(element), element.get("id"), element.sourceline
        type_ = element.findtext("{*}characterisation/{*}type", "").strip() or name
        if element.findtext("{*}metadata/{*}author") == LAYOUT_AUTHOR and id_ not in pointed_at:
            continue
        if name in ("relation", "schema"):
            targets = [member.get("id", "") for member in element.iterfind("{*}positioning/*")]
            features = _features(element)
            yield Link(
                type_, targets, features, id_, "schema" if name == "schema" else "relation", line
            )
        elif name == "unit":
            try:
                start, end = _extent(element)
            except ValueError:
                message = f"{type_} {id_} has no start and end in numbers; skipped"
                source.warn(message, line, kind="malformed")
            else:
                yield Span(start, end, type_, _features(element), id_, line=line)
        elif name != "metadata":
            message = f"<{name}> is no unit, relation or schema; skipped"
            source.warn(message, line, kind="unknown-element")


def _extent(element: Element) -> list[int]:
    ends = (element.find(f"{{*}}positioning/{{*}}{name}/*") for name in ("start", "end"))
    return [int("" if each is None else each.get("index", "")) for each in ends]


def _features(element: Element) -> Features:
    features: Features = {}
    repeated = set[str]()
    for feature in element.iterfind("{*}characterisation/{*}featureSet/{*}feature"):
        add_feature(features, feature.get("name", ""), "".join(feature.itertext()), repeated)
    stamp: Features = {
        element_name(entry): (entry.text or "").strip()
        for entry in element.iterfind("{*}metadata/*")
    }
    # What the writer made up for an annotation from another format tells nothing.
    is_made_up = stamp.get("author") == AUTHOR and stamp == stamp_for(element.get("id", ""))
    if stamp and not is_made_up:
        features[free_name(STAMP, features)] = stamp
    return features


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
        yield XmlWriter(losses).tag(kind, {"id": item.id}, ">\n")
        yield from _metadata(item.id or "", stamp, losses)
        yield from _characterisation(item.type, features, losses)
        yield "  <positioning>\n"
        if isinstance(item, Link):
            for target in item.targets:
                name = "term" if kind == "relation" else f"embedded-{kinds[target]}"
                yield "    " + XmlWriter(losses).tag(name, {"id": target}, "/>\n")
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
    return f"{XmlWriter(losses).tag(tag, attributes)}{XmlWriter(losses).text(content)}</{tag}>"


FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    beside_text=(".aa",),
    write=write,
    suffix=".aa",
    several_files=True,
)
