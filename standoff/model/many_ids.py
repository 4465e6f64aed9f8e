"""Ids in flat memory: when they are many, they go to a temporary database."""

import weakref

from standoff.problems import WriteError

IN_MEMORY = 65_536  # ids; with one more, all go to the database


class IdCounter:
    def __init__(self) -> None:
        self._counts: dict[str, int] = {}
        self._database: _Database | None = None

    def add(self, id_: str) -> int:
        """How often the id has been added, with this time."""
        if self._database:
            return self._database.add(id_)
        count = self._counts[id_] = self._counts.get(id_, 0) + 1
        if len(self._counts) > IN_MEMORY:
            self._database = _Database(self._counts)
            self._counts = {}
        return count


class ManyUniqueIds:
    """Hands out the same ids as `UniqueIds`, where there is one for each span of a document."""

    def __init__(self) -> None:
        self._taken = IdCounter()
        self._tries = IdCounter()

    def claim(self, wish: str) -> str:
        given = wish
        while self._taken.add(given) > 1:
            given = f"{wish}-{self._tries.add(wish) + 1}"
        return given


class _Database:
    """Its keys are the `repr` of each id, since SQLite refuses a lone surrogate."""

    def __init__(self, counts: dict[str, int]) -> None:
        import sqlite3

        # With no name, the file lies in the temporary folder and goes when it is closed.
        connection = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, connection.close)
        self._cursor = connection.cursor()
        self._run("PRAGMA journal_mode = OFF")
        self._run("CREATE TABLE ids (id TEXT PRIMARY KEY, count INTEGER) WITHOUT ROWID")
        for id_, count in counts.items():
            self._run("INSERT INTO ids VALUES (?, ?)", repr(id_), count)

    def add(self, id_: str) -> int:
        key = repr(id_)
        self._run("INSERT OR IGNORE INTO ids VALUES (?, 1)", key)
        if self._cursor.rowcount:
            return 1
        self._run("UPDATE ids SET count = count + 1 WHERE id = ?", key)
        self._run("SELECT count FROM ids WHERE id = ?", key)
        [count] = self._cursor.fetchone()
        return int(count)

    def _run(self, statement: str, *values: str | int) -> None:
        try:
            self._cursor.execute(statement, values)
        except self._cursor.connection.OperationalError as error:
            raise WriteError(f"ids cannot be kept in the temporary folder: {error}") from error
