"""Reads an `.aa` file as one layer, and finds its text."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from lxml import etree

from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.glozz.stamps import AUTHOR, JAVA, LAYOUT_AUTHOR, STAMP, checksum, stamp_for
from standoff.formats.support import add_feature, layer_name
from standoff.inputs.primary import Element, Primary, plain_primary, text_beside
from standoff.inputs.source import Source
from standoff.model import Features, Link, Span
from standoff.offsets.ruler import Ruler
from standoff.xmltext import free_name, local_name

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
    if (name := local_name(str(root.tag))) != "annotations":
        message = f"holds no Glozz annotations: its root is <{name}>, not <annotations>"
        raise source.error(message, root.sourceline)
    primary = source.primary = source.primary or _primary(source)
    # Offsets that we wrote for this very text need no second look.
    ruler = Ruler(primary.text, JAVA) if _is_ours(root, primary.text) else None
    layer = LayerDraft(layer_name(source), partial(_annotations, source, ruler), source.name)
    layer.convention = None if ruler else JAVA
    yield Draft((primary.source or source).stem, primary, [layer])


def _annotation_file(text: Source) -> Source:
    text.primary = text.primary or plain_primary(text)
    if found := text.beside(f"{text.stem}.aa"):
        return found
    raise text.error(f"has no annotations beside it ({text.stem}.aa)")


def _primary(source: Source) -> Primary:
    if text := _text_file(source):
        return plain_primary(text)
    raise source.error(f"has no text beside it ({source.stem}.ac); name it with --text")


def _text_file(source: Source) -> Source | None:
    """`talk.ac` for `talk.aa` or `talk-second.aa`; ANCOR has `aa_fichiers` and `ac_fichiers`."""
    stem, folder = source.stem, source.path.absolute().parent.name
    names = [stem]
    if folder.startswith("aa"):
        names.append(f"../ac{folder[2:]}/{stem}")
    names += [stem[:cut] for cut in range(len(stem) - 1, 0, -1) if stem[cut] in "-._"]
    found = next(filter(None, (source.beside(f"{name}.ac") for name in names)), None)
    return found or text_beside(source)


def _is_ours(root: Element, text: str) -> bool:
    authors = {author.text for author in root.iter("{*}author")}
    if authors.isdisjoint((AUTHOR, LAYOUT_AUTHOR)):
        return False
    return checksum(text) in (each.get("corpusHashcode") for each in root.iterfind("{*}metadata"))


def _annotations(source: Source, ruler: Ruler | None) -> Iterator[Span | Link]:
    root = source.xml().getroot()
    pointed_at = {member.get("id") for member in root.iterfind("*/{*}positioning/*")}
    for element in root.iterchildren(etree.Element):
        name, id_, line = local_name(str(element.tag)), element.get("id"), element.sourceline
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
                start, end = _extent(element, ruler)
            except ValueError:
                message = f"{type_} {id_} has no start and end in numbers; skipped"
                source.warn(message, line, kind="malformed")
            else:
                yield Span(start, end, type_, _features(element), id_, line=line)
        elif name != "metadata":
            message = f"<{name}> is no unit, relation or schema; skipped"
            source.warn(message, line, kind="unknown-element")


def _extent(element: Element, ruler: Ruler | None) -> list[int]:
    ends = (element.find(f"{{*}}positioning/{{*}}{name}/*") for name in ("start", "end"))
    counts = [int("" if each is None else each.get("index", "")) for each in ends]
    return [ruler.offset(count)[0] for count in counts] if ruler else counts


def _features(element: Element) -> Features:
    features: Features = {}
    repeated = set[str]()
    for feature in element.iterfind("{*}characterisation/{*}featureSet/{*}feature"):
        add_feature(features, feature.get("name", ""), "".join(feature.itertext()), repeated)
    stamp: Features = {
        local_name(str(entry.tag)): (entry.text or "").strip()
        for entry in element.iterfind("{*}metadata/*")
    }
    # What the writer made up for an annotation from another format tells nothing.
    is_made_up = stamp.get("author") == AUTHOR and stamp == stamp_for(element.get("id", ""))
    if stamp and not is_made_up:
        features[free_name(STAMP, features)] = stamp
    return features
