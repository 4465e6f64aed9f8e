"""The sentences of a CoNLL-U file, with every column as the file spells it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from standoff.inputs.source import Source
from standoff.model import Features
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import SPELLING
from standoff.problems import counted, shortened

_ENTITY_FIELDS = "eid-etype-head-other"
_BEFORE_FIRST_ROW = (0, 0, 0)
_FIRST_WORD = (1, 0, 0)
"""As `ud.parse_id` sorts ids. `1-2` comes before this, and `1` after it."""


@dataclass(slots=True, eq=False)
class Row:
    """A line with the ten columns: a word, a multiword token or an empty node."""

    ord: str
    form: str
    columns: Features
    """Those that are not `_`, less the form."""
    line: int
    type: str = ud.TOKEN
    parts: "list[Row]" = field(default_factory=list)
    start: int = 0
    end: int = 0

    def misc(self, name: str) -> str | None:
        """The value of one item in the column MISC."""
        misc = str(self.columns.get("misc", ""))
        if name not in misc:
            return None
        for item in misc.split("|"):
            key, _, value = item.partition("=")
            if key == name:
                return value
        return None


@dataclass(eq=False)
class ParsedSentence:
    line: int
    comments: Features = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    declarations: Features = field(default_factory=dict)
    """The `global.…` comments that hold for it, which may stand in an earlier sentence."""

    @property
    def entity_fields(self) -> str:
        """The names of the fields in CorefUD's brackets."""
        return str(self.declarations.get(ud.ENTITY_DECLARATION, _ENTITY_FIELDS))

    @property
    def tokens(self) -> list[Row]:
        """The rows whose forms stand in the text."""
        return [row for row in self.rows if row.type == ud.TOKEN]

    def starts(self, unit: str) -> bool:
        return ud.starts(unit, self.comments)


def read_sentences(source: Source) -> Iterator[ParsedSentence]:
    source.refuse_xml("CoNLL-U")
    reader = _SentenceReader(source)
    has_sentences = False
    for number, line in source.lines():
        line = line.lstrip(" \t\ufeff")
        if not line.startswith("#"):
            line = line.rstrip(" ")
        if reader.sentence.rows and reader.is_ended_by(line):
            yield reader.take_sentence()
            has_sentences = True
        if line:
            reader.add_line(number, line)
    if not has_sentences and not reader.sentence.rows:
        if not source.head.strip():
            raise source.error("is empty")
        raise source.error("has no line with the ten columns of CoNLL-U", reader.sentence.line)
    yield from reader.finish()


class _SentenceReader:
    def __init__(self, source: Source) -> None:
        self.sentence = ParsedSentence(0)
        self._source = source
        self._column_names: list[str] = list(ud.COLUMNS)
        self._bad_line: tuple[int, str] | None = None
        """The latest line, if it is no row. It is reported late, since the file may end in it."""
        self._remarks = 0
        self._last_place = _BEFORE_FIRST_ROW
        self._multiword: Row | None = None
        self._last_word_of_multiword = 0

    def is_ended_by(self, line: str) -> bool:
        """Not every file has a blank line after each sentence."""
        if not line or line.startswith(("# sent_id", "# newdoc", "# newpar", "# text =")):
            return True
        return line.startswith(("1\t", "1-")) and self._last_place >= _FIRST_WORD

    def take_sentence(self) -> ParsedSentence:
        """Hand over the sentence so far, and begin the next."""
        finished = self.sentence
        self.sentence = ParsedSentence(0, declarations=finished.declarations)
        self._remarks = 0
        self._last_place = _BEFORE_FIRST_ROW
        self._multiword = None
        return finished

    def add_line(self, number: int, line: str) -> None:
        self._report_bad_line()
        if not self.sentence.line:
            self.sentence.line = number
        if line.startswith("#"):
            self._add_comment(line)
        elif not self._add_row(number, line):
            self._bad_line = number, line

    def finish(self) -> Iterator[ParsedSentence]:
        """At the end of the file: the last sentence, if no blank line has ended it."""
        if self._bad_line:
            number, line = self._bad_line
            self._source.refuse_if_cut(number, line)
        self._report_bad_line()
        if self.sentence.rows:
            yield self.take_sentence()
        elif self.sentence.comments:
            message = "ends in comments that belong to no sentence; it may be cut short"
            self._source.warn(message, self.sentence.line, kind="malformed")

    def _report_bad_line(self) -> None:
        if self._bad_line:
            number, line = self._bad_line
            self._bad_line = None
            wanted = counted(len(self._column_names), "column")
            message = f"{shortened(line)} is no row of {wanted} with the next id; skipped"
            self._source.warn(message, number, kind="malformed")

    def _add_comment(self, line: str) -> None:
        """One that has no key of its own is kept whole, as `comment`, `comment2`, ..."""
        key, value = ud.split_comment(line)
        comments = self.sentence.comments
        is_pair = bool(key and value) or (key in ud.BARE_COMMENTS and "=" not in line)
        is_key_free = key not in (*comments, SPELLING) and not ud.REMARK.fullmatch(key)
        if not (is_pair and is_key_free):
            self._remarks += 1
            key = "comment" if self._remarks == 1 else f"comment{self._remarks}"
            value = line[1:].removeprefix(" ").rstrip("\t ")
        comments[key] = value
        if line != ud.spell_comment(key, value):
            spelling = comments.setdefault(SPELLING, {})
            if isinstance(spelling, dict):
                spelling[key] = line
        if key.startswith(ud.DECLARATION):
            self.sentence.declarations = {**self.sentence.declarations, key: value}
        if key == ud.COLUMN_DECLARATION:
            self._column_names = ud.column_names(value)

    def _add_row(self, number: int, line: str) -> bool:
        """Returns False if the line has other columns, or an id that is out of order."""
        cells = line.split("\t") if "\t" in line else line.split()
        width = len(self._column_names)
        if len(cells) < width or "".join(cells[width:]).strip():
            return False
        columns = dict(zip(self._column_names, cells, strict=False))
        ord_ = columns.pop("ord", str(len(self.sentence.rows) + 1)).strip()
        form = columns.pop("form", "_")
        place = ud.parse_id(ord_)
        if place is None or place <= self._last_place:
            return False
        self._last_place = place
        given = {name: cell for name, cell in columns.items() if cell and cell != "_"}
        row = Row(ord_, form, {"ord": ord_, **given}, number)
        self._classify(row, place)
        self.sentence.rows.append(row)
        return True

    def _classify(self, row: Row, place: tuple[int, int, int]) -> None:
        """Tell by its id whether a row is a multiword token, one of its words or an empty node."""
        word, rank, last_word = place
        if rank < 0:  # 4-5
            self._multiword = row
            self._last_word_of_multiword = last_word
        elif rank > 0:  # 4.1
            row.type = ud.EMPTY
        elif self._multiword and word <= self._last_word_of_multiword:
            row.type = ud.PART
            self._multiword.parts.append(row)
