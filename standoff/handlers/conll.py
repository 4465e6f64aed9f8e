"""A token a line with its features, and a BIO column for each other layer."""

from dataclasses import dataclass, field
from typing import Any

from standoff.handlers.tokens import Token, TokenHandler, end_of
from standoff.model.events import Linked, Start
from standoff.model.vocabulary.types import STRUCTURE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.problems import counted


@dataclass
class _Column:
    """One layer's spans around the current token."""

    active: list[Start] = field(default_factory=list)
    """The spans that have begun and not ended, the outermost first."""
    shown: Start | None = None
    """The span that gave the last token its label."""
    seen: set[Start] = field(default_factory=set)
    """The active spans that have covered a token."""
    hidden: set[Start] = field(default_factory=set)
    """The active spans that have covered a token whose label was another's."""
    widened: set[Start] = field(default_factory=set)
    """The spans that begin or end inside a token, and so gain the rest of it."""
    lost: int = 0
    first_lost_line: int | None = None

    def label(self, token: Token) -> str:
        self.close_until(token.start)
        covering = [event for event in self.active if _covers(event, token)]
        previous = self.shown
        self.shown = _span_to_show(covering)
        self.seen.update(covering)
        self.hidden.update(event for event in covering if event is not self.shown)
        if self.shown is None:
            return "O"
        if not _covers_whole(self.shown, token):
            self.widened.add(self.shown)
        prefix = "I" if self.shown is previous else "B"
        return f"{prefix}-{_cell(self.shown.span.type)}"

    def close_until(self, offset: float) -> None:
        """Forget the spans that have ended by `offset`, and count those not shown whole."""
        ended = [event for event in self.active if end_of(event) <= offset]
        for event in ended:
            self.active.remove(event)
            if event in self.hidden or event not in self.seen:
                self.lost += 1
                self.first_lost_line = self.first_lost_line or event.span.line
            self.seen.discard(event)
            self.hidden.discard(event)


def _covers(event: Start, token: Token) -> bool:
    return any(start < token.end and end > token.start for start, end in event.extents)


def _covers_whole(event: Start, token: Token) -> bool:
    return any(start <= token.start and token.end <= end for start, end in event.extents)


def _span_to_show(covering: list[Start]) -> Start | None:
    """A column has room for one span: the outermost phrase, or else the innermost structure."""
    for event in covering:
        if event.span.type not in STRUCTURE_TYPES:
            return event
    return covering[-1] if covering else None


class ConllHandler(TokenHandler):
    name = "conll"
    suffix = ".conll"
    common_options = frozenset({"overlap", "priority", "rename"})

    def startElement(self, name: str, attrs: Any) -> None:
        super().startElement(name, attrs)
        if isinstance(attrs.event, Linked):
            self.losses.note("link", "left out, as BIO has only spans")

    def begin(self) -> None:
        self._columns = {
            name: _Column()
            for name, types in self.outline.layers.items()
            if not types or any(local_name(type_) not in TOKEN_TYPES for type_ in types)
        }
        names = ["_".join(name.split()) for name in ("FORM", *self.feature_names, *self._columns)]
        self.out.write(f"# global.columns = {' '.join(names)}\n")

    def other_span(self, event: Start) -> None:
        # Markup that is outside the text, or around all of it, says nothing about a token.
        length = event.end - event.start
        is_frame = event.layer == self.outline.markup and length in (0, len(self.outline.text))
        if event.layer in self._columns and not is_frame:
            self._columns[event.layer].active.append(event)
            if event.span.features:
                self.losses.note("span", "written without features, as BIO has only types")

    def write_token(self, token: Token, starts_sentence: bool) -> None:
        features = (_cell(token.features.get(name, "")) for name in self.feature_names)
        labels = (column.label(token) for column in self._columns.values())
        self.out.write("\t".join([token.word, *features, *labels]) + "\n")

    def end_sentence(self) -> None:
        self.out.write("\n")

    def endDocument(self) -> None:
        super().endDocument()
        for name, column in self._columns.items():
            column.close_until(float("inf"))
            if column.widened:
                spans = counted(len(column.widened), "span")
                first_line = min(event.span.line or 0 for event in column.widened)
                self.warn(
                    f"BIO widens {spans} of layer {name} to whole tokens", name, first_line or None
                )
            if column.lost:
                message = (
                    f"BIO cannot hold {counted(column.lost, 'span')} of layer {name} whole:"
                    " they are nested in or overlap others, or cover no token"
                )
                self.warn(message, name, column.first_lost_line)


def _cell(value: str) -> str:
    return " ".join(value.split()) or "_"
