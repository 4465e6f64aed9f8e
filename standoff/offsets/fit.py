"""How one span sits on a text: by what it quotes, and by the edges of words."""

import re
import unicodedata
from functools import lru_cache

_PROCLITICS = "ובכלמשהوبلفك"  # Hebrew and Arabic write these words in one with the next
_STOP = re.compile(r"[.!?。](?!\S)")
_LONGEST_WORD = 40


@lru_cache(maxsize=8192)
def is_in_word(char: str) -> bool:
    """Letters of scripts that put no space between words tell nothing, so they do not count."""
    if not (char.isalnum() or unicodedata.category(char).startswith("M")):
        return False
    is_south_east_asian = "\u0e00" <= char <= "\u109f" or "\u1780" <= char <= "\u17ff"
    return not is_south_east_asian and unicodedata.east_asian_width(char) not in ("W", "F", "H")


def cuts_word(text: str, offset: int) -> bool:
    return 0 < offset < len(text) and is_in_word(text[offset - 1]) and is_in_word(text[offset])


def is_bad_boundary(text: str, offset: int) -> bool:
    """Whether a boundary lies outside the text, or inside a word."""
    if not 0 <= offset <= len(text):
        return True
    follows_proclitic = (
        offset > 0 and text[offset - 1] in _PROCLITICS and not cuts_word(text, offset - 1)
    )
    return cuts_word(text, offset) and not follows_proclitic


def is_one_word(text: str, start: int, end: int) -> bool:
    """Whether a stretch could be a word or a part of one. A part may begin with a space."""
    return end - start <= _LONGEST_WORD and not any(map(str.isspace, text[start + 1 : end]))


def is_astray(text: str, start: int, end: int) -> bool:
    """Whether a stretch cuts a word and reaches into another. No stem, letter or affix does."""
    if start >= end or not (is_bad_boundary(text, start) or is_bad_boundary(text, end)):
        return False
    starts_with_space = text[start : start + 1].isspace()
    return starts_with_space or not is_one_word(text, start, end)


def white_edges(text: str, start: int, end: int) -> int:
    """How many of a stretch's two edges have white space just inside them."""
    if not 0 <= start < end <= len(text):
        return 0
    return text[start].isspace() + text[end - 1].isspace()


def ends_before_stop(text: str, end: int) -> bool:
    return 0 < end < len(text) and is_in_word(text[end - 1]) and bool(_STOP.match(text, end))


def says_the_same(quote: str, found: str) -> bool:
    """Files respell the white space and the accents of what they quote."""
    return quote == found or _plain(quote) == _plain(found)


def is_quoted_exactly(quote: str, found: str) -> bool:
    """The same, but a span that takes in more white space than it quotes is in the wrong place."""
    takes_space_in = found != found.strip() and len(found) > len(quote)
    return says_the_same(quote, found) and not takes_space_in


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.replace("\ufeff", "")).split())
