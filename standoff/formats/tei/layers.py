"""The annotations of a TEI file as layers of spans and links."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from copy import deepcopy
from functools import cache, partial

from lxml import etree
from more_itertools import flatten

from standoff.formats._shared.extents import as_fragments
from standoff.formats._shared.names import layer_name
from standoff.formats.contract import LayerDraft
from standoff.formats.tei import nkjp, pointers
from standoff.formats.tei.accounting import report_file, report_stand_off
from standoff.formats.tei.annotations import AnnotationKind, TeiAnnotation
from standoff.formats.tei.extents import Resolver
from standoff.formats.tei.features import FeatureReader
from standoff.formats.tei.files import UNNAMED_LAYER, FileElement, TeiFile
from standoff.formats.tei.pointers import NoSuchIdError, PointerError
from standoff.inputs.primary import Element, id_of
from standoff.model import Extent, Features, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.xmltext import element_name
from standoff.problems import shortened


def layer_drafts(file: TeiFile, resolver: Resolver) -> list[LayerDraft]:
    """A file's layers. In our own URS, those that the primary had before are not the default."""
    layers: dict[str, list[TeiAnnotation]] = {name: [] for name in file.our_groups}
    for annotation in file.annotations.values():
        layers.setdefault(_layer_of(annotation, file, resolver), []).append(annotation)
    elements = _owned_elements(file, layers) if file is resolver.text_file else {}
    for name, groups in file.our_groups.items():
        elements.setdefault(name, []).extend(groups)

    # An edition keeps its markup, and loses only what leaves with the layers that are loaded.
    keeps_markup = file is resolver.text_file and not file.is_plain
    if not keeps_markup:
        report_file(file)
    report_once = cache(partial(report_stand_off, file, list(flatten(elements.values()))))

    def read(members: list[TeiAnnotation]) -> Iterator[Span | Link]:
        if keeps_markup:
            report_once()
        return read_annotations(members, file, resolver)

    is_urs = any(each.get("type") == "urs" for each in file.our_stand_off)
    return [
        LayerDraft(
            name,
            partial(read, members),
            file.source.name,
            convention=None,
            default=not is_urs or all(each.surroundings.is_ours for each in members),
            elements=elements.get(name, ()),
        )
        for name, members in layers.items()
    ]


def _layer_of(annotation: TeiAnnotation, file: TeiFile, resolver: Resolver) -> str:
    """Another tool's layer that is called like one of ours gets a name of its own."""
    name = annotation.layer
    if name is None:
        name = UNNAMED_LAYER if file is resolver.text_file else layer_name(file.source)
    if name in file.our_groups and not annotation.surroundings.is_ours:
        return UniqueIds(file.our_groups).claim(name)
    return name


def _owned_elements(
    file: TeiFile, layers: dict[str, list[TeiAnnotation]]
) -> dict[str, list[Element]]:
    """Per layer, its annotations in `standOff` and the feature structures that only they use."""
    layer_by_element = {}
    for name, members in layers.items():
        for annotation in members:
            if annotation.surroundings.in_stand_off:
                layer_by_element[annotation.element] = name
    if not layer_by_element:
        return {}
    owned = defaultdict(list)
    for element, name in layer_by_element.items():
        owned[name].append(element)
    for id_, name in _sole_users(file, layer_by_element).items():
        used = file.ids.get(id_)
        if used is not None and element_name(used) == "fs":
            owned[name].append(used)
    return owned


def _sole_users(file: TeiFile, layer_by_element: dict[Element, str]) -> dict[str, str]:
    """Each id that `ana` and `fVal` point at from only one layer, with that layer."""
    users: dict[str, set[str | None]] = defaultdict(set)
    for element in file.root.iter(etree.Element):
        if analyses := element.get("ana") or element.get("fVal"):
            for pointer in pointers.split(analyses):
                users[pointer.removeprefix("#")].add(layer_by_element.get(element))
    sole_users = {}
    for id_, (layer, *other_layers) in users.items():
        if layer is not None and not other_layers:
            sole_users[id_] = layer
    return sole_users


def read_annotations(
    annotations: Sequence[TeiAnnotation], file: TeiFile, resolver: Resolver
) -> Iterator[Span | Link]:
    """An annotation whose pointers lead nowhere is skipped, with a warning."""
    for number, annotation in enumerate(annotations, 1):
        element = annotation.element
        holder = FileElement(file, element)
        try:
            kind = annotation.kind or _kind_of_join(annotation, holder, resolver)
            reader = FeatureReader(resolver, annotation.surroundings.is_ours)
            features = reader.features(annotation, file)
            if kind == "unit":
                yield from _read_units(annotation, features, holder, resolver)
                continue
            ids, new_spans = _read_targets(annotation, kind, number, holder, resolver)
            link = Link(annotation.type, ids, features, _id(element), kind, element.sourceline)
            link.origin = resolver.primary.origins.get(element)
            yield from new_spans
            yield link
        except PointerError as error:
            message = f"{_name_in_messages(annotation)}: {error}; skipped"
            file.source.warn(message, element.sourceline, kind=error.kind)


