"""A document's tokens as spaCy needs them: they cover the text, and each has one head."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from standoff.model import Document, Layer, Link, Span, name_in_messages
from standoff.model.losses import Losses
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import (
    ENHANCED,
    ROLES,
    SPELLING,
    has_dependency_roles,
    tag_feature,
)
from standoff.model.vocabulary.types import TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.problems import StandoffError

_PARTS_OF_SPEECH = ud.UNIVERSAL_TAGS | {"CONJ", "EOL", "SPACE"}  # spaCy refuses any other
_MORPHOLOGY = re.compile(r"[^\s=|]+=[^\s=|]+(\|[^\s=|]+=[^\s=|]+)*")
_WORD_OR_SPACE = re.compile(r"\S+|\s+")
_SAID_BY_PLACE_AND_HEAD = ("ord", "head", "dep", "deprel", SPELLING)


@dataclass
class SpacyToken:
    start: int
    end: int
    span: Span | None = None
    """None if it only fills a gap between the document's tokens."""
    attributes: dict[str, str] = field(default_factory=dict)
    """Under spaCy's names: tag, pos, morph, lemma, norm and dep."""
    head: int | None = None


def is_in_group(span: Span) -> bool:
    """Whether it came from a span group, and goes back there whatever its label is."""
    spelling = span.features.get(SPELLING)
    return isinstance(spelling, dict) and "group" in spelling


def is_token(span: Span) -> bool:
    return local_name(span.type) in TOKEN_TYPES and not is_in_group(span)


