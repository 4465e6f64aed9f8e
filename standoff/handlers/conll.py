"""A token a line with its features, and a BIO column for each other layer."""

from dataclasses import dataclass, field

from standoff.handlers.tokens import Token, TokenHandler
from standoff.model.events import Start
from standoff.model.vocabulary.types import STRUCTURE_TYPES, TOKEN_TYPES
from standoff.model.xmltext import local_name
from standoff.problems import counted


@dataclass
class _Column:
    """One layer's spans around the current token."""

    active: list[Start] = field(default_factory=list)
    shown: Start | None = None
    seen: set[Start] = field(default_factory=set)
    hidden: set[Start] = field(default_factory=set)
    lost: int = 0
    first_lost: int | None = None

    def label(self, token: Token) -> str:
        self.retire(token.start)
        covering = [
            event
            for event in self.active
            if any(start < token.end and end > token.start for start, end in event.extents)
        ]
        # Structure is of use from the inside, and phrases from the outside.
        phrases = [event for event in covering if event.span.type not in STRUCTURE_TYPES]
        previous, self.shown = self.shown, next(iter(phrases or covering[::-1]), None)
        self.seen.update(covering)
        self.hidden.update(event for event in covering if event is not self.shown)
        if self.shown is None:
            return "O"
        return f"{'I' if self.shown is previous else 'B'}-{_cell(self.shown.span.type)}"

    def retire(self, offset: float) -> None:
        for event in [event for event in self.active if event.extents[-1][1] <= offset]:
            self.active.remove(event)
            if event in self.hidden or event not in self.seen:
                self.lost += 1
                self.first_lost = self.first_lost or event.span.line
            self.seen.discard(event)
            self.hidden.discard(event)


class ConllHandler(TokenHandler):
    suffix = ".conll"

    def begin(self) -> None:
        self._columns = {
            name: _Column()
            for name, types in self.outline.layers.items()
            if not types or any(local_name(type_) not in TOKEN_TYPES for type_ in types)
        }
        names = ("FORM", *self.feature_names, *self._columns)
        self.out.write(f"# global.columns = {' '.join('_'.join(name.split()) for name in names)}\n")

    def other_span(self, event: Start) -> None:
        # What is outside the text, or around all of it, says nothing about a token.
        length = event.end - event.start
        is_frame = event.layer == self.outline.markup and length in (0, len(self.outline.text))
        if event.layer in self._columns and not is_frame:
            self._columns[event.layer].active.append(event)

    def write_token(self, token: Token, starts_sentence: bool) -> None:
        features = (_cell(token.features.get(name, "")) for name in self.feature_names)
        labels = (column.label(token) for column in self._columns.values())
        self.out.write("\t".join([token.word, *features, *labels]) + "\n")

    def end_sentence(self) -> None:
        self.out.write("\n")

    def endDocument(self) -> None:
        super().endDocument()
        for name, column in self._columns.items():
            column.retire(float("inf"))
            if column.lost:
                message = (
                    f"BIO cannot hold {counted(column.lost, 'span')} of layer {name} whole:"
                    " they are nested in or overlap others, or cover no token"
                )
                self.warn(message, name, column.first_lost)


def _cell(value: str) -> str:
    return " ".join(value.split()) or "_"
