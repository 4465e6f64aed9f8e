"""The annotations of a page as layers of spans and links."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from lxml import etree

from standoff.formats._shared.names import layer_name
from standoff.formats.contract import LayerDraft
from standoff.formats.tei import nkjp, pointers
from standoff.formats.tei.annotations import Annotation, Kind, name_of
from standoff.formats.tei.extents import Node, Resolver
from standoff.formats.tei.features import FeatureReader
from standoff.formats.tei.pages import Page
from standoff.formats.tei.pointers import NoSuchIdError, PointerError
from standoff.inputs.primary import Element, id_of
from standoff.model import Extent, Link, Span
from standoff.model.vocabulary.tei import DOCUMENT_TYPE, is_ours
from standoff.problems import shortened

_UNNAMED = "annotations"


def our_stand_off(page: Page) -> list[Element]:
    return [each for each in page.root.iterchildren("{*}standOff") if is_ours(each.get("subtype"))]


def layer_drafts(page: Page, resolver: Resolver) -> list[LayerDraft]:
    """A page's layers. In our own URS, those that the primary had before are not the default."""
    ours: dict[str, list[Annotation]] = {}
    frames: dict[str, list[Element]] = defaultdict(list)  # what goes with a layer of ours
    for stand_off in our_stand_off(page):
        about = stand_off.findall(f"{{*}}fs[@type='{DOCUMENT_TYPE}']")
        for group in stand_off.iterchildren("{*}spanGrp", "{*}linkGrp"):
            ours.setdefault(name := group.get("n", _UNNAMED), [])
            frames[name] += [group, *about]
    others: dict[str, list[Annotation]] = {}
    for annotation in page.annotations.values():
        layers = ours if annotation.place.is_ours else others
        layers.setdefault(_layer_of(annotation, page, resolver), []).append(annotation)

    is_urs = any(each.get("type") == "urs" for each in our_stand_off(page))
    layers = ours | {name: members for name, members in others.items() if name not in ours}
    owned = _owned_elements(page, layers) if page is resolver.home else {}
    return [
        LayerDraft(
            name,
            partial(read_annotations, members, page, resolver),
            page.source.name,
            convention=None,
            default=name in ours or not is_urs,
            elements=[*owned.get(name, ()), *frames[name]],
        )
        for name, members in layers.items()
    ]


def _layer_of(annotation: Annotation, page: Page, resolver: Resolver) -> str:
    if annotation.layer is not None:
        return annotation.layer
    return _UNNAMED if page is resolver.home else layer_name(page.source)


def _owned_elements(page: Page, layers: dict[str, list[Annotation]]) -> dict[str, list[Element]]:
    """Per layer, its annotations in `standOff` and the feature structures that only they use."""
    owners = {
        each.element: name
        for name, members in layers.items()
        for each in members
        if each.place.in_stand_off
    }
    users: dict[str, set[str | None]] = defaultdict(set)
    for element in page.root.iter(etree.Element) if owners else ():
        if analyses := element.get("ana") or element.get("fVal"):
            for pointer in pointers.split(analyses):
                users[pointer.removeprefix("#")].add(owners.get(element))
    owned = defaultdict(list)
    for element, name in owners.items():
        owned[name].append(element)
    for id_, (user, *more) in users.items():
        used = page.ids.get(id_)
        if user is not None and not more and used is not None and name_of(used) == "fs":
            owned[user].append(used)
    return owned


def read_annotations(
    annotations: Sequence[Annotation], page: Page, resolver: Resolver
) -> Iterator[Span | Link]:
    is_nkjp = page.nkjp_layer is not None
    for number, annotation in enumerate(annotations, 1):
        element = annotation.element
        node, id_, line = Node(page, element), _id(element), element.sourceline
        origin = resolver.primary.origins.get(element)
        try:
            kind = annotation.kind or _kind_of_join(annotation, node, resolver)
            features = FeatureReader(resolver, annotation.place.is_ours).features(annotation, page)
            if kind == "unit":
                span = _span(resolver.extents(node), annotation.type, id_, line)
                span.features = features
                span.origin = origin
                if annotation.place.is_ours:
                    span.parent = element.get("corresp", "").removeprefix("#") or None
                elif is_nkjp:
                    nkjp.refine(span)
                yield span
            else:
                targets = list(_targets(annotation, kind, number, node, resolver))
                yield from (each for each in targets if isinstance(each, Span))
                ids = [each if isinstance(each, str) else each.id or "" for each in targets]
                link = Link(annotation.type, ids, features, id_, kind, line)
                link.origin = origin
                yield link
        except PointerError as error:
            page.source.warn(f"{_called(annotation)}: {error}; skipped", line, kind=error.kind)


def _kind_of_join(annotation: Annotation, node: Node, resolver: Resolver) -> Kind:
    """Stretches of text join into a unit, and annotations into a schema."""
    for pointer in annotation.pointers:
        try:
            target = resolver.target(pointer, node)
        except PointerError:
            continue
        if isinstance(target, Node) and target.element in target.page.annotations:
            return "schema"
    return "unit"


def _targets(
    annotation: Annotation, kind: Kind, number: int, node: Node, resolver: Resolver
) -> Iterator[str | Span]:
    """Ids, and a new span for each stretch of text that a link points at directly."""
    line, found = node.element.sourceline, 0
    for place, pointer in enumerate(given := annotation.pointers, 1):
        try:
            target = resolver.target(pointer, node)
            if isinstance(target, Node) and name_of(target.element) == "ptr":
                target = _beyond(target, resolver)
            if isinstance(target, Node):
                yield _reference(target, _layer_of(annotation, node.page, resolver), resolver)
            else:
                yield _span(target, "target", f"{_id(node.element) or number}.{place}", line)
        except NoSuchIdError as error:
            yield error.id  # it may be in another file's layer; if not, the loader says so
        except PointerError as error:
            problem = f"{shortened(pointer, 80)} {error}"
            if kind == "relation" or (place == len(given) and not found):
                raise PointerError(problem) from None
            message = f"{_called(annotation)}: {problem}; that member is left out"
            node.page.source.warn(message, line, kind=error.kind)
            continue
        found += 1


def _beyond(ptr: Node, resolver: Resolver) -> Node | Sequence[Extent]:
    """A `ptr` outside the text only stands for what it points at."""
    is_in_text = ptr.page is resolver.home and ptr.element in resolver.primary.counted
    return ptr if is_in_text else resolver.extents(ptr)


def _reference(target: Node, own_layer: str, resolver: Resolver) -> str:
    page, element = target
    id_, annotation = _id(element) or "", page.annotations.get(element)
    if annotation is None:
        if page is not resolver.home:
            raise PointerError(f"leads into {page.source.name}, which is not the text")
        return id_
    layer = _layer_of(annotation, page, resolver)
    stays_in_markup = page is resolver.home and not annotation.place.in_stand_off
    is_shared = any(id_ in each.ids for each in resolver.library.pages.values() if each is not page)
    return f"{layer}#{id_}" if layer != own_layer and (stays_in_markup or is_shared) else id_


def _span(extents: Sequence[Extent], type_: str, id_: str | None, line: int | None) -> Span:
    parts = sorted(extents)
    end = max(end for _, end in parts)
    fragments = tuple(parts) if len(parts) > 1 else ()
    return Span(parts[0][0], end, type_, id=id_, fragments=fragments, line=line)


def _id(element: Element) -> str | None:
    return (id_of(element) or "").removeprefix("#") or None


def _called(annotation: Annotation) -> str:
    return f"{annotation.name} {_id(annotation.element) or ''}".strip()
