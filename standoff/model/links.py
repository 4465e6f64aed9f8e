"""Finds what links and parents point at, across layers, and gives annotations unique ids."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from standoff.model import Document, Layer, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.store import SpanStore
from standoff.problems import StandoffError, warn

Key = tuple[str, str]  # a layer's name, and an id in that layer


@dataclass(eq=False)
class Resolved:
    """A link whose targets have been found."""

    link: Link
    layer: Layer
    targets: list[Key]


class Directory:
    """Tells which layer an id means. `wanted` are the references that will be looked up."""

    def __init__(
        self, layers: Sequence[Layer], spans: Mapping[str, Iterable[Span]], wanted: set[str]
    ) -> None:
        wanted = wanted | {reference.partition("#")[2] for reference in wanted}
        self._layers_by_id: defaultdict[str, dict[str, None]] = defaultdict(dict)
        for layer in layers:
            items: Iterable[Span | Link] = chain(spans[layer.name], layer.links)
            for item in items:
                if item.id and item.id in wanted:
                    self._layers_by_id[item.id][layer.name] = None
        self._files = {layer.name: layer.file or "" for layer in layers}
        self._file_stems = {name: os.path.splitext(file)[0] for name, file in self._files.items()}
        self._folders = {name: os.path.dirname(file) for name, file in self._files.items()}

    def find(self, reference: str, own_layer: str) -> Key | None:
        """In the own layer, in the one that "layer#id" or "file#id" names, or in the nearest."""
        having_it = self._layers_by_id.get(reference, {})
        if own_layer in having_it:
            return own_layer, reference
        place, _, id_ = reference.partition("#")
        having_id = self._layers_by_id.get(id_, {})
        if place in having_id:
            return place, id_
        # The markup comes first, and has a copy of each annotation that stands in the text.
        for layer in reversed(having_id):
            if place and self._files[layer] == place:
                return layer, id_
        # Two added files or folders may use the same ids, and each means its own.
        for places in (self._file_stems, self._folders):
            for layer in having_it:
                if places[layer] == places[own_layer]:
                    return layer, reference
        return next(((layer, reference) for layer in having_it), None)


def require_distinct_names(layers: Sequence[Layer]) -> None:
    for name, count in Counter(layer.name for layer in layers).items():
        if count > 1:
            raise StandoffError(f"{count} layers are named {name!r}; give each its own name")


def resolve(layers: Sequence[Layer], spans: Mapping[str, Iterable[Span]]) -> list[Resolved]:
    """The layers' links with their targets found among `spans`. Dangling ones are reported."""
    if not any(layer.links for layer in layers):
        return []
    wanted = {target for layer in layers for link in layer.links for target in link.targets}
    directory = Directory(layers, spans, wanted)
    resolved = []
    missing = set[Key]()
    for layer in layers:
        for link in layer.links:
            targets = []
            for target in link.targets:
                key = directory.find(target, layer.name)
                if key is None:
                    key = "", target
                    missing.add(key)
                targets.append(key)
            resolved.append(Resolved(link, layer, targets))
    return without_targets(resolved, missing, "which no selected layer has")


def resolve_parents(layers: Sequence[Layer], spans: Mapping[str, Iterable[Span]]) -> dict[Key, Key]:
    """From a layer's name and a `parent` in it, to that span. One that is not there is reported."""
    wanted = {span.parent for layer in layers for span in spans[layer.name] if span.parent}
    if not wanted:
        return {}
    directory = Directory(layers, spans, wanted)
    parents = {}
    for layer in layers:
        for span in spans[layer.name]:
            if not span.parent:
                continue
            if key := directory.find(span.parent, layer.name):
                parents[layer.name, span.parent] = key
            else:
                message = (
                    f"{span.type} {span.start}-{span.end} has the parent {span.parent!r},"
                    " which no selected layer has; it is kept without one"
                )
                warn(message, layer.file, span.line, kind="dangling-parent")
    return parents


