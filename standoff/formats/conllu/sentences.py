"""The sentences of a CoNLL-U file, with every column as the file spells it."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from standoff.inputs.source import Source
from standoff.model import Features
from standoff.model.vocabulary import conllu as ud
from standoff.problems import counted, shortened

_ENTITY_FIELDS = "eid-etype-head-other"
_OLDER_NAMES = {"id": "ord", "upostag": "upos", "xpostag": "xpos"}


@dataclass(slots=True, eq=False)
class Row:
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
        misc = str(self.columns.get("misc", ""))
        if name not in misc:
            return None
        pairs = (item.partition("=") for item in misc.split("|"))
        return next((value for key, _, value in pairs if key == name), None)


@dataclass(eq=False)
class Sentence:
    line: int
    comments: Features = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    entity_fields: str = _ENTITY_FIELDS

    @property
    def tokens(self) -> list[Row]:
        """The rows whose forms stand in the text."""
        return [row for row in self.rows if row.type == ud.TOKEN]

    def starts(self, unit: str) -> bool:
        return ud.starts(unit, self.comments)


def read_sentences(source: Source) -> Iterator[Sentence]:
    source.refuse_xml("CoNLL-U")
    reader, count = _Reader(source), 0
    for number, line in source.lines():
        line = line.lstrip(" \t\ufeff").rstrip(" ")
        if reader.sentence.rows and reader.is_ended_by(line):
            yield reader.take()
            count += 1
        if line:
            reader.add(number, line)
    if not count and not reader.sentence.rows:
        if not source.head.strip():
            raise source.error("is empty")
        raise source.error("has no line with the ten columns of CoNLL-U", reader.sentence.line)
    if reader.bad:
        source.refuse_if_cut(*reader.bad)
    reader.report_bad()
    if reader.sentence.rows:
        yield reader.take()
    elif reader.sentence.comments:
        message = "ends in comments that belong to no sentence; it may be cut short"
        source.warn(message, reader.sentence.line, kind="malformed")


class _Reader:
    def __init__(self, source: Source) -> None:
        self.sentence = Sentence(0)
        self.bad: tuple[int, str] | None = None
        """The last line, if it is no row."""
        self._source = source
        self._names: list[str] = list(ud.COLUMNS)
        self._remarks = 0
        self._last_place = 0, 0, 0
        self._multiword: tuple[Row, int] | None = None  # with the number of its last word

    def is_ended_by(self, line: str) -> bool:
        """Not every file has a blank line after each sentence."""
        if not line or line.startswith(("# sent_id", "# newdoc", "# newpar", "# text =")):
            return True
        return line.startswith(("1\t", "1-")) and self._last_place >= (1, 0, 0)

    def take(self) -> Sentence:
        taken, self.sentence = self.sentence, Sentence(0, entity_fields=self.sentence.entity_fields)
        self._remarks, self._last_place, self._multiword = 0, (0, 0, 0), None
        return taken

    def add(self, number: int, line: str) -> None:
        self.report_bad()
        self.sentence.line = self.sentence.line or number
        if line.startswith("#"):
            self._add_comment(line[1:].removeprefix(" ").rstrip("\t "))
        elif not self._add_row(number, line):
            self.bad = number, line

    def report_bad(self) -> None:
        if self.bad:
            (number, line), self.bad = self.bad, None
            wanted = counted(len(self._names), "column")
            message = f"{shortened(line)} is no row of {wanted} with the next id; skipped"
            self._source.warn(message, number, kind="malformed")

    def _add_comment(self, text: str) -> None:
        key, _, value = (each.strip() for each in text.partition("="))
        comments = self.sentence.comments
        is_pair = (key and value) or text in ud.BARE_COMMENTS
        if not is_pair or key in comments or ud.REMARK.fullmatch(key):
            self._remarks += 1
            key, value = f"comment{self._remarks if self._remarks > 1 else ''}", text
        comments[key] = value
        if key == "global.Entity":
            self.sentence.entity_fields = value
        elif key == "global.columns":
            self._names = [_OLDER_NAMES.get(name, name) for name in value.lower().split()]

    def _add_row(self, number: int, line: str) -> bool:
        cells = line.split("\t") if "\t" in line else line.split()
        if len(cells) < len(self._names) or "".join(cells[len(self._names) :]).strip():
            return False
        columns = dict(zip(self._names, cells, strict=False))
        ord_ = columns.pop("ord", str(len(self.sentence.rows) + 1)).strip()
        place, form = ud.place(ord_), columns.pop("form", "_")
        if place is None or place <= self._last_place:
            return False
        given = {name: cell for name, cell in columns.items() if cell and cell != "_"}
        row = Row(ord_, form, {"ord": ord_, **given}, number)
        word, kind, last_word = self._last_place = place
        if kind < 0:
            self._multiword = row, last_word
        elif kind > 0:
            row.type = ud.EMPTY
        elif self._multiword and word <= self._multiword[1]:
            row.type = ud.PART
            self._multiword[0].parts.append(row)
        self.sentence.rows.append(row)
        return True
