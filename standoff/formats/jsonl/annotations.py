"""The spans and links of one record, under the keys that each tool has for them."""

import json
from collections import defaultdict
from typing import Any

from standoff.formats.jsonl.records import as_value
from standoff.inputs.source import Source
from standoff.inputs.table import whole_number
from standoff.model import Extent, Features, Link, Span
from standoff.model.xmltext import free_name
from standoff.problems import shortened

Object = dict[str, Any]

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


class Annotations:
    """Takes the annotations out of a record. What it leaves there is the document's metadata."""

    def __init__(self, source: Source, line: int) -> None:
        self.layers: defaultdict[str, list[Span | Link]] = defaultdict(list)
        self.line = line
        self._source = source
        self._with_heads: list[Span] = []
        self._tokens: dict[str, Extent | None] = {}

    def take_from(self, record: Object) -> None:
        self._tokens = _token_extents(record.get("tokens"))
        if isinstance(record.get("spans"), dict):  # spaCy's span groups
            for name, group in record.pop("spans").items():
                self.layers[name] = []
                for item in group if isinstance(group, list) else [group]:
                    self.add_span(item, name)
        for key, (layer, type_) in SPAN_KEYS.items():
            for item in _listed(record, key):
                self.add_span(item, layer, type_)
        for token in self._with_heads:
            self._link_head(token)
        for item in _listed(record, "links"):
            self._add_link(item)
        if relations := _listed(record, "relations"):
            self._add_relations(relations)

    def add_span(self, item: Any, layer: str, type_: str = "span") -> None:
        fields = _named(item) if isinstance(item, list) else item
        fields = dict(fields) if isinstance(fields, dict) else {}
        extent = _extent([_take(fields, *STARTS), _take(fields, *ENDS)]) or self._by_tokens(fields)
        parts = fields.pop("fragments", None) or []
        fragments = [_extent(part) for part in parts] if isinstance(parts, list) else [None]
        if None in fragments or not (extent or fragments):
            self._skip(item, "has no whole numbers for a start and an end")
            return
        extents = sorted(filter(None, fragments or [extent]))
        span = Span(extents[0][0], max(end for _, end in extents), type_, line=self.line)
        span.fragments = tuple(extents) if fragments else ()
        span.id, span.parent = _take(fields, "id") or None, _take(fields, "parent")
        span.quote = _take(fields, "text")
        if type_ == "tok":  # its tag is no type, and its number is no id among the entities' ones
            span.id = span.id and f"t{span.id}"
            if span.id and "head" in fields and "dep" in fields:
                self._with_heads.append(span)
        elif (label := _take(fields, *LABELS)) is not None:
            span.type = label if label or "layer" in fields else type_
        layer = _layer(fields, layer)
        span.features = merged(fields, "features")
        self.layers[layer].append(span)

    def _by_tokens(self, fields: Object) -> Extent | None:
        """Prodigy's numbers of a span's first and last token."""
        first, last = (
            self._tokens.get(str(fields.get(key))) for key in ("token_start", "token_end")
        )
        return (first[0], last[1]) if first and last else None

    def _link_head(self, token: Span) -> None:
        """spaCy gives each token the number of its head, which is its own for a root."""
        head = f"t{token.features.pop('head')}"
        if token.id and head != token.id:
            label = str(token.features.get("dep") or "dep")
            link = Link(label, (head, token.id), {"roles": ["head", "dependent"]}, line=self.line)
            self.layers["tokens"].append(link)

    def _add_link(self, item: Any) -> None:
        fields = dict(item) if isinstance(item, dict) else {}
        targets = fields.pop("targets", None)
        if not isinstance(targets, list) or not all(isinstance(each, str) for each in targets):
            self._skip(item, "has no list of ids as its targets")
            return
        label, id_ = _take(fields, "label", "type"), _take(fields, "id")
        link = Link("link" if label is None else label, targets, id=id_, line=self.line)
        if fields.get("kind") in ("relation", "schema"):
            link.kind = fields.pop("kind")
        layer = _layer(fields, "spans")
        link.features = merged(fields, "features")
        self.layers[layer].append(link)

    def _add_relations(self, relations: list[Any]) -> None:
        """They join the layer of their entities, whose ids another file may have too."""
        name = next((name for name in ("entities", "spans") if name in self.layers), "spans")
        layer = self.layers[name]
        by_extent = {(each.start, each.end): each for each in layer if isinstance(each, Span)}

        def prodigy_target(token: str | None, end: Any) -> str | None:
            """The span with the extent that `end` gives, or a new one, or else the token."""
            end = end if isinstance(end, dict) else {}
            extent = _extent([end.get("start"), end.get("end")]) or self._by_tokens(end)
            if not extent:
                return token and f"t{token}"
            if extent not in by_extent:
                label = _take(end, "label")
                if token and not label and "tokens" in self.layers:
                    return f"t{token}"
                by_extent[extent] = Span(*extent, label or "span", line=self.line)
                layer.append(by_extent[extent])
            span = by_extent[extent]
            span.id = span.id or f"span{span.start}-{span.end}"
            return span.id

        for item in relations:
            fields = dict(item) if isinstance(item, dict) else {}
            source, target = _take(fields, "from_id", "from"), _take(fields, "to_id", "to")
            roles: Features = {}
            if source is None and target is None:
                source = prodigy_target(_take(fields, "head"), fields.pop("head_span", None))
                target = prodigy_target(_take(fields, "child"), fields.pop("child_span", None))
                roles["roles"] = ["head", "dependent"]
            if source is None or target is None:
                self._skip(item, "names no two ends of a relation")
                continue
            label, id_ = _take(fields, "label", "type") or "relation", _take(fields, "id")
            features = roles | merged(fields, "features")
            layer.append(Link(label, (source, target), features, id_ and f"r{id_}", line=self.line))

    def _skip(self, item: Any, reason: str) -> None:
        shown = shortened(json.dumps(as_value(item), ensure_ascii=False), 70)
        self._source.warn(f"{shown} {reason}; skipped", self.line, kind="malformed")