def without_targets(links: list[Resolved], gone: set[Key], reason: str) -> list[Resolved]:
    """Take targets away. A schema goes with its last member, and a relation with any target."""
    if not gone:
        return links
    pointing: defaultdict[Key, list[Resolved]] = defaultdict(list)
    for each in links:
        for key in dict.fromkeys(each.targets):
            pointing[key].append(each)
    members_left = {each: len(set(each.targets)) for each in links}
    dropped: set[Resolved] = set()
    queue = [(key, reason) for key in pointing if key in gone]
    gone = set(gone)
    for key, why in queue:  # grows as links that others point at are dropped
        for each in pointing[key]:
            members_left[each] -= 1
            if each.link.kind == "schema" and members_left[each] > 0:
                _report_lost_target(each, key, f"{why}; that member is left out")
                continue
            _report_lost_target(each, key, f"{why}; skipped")
            dropped.add(each)
            own_key = each.layer.name, each.link.id or ""
            if each.link.id and own_key not in gone:
                gone.add(own_key)
                queue.append((own_key, "which was skipped"))
    return [
        replace(each, targets=[key for key in each.targets if key not in gone])
        for each in links
        if each not in dropped
    ]


def _report_lost_target(resolved: Resolved, target: Key, outcome: str) -> None:
    link = resolved.link
    _, target_id = target
    name = f"{link.type} {link.id}" if link.id else link.type
    message = f"{name} points at {target_id!r}, {outcome}"
    warn(message, resolved.layer.file, link.line, kind="dangling")


def identified(document: Document, spell: Callable[[str], str] = str) -> Document:
    """A copy in memory in which everything has an id that is unique in the whole document.

    Ids are kept where they can be, after `spell` has made them legal for the format at hand.
    Targets and parents use the new ids; bad spans and dangling links are reported and left out.
    """
    layers = document.all_layers
    require_distinct_names(layers)
    spans = {}
    links: dict[str, list[Resolved]] = {}
    for layer in layers:
        store = SpanStore(layer.spans, spill=False)
        spans[layer.name] = list(store.within(len(document.text), layer.file))
        links[layer.name] = []
    for each in resolve(layers, spans):
        links[each.layer.name].append(each)
    parents = resolve_parents(layers, spans)

    # The markup chooses its ids last, since they are among its features too.
    old_ids = {}
    for layer in sorted(layers, key=lambda layer: layer is document.markup):
        old_ids[layer.name] = [span.id for span in spans[layer.name]]
        old_ids[layer.name] += [each.link.id for each in links[layer.name]]
    new_ids, new_by_key = _unique_ids(old_ids, spell)

    def copy(layer: Layer) -> Layer:
        ids = iter(new_ids[layer.name])
        new_spans = []
        for span in spans[layer.name]:
            parent = parents.get((layer.name, span.parent or ""))
            new_spans.append(span.changed(id=next(ids), parent=parent and new_by_key[parent]))
        new_links = []
        for each in links[layer.name]:
            targets = [new_by_key[key] for key in each.targets]
            new_links.append(each.link.changed(id=next(ids), targets=targets))
        return Layer(layer.name, new_spans, new_links, file=layer.file)

    markup = copy(document.markup) if document.markup else None
    return replace(document, layers=[copy(layer) for layer in document.layers], markup=markup)


def _unique_ids(
    old_ids: Mapping[str, Sequence[str | None]], spell: Callable[[str], str]
) -> tuple[dict[str, list[str]], dict[Key, str]]:
    """A new id for each annotation of each layer, and the new id that each old one now means."""
    taken = UniqueIds()
    new_ids = {layer: [""] * len(ids) for layer, ids in old_ids.items()}
    by_key: dict[Key, str] = {}
    # Those that have an id choose first, so that no made-up id takes theirs.
    for layer, ids in old_ids.items():
        for place, old in enumerate(ids):
            if old:
                new_ids[layer][place] = taken.claim(spell(old))
                by_key.setdefault((layer, old), new_ids[layer][place])
    for layer, ids in old_ids.items():
        for place, old in enumerate(ids):
            if not old:
                new_ids[layer][place] = taken.claim(spell(f"{layer}-{place + 1}"))
    return new_ids, by_key