def _kind_of_join(
    annotation: TeiAnnotation, holder: FileElement, resolver: Resolver
) -> AnnotationKind:
    """Stretches of text join into a unit, and annotations into a schema."""
    for pointer in annotation.pointers:
        try:
            target = resolver.target(pointer, holder)
        except PointerError:
            continue
        if isinstance(target, FileElement) and target.element in target.file.annotations:
            return "schema"
    return "unit"


def _read_units(
    annotation: TeiAnnotation, features: Features, holder: FileElement, resolver: Resolver
) -> list[Span]:
    """One span, or one for each place at which an `annotation` says that its target is named."""
    mentions = resolver.mentions(holder)
    if len(mentions) < 2:
        return [_read_unit(annotation, features, holder, resolver)]
    file, element = holder
    spans = []
    for place, mention in enumerate(mentions, 1):
        id_ = _id(element)
        if id_ and place > 1:
            id_ = f"{id_}.{place}"
        extents = resolver.extents(FileElement(file, mention))
        span = _span(extents, annotation.type, id_, mention.sourceline)
        span.features = deepcopy(features)
        span.origin = resolver.primary.origins.get(element)
        spans.append(span)
    return spans


def _read_unit(
    annotation: TeiAnnotation, features: Features, holder: FileElement, resolver: Resolver
) -> Span:
    file, element = holder
    span = _span(resolver.extents(holder), annotation.type, _id(element), element.sourceline)
    span.features = features
    span.origin = resolver.primary.origins.get(element)
    if annotation.surroundings.is_ours:
        span.parent = element.get("corresp", "").removeprefix("#") or None
    elif file.nkjp_layer is not None:
        nkjp.refine(span)
    return span


def _read_targets(
    annotation: TeiAnnotation,
    kind: AnnotationKind,
    number: int,
    holder: FileElement,
    resolver: Resolver,
) -> tuple[list[str], list[Span]]:
    """The ids of a link's targets, and a new span for each stretch that it points at directly.

    `number` is the link's place in its layer, which names the new spans if the link has no id.
    """
    file, element = holder
    given = annotation.pointers
    ids = []
    new_spans = []
    for place, pointer in enumerate(given, 1):
        try:
            target = resolver.link_target(pointer, holder)
            if isinstance(target, FileElement):
                ids.append(_reference(target, annotation, file, resolver))
            else:
                new_id = f"{_id(element) or number}.{place}"
                new_spans.append(_span(target, "target", new_id, element.sourceline))
                ids.append(new_id)
        except NoSuchIdError as error:
            ids.append(error.id)  # it may be in another file's layer; if not, the loader says so
        except PointerError as error:
            problem = f"{shortened(pointer, 80)} {error}"
            has_no_member_left = place == len(given) and not ids
            if kind == "relation" or has_no_member_left:
                raise PointerError(problem) from None
            message = f"{_name_in_messages(annotation)}: {problem}; that member is left out"
            file.source.warn(message, element.sourceline, kind=error.kind)
    return ids, new_spans


def _reference(
    target: FileElement, link: TeiAnnotation, link_file: TeiFile, resolver: Resolver
) -> str:
    """How a link names its target: by its id, and by its place too if the id is ambiguous."""
    file, element = target
    id_ = _id(element) or ""
    annotation = file.annotations.get(element)
    if annotation is None:
        if file is not resolver.text_file:
            raise PointerError(f"leads into {file.source.name}, which is not the text")
        return id_
    layer = _layer_of(annotation, file, resolver)
    if file is link_file and layer == _layer_of(link, link_file, resolver):
        return id_
    stays_in_markup = file is resolver.text_file and not annotation.surroundings.in_stand_off
    is_in_other_file = any(id_ in other.ids for other in resolver.files if other is not file)
    if not stays_in_markup and not is_in_other_file:
        return id_
    # An added layer is renamed if the document has one of its name, so only its file is certain.
    place = file.source.name if resolver.is_addition else layer
    return f"{place}#{id_}"


def _span(extents: Sequence[Extent], type_: str, id_: str | None, line: int | None) -> Span:
    parts = sorted(extents)
    start, _ = parts[0]
    end = max(end for _, end in parts)
    return Span(start, end, type_, id=id_, fragments=as_fragments(parts), line=line)


def _id(element: Element) -> str | None:
    return (id_of(element) or "").removeprefix("#") or None


def _name_in_messages(annotation: TeiAnnotation) -> str:
    id_ = _id(annotation.element) or ""
    return f"{annotation.name} {id_}".strip()
