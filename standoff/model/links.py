"""Finds what links point at, across layers, and gives annotations ids that are unique."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from standoff.model import Document, Layer, Link, Span
from standoff.model.ids import UniqueIds
from standoff.model.store import usable_spans
from standoff.problems import StandoffError, warn
from standoff.records import record

Key = tuple[str, str]  # a layer's name, and an id in that layer


@record
class Resolved:
    link: Link
    layer: Layer
    targets: list[Key]


def require_distinct_names(layers: Sequence[Layer]) -> None:
    for name, count in Counter(layer.name for layer in layers).items():
        if count > 1:
            raise StandoffError(f"{count} layers are named {name!r}; give each its own name")


def resolve(layers: Sequence[Layer], spans: Mapping[str, Iterable[Span]]) -> list[Resolved]:
    """The layers' links with their targets found among `spans`. Dangling ones are reported."""
    links = [(layer, link) for layer in layers for link in layer.links]
    if not links:
        return []
    wanted = {target for _, link in links for target in link.targets}
    wanted |= {target.partition("#")[2] for target in wanted}
    homes: defaultdict[str, dict[str, None]] = defaultdict(dict)  # the layers that have an id
    for layer in layers:
        for items in (spans[layer.name], layer.links):
            for item in items:
                if item.id and item.id in wanted:
                    homes[item.id][layer.name] = None

    origins = {layer.name: os.path.splitext(layer.file or "")[0] for layer in layers}

    def find(target: str, own_layer: str) -> Key:
        named_layer, _, id_ = target.partition("#")
        if own_layer in homes.get(target, ()):
            return own_layer, target
        if named_layer in homes.get(id_, ()):
            return named_layer, id_
        others = list(homes.get(target, ()))
        # Two added files may use the same ids, and each means its own.
        siblings = (name for name in others if origins[name] == origins[own_layer])
        return next(siblings, others[0] if others else ""), target

    resolved = [
        Resolved(link, layer, [find(target, layer.name) for target in link.targets])
        for layer, link in links
    ]
    missing = {key for each in resolved for key in each.targets if key[1] not in homes}
    return without_targets(resolved, missing, "which no selected layer has")


def without_targets(links: list[Resolved], gone: set[Key], reason: str) -> list[Resolved]:
    """Take targets away. A schema goes with its last member, and a relation with any target."""
    if not gone:
        return links
    pointing: defaultdict[Key, list[Resolved]] = defaultdict(list)
    for each in links:
        for key in dict.fromkeys(each.targets):
            pointing[key].append(each)
    members = {each: len(set(each.targets)) for each in links}
    dropped: set[Resolved] = set()
    queue = [(key, reason) for key in pointing if key in gone]
    gone = set(gone)
    for key, why in queue:  # grows as links that others point at are dropped
        for each in pointing[key]:
            link = each.link
            members[each] -= 1
            survives = link.kind == "schema" and members[each] > 0
            outcome = "that member is left out" if survives else "skipped"
            name = f"{link.type} {link.id}" if link.id else link.type
            message = f"{name} points at {key[1]!r}, {why}; {outcome}"
            warn(message, each.layer.file, link.line, kind="dangling")
            if not survives:
                dropped.add(each)
                if link.id and (own := (each.layer.name, link.id)) not in gone:
                    gone.add(own)
                    queue.append((own, "which was skipped"))
    return [
        replace(each, targets=[key for key in each.targets if key not in gone])
        for each in links
        if each not in dropped
    ]


def identified(document: Document, spell: Callable[[str], str] = str) -> Document:
    """A copy in memory in which everything has an id that is unique in the whole document.

    Ids are kept where they can be, after `spell` has made them legal for the format at hand.
    Targets and parents use the new ids; bad spans and dangling links are reported and left out.
    """
    layers = document.all_layers
    require_distinct_names(layers)
    spans = {layer.name: list(usable_spans(layer, len(document.text))) for layer in layers}
    links: defaultdict[str, list[Resolved]] = defaultdict(list)
    for each in resolve(layers, spans):
        links[each.layer.name].append(each)

    items: dict[str, list[Span | Link]] = {
        name: [*spans[name], *(each.link for each in links[name])] for name in spans
    }
    ids, by_key = UniqueIds(), dict[Key, str]()
    new_ids = {name: [""] * len(items[name]) for name in items}
    # Those that have an id choose first, so that no made-up id takes theirs. The markup is
    # last, since its ids are among its features too.
    for has_id in (True, False):
        for name in (layer.name for layer in (*document.layers, document.markup) if layer):
            for number, item in enumerate(items[name]):
                if bool(item.id) == has_id:
                    new_ids[name][number] = ids.claim(spell(item.id or f"{name}-{number + 1}"))
                    by_key.setdefault((name, item.id or ""), new_ids[name][number])

    def copy(layer: Layer) -> Layer:
        name, fresh = layer.name, iter(new_ids[layer.name])
        return Layer(
            name,
            [
                replace(
                    span, id=next(fresh), parent=span.parent and by_key.get((name, span.parent))
                )
                for span in spans[name]
            ],
            [
                replace(each.link, id=next(fresh), targets=[by_key[key] for key in each.targets])
                for each in links[name]
            ],
            file=layer.file,
        )

    markup = document.markup and copy(document.markup)
    return replace(document, layers=[copy(layer) for layer in document.layers], markup=markup)
