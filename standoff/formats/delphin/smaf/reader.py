"""Reads a SMAF file, and explains the files that travel with one: mapping files and RMRS."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from lxml import etree

from standoff.formats.contract import Draft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.reader import (
    SMAF_ROOT,
    draft_of,
    known_text,
    link_edges,
    name_of,
    offsets,
    skip,
    text_of,
)
from standoff.formats.delphin.smaf.content import read_content
from standoff.formats.delphin.smaf.metadata import read_metadata
from standoff.inputs.primary import Element, Primary, XmlPrimary, embedded_xml_primary, read_primary
from standoff.inputs.source import Source
from standoff.lattice.edges import UNKNOWN, Edge, Lattice
from standoff.lattice.rules import looks_like_rules, read_rules
from standoff.model import Extent
from standoff.offsets.convention import Convention
from standoff.offsets.xml.points import Points, points_of
from standoff.problems import StandoffError, counted, note, shortened

_RMRS_ROOTS = ("rmrs", "rmrs-list")
_CHARACTERS = Convention("source")  # of the file as it is, be it XML or not
_EDGE_ATTRIBUTES = ("type", "id", "cfrom", "cto", "source", "target", "deps")


def detect(source: Source) -> bool:
    return source.root in (SMAF_ROOT, *_RMRS_ROOTS) or source.suffix == ".smaf" or _is_map(source)


def claims(source: Source) -> list[Path]:
    return [source.path] if source.root in _RMRS_ROOTS or _is_map(source) else []


def _is_map(source: Source) -> bool:
    is_named_so = source.suffix == ".conf" and source.stem.lower().endswith(("smaf", "saf"))
    return is_named_so or (source.suffix != ".txt" and looks_like_rules(source.head))


def read(source: Source) -> Iterator[Draft]:
    if _is_map(source):
        rules = counted(len(read_rules(source).rules), "rule")
        message = f"is a mapping file with {rules}, and no document; --map applies it to one"
        note(message, source.name, kind="mapping")
        return
    if source.root in _RMRS_ROOTS:
        line = source.head.partition("<rmrs")[0].count("\n") + 1
        raise source.error("is RMRS, which has no text; it is read inside the edges of SMAF", line)
    root = source.xml().getroot()
    if name_of(root) != SMAF_ROOT:
        raise source.error(f"is no SMAF: its root is <{name_of(root)}>", root.sourceline)
    for child in root.iterchildren(etree.Element):
        if name_of(child) not in ("text", "olac", "lattice"):
            skip(child, source)
    if len(elements := root.findall("{*}lattice")) != 1:
        raise source.error(f"has {len(elements)} <lattice> elements, not one", root.sourceline)

    addressing = root.get("addressing", "char").lower()
    if addressing == "xpoint":
        draft = _by_xpoints(root, elements[0], source)
    elif addressing.startswith("char"):
        draft = _by_characters(root, elements[0], source)
    else:
        message = f"its addressing is {shortened(addressing)}, not char or xpoint"
        raise source.error(message, root.sourceline)
    draft.metadata = read_metadata(root)
    yield draft


def _by_characters(root: Element, element: Element, source: Source) -> Draft:
    def extent_of(each: Element) -> Extent:
        return offsets(each.get("cfrom"), each.get("cto"), source, each.sourceline)

    lattice = _lattice(element, extent_of, source)
    if source.primary:
        return draft_of(source, [lattice], source.primary, _CHARACTERS)
    document, embedded = _document(root, source), _embedded(root)
    texts = [document] if isinstance(document, Primary) else []
    if embedded is not None:
        texts.append(Primary(embedded))
        if lattice.extent and len(embedded) < lattice.extent[1] <= surfaces.LONGEST_REBUILT:
            # The sentence alone may be embedded, while the offsets count in the whole document.
            texts.append(Primary(" " * lattice.extent[0] + embedded))
    primary = max(
        texts, key=lambda text: surfaces.by_text(lattice.edges, text, _CHARACTERS)[0], default=None
    )
    primary = primary or known_text(source)
    if primary is None and isinstance(document, StandoffError):
        message = f"{document.message}; the text is rebuilt from the surfaces (--text names it)"
        note(message, source.name, root.sourceline, kind="rebuilt-text")
    return draft_of(source, [lattice], primary, _CHARACTERS)


def _by_xpoints(root: Element, element: Element, source: Source) -> Draft:
    document, embedded = source.primary or _document(root, source), _embedded(root)
    primary = document if isinstance(document, Primary) else None
    if primary is None and embedded is not None:
        primary = _as_xml(embedded, source) or Primary(embedded)
    primary = primary or known_text(source)
    if isinstance(primary, XmlPrimary):
        lattice = _lattice(element, partial(_between_xpoints, points_of(primary), source), source)
        return draft_of(source, [lattice], primary, None)
    reason = document.message if isinstance(document, StandoffError) else "it has none"
    message = f"its xpoints need their XML document, which --text names: {reason}"
    lattice = _lattice(element, lambda _: (UNKNOWN, UNKNOWN), source)
    if not any(word.surface for word in lattice.words):
        raise source.error(message, root.sourceline)
    source.warn(
        f"{message}; the edges are placed by their surfaces", root.sourceline, kind="xpoint"
    )
    return draft_of(source, [lattice], primary, None)


def _as_xml(text: str, source: Source) -> XmlPrimary | None:
    """The embedded text as XML, if it is XML that xpoints can point into."""
    try:
        primary = embedded_xml_primary(text, source)
        points_of(primary)
    except StandoffError:
        return None
    return primary


def _between_xpoints(points: Points, source: Source, element: Element) -> Extent:
    given = [xpoint for xpoint in (element.get("cfrom"), element.get("cto")) if xpoint is not None]
    if not given:
        return UNKNOWN, UNKNOWN
    try:
        start, end = (points.at_xpoint(element.get(name, "")) for name in ("cfrom", "cto"))
    except StandoffError as error:
        source.warn(f"{error.message}; ignored", element.sourceline, kind="xpoint")
        return UNKNOWN, UNKNOWN
    if not (start.is_in_text and end.is_in_text):
        message = f"{' to '.join(given)} has a boundary outside the text; moved to the nearest text"
        source.warn(message, element.sourceline, kind="inside-markup")
    return start.text_offset, end.text_offset


def _document(root: Element, source: Source) -> Primary | StandoffError | None:
    """The primary that the file names, or why it cannot be had."""
    try:
        reference = root.get("document")
        return read_primary(source.follow(reference, root.sourceline)) if reference else None
    except StandoffError as error:
        return error if error.file == source.name else StandoffError(str(error))


def _embedded(root: Element) -> str | None:
    element = root.find("{*}text")
    return None if element is None else text_of(element)


def _lattice(element: Element, extent_of: Callable[[Element], Extent], source: Source) -> Lattice:
    deps: dict[Edge, list[str]] = {}
    for child in element.iterchildren(etree.Element):
        if name_of(child) != "edge":
            skip(child, source)
            continue
        get, features = child.get, read_content(child, source)
        for name, value in child.items():
            if name not in _EDGE_ATTRIBUTES:
                features.setdefault(name, value)
        place = *extent_of(child), get("source", ""), get("target", "")
        edge = Edge(get("type") or "edge", get("id", ""), features, *place, child.sourceline)
        deps[edge] = get("deps", "").split()
    link_edges(list(deps), deps, source)
    extent = extent_of(element)
    ends = element.get("init", ""), element.get("final", "")
    return Lattice(
        list(deps), *ends, None if UNKNOWN in extent else extent, line=element.sourceline
    )
