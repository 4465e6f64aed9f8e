"""Reads a SMAF file, and explains the files that travel with one: mapping files and RMRS."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from standoff.formats._shared.unread import Shape, report_unread, text_of
from standoff.formats.contract import Draft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.reader import (
    SMAF_ROOT,
    draft_of,
    known_text,
    link_edges,
    read_offsets,
)
from standoff.formats.delphin.smaf.content import EDGE, read_content
from standoff.formats.delphin.smaf.metadata import RECORD, read_metadata
from standoff.inputs.primary import Element, Primary, XmlPrimary, embedded_xml_primary, read_primary
from standoff.inputs.source import Source
from standoff.lattice.edges import UNKNOWN, Edge, Lattice
from standoff.lattice.rules import looks_like_rules, read_rules
from standoff.model import Extent
from standoff.model.xmltext import element_name, free_name
from standoff.offsets.convention import Convention
from standoff.offsets.xml.points import Points, points_of
from standoff.problems import StandoffError, counted, note, shortened

_RMRS_ROOTS = ("rmrs", "rmrs-list")
_CHARACTERS = Convention("source")  # of the file as it is, be it XML or not
_EDGE_ATTRIBUTES = ("type", "id", "cfrom", "cto", "source", "target", "deps")
_SMAF = Shape(
    ["document", "addressing"],
    {
        "text": Shape(has_text=True, is_single=True),
        "olac": RECORD,
        "lattice": Shape(["init", "final", "cfrom", "cto"], {"edge": EDGE}),
    },
)


def detect(source: Source) -> bool:
    return (
        source.root in (SMAF_ROOT, *_RMRS_ROOTS)
        or source.suffix == ".smaf"
        or _is_mapping_file(source)
    )


def claims(source: Source) -> list[Path]:
    return [source.path] if source.root in _RMRS_ROOTS or _is_mapping_file(source) else []


def _is_mapping_file(source: Source) -> bool:
    is_named_so = source.suffix == ".conf" and source.stem.lower().endswith(("smaf", "saf"))
    return is_named_so or (source.suffix != ".txt" and looks_like_rules(source.head))


def read(source: Source) -> Iterator[Draft]:
    if _is_mapping_file(source):
        rules = counted(len(read_rules(source).rules), "rule")
        message = f"is a mapping file with {rules}, and no document; --map applies it to one"
        note(message, source.name, kind="mapping")
        return
    if source.root in _RMRS_ROOTS:
        before_root, _, _ = source.head.partition("<rmrs")
        line = before_root.count("\n") + 1
        raise source.error("is RMRS, which has no text; it is read inside the edges of SMAF", line)
    root = source.xml().getroot()
    element = _lattice_element(root, source)
    report_unread(root, _SMAF, source)
    addressing = root.get("addressing", "char").lower()
    if addressing == "xpoint":
        draft = _read_by_xpoints(root, element, source)
    elif addressing.startswith("char"):
        draft = _read_by_characters(root, element, source)
    else:
        message = f"its addressing is {shortened(addressing)}, not char or xpoint"
        raise source.error(message, root.sourceline)
    draft.metadata = read_metadata(root)
    yield draft


def _lattice_element(root: Element, source: Source) -> Element:
    """Checks that the root is that of SMAF, and returns its one `lattice`."""
    if element_name(root) != SMAF_ROOT:
        raise source.error(f"is no SMAF: its root is <{element_name(root)}>", root.sourceline)
    elements = root.findall("{*}lattice")
    if len(elements) != 1:
        raise source.error(f"has {len(elements)} <lattice> elements, not one", root.sourceline)
    return elements[0]


def _read_by_characters(root: Element, element: Element, source: Source) -> Draft:
    def extent_of(each: Element) -> Extent:
        return read_offsets(each.get("cfrom"), each.get("cto"), source, each.sourceline)

    lattice = _read_lattice(element, extent_of, source)
    if source.primary:
        return draft_of(source, [lattice], source.primary, _CHARACTERS)
    document = _named_document(root, source)
    texts = [document] if isinstance(document, Primary) else []
    texts += _embedded_candidates(root, lattice)

    def surfaces_found(text: Primary) -> int:
        return surfaces.match_surfaces(lattice.edges, text, _CHARACTERS).found

    primary = max(texts, key=surfaces_found) if texts else known_text(source)
    if primary is None and isinstance(document, StandoffError):
        message = f"{document.message}; the text is rebuilt from the surfaces (--text names it)"
        note(message, source.name, root.sourceline, kind="rebuilt-text")
    return draft_of(source, [lattice], primary, _CHARACTERS)


def _embedded_candidates(root: Element, lattice: Lattice) -> list[Primary]:
    """The embedded text, and the same moved to where the lattice starts, if it ends too soon."""
    embedded = _embedded_text(root)
    if embedded is None:
        return []
    candidates = [Primary(embedded)]
    if lattice.extent:
        start, end = lattice.extent
        # The sentence alone may be embedded, while the offsets count in the whole document.
        if len(embedded) < end <= surfaces.LONGEST_REBUILT:
            candidates.append(Primary(" " * start + embedded))
    return candidates


def _read_by_xpoints(root: Element, element: Element, source: Source) -> Draft:
    document = source.primary or _named_document(root, source)
    primary = (
        document if isinstance(document, Primary) else _text_in_place_of_document(root, source)
    )
    if primary and (edition := primary.edition):
        extent_of = partial(_between_xpoints, points_of(edition), source)
        return draft_of(source, [_read_lattice(element, extent_of, source)], edition, None)
    reason = document.message if isinstance(document, StandoffError) else "it has none"
    message = f"its xpoints need their XML document, which --text names: {reason}"
    lattice = _read_lattice(element, lambda _: (UNKNOWN, UNKNOWN), source)
    if not any(word.surface for word in lattice.words):
        raise source.error(message, root.sourceline)
    source.warn(
        f"{message}; the edges are placed by their surfaces", root.sourceline, kind="xpoint"
    )
    return draft_of(source, [lattice], primary, None)


def _text_in_place_of_document(root: Element, source: Source) -> Primary | None:
    embedded = _embedded_text(root)
    if embedded is None:
        return known_text(source)
    return _as_xml(embedded, source) or Primary(embedded)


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
        start = points.at_xpoint(element.get("cfrom", ""))
        end = points.at_xpoint(element.get("cto", ""))
    except StandoffError as error:
        source.warn(f"{error.message}; ignored", element.sourceline, kind="xpoint")
        return UNKNOWN, UNKNOWN
    if not (start.is_in_text and end.is_in_text):
        message = f"{' to '.join(given)} has a boundary outside the text; moved to the nearest text"
        source.warn(message, element.sourceline, kind="inside-markup")
    return start.text_offset, end.text_offset


def _named_document(root: Element, source: Source) -> Primary | StandoffError | None:
    """The primary that the file names, or why it cannot be had."""
    try:
        reference = root.get("document")
        return read_primary(source.follow(reference, root.sourceline)) if reference else None
    except StandoffError as error:
        return error if error.file == source.name else StandoffError(str(error))


def _embedded_text(root: Element) -> str | None:
    element = root.find("{*}text")
    return None if element is None else text_of(element)


def _read_lattice(
    element: Element, extent_of: Callable[[Element], Extent], source: Source
) -> Lattice:
    deps: dict[Edge, list[str]] = {}
    for child in element.iterchildren("{*}edge"):
        edge = _read_edge(child, extent_of, source)
        deps[edge] = child.get("deps", "").split()
    edges = list(deps)
    link_edges(edges, deps, source)
    extent = extent_of(element)
    return Lattice(
        edges,
        init=element.get("init", ""),
        final=element.get("final", ""),
        extent=None if UNKNOWN in extent else extent,
        line=element.sourceline,
    )


def _read_edge(element: Element, extent_of: Callable[[Element], Extent], source: Source) -> Edge:
    features = read_content(element, source)
    for name, value in element.items():
        if name not in _EDGE_ATTRIBUTES:
            features[free_name(name, features)] = value
    start, end = extent_of(element)
    return Edge(
        type=element.get("type") or "edge",
        id=element.get("id", ""),
        features=features,
        start=start,
        end=end,
        source=element.get("source", ""),
        target=element.get("target", ""),
        line=element.sourceline,
    )
