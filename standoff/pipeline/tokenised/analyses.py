"""The features that `ana` and `msd` stand for, read from the nodes of the markup."""

from collections.abc import Iterator, Sequence

from more_itertools import map_reduce

from standoff.formats.tei.features import ATOMS, VALUES
from standoff.inputs.limits import check_feature_depth
from standoff.model import ASIDE, Features, Layer, Span, Value
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import features_of, tag_feature
from standoff.model.vocabulary.tei import STAND_OFF, is_ours
from standoff.model.xmltext import local_name
from standoff.pipeline.tokenised.words import is_token, sum_features
from standoff.problems import StandoffError

_MOST_VALUES = 10_000  # that one `ana` may lead to, since structures can share their values


class Analyses:
    def __init__(self, markup: Layer, text: str) -> None:
        self._file = markup.file
        self._text = text
        self._nodes = {node.id: node for node in markup.spans if node.id}
        self._children = map_reduce(markup.spans, lambda node: node.parent)
        self._values_read = 0
        self._is_ours = False
        self._open: list[str | None] = []
        """The ids of the values that are being read, the innermost last."""

    def resolve(self, element: Span) -> Features:
        """An element's features, with those of each `fs` in place of the pointer to it.

        Any other pointer gives its name, as a tag. `join` goes, since the text will show it.
        """
        features = dict(element.features)
        features.pop("join", None)
        tags = []
        for pointer in str(features.pop("ana", "")).split():
            target = self._target(pointer)
            if target is None or local_name(target.type) not in ("fs", "f"):
                tags.append(_name_in(pointer))
                continue
            analysis = self._analysis(target)
            if is_token(element) and not self._is_ours and not tag_feature(features | analysis):
                tags.append(_name_in(pointer))  # in a library, a structure's id is its tag
            for name, value in analysis.items():
                if features.setdefault(name, value) != value:
                    features[f"ana.{name}"] = value
        if tags:
            features.setdefault("ana", " ".join(tags))
        return features

    def _target(self, pointer: str) -> Span | None:
        return self._nodes.get(pointer.removeprefix("#"))

    def _analysis(self, structure: Span) -> Features:
        holder = self._nodes.get(structure.parent or "", structure)
        is_stand_off = local_name(holder.type) in STAND_OFF
        self._is_ours = is_stand_off and is_ours(str(holder.features.get("subtype")))
        self._values_read = 0
        return features_of(self._pairs(structure))

    def _pairs(self, node: Span) -> Iterator[tuple[str, Value]]:
        """The features of an `fs`, or the one that an `f` is."""
        attributes = node.features
        if local_name(node.type) == "f":
            spelling = attributes.get("n") if self._is_ours else None
            yield str(spelling or attributes.get("name", "")), self._value(node)
            return
        self._enter(node)
        for name in ("copyOf", "feats"):
            for pointer in str(attributes.get(name, "")).split():
                target = self._target(pointer)
                if target is None or target.id in self._open:
                    yield name, pointer
                else:
                    yield from self._pairs(target)
        for child in self._children.get(node.id, ()):
            if local_name(child.type) == "f":
                yield from self._pairs(child)
        self._open.pop()

    def _value(self, node: Span) -> Value:
        name = local_name(node.type)
        if node.id in self._open:  # a circle
            return f"#{node.id}"
        if name == "fs":
            return features_of(self._pairs(node))
        if name in ATOMS:
            return node.features.get("value", "")
        self._enter(node)
        values = [self._value(each) for each in self._values_in(node)]
        self._open.pop()
        if name == "vNot":
            return {"not": values}
        if name == "vColl" or len(values) > 1:
            return values
        return values[0] if values else node.features.get("fVal", self._characters(node))

    def _values_in(self, node: Span) -> list[Span]:
        if shared := self._target(str(node.features.get("fVal", ""))):
            return [shared]
        return [each for each in self._children.get(node.id, ()) if local_name(each.type) in VALUES]

    def _characters(self, node: Span) -> str:
        asides = (each for each in self._children.get(node.id, ()) if each.type == ASIDE)
        text = node.text_in(self._text) or "".join(str(each.features["value"]) for each in asides)
        return text if self._is_ours else text.strip()

    def _enter(self, node: Span) -> None:
        self._open.append(node.id)
        self._values_read += 1
        check_feature_depth(len(self._open) // 2, self._file or "", node.line)
        if self._values_read > _MOST_VALUES:
            message = f"shared features expand past the limit of {_MOST_VALUES:,} values"
            raise StandoffError(message, self._file, node.line)


def _name_in(pointer: str) -> str:
    """`Ncmpn` for `mte:Ncmpn`, `#Ncmpn` and `tags.xml#Ncmpn`."""
    if "#" in pointer:
        _, _, name = pointer.partition("#")
    elif "://" in pointer:
        name = pointer
    else:
        _, _, name = pointer.partition(":")
    return name or pointer


def add_universal_tags(spans: Sequence[Span]) -> None:
    """Where no word has `pos`, the `UPosTag` in its `msd` serves. Contractions get their sums."""
    words = [span for span in spans if is_token(span) or span.type == ud.PART]
    words = [word for word in words if "ord" not in word.features]
    if not any("pos" in word.features for word in words):
        for word in words:
            for item in str(word.features.get("msd", "")).split("|"):
                name, _, tag = item.partition("=")
                if name.lower() == "upostag":
                    word.features["pos"] = tag
    sum_features(words)
