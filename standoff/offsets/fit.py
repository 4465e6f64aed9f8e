"""How well a span sits on a text: by what it quotes, else by the edges of words."""

import unicodedata
from functools import lru_cache


@lru_cache(maxsize=8192)
def _is_in_word(char: str) -> bool:
    """Letters of scripts that put no space between words tell nothing, so they do not count."""
    if not (char.isalnum() or unicodedata.category(char)[0] == "M"):
        return False
    is_unspaced = "\u0e00" <= char <= "\u109f" or "\u1780" <= char <= "\u17ff"
    return not is_unspaced and unicodedata.east_asian_width(char) not in "WFH"


def cuts_word(text: str, offset: int) -> bool:
    return 0 < offset < len(text) and _is_in_word(text[offset - 1]) and _is_in_word(text[offset])


def edge_faults(text: str, start: int, end: int) -> int:
    """Two for each boundary inside a word or a CRLF, and one for each that just misses a word."""
    if start == end:
        return _boundary_faults(text, start, start)
    if text[start:end].isspace():
        return 2
    return _boundary_faults(text, start, start) + _boundary_faults(text, end, end - 1)


def _boundary_faults(text: str, offset: int, inside: int) -> int:
    if not 0 < offset < len(text):
        return 0
    pair = text[offset - 1 : offset + 1]
    if pair == "\r\n" or cuts_word(text, offset):
        return 2
    # Structure often starts and ends amid indentation, which says nothing.
    inwards = text[inside : inside + 3] if inside == offset else text[max(0, offset - 3) : offset]
    return text[inside].isspace() and not pair.isspace() and not inwards.isspace()


def says_the_same(quote: str, found: str) -> bool:
    """Files respell the white space and the accents of what they quote."""
    return quote == found or _plain(quote) == _plain(found)


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text.replace("\ufeff", "")).split())
