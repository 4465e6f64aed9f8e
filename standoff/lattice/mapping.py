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
    GRAMMAR,
    POS,
    TOKEN,
    edge_type,
    ends_of,
    heaviness,
    is_token,
    tag_in,
    tag_of,
)
from standoff.lattice.rules import Variable, read_rules
from standoff.model import Document, Extent, Features, Layer, Link, Span, Value
from standoff.problems import blaming, note


@dataclass
class _Subject:
    """An annotation as rules see it."""

    types: tuple[str, ...]
    features: Features
    words: Callable[[], str] = str
    dep: "_Subject | None" = None
    defaults: Features = field(default_factory=dict)

    def feature(self, name: str) -> "Value | None":
        structure = self.features.get("fs")
        places = self.features, structure if isinstance(structure, dict) else {}, self.defaults
        # In a feature structure, `type_` is the feature of that name and `type` is its type.
        found = (_at(place, path) for place in places for path in (f"{name}_", name))
        return next((value for value in found if value is not None), None)

    def fits(self, name: str, wanted: str) -> bool:
        if name == "dtype":
            return self.dep is not None and wanted in self.dep.types
        value = self.value(name) if name.startswith(("content", "deps.")) else self.feature(name)
        return value == wanted or (isinstance(value, list) and wanted in value)

    def value(self, path: str) -> "Value | None":
        head, _, rest = path.partition(".")
        if head == "deps":
            return self.dep.value(rest or "content") if self.dep else None
        if path == "content":
            return self.features.get("content") or self.value("content.surface")
        if path == "content.surface":
            return self.feature("surface") or self.words() or None
        return self.feature(rest if head == "content" else path)


def _at(features: Features, path: str) -> "Value | None":
    if path in features:
        return features[path]
    value: Value | None = features
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value


def mapped(document: Document, source: Source) -> Document:
    with blaming(source.name):
        mapper = _Mapper(document, source)
    layers = [mapper.layer(layer) for layer in document.layers]
    markup = document.markup and mapper.layer(document.markup)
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
        self._rules, self.paths = found.rules, found.paths
        self._document = document
        self.names_set: set[str] = set()
        tagset = document.metadata.get("posTagset")
        self._tag_defaults: Features = {"tagset": tagset} if tagset else {}

    def layer(self, layer: Layer) -> Layer:
        spans, in_lattice = list(layer.spans), bool(ends_of(layer))
        subjects = [self._subject(span, in_lattice, layer) for span in spans]
        by_id = {span.id: subject for span, subject in zip(spans, subjects, strict=True)}
        for link in layer.links:
            if link.type == DEPS and len(link.targets) > 1 and link.targets[0] in by_id:
                by_id[link.targets[0]].dep = by_id.get(link.targets[1])
        tags: dict[tuple[Extent, str], list[Span]] = map_reduce(
            (span for span in spans if span.type == POS),
            lambda span: ((span.start, span.end), tag_of(span.features)),
        )

        def span_with_results(span: Span, subject: _Subject) -> Span:
            results = self._results(subject)
            if is_token(span.type) and (found := tag_in(span.features)):
                edges = tags.get(((span.start, span.end), found[1]), [])
                edge = max((each.features for each in edges), key=heaviness, default=span.features)
                results |= self._results_for_tag(*found, edge, subject, results)
            return span.changed(features=span.features | results)

        def link_with_results(link: Link) -> Link:
            results = self._results(_Subject((link.type,), link.features))
            return link.changed(features=link.features | results)

        return Layer(
            layer.name,
            map(span_with_results, spans, subjects),
            map(link_with_results, layer.links),
            file=layer.file,
        )

    def _subject(self, span: Span, in_lattice: bool, layer: Layer) -> _Subject:
        as_edge = edge_type(span, in_lattice=in_lattice, in_markup=layer is self._document.markup)
        as_edge = TOKEN if is_token(span.type) else as_edge
        words = partial(span.text_in, self._document.text)
        subject = _Subject((span.type, as_edge or span.type), span.features, words)
        if as_edge == POS:
            subject.defaults = {"tag": tag_of(span.features), **self._tag_defaults}
        elif as_edge == ENTITY != span.type:
            subject.defaults = {"type": span.type}
        return subject

    def _results(self, subject: _Subject) -> Features:
        results: Features = {}
        for rule in self._rules:
            if rule.type in subject.types and all(subject.fits(*each) for each in rule.conditions):
                for name, given in rule.results.items():
                    value = subject.value(given.path) if isinstance(given, Variable) else given
                    if value is not None:
                        results[name] = value
        self.names_set.update(results)
        return results

    def _results_for_tag(
        self, name: str, tag: str, features: Features, token: _Subject, taken: Features
    ) -> Features:
        """A token also gets the results for its tag; under `pos.` where it has its own."""
        subject = _Subject((POS,), {**features, "tag": tag}, token.words, token, self._tag_defaults)
        results = {name if key == "tag" else key: v for key, v in self._results(subject).items()}
        return {
            f"{POS}.{key}" if key in taken and not key.startswith(GRAMMAR) else key: value
            for key, value in results.items()
        }
