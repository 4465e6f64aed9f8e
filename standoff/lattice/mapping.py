"""`--map`: the results of each rule that fits an annotation become features of it.

A rule fits by the annotation's own type, or by that of the edge which it makes in a lattice. So
`token` rules fit a `tok`, `pos` rules fit the tag of a token, and `namedEntity` rules fit a `PER`.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from more_itertools import map_reduce

from standoff.inputs.source import Source
from standoff.lattice.edges import (
    DEPS,
    ENTITY,
    POS,
    TOKEN,
    edge_type,
    effective_weight,
    ends_of,
    find_tag,
    is_token,
    tag_of,
)
from standoff.lattice.rules import Variable, read_rules
from standoff.model import Document, Extent, Features, Layer, Link, Span, Value
from standoff.model.vocabulary.features import GRAMMAR
from standoff.problems import blaming, note

_TagEdges = dict[tuple[Extent, str], Features]
"""The features of `pos` edges, by their place and their tag."""


@dataclass
class _Subject:
    """An annotation as rules see it."""

    types: tuple[str, ...]
    features: Features
    words: Callable[[], str] = str
    """Gives its stretch of the text, which few rules need."""
    dep: "_Subject | None" = None
    """The first edge that it depends on."""
    defaults: Features = field(default_factory=dict)
    """The values of features that it lacks."""

    def feature(self, name: str) -> "Value | None":
        structure = self.features.get("fs")
        if not isinstance(structure, dict):
            structure = {}
        for features in (self.features, structure, self.defaults):
            # In a feature structure, `type_` is the feature of that name and `type` is its type.
            for path in (f"{name}_", name):
                value = _value_at(features, path)
                if value is not None:
                    return value
        return None

    def fits(self, name: str, wanted: str) -> bool:
        """Whether the condition `name='wanted'` holds."""
        if name == "dtype":
            return self.dep is not None and wanted in self.dep.types
        value = self.value(name) if name.startswith(("content", "deps.")) else self.feature(name)
        return value == wanted or (isinstance(value, list) and wanted in value)

    def value(self, path: str) -> "Value | None":
        """The value of a variable, such as `content.tag` or `deps.content`."""
        head, _, rest = path.partition(".")
        if head == "deps":
            return self.dep.value(rest or "content") if self.dep else None
        if path == "content":
            return self.features.get("content") or self.value("content.surface")
        if path == "content.surface":
            return self.feature("surface") or self.words() or None
        return self.feature(rest if head == "content" else path)


def _value_at(features: Features, path: str) -> "Value | None":
    """The feature of that name, or else the nested one that its dots lead to."""
    if path in features:
        return features[path]
    value: Value | None = features
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value


def apply_rules(document: Document, source: Source) -> Document:
    with blaming(source.name):
        mapper = _Mapper(document, source)
    layers = [mapper.map_layer(layer) for layer in document.layers]
    markup = mapper.map_layer(document.markup) if document.markup else None
    if not mapper.names_set:
        note(f"no rule fits an annotation of {document.id}", source.name, kind="mapping")
    paths = {name: path for name, path in mapper.paths.items() if path and name in mapper.names_set}
    return replace(
        document,
        layers=layers,
        markup=markup,
        metadata={**document.metadata, **paths},
        sources=[*document.sources, source.name],
    )


class _Mapper:
    def __init__(self, document: Document, source: Source) -> None:
        found = read_rules(source)
        self._rules = found.rules
        self.paths = found.paths
        self._document = document
        self.names_set: set[str] = set()
        tagset = document.metadata.get("posTagset")
        self._tag_defaults: Features = {"tagset": tagset} if tagset else {}

    def map_layer(self, layer: Layer) -> Layer:
        spans = list(layer.spans)
        in_lattice = bool(ends_of(layer))
        subjects = [self._subject(span, in_lattice, layer) for span in spans]
        by_id = {span.id: subject for span, subject in zip(spans, subjects, strict=True)}
        _set_first_deps(layer, by_id)
        tag_edges = _heaviest_tag_edges(spans)
        mapped_spans = [
            self._map_span(span, subject, tag_edges)
            for span, subject in zip(spans, subjects, strict=True)
        ]
        mapped_links = [self._map_link(link) for link in layer.links]
        return Layer(layer.name, mapped_spans, mapped_links, file=layer.file)

    def _map_span(self, span: Span, subject: _Subject, tag_edges: _TagEdges) -> Span:
        results = self._results(subject)
        found = find_tag(span.features) if is_token(span.type) else None
        if found:
            tag_name, tag = found
            features = tag_edges.get(((span.start, span.end), tag), span.features)
            results |= self._results_for_tag(
                tag_name, {**features, "tag": tag}, token=subject, taken=results
            )
        return span.changed(features=span.features | results)

    def _map_link(self, link: Link) -> Link:
        results = self._results(_Subject((link.type,), link.features))
        return link.changed(features=link.features | results)

    def _subject(self, span: Span, in_lattice: bool, layer: Layer) -> _Subject:
        as_edge = edge_type(span, in_lattice=in_lattice, in_markup=layer is self._document.markup)
        if is_token(span.type):
            as_edge = TOKEN
        words = partial(span.text_in, self._document.text)
        subject = _Subject((span.type, as_edge or span.type), span.features, words)
        if as_edge == POS:
            subject.defaults = {"tag": tag_of(span.features), **self._tag_defaults}
        elif as_edge == ENTITY and span.type != ENTITY:
            subject.defaults = {"type": span.type}
        return subject

    def _results(self, subject: _Subject) -> Features:
        results: Features = {}
        for rule in self._rules:
            if rule.type not in subject.types:
                continue
            if not all(subject.fits(name, wanted) for name, wanted in rule.conditions):
                continue
            for name, given in rule.results.items():
                value = subject.value(given.path) if isinstance(given, Variable) else given
                if value is not None:
                    results[name] = value
        self.names_set.update(results)
        return results

    def _results_for_tag(
        self, tag_name: str, features: Features, *, token: _Subject, taken: Features
    ) -> Features:
        """A token also gets the results for its tag; under `pos.` where it has its own."""
        subject = _Subject((POS,), features, token.words, dep=token, defaults=self._tag_defaults)
        results: Features = {}
        for name, value in self._results(subject).items():
            name_in_token = tag_name if name == "tag" else name
            if name_in_token in taken and not name_in_token.startswith(GRAMMAR):
                name_in_token = f"{POS}.{name_in_token}"
            results[name_in_token] = value
        return results


def _set_first_deps(layer: Layer, subjects: dict[str | None, _Subject]) -> None:
    for link in layer.links:
        if link.type == DEPS and len(link.targets) > 1:
            edge_id, dep_id = link.targets[:2]
            if edge_id in subjects:
                subjects[edge_id].dep = subjects.get(dep_id)


def _heaviest_tag_edges(spans: list[Span]) -> _TagEdges:
    rivals = map_reduce(
        (span for span in spans if span.type == POS),
        keyfunc=lambda span: ((span.start, span.end), tag_of(span.features)),
        valuefunc=lambda span: span.features,
    )
    return {key: max(features, key=effective_weight) for key, features in rivals.items()}
