"""An annotator's links as relations, which are equal where two annotators linked the same words.

Ids mean nothing outside one annotator's file, so each target is replaced by its offsets. The label
of a target plays no part, since a disagreement on it has been counted among the spans.
"""

from collections import defaultdict
from collections.abc import Hashable

from standoff.agreement import Relation
from standoff.model import Document, peek_at_spans
from standoff.model.links import Key, Resolved, resolve
from standoff.model.vocabulary.features import ROLES, has_dependency_roles
from standoff.problems import counted, note

_DEEPEST = 100  # links to links to links


class DocumentRelations:
    """The links of one document. They may point into any of its layers."""

    def __init__(self, document: Document) -> None:
        self._links: defaultdict[str, list[Resolved]] = defaultdict(list)
        self._links_by_key: dict[Key, Resolved] = {}
        self._known: dict[Key, Hashable | None] = {}
        """What each target is for the comparison; None if it cannot be compared."""
        if not any(layer.links for layer in document.layers):
            return
        spans = {layer.name: peek_at_spans(layer) for layer in document.all_layers}
        for each in resolve(document.all_layers, spans):
            self._links[each.layer.name].append(each)
            if each.link.id:
                self._links_by_key[each.layer.name, each.link.id] = each
        for name, own in spans.items():
            self._known.update({(name, span.id): (span.start, span.end) for span in own if span.id})

    def of_layer(self, name: str) -> list[Relation]:
        """Links that are no relations, such as coreference chains, are reported."""
        links = self._links[name]
        found = [self._relation(each, depth=0) for each in links]
        relations = [relation for relation in found if relation]
        if others := len(links) - len(relations):
            message = f"{counted(others, 'link')} not compared: only relations are, and no schemas"
            note(message, links[0].layer.file, kind="links")
        return relations

    def _relation(self, resolved: Resolved, depth: int) -> Relation | None:
        link = resolved.link
        if link.kind != "relation" or not resolved.targets or depth > _DEEPEST:
            return None
        arguments = [self._argument(key, depth) for key in resolved.targets]
        if None in arguments:
            return None
        roles = link.features.get(ROLES)
        is_dependency = has_dependency_roles(link)
        if isinstance(roles, list) and len(roles) == len(arguments) and not is_dependency:
            # The arguments of an event may stand in any order.
            return Relation(link.type, frozenset(zip(map(str, roles), arguments, strict=True)))
        return Relation(link.type, tuple(arguments))

    def _argument(self, key: Key, depth: int) -> Hashable | None:
        if key not in self._known:
            self._known[key] = None  # which a link finds that leads back to itself
            if key in self._links_by_key:
                self._known[key] = self._relation(self._links_by_key[key], depth + 1)
        return self._known[key]
