"""Hands out ids and names that differ from each other."""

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
        given = wish = f"_{wish}" if wish.startswith(self._reserved) else wish
        while given in self._taken:
            self._tries[wish] += 1
            given = f"{wish}-{self._tries[wish] + 1}"
        self._taken.add(given)
        return given

    def claim_file_name(self, wish: str) -> str:
        """The same for names that must differ in more than case, which many systems ignore."""
        return wish + self.claim(wish.lower()).removeprefix(wish.lower())
