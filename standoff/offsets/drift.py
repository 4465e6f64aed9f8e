"""Finds the place where a layer that starts on its words slides off them."""

from collections.abc import Iterable
from typing import NamedTuple

from more_itertools import triplewise

from standoff.model import Span
from standoff.offsets.fit import cuts_word

ALIGNED_START = 5  # spans on their words, at least, before there is anything to lose
_ON, _OFF = -0.5, 1.0  # what a span adds to the case for drift
_CONVINCING = 4.0


class Drift(NamedTuple):
    span: Span
    aligned: int
    """How many spans come before it."""


def find_drift(spans: Iterable[Span], text: str) -> Drift | None:
    """The start of the first stretch in which most spans cut words, after a start where few do."""
    edge = Span(-1, -1, "")
    score, suspect, off_so_far = 0.0, None, 0
    padded = (span for part in ([edge], spans, [edge]) for span in part)
    for number, (before, span, after) in enumerate(triplewise(padded)):
        is_off = _is_off(before, span, after, text)
        if is_off and not score:
            is_aligned = number >= ALIGNED_START and off_so_far * 20 <= number
            suspect = Drift(span, number) if is_aligned else None
            threshold = _CONVINCING + min(8.0, off_so_far)
        off_so_far += is_off
        score = max(0.0, score + (_OFF if is_off else _ON))
        if suspect and score >= threshold:
            return suspect
    return None


def _is_off(before: Span, span: Span, after: Span, text: str) -> bool:
    cuts_start, cuts_end = cuts_word(text, span.start), cuts_word(text, span.end)
    if not (cuts_start or cuts_end):
        return False
    # Neighbours that share a cut divide a word on purpose, as "do" and "n't" do. But such a
    # part of a word has no white space after its first character.
    shared = before.start, before.end, after.start, after.end
    is_alone = (cuts_start and span.start not in shared) or (cuts_end and span.end not in shared)
    return is_alone or any(map(str.isspace, text[span.start + 1 : min(span.end, span.start + 40)]))
