"""A CAS that is being made of a document, with the types that it declares as it goes."""

import keyword
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from standoff.formats.uima import dkpro
from standoff.formats.uima.cas import UTF16, Cas, Structure, View
from standoff.formats.uima.naming import LABEL, Legend, Naming, usual_type
from standoff.formats.uima.typesystem import (
    ANNOTATION,
    STRING_ARRAY,
    CasType,
    FeatureType,
    TypeSystem,
    short_name,
)
from standoff.model import Document, Features, Layer, Link, Span, Value
from standoff.model.losses import Losses
from standoff.model.vocabulary.features import SPELLING
from standoff.model.xmltext import flattened, free_name
from standoff.offsets.ruler import Ruler

_TYPE_NAME = re.compile(r"[A-Za-z]\w*(\.[A-Za-z]\w*)*", re.ASCII)
_NOT_IN_NAME = re.compile(r"\W+", re.ASCII)
_OF_UIMA = ("sofa", "begin", "end")
_OF_CASSIS = ("self", "type", "xmiID", "get", "set", *keyword.kwlist)
_OF_REFERENCES = ("first", "next", "parent", "children", "members", "target")
RESERVED = frozenset({*_OF_UIMA, *_OF_CASSIS, *_OF_REFERENCES, dkpro.GOVERNOR, dkpro.DEPENDENT})
"""The names that none of our features can have."""
ON_TOKENS = {
    ours: (attachment, theirs)
    for attachment, (_, names) in dkpro.ATTACHMENTS.items()
    for theirs, ours in names.items()
}
"""For a feature of our tokens, the attachment that holds it and its name there."""


@dataclass
class UimaType:
    """The UIMA type that the annotations of a layer, or some of them, are written with."""

    name: str
    naming: Naming
    lists: set[str]
    """Our features that are arrays of strings."""
    feature_names: dict[str, str] = field(default_factory=dict)
    """From our names to those of the type."""


class Assembly:
    def __init__(self, document: Document, losses: Losses) -> None:
        self._view = View(text=document.text)
        self._ruler = Ruler(document.text, UTF16)
        self.document = document
        self.losses = losses
        self.cas = Cas([self._view], [], TypeSystem())
        self.legend = Legend([layer.name for layer in document.layers])
        self.spans = {span.id: span for layer in document.layers for span in layer.spans}
        self.by_id: dict[str | None, Structure] = {}
        """The structure of each annotation that has been added."""

    def spelling(self, layer: Layer) -> dict[str, str]:
        """How the CAS that the layer was read from had it."""
        spellings = self.document.metadata.get(SPELLING)
        spelling = spellings.get(layer.name) if isinstance(spellings, dict) else None
        if not isinstance(spelling, dict):
            return {}
        return {key: str(name) for key, name in spelling.items() if _TYPE_NAME.fullmatch(str(name))}

    def type_for(self, layer: Layer, *, has_spans: bool) -> tuple[str, str | None]:
        """The type that a layer would like to have, and its label feature."""
        type_, label = usual_type(layer.name)
        is_taken_by_others = type_ in (dkpro.TOKEN, dkpro.SENTENCE, dkpro.DEPENDENCY)
        if type_ not in dkpro.LAYERS or is_taken_by_others or not has_spans:
            name = legal_name(layer.name)
            type_, label = f"{dkpro.CUSTOM}.{name[0].upper()}{name[1:]}", LABEL
        spelling = self.spelling(layer)
        if "type" in spelling and not spelling["type"].startswith("uima."):
            type_ = spelling["type"]
        return type_, short_name(spelling["label"]) if "label" in spelling else label

    def declare(
        self,
        wish: str,
        layer: Layer,
        annotations: Sequence[Span | Link],
        label: str | None,
        supertype: str = ANNOTATION,
    ) -> UimaType:
        name = free_name(wish, self.cas.types.types)
        self.cas.types.types[name] = CasType(supertype)
        types = {each.type for each in annotations}
        default_type = dkpro.LAYERS[name].default_type if name in dkpro.LAYERS else short_name(name)
        if label is None and len(types) == 1:
            (default_type,) = types
        elif label is None:
            label = LABEL
        if label:
            self.declare_feature(name, label)
        naming = self.legend.namings[name] = Naming(layer.name, default_type, label)
        return UimaType(name, naming, _find_lists(annotations))

    def declare_feature(self, type_: str, name: str, feature: FeatureType | None = None) -> None:
        described = self.cas.types.types.setdefault(type_, CasType())
        described.features.setdefault(name, feature or FeatureType())

    def new(self, type_: str, features: Features, span: Span | None = None) -> Structure:
        id_ = str(len(self.cas.structures) + 2)  # after the null and the sofa
        structure = Structure(type_, id_, features, view=self._view)
        if span:
            structure.extent = self._ruler.count(span.start), self._ruler.count(span.end)
        self.cas.structures.append(structure)
        return structure

    def add(self, uima_type: UimaType, annotation: Span | Link, features: Features) -> Structure:
        """`features` are those of the annotation that nothing else has taken."""
        own: Features = {}
        if uima_type.naming.label and annotation.type != uima_type.naming.type:
            own[uima_type.naming.label] = annotation.type
        for name, value in self._plain_features(uima_type, features):
            own[self.feature_name(uima_type, name)] = value
        if isinstance(annotation, Span):
            self.losses.add_if(
                annotation.fragments, "discontinuous span", "written with the gaps filled"
            )
            structure = self.new(uima_type.name, own, annotation)
        else:
            structure = self.new(uima_type.name, own)
        self.by_id[annotation.id] = structure
        return structure

    def _plain_features(
        self, uima_type: UimaType, features: Features
    ) -> Iterator[tuple[str, Value]]:
        for name, value in features.items():
            if name == SPELLING:
                continue
            if isinstance(value, str) or name in uima_type.lists:
                yield name, value
            else:
                self.losses.add("nested feature", "flattened")
                yield from flattened({name: value})

    def feature_name(self, uima_type: UimaType, ours: str) -> str:
        if ours not in uima_type.feature_names:
            taken = {*self.cas.types.types[uima_type.name].features, *RESERVED}
            if uima_type.name == dkpro.TOKEN:
                taken |= {*dkpro.ATTACHMENTS, *ON_TOKENS, "order"}
            name = uima_type.feature_names[ours] = free_name(legal_name(ours), taken)
            range_ = FeatureType(STRING_ARRAY) if ours in uima_type.lists else None
            self.declare_feature(uima_type.name, name, range_)
            if name != ours:
                uima_type.naming.features[name] = ours
        return uima_type.feature_names[ours]


def legal_name(name: str) -> str:
    name = _NOT_IN_NAME.sub("_", name).strip("_")
    return name if name[:1].isalpha() and not name.lower().startswith("xml") else f"x{name}"


def _find_lists(annotations: Iterable[Span | Link]) -> set[str]:
    """The features whose every value is a list of strings."""
    lists = set()
    others = set()
    for annotation in annotations:
        for name, value in annotation.features.items():
            if value and isinstance(value, list) and all(isinstance(item, str) for item in value):
                lists.add(name)
            else:
                others.add(name)
    return lists - others