class Tokenisation:
    """The tokens of the first layer that has any. The document's ids must be unique.

    `Doc.from_json` works the white space out by itself, and fails unless it gets just that. So
    `is_for_json` gives up the tokens of white space that would not fit.
    """

    def __init__(self, document: Document, losses: Losses, *, is_for_json: bool) -> None:
        self._text = document.text
        self._losses = losses
        self._is_for_json = is_for_json
        self.tokens: list[SpacyToken] = []
        self.used_ids: set[str | None] = set()
        """Of the spans and links that have been dealt with here."""
        self._numbers: dict[str | None, int] = {}
        """From the id of a token or of a word in it, to the token's place."""

        layer = next((each for each in document.layers if any(map(is_token, each))), None)
        if layer is None and self._text.strip():
            message = "-t spacy needs tokens, and this has none; --tokenize adds them"
            raise StandoffError(message, name_in_messages(document))
        self._lay_out(layer or Layer(""))
        self._attach([link for each in document.layers for link in each.links])

    def _lay_out(self, layer: Layer) -> None:
        parts: dict[str | None, list[Span]] = {}
        for span in layer:
            if span.type == ud.PART:
                parts.setdefault(span.parent, []).append(span)
        for token in sorted(filter(is_token, layer)):
            words = parts.get(token.id, [])
            self.used_ids.update(each.id for each in (token, *words))
            if words and all(word.end > word.start for word in words):
                for word in sorted(words):
                    self._add(word)
            elif self._add(token):
                self._losses.add("word", "of multiword tokens joined", len(words))
                self._numbers.update({word.id: len(self.tokens) - 1 for word in words})
        self._fill_gap(len(self._text))

    @property
    def _end(self) -> int:
        return self.tokens[-1].end if self.tokens else 0

    def _add(self, span: Span) -> bool:
        start, end = span.start, span.end
        form = self._text[start:end]
        if self._is_for_json and form.isspace():
            if not self._is_whole_gap(start, end):
                self._losses.add("token", "of white space laid out anew")
                return False
        elif self._is_for_json and form != form.strip():
            start, end = end - len(form.lstrip()), start + len(form.rstrip())
            self._losses.add("token", "with gaps or white space written otherwise")
        if start == end or start < self._end:
            self._losses.add("token", "left out (empty, or inside another)")
            return False
        self._fill_gap(start)
        self._numbers[span.id] = len(self.tokens)
        self.tokens.append(SpacyToken(start, end, span, self._attributes(span)))
        return True

    def _is_whole_gap(self, start: int, end: int) -> bool:
        """Whether this is all the white space between two words, less a space after the first."""
        before = self._text[self._end : start]
        has_word_before = bool(self.tokens) and not self._text[self._end - 1].isspace()
        expected = " " if has_word_before and self._text.startswith(" ", self._end) else ""
        is_first = has_word_before or not self.tokens
        return is_first and before == expected and not self._text[end : end + 1].isspace()

    def _fill_gap(self, end: int) -> None:
        """One space after a token is part of that token. Anything else needs one of its own."""
        for match in _WORD_OR_SPACE.finditer(self._text, self._end, end):
            start = match.start()
            if self.tokens and match[0].startswith(" "):
                start += 1
            if start < match.end():
                self.tokens.append(SpacyToken(start, match.end()))
                self._losses.note_if(not match[0].isspace(), "word", "between tokens made a token")

    def _attributes(self, span: Span) -> dict[str, str]:
        features = {
            name: str(value)
            for name, value in span.features.items()
            if name not in _SAID_BY_PLACE_AND_HEAD and not isinstance(value, dict | list)
        }
        attributes = {}
        for attribute, name in _sources_of_attributes(features):
            if attribute not in attributes and name in features:
                attributes[attribute] = features.pop(name)
        if "tag" not in attributes and (name_of_tag := tag_feature(features)):
            attributes["tag"] = features.pop(name_of_tag)
        if self._is_for_json and "norm" in attributes:
            features["norm"] = attributes.pop("norm")
        if relation := span.features.get("dep"):
            attributes["dep"] = str(relation)
        elif relation := span.features.get("deprel"):
            attributes["dep"] = "ROOT" if relation == "root" else str(relation)
        nested = [name for name, value in span.features.items() if isinstance(value, dict | list)]
        self._losses.add("feature", count=len({*features, *nested} - {SPELLING}))
        return attributes

    def _attach(self, links: list[Link]) -> None:
        """Give each token the first head that a dependency offers."""
        for link in filter(_is_dependency, links):
            head, dependent = (self._numbers.get(target) for target in link.targets)
            if head is None or dependent is None or head == dependent:
                continue
            token = self.tokens[dependent]
            if token.head is None and not self._descends_from(head, dependent):
                token.head = head
                token.attributes["dep"] = link.type
                self.used_ids.add(link.id)
                others = link.features.keys() - {ROLES, SPELLING}
                self._losses.add("feature", "of dependencies left out", len(others))
        if any("dep" in token.attributes for token in self.tokens):
            self._attach_fillers()

    def _descends_from(self, number: int | None, ancestor: int) -> bool:
        while number is not None and number != ancestor:
            number = self.tokens[number].head
        return number is not None

    def _attach_fillers(self) -> None:
        """As spaCy's parser does with white space. With no head, each would be a sentence."""
        nearest = next(number for number, token in enumerate(self.tokens) if token.span)
        for number, token in enumerate(self.tokens):
            if token.span:
                nearest = number
            else:
                token.head = nearest
                token.attributes["dep"] = "dep"


def _sources_of_attributes(features: dict[str, str]) -> Iterator[tuple[str, str]]:
    """Each attribute with a feature that may give it, the likelier first."""
    for name in ("pos", "upos"):
        if features.get(name) in _PARTS_OF_SPEECH:
            yield "pos", name
    for name in ("morph", "feats"):
        if _MORPHOLOGY.fullmatch(features.get(name, "")):
            yield "morph", name
    yield from (("tag", "tag"), ("tag", "xpos"), ("lemma", "lemma"), ("lemma", "base"))
    yield "norm", "norm"


def _is_dependency(link: Link) -> bool:
    return has_dependency_roles(link) and len(link.targets) == 2 and ENHANCED not in link.features
