"""Glozz: units, relations and schemas in an `.aa` file, over the text in an `.ac` file.

Glozz knows an annotation by its author and date, and a text by a checksum.
"""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count
from pathlib import Path

from lxml import etree

from standoff.formats._shared.losses import (
    GivenIds,
    count_frame,
    count_layers,
    count_markup_outside_text,
)
from standoff.formats._shared.names import layer_name
from standoff.formats._shared.unread import ANY, TEXT, Shape, report_unread, text_of
from standoff.formats._shared.xml_writing import XmlWriter
from standoff.formats.contract import Draft, Format, LayerDraft, Output
from standoff.inputs.encoding import protect_leading_mark
from standoff.inputs.folders import shorter_stems
from standoff.inputs.primary import Element, Primary, plain_primary, text_beside
from standoff.inputs.source import Source
from standoff.model import Document, Extent, Features, Link, Span
from standoff.model.links import identified
from standoff.model.losses import Losses
from standoff.model.markup import with_markup_as_layer
from standoff.model.vocabulary.features import features_of
from standoff.model.xmltext import (
    DECLARATION,
    element_name,
    flattened,
    free_name,
    strict_name,
    xml_name,
)
from standoff.offsets.convention import Convention, Stated
from standoff.offsets.ruler import Ruler

JAVA = Convention(unit="utf16")

STAMP = "metadata"
"""The feature that holds an annotation's authors and dates."""
AUTHOR = "standoff"
"""The author of annotations that come from other formats."""
LAYOUT_AUTHOR = "standoff-layout"
"""The author of the paragraphs that are added because Glozz shows no text outside them."""

_SETTINGS = (".aam", ".as")  # annotation models and style sheets
_OUR_ID = re.compile(rf"{AUTHOR}_[0-9]{{1,18}}")
_LINE = re.compile(r"[^\r\n]+")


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
    data = text.encode(errors="replace")
    product = 1
    for byte in data:
        if byte != 0:
            product = product * byte % 99_999_999
    return f"{len(data)}-{product}"


# Reading

_FEATURE_SET = Shape(children={"feature": Shape(["name"], has_text=True)})
_TYPE = Shape(has_text=True, is_single=True)
_DESCRIPTION = {
    "metadata": Shape(children={ANY: TEXT}),
    "characterisation": Shape(children={"type": _TYPE, "featureSet": _FEATURE_SET}, is_single=True),
}
_BOUNDARY = Shape(children={"singlePosition": Shape(["index"], is_single=True)}, is_single=True)
_EXTENT = Shape(children={"start": _BOUNDARY, "end": _BOUNDARY}, is_single=True)
_MEMBERS = dict.fromkeys(
    ("term", "embedded-unit", "embedded-relation", "embedded-schema"), Shape(["id"])
)
_LINK = Shape(["id"], {**_DESCRIPTION, "positioning": Shape(children=_MEMBERS)})
_ANNOTATIONS = Shape(
    children={
        "metadata": Shape(["corpusHashcode"]),
        "unit": Shape(["id"], {**_DESCRIPTION, "positioning": _EXTENT}),
        "relation": _LINK,
        "schema": _LINK,
    }
)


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
    root_name = element_name(root)
    if root_name != "annotations":
        message = f"holds no Glozz annotations: its root is <{root_name}>, not <annotations>"
        raise source.error(message, root.sourceline)
    primary = source.primary or _primary(source)
    name = layer_name(source.with_primary(primary))
    # Offsets that we wrote for this very text need no second look.
    convention = Stated(JAVA, is_ours=True) if _is_ours(root, primary.text) else JAVA
    layer = LayerDraft(name, partial(_read_annotations, source), source.name, convention=convention)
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
    stem = source.stem
    folder = source.path.parent.name
    names = [stem]
    if folder.startswith("aa"):
        names.append(f"../ac{folder[2:]}/{stem}")
    names += shorter_stems(stem)
    for name in names:
        if text := source.beside(f"{name}.ac"):
            return text
    return text_beside(source)


def _is_ours(root: Element, text: str) -> bool:
    """Whether we wrote this file, and for this text."""
    authors = {author.text for author in root.iter("{*}author")}
    if authors.isdisjoint((AUTHOR, LAYOUT_AUTHOR)):
        return False
    return checksum(text) in (each.get("corpusHashcode") for each in root.iterfind("{*}metadata"))


def _read_annotations(source: Source) -> Iterator[Span | Link]:
    root = source.xml().getroot()
    report_unread(root, _ANNOTATIONS, source)
    pointed_at = {member.get("id") for member in root.iterfind("*/{*}positioning/*")}
    for element in root.iterchildren(etree.Element):
        if _is_untouched_layout(element) and element.get("id") not in pointed_at:
            continue
        name = element_name(element)
        if name in ("relation", "schema"):
            yield _read_link(element)
        elif name == "unit" and (unit := _read_unit(element, source)):
            yield unit