def _listed(record: Object, key: str) -> list[Any]:
    """A list of plain strings holds no annotations: they are a document's classes, or its words."""
    items = record.get(key)
    if not isinstance(items, list) or (items and all(isinstance(each, str) for each in items)):
        return []
    del record[key]
    return items


def _token_extents(tokens: Any) -> dict[str, Extent | None]:
    """By each token's id, or else by its place in the list."""
    return {
        str(token.get("id", number)): _extent([token.get("start"), token.get("end")])
        for number, token in enumerate(tokens if isinstance(tokens, list) else ())
        if isinstance(token, dict)
    }


def _named(item: list[Any]) -> Object:
    """doccano's `[start, end, label]`, which may have an id before it."""
    has_id = len(item) == 4 and _extent(item[1:3])
    names = ["id"] * bool(has_id) + ["start", "end", "label"]
    return dict(zip(names, item, strict=False)) | (
        {"more": item[len(names) :]} if len(item) > len(names) else {}
    )


def _take(fields: Object, *keys: str) -> str | None:
    """Remove and return the first of these that is a string or a number. A null is dropped."""
    for key in keys:
        if key in fields and isinstance(fields[key], str | None):
            value: str | None = fields.pop(key)
            if value is not None:
                return value
    return None


def _layer(fields: Object, default: str) -> str:
    name = _take(fields, "layer")
    return default if name is None else name


def _extent(pair: Any) -> Extent | None:
    if not isinstance(pair, list) or len(pair) != 2:
        return None
    start, end = (whole_number(each) if isinstance(each, str) else None for each in pair)
    return None if start is None or end is None else (start, end)


def merged(fields: Object, key: str) -> Features:
    """The object under `key`, and all other fields after it."""
    own = fields.pop(key) if isinstance(fields.get(key), dict) else {}
    features = {name: as_value(value) for name, value in own.items()}
    for name, value in fields.items():
        features[free_name(name, features)] = as_value(value)
    return features
