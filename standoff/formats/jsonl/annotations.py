"""The spans and links of one record, under the keys that each tool has for them."""

import json
from collections import defaultdict
from typing import Any

from standoff.formats.jsonl.records import as_value
from standoff.inputs.source import Source
from standoff.inputs.table import whole_number
from standoff.model import Extent, Features, Link, Span
from standoff.model.vocabulary.features import DEPENDENCY_ROLES, ROLES
from standoff.model.xmltext import free_name
from standoff.problems import shortened

JsonObject = dict[str, Any]

# A key that lists spans, with their layer and the type of those that have no label.
SPAN_KEYS = {
    "sents": ("sents", "s"),
    "sentences": ("sentences", "s"),
    "spans": ("spans", "span"),
    "ents": ("ents", "span"),
    "entities": ("entities", "span"),
    "label": ("spans", "span"),
    "labels": ("spans", "span"),
    "annotations": ("spans", "span"),
    "tokens": ("tokens", "tok"),
}
STARTS = ("start", "start_offset", "start_char", "startOffset", "begin")
ENDS = ("end", "end_offset", "end_char", "endOffset")
LABELS = ("label", "type", "entity_group", "entity", "tag")


class RecordLayers:
    """Takes the annotations out of a record. What it leaves there is the document's metadata."""

    def __init__(self, source: Source, line: int) -> None:
        self.layers: defaultdict[str, list[Span | Link]] = defaultdict(list)
        self.line = line
        self._source = source
        self._tokens_with_heads: list[Span] = []
        self._token_extents: dict[str, Extent | None] = {}

    def take_from(self, record: JsonObject) -> None:
        self._token_extents = _token_extents(record.get("tokens"))
        if isinstance(record.get("spans"), dict):
            self._add_span_groups(record.pop("spans"))
        for key, (layer, default_type) in SPAN_KEYS.items():
            for item in _take_list(record, key):
                self.add_span(item, layer, default_type)
        for token in self._tokens_with_heads:
            self._link_head(token)
        for item in _take_list(record, "links"):
            self._add_link(item)
        if relations := _take_list(record, "relations"):
            self._add_relations(relations)

    def _add_span_groups(self, groups: JsonObject) -> None:
        """Each of spaCy's span groups is a layer."""
        for name, group in groups.items():
            self.layers[name] = []
            items = group if isinstance(group, list) else [group]
            for item in items:
                self.add_span(item, name)

    def add_span(self, item: Any, default_layer: str, default_type: str = "span") -> None:
        fields = _name_items(item) if isinstance(item, list) else _copy_fields(item)
        span = self._take_offsets(fields, default_type)
        if span is None:
            self._skip(item, "has no whole numbers for a start and an end")
            return
        span.id = _take(fields, "id") or None
        span.parent = _take(fields, "parent")
        span.quote = _take(fields, "text")
        if default_type == "tok":
            # A token's tag is no type, and an entity may have the same number as its id.
            span.id = _prefix_id("t", span.id)
            if span.id and "head" in fields and "dep" in fields:
                self._tokens_with_heads.append(span)
        else:
            span.type = _take_type(fields, default_type)
        layer = _take_layer(fields, default_layer)
        span.features = collect_features(fields, "features")
        self.layers[layer].append(span)

    def _take_offsets(self, fields: JsonObject, type_: str) -> Span | None:
        """A span that has only its place and a type; None if the fields give no sound place."""
        offsets = [_take(fields, *STARTS), _take(fields, *ENDS)]
        extent = _extent(offsets) or self._extent_by_tokens(fields)
        if listed := fields.pop("fragments", None):
            fragments = _fragments(listed)
            if fragments is None:
                return None
            start = min(start for start, _ in fragments)
            end = max(end for _, end in fragments)
            return Span(start, end, type_, fragments=fragments, line=self.line)
        if extent is None:
            return None
        start, end = extent
        return Span(start, end, type_, line=self.line)

    def _extent_by_tokens(self, fields: JsonObject) -> Extent | None:
        """From Prodigy's numbers of a span's first and last token."""
        first = self._token_extents.get(str(fields.get("token_start")))
        last = self._token_extents.get(str(fields.get("token_end")))
        if first is None or last is None:
            return None
        start, _ = first
        _, end = last
        return start, end

    def _link_head(self, token: Span) -> None:
        """spaCy gives each token the number of its head, which is its own for a root."""
        head = f"t{token.features.pop('head')}"
        if token.id and head != token.id:
            label = str(token.features.get("dep") or "dep")
            link = Link(label, (head, token.id), {ROLES: list(DEPENDENCY_ROLES)}, line=self.line)
            self.layers["tokens"].append(link)

    def _add_link(self, item: Any) -> None:
        fields = _copy_fields(item)
        targets = fields.pop("targets", None)
        if not isinstance(targets, list) or not all(isinstance(each, str) for each in targets):
            self._skip(item, "has no list of ids as its targets")
            return
        label = _take(fields, "label", "type")
        if label is None:
            label = "link"
        link = Link(label, targets, id=_take(fields, "id"), line=self.line)
        if fields.get("kind") in ("relation", "schema"):
            link.kind = fields.pop("kind")
        layer = _take_layer(fields, "spans")
        link.features = collect_features(fields, "features")
        self.layers[layer].append(link)

    def _add_relations(self, relations: list[Any]) -> None:
        """They join the layer of their entities, whose ids another file may have too."""
        layer = self.layers["entities" if "entities" in self.layers else "spans"]
        by_extent = {(each.start, each.end): each for each in layer if isinstance(each, Span)}
        for item in relations:
            fields = _copy_fields(item)
            features: Features = {}
            from_id = _take(fields, "from_id", "from")
            to_id = _take(fields, "to_id", "to")
            if from_id is None and to_id is None:
                from_id = self._take_prodigy_target(fields, "head", layer, by_extent)
                to_id = self._take_prodigy_target(fields, "child", layer, by_extent)
                features[ROLES] = list(DEPENDENCY_ROLES)
            if from_id is None or to_id is None:
                self._skip(item, "names no two ends of a relation")
                continue
            label = _take(fields, "label", "type") or "relation"
            id_ = _prefix_id("r", _take(fields, "id"))
            features.update(collect_features(fields, "features"))
            layer.append(Link(label, (from_id, to_id), features, id=id_, line=self.line))

    def _take_prodigy_target(
        self, fields: JsonObject, key: str, layer: list[Span | Link], by_extent: dict[Extent, Span]
    ) -> str | None:
        """The id of a relation's "head" or "child", which Prodigy gives as a token and as a span.

        It is that of the layer's span with the same extent, or of a new span, or else of the token.
        """
        token_id = _prefix_id("t", _take(fields, key))
        given = _copy_fields(fields.pop(f"{key}_span", None))
        extent = _extent([given.get("start"), given.get("end")]) or self._extent_by_tokens(given)
        if extent is None:
            return token_id
        start, end = extent
        if extent not in by_extent:
            label = _take(given, "label")
            if token_id and not label and "tokens" in self.layers:
                return token_id
            by_extent[extent] = Span(start, end, label or "span", line=self.line)
            layer.append(by_extent[extent])
        span = by_extent[extent]
        if not span.id:
            span.id = f"span{start}-{end}"
        return span.id

    def _skip(self, item: Any, reason: str) -> None:
        shown = shortened(json.dumps(as_value(item), ensure_ascii=False), 70)
        self._source.warn(f"{shown} {reason}; skipped", self.line, kind="malformed")


