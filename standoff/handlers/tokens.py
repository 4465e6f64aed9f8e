"""The base of the token outputs: finds the tokens, their tags, and where sentences break."""

from abc import ABC, abstractmethod
from collections import deque
from dataclasses import dataclass
from heapq import heappop, heappush
from typing import Any, TextIO

from standoff.model.events import Outline, Start
from standoff.model.handler import Handler
from standoff.model.vocabulary.types import SENTENCE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import flattened, local_name
from standoff.problems import StandoffError, counted, note, warn


@dataclass(slots=True)
class Token:
    start: int
    end: int
    word: str
    features: dict[str, str]


def token_layer(outline: Outline) -> tuple[str, frozenset[str]]:
    """The layer whose tokens an output uses, and their types. The markup's come last."""
    found = {
        name: tokens
        for name in sorted(outline.layers, key=lambda name: name == outline.markup)
        if (tokens := frozenset(t for t in outline.layers[name] if local_name(t) in TOKEN_TYPES))
    }
    if not found:
        layers = "; ".join(
            f"{name} ({', '.join(type_ for type_, _ in types.most_common(4)) or 'no spans'})"
            for name, types in outline.layers.items()
        )
        message = (
            f"this output needs tokens (of type {', '.join(sorted(TOKEN_TYPES))}), and no selected"
            f" layer has any. The layers are: {layers or 'none'}"
        )
        raise StandoffError(message, outline.text_file)
    first, *others = found
    if others:
        message = f"the tokens are those of layer {first}, not of {', '.join(others)} (-l chooses)"
        note(message, outline.text_file, kind="token-layer")
    return first, found[first]


class TokenHandler(Handler, ABC):
    """Calls `write_token` for each token, and `end_sentence` after each sentence."""

    outline: Outline

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self.layer = ""
        self.feature_names: list[str] = []
        self._token_types = self._sentence_types = frozenset[str]()
        self._waiting: deque[Token] = deque()
        self._breaks: list[int] = []
        self._previous: Token | None = None
        self._blank = 0

    def begin(self) -> None:
        """The outline and the token layer are known."""

    def other_span(self, event: Start) -> None:
        """A span that is no token. It is seen before each token that it touches is written."""

    @abstractmethod
    def write_token(self, token: Token, starts_sentence: bool) -> None: ...

    @abstractmethod
    def end_sentence(self) -> None: ...

    def startElement(self, name: str, attrs: Any) -> None:
        if attrs.outline:
            self._start(attrs.outline)
        event = attrs.event
        if not isinstance(event, Start) or not event.is_first or not event.layer:
            return
        while self._waiting and self._waiting[0].end <= event.start:
            self._write(self._waiting.popleft())
        extents, type_ = event.extents, event.span.type
        if type_ in self._sentence_types and extents[-1][1] > extents[0][0]:
            heappush(self._breaks, extents[0][0])
            heappush(self._breaks, extents[-1][1])
        if event.layer != self.layer or type_ not in self._token_types:
            self.other_span(event)
        elif word := " ".join(w for a, b in extents for w in self.outline.text[a:b].split()):
            features = dict(flattened(event.span.features))
            self._waiting.append(Token(extents[0][0], extents[-1][1], word, features))
        elif event.layer != self.outline.markup:  # the markup's are words outside the text
            self._blank += 1

    def endDocument(self) -> None:
        while self._waiting:
            self._write(self._waiting.popleft())
        if self._previous:
            self.end_sentence()
        if self._blank:
            self.warn(f"{counted(self._blank, 'token')} with no visible characters left out")

    def warn(self, message: str, layer: str | None = None, line: int | None = None) -> None:
        warn(message, self.outline.files[layer or self.layer], line, kind="loss")

    def _start(self, outline: Outline) -> None:
        self.outline = outline
        self.layer, self._token_types = token_layer(outline)
        self.feature_names = outline.feature_names(self.layer, self._token_types)
        types = {
            t for types in outline.layers.values() for t in types if local_name(t) in SENTENCE_TYPES
        }
        # Lines of verse stand in for sentences only where there are none.
        self._sentence_types = frozenset({t for t in types if local_name(t) != "l"} or types)
        self.begin()

    def _write(self, token: Token) -> None:
        previous, is_break = self._previous, False
        while self._breaks and self._breaks[0] <= token.start:
            heappop(self._breaks)
            is_break = True
        if previous and not self._sentence_types:
            is_break = "\n" in self.outline.text[previous.end : token.start]
        if previous and is_break:
            self.end_sentence()
        self.write_token(token, is_break or previous is None)
        self._previous = token
