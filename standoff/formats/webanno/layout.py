"""The header and the rows of a TSV file, and the text that they spell.

The file has each sentence, and not what stands between two. That is filled as INCEpTION fills it,
with a line end and then spaces. Offsets count UTF-16 units, so while the text is laid out, each
character outside the basic plane is held as its two surrogates.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from standoff.formats._shared.last_line import warn_if_open_ended
from standoff.formats.webanno import FORMAT_LINE, has_format_line, is_version_2
from standoff.inputs import limits
from standoff.inputs.source import Source
from standoff.model import Extent, Features
from standoff.model.vocabulary.features import features_of
from standoff.offsets.ruler import ASTRAL
from standoff.problems import shortened

_DECLARATION = re.compile(r"#T_(SP|RL|CH)=(\S+)")
_ROW = re.compile(r"([0-9]+-[0-9]+(?:\.[0-9]+)?)\t([0-9]{1,12})-([0-9]{1,12})\t(.*)")
_CONTROLS = {"t": "\t", "n": "\n", "r": "\r", "f": "\f", "b": "\b"}
_TEXT_ESCAPE = re.compile(r"\\([tnrfb\\\x00-\x1f])")
_OLD_TEXT_ESCAPE = re.compile(r"\\(u[0-9A-Fa-f]{4}|.)")  # Java's, and those of the cells
_VALUE_ESCAPE = re.compile(r"\\([][|_;*tn\\]|->)")


class Declaration(NamedTuple):
    """A line of the header."""

    kind: str
    """SP for spans, RL for relations, CH for chains."""
    type: str
    columns: list[str]
    """A layer with no features has one column all the same, whose name is empty."""
    line: int


@dataclass(slots=True)
class Unit:
    """The row of a token, or of a part of one."""

    id: str
    start: int
    end: int
    form: str
    cells: list[str]
    line: int

    @property
    def is_token(self) -> bool:
        return "." not in self.id

    @property
    def sentence_number(self) -> str:
        number, _, _ = self.id.partition("-")
        return number


@dataclass
class TsvSentence:
    line: int
    text_lines: list[str] = field(default_factory=list)
    comments: list[tuple[str, str]] = field(default_factory=list)
    units: list[Unit] = field(default_factory=list)
    extent: Extent = (0, 0)


@dataclass
class TsvFile:
    declarations: list[Declaration]
    sentences: list[TsvSentence]
    metadata: Features
    text: str


def read_table(source: Source) -> TsvFile:
    source.refuse_binary()
    if is_version_2(source):
        raise source.error("is WebAnno TSV 2, and we read only 3", 1)
    if not has_format_line(source):
        raise source.error("is no WebAnno TSV 3: it does not begin with #FORMAT=WebAnno TSV 3", 1)
    reader = _LineReader(source)
    for number, line in source.lines():
        reader.add(number, line)
    reader.end_sentence(is_last=True)
    if reader.sentences and reader.declarations:
        warn_if_open_ended(source, reader.sentences[-1].units[-1].line, closers="\t_]")
    text = _lay_out(reader.sentences, source)
    return TsvFile(reader.declarations, reader.sentences, features_of(reader.comments), text)


def unescape_value(value: str) -> str:
    return _VALUE_ESCAPE.sub(_unescape, value) if "\\" in value else value


def _unescape(match: re.Match[str]) -> str:
    escaped = match[1]
    if len(escaped) == len("u0000"):
        return chr(int(escaped[1:], 16))
    return _CONTROLS.get(escaped, escaped)


class _LineReader:
    def __init__(self, source: Source) -> None:
        self.declarations: list[Declaration] = []
        self.sentences: list[TsvSentence] = []
        self.comments: list[tuple[str, str]] = []
        """Those of the header that are none of the format's own."""
        self._source = source
        self._width = 0
        self._is_in_header = True
        self._has_format = False
        self._last_skipped = 0
        self._sentence: TsvSentence | None = None

    def add(self, number: int, line: str) -> None:
        if row := _ROW.fullmatch(line):
            self._add_unit(row, number)
        elif not line.strip():
            self._is_in_header = not self._has_format
        elif version := FORMAT_LINE.match(line):
            self._check_format(version[1], number)
        elif line.startswith("#T_"):
            self._declare(line, number)
        elif line.startswith("#"):
            self._add_comment(line, number)
        else:
            self._refuse_if_cut(number, line)
            message = f"{shortened(line)} is no row of WebAnno TSV; skipped"
            self._source.warn(message, number, kind="malformed")
            self._last_skipped = number

    def end_sentence(self, *, is_last: bool = False) -> None:
        sentence = self._sentence
        self._sentence = None
        if sentence and sentence.units:
            self.sentences.append(sentence)
        elif sentence and is_last and sentence.text_lines:
            message = "is cut short: its last sentence has no tokens"
            if self._last_skipped > sentence.line:
                message = "has a sentence whose rows are not a number, offsets and a token, in tabs"
            raise self._source.error(message, sentence.line)
        elif sentence:
            self._source.warn("a comment has no sentence; ignored", sentence.line, kind="malformed")

    def _refuse_if_cut(self, number: int, line: str) -> None:
        if number == self._source.once(_last_line_number):
            self._source.refuse_if_cut(number, line)

    def _check_format(self, version: str, number: int) -> None:
        if version.partition(".")[0] != "3":
            raise self._source.error(f"is WebAnno TSV {version}, and we read only 3", number)
        if self._has_format:
            raise self._source.error("has a second #FORMAT; a file holds one document", number)
        self._has_format = True

    def _declare(self, line: str, number: int) -> None:
        match = _DECLARATION.fullmatch(line.rstrip())
        if match is None or self.sentences or self._sentence:
            self._refuse_if_cut(number, line)
            raise self._source.error(f"{shortened(line)} declares no layer of a header", number)
        type_, *columns = match[2].split("|")
        columns = [column for column in columns if column] or [""]
        self.declarations.append(Declaration(match[1], type_, columns, number))
        self._width += len(columns)

    def _add_comment(self, line: str, number: int) -> None:
        key, equals, value = line.removeprefix("#").partition("=")
        if not equals:
            key, value = "comment", key
        if self._is_in_header and key not in ("Text", "Sentence.id"):
            self.comments.append((key.strip(), value.strip()))
            return
        self._is_in_header = False
        if self._sentence and self._sentence.units:
            self.end_sentence()
        sentence = self._sentence = self._sentence or TsvSentence(number)
        if key == "Text":
            sentence.text_lines.append(value.rstrip("\t"))  # a tab of the text is escaped
        elif key == "Sentence.id":
            sentence.comments.append(("id", _TEXT_ESCAPE.sub(_unescape, value.rstrip("\t"))))
        else:
            sentence.comments.append((key.strip(), value.strip()))

    def _add_unit(self, row: re.Match[str], number: int) -> None:
        form, *cells = row[4].split("\t")
        while cells and not cells[-1].strip() and len(cells) > self._width:
            cells.pop()
        if len(cells) != self._width:
            message = f"has {len(cells)} cells after its token, and the header has {self._width}"
            if len(cells) < self._width:
                self._refuse_if_cut(number, row[0])
            raise self._source.error(f"the row {row[1]} {message}", number)
        unit = Unit(row[1], int(row[2]), int(row[3]), _widen(form), cells, number)
        if self._sentence and self._sentence.units:
            previous = self._sentence.units[-1]
            is_apart = number > previous.line + 1
            if is_apart and previous.sentence_number != unit.sentence_number:
                self.end_sentence()  # the next one has no #Text
        sentence = self._sentence = self._sentence or TsvSentence(number)
        if not (unit.is_token or sentence.units):
            raise self._source.error(f"the row {unit.id} is part of no token", number)
        sentence.units.append(unit)