def _take_list(record: JsonObject, key: str) -> list[Any]:
    """Remove and return a list of annotations."""
    items = record.get(key)
    if not isinstance(items, list):
        return []
    if items and all(isinstance(each, str) for each in items):
        return []  # these are a document's classes, or its words
    del record[key]
    return items


def _token_extents(tokens: Any) -> dict[str, Extent | None]:
    """By each token's id, or else by its place in the list."""
    if not isinstance(tokens, list):
        return {}
    extents = {}
    for number, token in enumerate(tokens):
        if isinstance(token, dict):
            extents[str(token.get("id", number))] = _extent([token.get("start"), token.get("end")])
    return extents


def _copy_fields(item: Any) -> JsonObject:
    """Fields are taken from a copy, so that a message can still show the item whole."""
    return dict(item) if isinstance(item, dict) else {}


def _name_items(items: list[Any]) -> JsonObject:
    """doccano's `[start, end, label]`, which may have an id before it."""
    names = ["start", "end", "label"]
    if len(items) == 4 and _extent(items[1:3]):
        names.insert(0, "id")
    fields = dict(zip(names, items, strict=False))
    if more := items[len(names) :]:
        fields["more"] = more
    return fields


def _prefix_id(prefix: str, id_: str | None) -> str | None:
    """Tools number their tokens, entities and relations apart, so the numbers need a letter."""
    return prefix + id_ if id_ else id_


def _take(fields: JsonObject, *keys: str) -> str | None:
    """Remove and return the first of these that is a string or a number. A null is dropped."""
    for key in keys:
        if key in fields and isinstance(fields[key], str | None):
            value: str | None = fields.pop(key)
            if value is not None:
                return value
    return None


def _take_type(fields: JsonObject, default: str) -> str:
    label = _take(fields, *LABELS)
    if label is None:
        return default
    is_neutral_form = "layer" in fields  # where even an empty type is read back as it was written
    return label if label or is_neutral_form else default


def _take_layer(fields: JsonObject, default: str) -> str:
    name = _take(fields, "layer")
    return default if name is None else name


def _extent(pair: Any) -> Extent | None:
    match pair:
        case [str(first), str(second)]:
            start, end = whole_number(first), whole_number(second)
            if start is not None and end is not None:
                return start, end
    return None


def _fragments(pairs: Any) -> tuple[Extent, ...] | None:
    """In the order of the text; None unless each is a start and an end."""
    if not isinstance(pairs, list):
        return None
    fragments = []
    for pair in pairs:
        extent = _extent(pair)
        if extent is None:
            return None
        fragments.append(extent)
    return tuple(sorted(fragments))


def collect_features(fields: JsonObject, key: str) -> Features:
    """The object under `key`, and all other fields after it."""
    own = fields.pop(key) if isinstance(fields.get(key), dict) else {}
    features = {name: as_value(value) for name, value in own.items()}
    for name, value in fields.items():
        features[free_name(name, features)] = as_value(value)
    return features
