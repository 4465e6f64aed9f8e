"""When the evidence is enough to change a layer's convention.

Moving right data is far worse than leaving wrong data with a warning. So a rival convention must
leave the spans in good order, and must mend more than chance could. `docs/offsets.md` has the rule
in words, and how often it errs.
"""

from dataclasses import dataclass

from standoff.offsets.convention import Convention
from standoff.offsets.evidence import Effect, Evidence, Sample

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
    as_usual = evidence.effect(usual)
    effects = {rival: evidence.effect(rival) for rival in evidence.rivals()}
    plausible = []
    for rival, effect in effects.items():
        is_simple = _word_count(rival, usual) == 1
        if _is_plausible(effect, as_usual) or (is_simple and _only_tidies(effect)):
            plausible.append(rival)
    plausible.sort(key=lambda rival: _untidiness(effects[rival]))
    proven = [rival for rival in plausible if _is_enough(effects[rival], rival, usual)]
    if not plausible:
        return Verdict(usual)
    if not proven:
        return Verdict(usual, plausible[0])
    best, *others = proven
    effect = effects[best]
    is_beyond_doubt = effect.proofs > 0 or _strength(effect, best, usual) >= 2
    for other in plausible:
        is_tidier = _untidiness(effects[other]) < _untidiness(effect)
        is_as_good = other in others and _untidiness(effects[other]) == _untidiness(effect)
        if (is_tidier or is_as_good) and effects[other].fingerprint != effect.fingerprint:
            return Verdict(best, other, is_beyond_doubt)
    return Verdict(best, None, is_beyond_doubt)


def bears_out(sample: Sample, other: Convention) -> bool:
    """Whether a layer follows a convention that is clear in another layer of its document."""
    as_usual, effect = sample.effect(sample.usual), sample.effect(other)
    if effect.faults < as_usual.faults:
        return effect.faults <= MOST_HARM * effect.boundaries or _is_plausible(effect, as_usual)
    # With no evidence of its own, it follows in line ends, which one pipeline counts alike.
    differs_in_line_ends = other.words(sample.usual) in (["crlf1"], ["crlf2"])
    is_no_worse = effect.faults == as_usual.faults and effect.blemishes <= as_usual.blemishes
    return differs_in_line_ends and is_no_worse


def _is_plausible(effect: Effect, as_usual: Effect) -> bool:
    """Whether a rival mends something, and leaves the spans in good order."""
    if effect.proofs and effect.mended and not effect.faults:
        return True  # structure may well take in white space
    if effect.broken_runs or effect.harm > MOST_HARM * effect.boundaries:
        return False
    if effect.broken * _MENDED_PER_BROKEN > effect.mended:
        return False
    return effect.proofs > 0 or (effect.mended > 0 and 2 * effect.faults <= as_usual.faults)


def _only_tidies(effect: Effect) -> bool:
    """Whether nearly all that a rival moves loses a blemish. That is worth a warning, no more."""
    is_harmless = not (effect.harm or effect.broken or effect.blemishes)
    return is_harmless and effect.tidied >= _BLEMISHED_SHARE * effect.moved > 0


def _is_enough(effect: Effect, rival: Convention, usual: Convention) -> bool:
    # One wrong quote must not move many spans that cannot speak for themselves, as in Chinese.
    if effect.proofs and effect.moved_blindly <= effect.proofs + effect.mended:
        return True
    # Cuts that all come before the same letters may be meant: "cat|s", "dog|s".
    different_pieces = 2 if effect.moved_starts else 3
    return _strength(effect, rival, usual) >= 1 and len(effect.pieces) >= different_pieces


def _strength(effect: Effect, rival: Convention, usual: Convention) -> float:
    """The boundaries that a rival mends, as a multiple of those that it has to mend."""
    further = _MORE_PER_WORD * (_word_count(rival, usual) - 1)
    if effect.moved_starts:
        return effect.telling / (_LEAST_MENDED + further)
    # A span of several words is no stem, so its end counts twice.
    return (effect.telling + effect.telling_of_phrases) / (_LEAST_MENDED_ENDS + further)


def _word_count(rival: Convention, usual: Convention) -> int:
    """R and its like count from 1 with the end included, so those two are one word."""
    has_both = rival.base != usual.base and rival.inclusive != usual.inclusive
    return len(rival.words(usual)) - 1 if has_both else len(rival.words(usual))


def _untidiness(effect: Effect) -> tuple[int, int]:
    """A cut between two parts of a word, as in "did|n't", is no worse than a blemish."""
    return effect.harm, effect.faults + effect.blemishes
