"""Chooses a layer's convention from a bounded sample of its spans.

Each span gets faults under a reading: for a quote that differs, for a place outside the text or
inside a character, and for boundaries off the edges of words. The documented convention stays
unless a rival mends clearly more than it breaks and leaves the spans that it moves in good order.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from standoff.model import Span
from standoff.model.vocabulary.types import SENTENCE_TYPES
from standoff.offsets.convention import Convention
from standoff.offsets.fit import cuts_word, edge_faults, says_the_same
from standoff.offsets.maps import Reading, Readings

RUNS, RUN_LENGTH = 16, 32
GRAVE = 6  # the faults for what cannot be right; a boundary inside a word has two
CLEAR_GAIN = 5
_STOP = re.compile(r"\w[.!?。](?!\S)")


@dataclass(eq=False)
class Verdict:
    convention: Convention
    rival: Convention | None = None
    """A different reading that stays plausible."""


def sample(spans: Sequence[Span]) -> list[Span]:
    """Runs of neighbours from all over the layer, its first and last spans among them."""
    if len(spans) <= RUNS * RUN_LENGTH:
        return list(spans)
    starts = (run * (len(spans) - RUN_LENGTH) // (RUNS - 1) for run in range(RUNS))
    return [span for start in starts for span in spans[start : start + RUN_LENGTH]]


class Evidence:
    def __init__(self, spans: Sequence[Span], readings: Readings, documented: Convention) -> None:
        self._readings = readings
        self._documented = documented
        # A reversed span is wrong under every reading.
        self._spans = [span for span in spans if span.start <= span.end + 1]
        read = readings.reading(documented)
        self._faults = [self._faults_of(span, read) for span in self._spans]
        self._places = [read(span.start, span.end) for span in self._spans]

    def verdict(self) -> Verdict:
        if not any(self._faults):
            return Verdict(self._documented)
        gains = {rival: self._gain(rival) for rival in self._readings.rivals(self._documented)}
        best = max(gains, key=gains.__getitem__)
        if gains[best] <= 0:
            return Verdict(self._documented)
        if min(gains[best], self._independent_gain(best)) < CLEAR_GAIN:
            return Verdict(self._documented, best)
        tied = (rival for rival, gain in gains.items() if gain == gains[best])
        return Verdict(best, next((rival for rival in tied if self._differ(best, rival)), None))

    def bears_out(self, other: Convention) -> bool:
        """Whether to follow a convention that is clear in another layer of the same document."""
        read = self._readings.reading(other)
        faults = sum(self._faults_of(span, read) for span in self._spans)
        if faults == sum(self._faults):  # line ends are counted alike throughout one pipeline
            return other == replace(self._documented, line_end=other.line_end)
        return faults < sum(self._faults) and self._gain(other) > 0

    def _gain(self, rival: Convention) -> int:
        """How many faults fewer a rival has, or 0 or less if it is not plausible."""
        read = self._readings.reading(rival)
        most_broken = sum(self._faults) // 4
        mended = broken = left = moved = 0
        for span, place, before in zip(self._spans, self._places, self._faults, strict=True):
            if read(span.start, span.end) == place:
                continue
            after = self._faults_of(span, read)
            mended += max(before - after, 0)
            broken += max(after - before, 0)
            left += after
            moved += 1
            if broken > most_broken:
                return -1
        return mended - broken if 4 * broken <= mended and 4 * left <= 3 * moved else -1

    def _independent_gain(self, rival: Convention) -> int:
        """The gain, less what has another explanation. One span may be a slip, however grave, and
        cuts that all come before the same letter may be meant: "cat|s", "dog|s"."""
        read, text = self._readings.reading(rival), self._readings.text
        by_cause: dict[object, int] = {}
        for span, (start, end, _), before in zip(
            self._spans, self._places, self._faults, strict=True
        ):
            gain = before - self._faults_of(span, read)
            letters = "".join(text[at] for at in (start, end) if cuts_word(text, at))
            is_affix = len(letters) == 1 and before == 2
            cause = letters if is_affix else id(span)
            by_cause[cause] = max(by_cause.get(cause, 0), gain if span.quote else min(gain, 4))
        return sum(by_cause.values())

    def _faults_of(self, span: Span, read: Reading) -> int:
        text = self._readings.text
        if not span.quote and not span.fragments:
            start, end, is_exact = read(span.start, span.end)
            fits = is_exact and 0 <= start <= end <= len(text)
            if not fits:
                return GRAVE
            lacks_stop = span.type in SENTENCE_TYPES and _STOP.match(text, end - 1) is not None
            return edge_faults(text, start, end) + 2 * lacks_stop
        places = [read(start, end) for start, end in span.extents]
        if not all(is_exact and 0 <= start <= end <= len(text) for start, end, is_exact in places):
            return GRAVE
        if not span.quote:
            return sum(edge_faults(text, start, end) for start, end, _ in places)
        found = " ".join(text[start:end] for start, end, _ in places)
        if not says_the_same(span.quote, found):
            return GRAVE
        takes_space_in = found != found.strip() and len(found) > len(span.quote)
        return GRAVE if takes_space_in else 0

    def _differ(self, one: Convention, other: Convention) -> bool:
        first, second = self._readings.reading(one), self._readings.reading(other)
        return any(
            first(span.start, span.end) != second(span.start, span.end) for span in self._spans
        )
