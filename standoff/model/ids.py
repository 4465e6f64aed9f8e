"""Ids and names: handing out ones that differ, and reading a list of them."""

from collections import Counter
from collections.abc import Iterable


class UniqueIds:
    """Hands out each id once, and none that starts with `reserved`."""

    def __init__(self, taken: Iterable[str] = (), reserved: tuple[str, ...] = ()) -> None:
        self._taken = set(taken)
        self._reserved = reserved
        self._tries: Counter[str] = Counter()

    def claim(self, wish: str) -> str:
        """`wish` if it is free, else `wish-2`, `wish-3`, …"""
        if wish.startswith(self._reserved):
            wish = f"_{wish}"
        given = wish
        while given in self._taken:
            self._tries[wish] += 1
            given = f"{wish}-{self._tries[wish] + 1}"
        self._taken.add(given)
        return given

    def claim_file_name(self, wish: str) -> str:
        """The same for names that must differ in more than case, which many systems ignore."""
        return wish + self.claim(wish.lower()).removeprefix(wish.lower())


def split_names(given: str | Iterable[str]) -> list[str]:
    """Names of layers, types or elements: a list of them, or one string such as "s, np"."""
    if not isinstance(given, str):
        return list(given)
    names = (name.strip() for name in given.split(","))
    return [name for name in names if name]
