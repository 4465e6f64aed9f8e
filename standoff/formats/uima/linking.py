"""Adds a document's links to its CAS: as slots, dependencies, relations or lists of members."""

from collections import defaultdict

from standoff.formats.uima import dkpro
from standoff.formats.uima.assembly import RESERVED, Assembly, UimaType, legal_name
from standoff.formats.uima.cas import Structure
from standoff.formats.uima.naming import LABEL, usual_slot_type
from standoff.formats.uima.typesystem import (
    ANNOTATION,
    ANNOTATION_BASE,
    FS_ARRAY,
    TOP,
    CasType,
    FeatureType,
    package_of,
    short_name,
)
from standoff.model import Layer, Link
from standoff.model.vocabulary.features import ENHANCED, ROLES, has_dependency_roles


class Linker:
    """A link may point at a later one, so no structure gets its targets before `finish`."""

    def __init__(self, out: Assembly) -> None:
        self._out = out
        links = [link for layer in out.document.layers for link in layer.links]
        self._pointed_at = {target for link in links for target in link.targets}
        self._unlinked: list[tuple[Link, Structure]] = []

    def add_slots(self, host: UimaType, layer: Layer) -> None:
        taken = {*self._out.cas.types.types[host.name].features, *RESERVED}
        for link in layer.links:
            if self._is_slot(link, host) and link.features[dkpro.SLOT] not in taken:
                self._add_slot(host, link, layer)

    def _is_slot(self, link: Link, host: UimaType) -> bool:
        name = link.features.get(dkpro.SLOT)
        if not isinstance(name, str) or len(link.features) > 1 or not self._joins_two_spans(link):
            return False
        owner = self._out.by_id.get(link.targets[0])
        has_host = owner is not None and owner.type == host.name
        return has_host and name == legal_name(name) and link.id not in self._pointed_at

    def _add_slot(self, host: UimaType, link: Link, layer: Layer) -> None:
        feature = str(link.features[dkpro.SLOT])
        usual = usual_slot_type(host.name, feature)
        type_ = self._out.spelling(layer).get(f"{dkpro.SLOT}:{feature}", usual)
        features = {"role": FeatureType(), "target": FeatureType(ANNOTATION)}
        self._out.cas.types.types.setdefault(type_, CasType(TOP, features))
        self._out.declare_feature(host.name, feature, FeatureType(FS_ARRAY, type_))
        slot = self._out.by_id[link.id] = self._out.new(type_, {"role": link.type})
        slot.is_indexed = False
        slot.view = None
        self._out.by_id[link.targets[0]].references.setdefault(feature, []).append(slot)
        self._unlinked.append((link, slot))

    def _joins_two_spans(self, link: Link) -> bool:
        is_pair = link.kind == "relation" and len(link.targets) == 2
        return is_pair and all(target in self._out.spans for target in link.targets)

    def _is_dependency(self, link: Link) -> bool:
        """Between two tokens, or from a sentence to its root."""
        if not has_dependency_roles(link) or not self._joins_two_spans(link):
            return False
        head_type, dependent_type = (self._out.by_id[target].type for target in link.targets)
        head, dependent = (self._out.spans[target] for target in link.targets)
        is_inside = head.start <= dependent.start and dependent.end <= head.end
        is_root = head_type == dkpro.SENTENCE and is_inside
        is_arc = head_type == dkpro.TOKEN and head is not dependent
        return dependent_type == dkpro.TOKEN and (is_root or is_arc)

    def add_links(self, layer: Layer, links: list[Link]) -> None:
        groups: defaultdict[str, list[Link]] = defaultdict(list)
        has_dependencies = dkpro.DEPENDENCY in self._out.cas.types.types
        for link in links:
            if not has_dependencies and self._is_dependency(link):
                groups["Dependency"].append(link)
            elif self._joins_two_spans(link):
                groups["Relation"].append(link)
            else:
                groups["Schema" if link.kind == "schema" else "Group"].append(link)
        if dependencies := groups.pop("Dependency", None):
            self._add_dependencies(layer, dependencies)
        for ending, group in groups.items():
            self._add_group(layer, group, ending)

    def _add_group(self, layer: Layer, links: list[Link], ending: str) -> None:
        """Links of one sort. Their type is named after the layer, with `ending` after that."""
        wish, label = self._out.type_for(layer, has_spans=False)
        if layer.spans or ending != "Relation":
            package = dkpro.CUSTOM if dkpro.is_dkpro(wish) else package_of(wish)
            wish = f"{package or dkpro.CUSTOM}.{short_name(wish)}{ending}"
            label = LABEL
        if ending == "Relation":
            uima_type = self._out.declare(wish, layer, links, label)
            self._declare_ends(uima_type.name, ANNOTATION)
        else:
            uima_type = self._out.declare(wish, layer, links, label, ANNOTATION_BASE)
            uima_type.naming.is_schema = ending == "Schema"
            self._out.declare_feature(uima_type.name, "members", FeatureType(FS_ARRAY, TOP))
        self._unlinked += [(link, self._out.add(uima_type, link, link.features)) for link in links]

    def _add_dependencies(self, layer: Layer, links: list[Link]) -> None:
        label = "DependencyType"
        uima_type = self._out.declare(dkpro.DEPENDENCY, layer, links, label)
        self._declare_ends(uima_type.name, dkpro.TOKEN)
        self._out.declare_feature(uima_type.name, "flavor")
        for link in links:
            features = {name: value for name, value in link.features.items() if name != ROLES}
            flavor = "basic"
            if features.get(ENHANCED) == "true":
                del features[ENHANCED]
                flavor = ENHANCED
            structure = self._out.add(uima_type, link, features)
            structure.features |= {label: link.type, "flavor": flavor}
            self._unlinked.append((link, structure))

    def _declare_ends(self, relation: str, range_: str) -> None:
        features = self._out.cas.types.types[relation].features
        features[dkpro.GOVERNOR] = features[dkpro.DEPENDENT] = FeatureType(range_)

    def finish(self) -> None:
        for link, structure in self._unlinked:
            self._link_up(link, structure)
        self._narrow_relations()

    def _link_up(self, link: Link, structure: Structure) -> None:
        targets = [self._out.by_id[target] for target in link.targets]
        features = self._out.cas.types.types[structure.type].features
        if dkpro.GOVERNOR in features:
            governor, dependent = targets
            if structure.type == dkpro.DEPENDENCY and governor.type == dkpro.SENTENCE:
                governor = dependent
            structure.references = {dkpro.GOVERNOR: [governor], dkpro.DEPENDENT: [dependent]}
            structure.extent = dependent.extent
        elif "members" in features:
            structure.references = {"members": targets} if targets else {}
        else:
            structure.references = {"target": targets[1:]}

    def _narrow_relations(self) -> None:
        """INCEpTION hangs a relation layer on the span layer that its ends are declared to have."""
        end_types: defaultdict[str, set[str]] = defaultdict(set)
        for _, structure in self._unlinked:
            for end in (dkpro.GOVERNOR, dkpro.DEPENDENT):
                if target := structure.referent(end):
                    end_types[structure.type].add(target.type)
        for relation, types in end_types.items():
            if len(types) == 1:
                self._declare_ends(relation, types.pop())
