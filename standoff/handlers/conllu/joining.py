"""Makes one valid file of the CoNLL-U of several documents.

Each document is written by itself, perhaps by another process. What must hold for the whole file is
settled here: ids are unique, there is one set of columns, and each document has its `newdoc`.
"""

import re
from collections import Counter
from collections.abc import Iterator
from typing import IO

from more_itertools import split_at

from standoff.handlers.conllu.rows import NO_SPACE, OutputRow, spell_row
from standoff.model.ids import UniqueIds
from standoff.model.vocabulary import conllu as ud
from standoff.problems import counted, note, warn

_ENTITY_ITEMS = ("Entity", "Bridge", "SplitAnte")
_ID_IN_BRACKETS = re.compile(r"(?:^|(?<=[()]))[^-()\[\]]+")  # e1 in (e1-person, e1) and e1[1/2]
_ID_IN_PAIRS = re.compile(r"(?:^|(?<=[<,]))[^<,:]+")  # e1 and e2 in e1<e2:part


class ConlluJoiner:
    def __init__(self) -> None:
        self._columns: list[str] | None = None
        """Those of the file, once it has begun."""
        self._entity_fields: str | None = None
        self._sentence_ids = UniqueIds()
        self._document_ids = UniqueIds()
        self._entity_ids = UniqueIds()
        self._held: tuple[list[str], list[str]] | None = None
        """The comments and rows of a sentence that is to change if another document follows."""
        self._new_entity_ids: dict[str, str] | None = None
        """For the documents under one declaration; None if that has no `eid`."""
        self._start_document()

    def _start_document(self) -> None:
        self._document_id = ""
        self._own_columns = list(ud.COLUMNS)
        self._has_declared_entities = False
        self._changes: Counter[tuple[str, str]] = Counter()

    def append(self, part: IO[bytes], file: IO[bytes]) -> None:
        self._start_document()
        for number, (comments, rows) in enumerate(_sentences(part), 1):
            if number == 1 and self._columns is not None:
                self._allow_space_after_last_token()
                comments = self._open_later_document(comments)
            self.finish(file)
            self._held = self._fit_comments(comments), self._fit_rows(rows)
        if self._place_of_final_no_space() is None:
            self.finish(file)
        self._report()

    def finish(self, file: IO[bytes]) -> None:
        if self._held:
            comments, rows = self._held
            file.write("\n".join([*comments, *rows, "", ""]).encode())
        self._held = None

    def _open_later_document(self, comments: list[str]) -> list[str]:
        """A declaration that the reader copied from an earlier document stands before `newdoc`."""
        pairs = enumerate(map(ud.split_comment, comments))
        starts = [place for place, (key, _) in pairs if key in ("newdoc", "newdoc id")]
        if not starts:
            return ["# newdoc", *comments]
        repeated = (ud.ENTITY_DECLARATION, self._entity_fields)
        inherited = [each for each in comments[: starts[0]] if ud.split_comment(each) != repeated]
        return inherited + comments[starts[0] :]

    def _fit_comments(self, comments: list[str]) -> list[str]:
        fitted = []
        for comment in comments:
            key, value = ud.split_comment(comment)
            if key == ud.COLUMN_DECLARATION:
                self._own_columns = ud.column_names(value)
                if self._columns is not None:
                    continue
            elif key == ud.ENTITY_DECLARATION:
                self._declare_entities(value)
            elif key == "newdoc id":
                self._document_id = self._claim(self._document_ids, value, key)
                comment = _with_value(comment, self._document_id)
            elif key == "sent_id":
                comment = _with_value(comment, self._claim(self._sentence_ids, value, key))
            fitted.append(comment)
        if self._columns is None:
            self._columns = self._own_columns
        return fitted

    def _claim(self, ids: UniqueIds, wish: str, noun: str) -> str:
        id_ = ids.claim(wish)
        if id_ != wish:
            self._changes[noun, "numbered, to be unique in the file"] += 1
        return id_

    def _declare_entities(self, fields: str) -> None:
        if self._entity_fields not in (None, fields):
            self._changes["global.Entity declaration", "unlike the first, so not valid"] += 1
        self._entity_fields = fields
        if not self._has_declared_entities:  # a document may repeat it, and keeps its ids
            self._new_entity_ids = {} if fields.startswith("eid") else None
        self._has_declared_entities = True

    def _fit_rows(self, rows: list[str]) -> list[str]:
        if self._own_columns != self._columns:
            rows = [self._in_columns_of_file(row) for row in rows]
        if self._new_entity_ids is not None:
            rows = [self._with_unique_entities(row, self._new_entity_ids) for row in rows]
        return rows

    def _in_columns_of_file(self, row: str) -> str:
        columns = self._columns or []
        cells = dict(zip(self._own_columns, row.split("\t"), strict=False))
        cells = {name: cell for name, cell in cells.items() if cell != "_"}
        others = {name: cells.pop(name) for name in list(cells) if name not in columns}
        fate = "moved to MISC" if "misc" in columns else "left out"
        self._changes["cell", f"{fate}, as the first document has other columns"] += len(others)
        return spell_row(OutputRow(cells, others), columns)

    def _with_unique_entities(self, row: str, new_ids: dict[str, str]) -> str:
        """CorefUD wants the id of an entity to stand in one document only."""

        def replace(match: re.Match[str]) -> str:
            old = match[0]
            if old not in new_ids:
                new_ids[old] = self._claim(self._entity_ids, old, "entity id").replace("-", "x")
            return new_ids[old]

        items = self._misc_items(row)
        for place, item in enumerate(items):
            name, _, value = item.partition("=")
            if name in _ENTITY_ITEMS:
                pattern = _ID_IN_BRACKETS if name == "Entity" else _ID_IN_PAIRS
                items[place] = f"{name}={pattern.sub(replace, value)}"
        return self._with_misc(row, items) if items else row

    def _place_of_final_no_space(self) -> int | None:
        """The row of the last token, if that has `SpaceAfter=No`."""
        if self._held is None:
            return None
        _, rows = self._held
        last_token = 0
        last_word_of_token = 0
        for place, row in enumerate(rows):
            ord_, _, _ = row.partition("\t")
            id_ = ud.parse_id(ord_)
            if id_ is None or id_.is_multiword or (id_.is_word and id_.word > last_word_of_token):
                last_token = place
                last_word_of_token = id_.last_word if id_ else 0
        return last_token if rows and NO_SPACE in self._misc_items(rows[last_token]) else None

    def _allow_space_after_last_token(self) -> None:
        """CoNLL-U forbids `SpaceAfter=No` before a new document."""
        place = self._place_of_final_no_space()
        if self._held and place is not None:
            _, rows = self._held
            items = [item for item in self._misc_items(rows[place]) if item != NO_SPACE]
            rows[place] = self._with_misc(rows[place], items)
            note(f"-t conllu: {NO_SPACE} is left out where another document follows", kind="loss")

    def _misc_items(self, row: str) -> list[str]:
        cells = dict(zip(self._columns or [], row.split("\t"), strict=False))
        misc = cells.get("misc", "_")
        return [] if misc == "_" else misc.split("|")

    def _with_misc(self, row: str, items: list[str]) -> str:
        cells = row.split("\t")
        cells[(self._columns or []).index("misc")] = "|".join(items) or "_"
        return "\t".join(cells)

    def _report(self) -> None:
        for (noun, fate), count in (+self._changes).items():
            message = f"-t conllu: {counted(count, noun)} {fate}"
            warn(message, self._document_id or None, kind="loss")


def _sentences(part: IO[bytes]) -> Iterator[tuple[list[str], list[str]]]:
    """The comments and the rows of each."""
    lines = (line.decode().removesuffix("\n") for line in part)
    for block in split_at(lines, lambda line: not line):
        comments = [line for line in block if line.startswith("#")]
        if block:
            yield comments, block[len(comments) :]


def _with_value(comment: str, value: str) -> str:
    """The comment keeps its spacing if it keeps its value."""
    key, old_value = ud.split_comment(comment)
    return comment if value == old_value else f"# {key} = {value}"