def _is_untouched_layout(element: Element) -> bool:
    """Whether it is a paragraph that we added, and of which nobody has said anything since."""
    id_ = element.get("id", "")
    if not id_.startswith(f"{LAYOUT_AUTHOR}_"):
        return False
    return _type(element) == "paragraph" and _features(element) == {STAMP: stamp_for(id_)}


def _read_link(element: Element) -> Link:
    members = element.iterfind("{*}positioning/*")
    return Link(
        type=_type(element),
        targets=[member.get("id", "") for member in members if element_name(member) in _MEMBERS],
        features=_features(element),
        id=element.get("id"),
        kind="schema" if element_name(element) == "schema" else "relation",
        line=element.sourceline,
    )


def _read_unit(element: Element, source: Source) -> Span | None:
    type_ = _type(element)
    id_ = element.get("id")
    extent = _extent(element)
    if extent is None:
        message = f"{type_} {id_} has no start and end in numbers; skipped"
        source.warn(message, element.sourceline, kind="malformed")
        return None
    start, end = extent
    return Span(start, end, type_, _features(element), id_, line=element.sourceline)


def _type(element: Element) -> str:
    return text_of(element.find("{*}characterisation/{*}type")).strip() or element_name(element)


def _extent(unit: Element) -> Extent | None:
    start = unit.find("{*}positioning/{*}start/{*}singlePosition")
    end = unit.find("{*}positioning/{*}end/{*}singlePosition")
    if start is None or end is None:
        return None
    try:
        return int(start.get("index", "")), int(end.get("index", ""))
    except ValueError:
        return None


def _features(element: Element) -> Features:
    features = features_of(
        (feature.get("name", ""), text_of(feature))
        for feature in element.iterfind("{*}characterisation/{*}featureSet/{*}feature")
    )
    stamp = features_of(
        (element_name(entry), text_of(entry).strip()) for entry in element.iterfind("{*}metadata/*")
    )
    # What the writer made up for an annotation from another format tells nothing.
    is_made_up = stamp.get("author") == AUTHOR and stamp == stamp_for(element.get("id", ""))
    if stamp and not is_made_up:
        features[free_name(STAMP, features)] = stamp
    return features


# Writing


def write(document: Document, out: Output) -> None:
    losses = Losses("glozz", document)
    count_frame(document, out, losses)
    count_markup_outside_text(document, losses)
    count_layers(document, losses, name_when_read="aa")
    losses.add_metadata(document.metadata)
    given_ids = GivenIds(document)
    document = identified(with_markup_as_layer(document))

    items: list[Span | Link] = []
    for item in _items(document):
        items += _fit_to_glozz(item, losses)
    ids = _glozz_ids(items, given_ids, losses)
    items = [_with_new_ids(item, ids) for item in items]
    paragraphs = _layout_paragraphs(items, document.text)
    with out.open(".ac") as file:
        file.write(protect_leading_mark(document.text))
    with out.open(".aa") as file:
        file.writelines(_lines([*paragraphs, *items], document.text, XmlWriter(losses)))
    losses.report()


def _items(document: Document) -> Iterator[Span | Link]:
    """The spans of all layers, and then their links."""
    for layer in document.layers:
        yield from layer.spans
    for layer in document.layers:
        yield from layer.links


def _fit_to_glozz(item: Span | Link, losses: Losses) -> Iterator[Span | Link]:
    """Glozz has only continuous units, relations of two, and schemas for the rest."""
    if isinstance(item, Link):
        if item.kind == "relation" and len(item.targets) != 2:
            losses.add("relation", "without exactly two targets made into schemas")
            item = item.changed(kind="schema")
        yield item
        return
    losses.add_if(item.parent is not None, "parent", "of spans in trees left out")
    if not item.fragments:
        yield item
        return
    losses.add("discontinuous span", "made into schemas of units")
    # These ids serve only until every annotation gets one of Glozz's form.
    ids = [f"{item.id}\0{number}" for number in range(len(item.fragments))]
    for id_, (start, end) in zip(ids, item.fragments, strict=True):
        yield Span(start, end, item.type, id=id_)
    yield Link(item.type, ids, item.features, item.id, "schema")


def _split_stamp(features: Features) -> tuple[Features, Features]:
    """The metadata of an annotation that came from Glozz, and its other features."""
    for name, value in features.items():
        if name.rstrip("_") == STAMP and isinstance(value, dict) and "creation-date" in value:
            return value, {key: each for key, each in features.items() if key != name}
    return {}, features