def _last_line_number(source: Source) -> int:
    return sum(1 for _ in source.lines())


def _widen(text: str) -> str:
    return text if text.isascii() else ASTRAL.sub(_as_surrogates, text)


def _as_surrogates(match: re.Match[str]) -> str:
    high, low = divmod(ord(match[0]) - 0x10000, 0x400)
    return chr(0xD800 + high) + chr(0xDC00 + low)


def _lay_out(sentences: list[TsvSentence], source: Source) -> str:
    """The text. Sentences get their extents, and rows that do not fit it get new offsets."""
    parts: list[str] = []
    length = 0
    filled = 0
    for sentence in sentences:
        tokens = [unit for unit in sentence.units if unit.is_token]
        text, extents = _fit_tokens(sentence, tokens, source)
        first_start, _ = extents[0]
        start = tokens[0].start - first_start
        if start < length:
            start = length + 1 if parts else 0
            message = f"the offsets of the sentence lie too early; it is moved to {start}"
            source.warn(message, tokens[0].line, kind="offsets")
        filled += start - length
        if filled > limits.EXPANSION_FREE + limits.EXPANSION_RATIO * (length - filled):
            raise source.error(f"the offset {start} lies far beyond the text", tokens[0].line)
        if start > length:
            parts.append(("\n" if parts else "").ljust(start - length))
        parts.append(text)
        length = start + len(text)
        sentence.extent = start, length
        _move_units(sentence, iter(extents))
        _, last_end = extents[-1]
        if sentence is sentences[-1] and text[last_end:].strip():
            message = "may be cut short: the last words of its #Text have no rows"
            source.warn(message, sentence.units[-1].line, kind="malformed")
    return "".join(parts).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _move_units(sentence: TsvSentence, extents: Iterator[Extent]) -> None:
    """A part of a token moves with its token."""
    sentence_start, _ = sentence.extent
    shift = 0
    for unit in sentence.units:
        if unit.is_token:
            start, end = next(extents)
            shift = sentence_start + start - unit.start
            unit.start, unit.end = sentence_start + start, sentence_start + end
        else:
            unit.start += shift
            unit.end += shift


