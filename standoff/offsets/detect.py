"""When the evidence is enough to change a layer's convention.

Moving right data is far worse than leaving wrong data with a warning. So a rival convention must
leave the spans in good order, and must mend more than chance could. `docs/offsets.md` has the rule
in words, and how often it errs.
"""

from dataclasses import dataclass

from standoff.offsets.convention import Convention
from standoff.offsets.evidence import Evidence, Sample, Tally

MOST_HARM = 0.02  # of all boundaries
_MENDED_PER_BROKEN = 10
_LEAST_MENDED = 2
_LEAST_MENDED_ENDS = 6  # stems look like words whose last letter is included
_MORE_PER_WORD = 2
_BLEMISHED_SHARE = 0.8


@dataclass(frozen=True)
class Verdict:
    convention: Convention
    rival: Convention | None = None
    """Another one that stays plausible, and gives other spans."""
    is_beyond_doubt: bool = False
    """The change rests on quotes, or on twice the evidence that it needs."""


def judge(evidence: Evidence | Sample) -> Verdict:
    usual = evidence.usual
    as_usual = evidence.tally(usual)
    tallies = {rival: evidence.tally(rival) for rival in evidence.rivals()}
    plausible = []
    for rival, tally in tallies.items():
        is_simple = _word_count(rival, usual) == 1
        if _is_plausible(tally, as_usual) or (is_simple and _only_tidies(tally)):
            plausible.append(rival)
    plausible.sort(key=lambda rival: _untidiness(tallies[rival]))
    proven = [rival for rival in plausible if _is_enough(tallies[rival], rival, usual)]
    if not plausible:
        return Verdict(usual)
    if not proven:
        return Verdict(usual, plausible[0])
    best, *others = proven
    tally = tallies[best]
    is_beyond_doubt = tally.proofs > 0 or _strength(tally, best, usual) >= 2
    for other in plausible:
        is_tidier = _untidiness(tallies[other]) < _untidiness(tally)
        is_as_good = other in others and _untidiness(tallies[other]) == _untidiness(tally)
        if (is_tidier or is_as_good) and tallies[other].fingerprint != tally.fingerprint:
            return Verdict(best, other, is_beyond_doubt)
    return Verdict(best, None, is_beyond_doubt)


def bears_out(sample: Sample, other: Convention) -> bool:
    """Whether a layer follows a convention that is clear in another layer of its document."""
    as_usual, tally = sample.tally(sample.usual), sample.tally(other)
    if tally.faults < as_usual.faults:
        return tally.faults <= MOST_HARM * tally.boundaries or _is_plausible(tally, as_usual)
    # With no evidence of its own, it follows in line ends, which one pipeline counts alike.
    differs_in_line_ends = other.words(sample.usual) in (["crlf1"], ["crlf2"])
    is_no_worse = tally.faults == as_usual.faults and tally.blemishes <= as_usual.blemishes
    return differs_in_line_ends and is_no_worse


def _is_plausible(tally: Tally, as_usual: Tally) -> bool:
    """Whether a rival mends something, and leaves the spans in good order."""
    if tally.proofs and tally.mended and not tally.faults:
        return True  # structure may well take in white space
    if tally.broken_runs or tally.harm > MOST_HARM * tally.boundaries:
        return False
    if tally.broken * _MENDED_PER_BROKEN > tally.mended:
        return False
    return tally.proofs > 0 or (tally.mended > 0 and 2 * tally.faults <= as_usual.faults)


def _only_tidies(tally: Tally) -> bool:
    """Whether nearly all that a rival moves loses a blemish. That is worth a warning, no more."""
    is_harmless = not (tally.harm or tally.broken or tally.blemishes)
    return is_harmless and tally.tidied >= _BLEMISHED_SHARE * tally.moved > 0


def _is_enough(tally: Tally, rival: Convention, usual: Convention) -> bool:
    if tally.proofs:
        return True
    # Cuts that all come before the same letters may be meant: "cat|s", "dog|s".
    different_pieces = 2 if tally.moved_starts else 3
    return _strength(tally, rival, usual) >= 1 and len(tally.pieces) >= different_pieces


def _strength(tally: Tally, rival: Convention, usual: Convention) -> float:
    """The boundaries that a rival mends, as a multiple of those that it has to mend."""
    further = _MORE_PER_WORD * (_word_count(rival, usual) - 1)
    if tally.moved_starts:
        return tally.telling / (_LEAST_MENDED + further)
    # A span of several words is no stem, so its end counts twice.
    return (tally.telling + tally.telling_of_phrases) / (_LEAST_MENDED_ENDS + further)


def _word_count(rival: Convention, usual: Convention) -> int:
    """R and its like count from 1 with the end included, so those two are one word."""
    has_both = rival.base != usual.base and rival.inclusive != usual.inclusive
    return len(rival.words(usual)) - 1 if has_both else len(rival.words(usual))


def _untidiness(tally: Tally) -> tuple[int, int]:
    """A cut between two parts of a word, as in "did|n't", is no worse than a blemish."""
    return tally.harm, tally.faults + tally.blemishes