def _glozz_ids(
    items: Sequence[Span | Link], given_ids: GivenIds, losses: Losses
) -> dict[str | None, str]:
    """Glozz's own ids stay. The others become `author_date`, which is how Glozz finds targets."""
    taken = {item.id for item in items}
    fresh = _fresh_ids(taken)
    ids: dict[str | None, str] = {}
    replaced = []
    for item in items:
        id_ = item.id or ""
        stamp, _ = _split_stamp(item.features)
        suits_glozz = bool(stamp or _OUR_ID.fullmatch(id_))
        if not (id_ in given_ids and suits_glozz):
            replaced.append(id_)
            id_ = next(fresh)
        elif stamp:
            # On its way through XML, an id loses the space in an author's name.
            implied = f"{stamp.get('author')}_{stamp['creation-date']}"
            if implied not in taken and strict_name(implied) == id_:
                id_ = implied
                taken.add(id_)
        ids[item.id] = id_
    given_ids.count_replaced(replaced, "replaced by ids of Glozz's form", losses)
    return ids


def _fresh_ids(taken: set[str | None]) -> Iterator[str]:
    for number in count(1):
        id_ = f"{AUTHOR}_{number}"
        if id_ not in taken:
            yield id_


def _with_new_ids(item: Span | Link, ids: dict[str | None, str]) -> Span | Link:
    if isinstance(item, Link):
        return item.changed(id=ids[item.id], targets=[ids[target] for target in item.targets])
    return item.changed(id=ids[item.id])


def _layout_paragraphs(items: Sequence[Span | Link], text: str) -> list[Span]:
    """A paragraph for each line, unless the document has some or is as Glozz had it."""
    has_paragraphs = any(isinstance(item, Span) and item.type == "paragraph" for item in items)
    has_our_ids = any(_OUR_ID.fullmatch(item.id or "") for item in items)
    is_all_from_glozz = bool(items) and not has_our_ids
    if has_paragraphs or is_all_from_glozz:
        return []
    return [
        Span(line.start(), line.end(), "paragraph", id=f"{LAYOUT_AUTHOR}_{number}")
        for number, line in enumerate(_LINE.finditer(text), 1)
    ]


def _lines(items: Sequence[Span | Link], text: str, xml: XmlWriter) -> Iterator[str]:
    ruler = Ruler(text, JAVA)
    kinds = {item.id: item.kind if isinstance(item, Link) else "unit" for item in items}
    yield f'{DECLARATION}<annotations>\n<metadata corpusHashcode="{checksum(text)}"/>\n'
    # Glozz resolves targets as it reads, so units come first.
    for item in sorted(items, key=lambda item: isinstance(item, Link)):
        kind = kinds[item.id]
        stamp, features = _split_stamp(item.features)
        yield xml.tag(kind, {"id": item.id}, ">\n")
        yield from _metadata_lines(item.id or "", stamp, xml)
        yield from _characterisation_lines(item.type, features, xml)
        yield "  <positioning>\n"
        if isinstance(item, Link):
            for target in item.targets:
                name = "term" if kind == "relation" else f"embedded-{kinds[target]}"
                yield "    " + xml.tag(name, {"id": target}, "/>\n")
        else:
            yield f'    <start><singlePosition index="{ruler.count(item.start)}"/></start>\n'
            yield f'    <end><singlePosition index="{ruler.count(item.end)}"/></end>\n'
        yield f"  </positioning>\n</{kind}>\n"
    yield "</annotations>\n"


def _metadata_lines(id_: str, stamp: Features, xml: XmlWriter) -> Iterator[str]:
    if not stamp:
        stamp = stamp_for(id_)
    elif _OUR_ID.fullmatch(id_) and stamp.get("author") != AUTHOR:
        # Its id was replaced, as when two layers had it, and the stamp must match the new one.
        xml.losses.add("author", "replaced with their dates, to give each annotation its own id")
        stamp = stamp_for(id_)
    yield "  <metadata>\n"
    for name, value in flattened(stamp):
        yield f"    {_element(xml_name(name), value, xml)}\n"
    yield "  </metadata>\n"


def _characterisation_lines(type_: str, features: Features, xml: XmlWriter) -> Iterator[str]:
    nested = sum(isinstance(value, dict | list) for value in features.values())
    xml.losses.add("nested feature", "given dotted names", nested)
    yield f"  <characterisation>\n    {_element('type', type_, xml)}\n    <featureSet>\n"
    for name, value in flattened(features):
        yield f"      {_element('feature', value, xml, name=name)}\n"
    yield "    </featureSet>\n  </characterisation>\n"


def _element(tag: str, content: str, xml: XmlWriter, **attributes: str) -> str:
    return f"{xml.tag(tag, attributes)}{xml.text(content)}</{tag}>"


FORMAT = Format(
    detect=detect,
    read=read,
    claims=claims,
    beside_text=(".aa",),
    write=write,
    suffix=".aa",
    several_files=True,
)
