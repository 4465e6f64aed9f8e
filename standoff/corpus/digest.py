"""Keeps the first few warnings of each kind, and counts the others."""

from collections import Counter
from dataclasses import field

from standoff.problems import StandoffWarning
from standoff.records import record


@record
class Digest:
    """A listener for `reporting`."""

    most: int | None = 5
    _kept: dict[str, StandoffWarning] = field(default_factory=dict)
    _counts: Counter[tuple[str | None, str, bool]] = field(default_factory=Counter)

    def __call__(self, warning: StandoffWarning) -> None:
        if str(warning) not in self._kept:
            key = warning.file, warning.kind, warning.is_note
            self._counts[key] += 1
            if self.most is None or self._counts[key] <= self.most:
                self._kept[str(warning)] = warning

    @property
    def warnings(self) -> int:
        """How many there are to take, those that were cut too, and notes aside."""
        return sum(count for (_, _, is_note), count in self._counts.items() if not is_note)

    def take(self) -> list[StandoffWarning]:
        """What has been reported since the last call, with a line for each kind that was cut."""
        taken = list(self._kept.values())
        for (file, kind, is_note), count in self._counts.items():
            if self.most is not None and count > self.most:
                message = (
                    f"… and {count - self.most:,} more of this kind ({kind}): {count:,} in all"
                )
                taken.append(StandoffWarning(message, file))
                taken[-1].kind, taken[-1].is_note = kind, is_note
        self._kept.clear()
        self._counts.clear()
        return taken