def _fit_tokens(
    sentence: TsvSentence, tokens: list[Unit], source: Source
) -> tuple[str, list[Extent]]:
    """A sentence's text, and where its tokens stand in that."""
    spellings = _spellings(_widen("\n".join(sentence.text_lines)))
    for text in spellings:
        indent = len(text) - len(text.lstrip())
        for origin in dict.fromkeys([tokens[0].start, tokens[0].start - indent]):
            if all(_stands_at(token, text, origin) for token in tokens):
                return text, [(token.start - origin, token.end - origin) for token in tokens]
    for text in spellings:
        if extents := _search(tokens, text):
            message = "the offsets of the tokens do not fit #Text; they are placed by their forms"
            source.warn(message, sentence.line, kind="offsets")
            return text, extents
    message = "#Text lacks some of its tokens; the sentence is rebuilt from them"
    source.warn(message, sentence.line, kind="quote")
    return _rebuild(tokens)


def _spellings(written: str) -> list[str]:
    """What #Text may mean. The escapes differ between versions, and other tools use none."""
    if "\\" not in written:
        return [written]
    return [_TEXT_ESCAPE.sub(_unescape, written), _OLD_TEXT_ESCAPE.sub(_unescape, written), written]


def _stands_at(token: Unit, text: str, origin: int) -> bool:
    if not origin <= token.start <= token.end <= origin + len(text):
        return False
    found = text[token.start - origin : token.end - origin]
    return found == token.form or found in _spellings(token.form)


def _search(tokens: list[Unit], text: str) -> list[Extent] | None:
    extents = []
    end = 0
    for token in tokens:
        places = [(text.find(form, end), len(form)) for form in _spellings(token.form)]
        places = [(start, length) for start, length in places if start >= 0]
        if not places:
            return None
        start, length = min(places)
        end = start + length
        extents.append((start, end))
    return extents


def _rebuild(tokens: list[Unit]) -> tuple[str, list[Extent]]:
    """The forms, with a space wherever their offsets leave a gap."""
    text = ""
    extents = []
    previous_end = tokens[0].start
    for token in tokens:
        if token.start != previous_end:
            text += " "
        extents.append((len(text), len(text) + len(token.form)))
        text += token.form
        previous_end = token.end
    return text, extents
