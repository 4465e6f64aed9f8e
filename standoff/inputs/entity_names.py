"""The entities that a file may use without a DTD at hand: those of XHTML and of the ISO sets."""

import unicodedata
from functools import cache

# ISO 8879 names a Greek letter by its transcription: "agr" is alpha, and "KHgr" a capital chi.
_TRANSCRIPTIONS = "a b g d e z ee th i k l m n x o p r sf s t u ph kh ps oh"
_GREEK_ENDINGS = {"gr": "", "acgr": "\u0301", "digr": "\u0308", "diagr": "\u0308\u0301"}
# Names that the ISO sets have dropped over the years, each with the one that HTML has for it.
_OLDER_NAMES = {
    "ang90": "angrt",
    "cupre": "prcue",
    "darr2": "ddarr",
    "dlarr": "swarr",
    "drarr": "searr",
    "epsis": "straightepsilon",
    "gsdot": "gtdot",
    "jnodot": "jmath",
    "larr2": "llarr",
    "ldot": "ltdot",
    "lrarr2": "lrarr",
    "lrhar2": "lrhar",
    "phis": "straightphi",
    "rarr2": "rrarr",
    "rlarr2": "rlarr",
    "rlhar2": "rlhar",
    "samalg": "coprod",
    "thetas": "theta",
    "uarr2": "uuarr",
    "vprime": "prime",
}
_NOT_IN_HTML = {"gcedil": "\u0123", "lpargt": "\u29a0", "sbsol": "\ufe68"}
_BOLD_GREEK = range(0x1D6A8, 0x1D6E2)


@cache
def known_entities() -> dict[str, str]:
    """The characters that each name stands for."""
    from html.entities import html5

    known = {name.removesuffix(";"): characters for name, characters in html5.items()}
    known |= {older: known[newer] for older, newer in _OLDER_NAMES.items()}
    return known | _bold_greek(known) | _greek() | _NOT_IN_HTML


def _greek() -> dict[str, str]:
    """The sets ISOgrk1 and ISOgrk2."""
    letters = {}
    for point, transcription in enumerate(_TRANSCRIPTIONS.split(), ord("α")):
        letters[transcription] = chr(point)
        letters[transcription.upper()] = chr(point).upper()
    del letters["SF"]  # a final sigma has no capital
    names = {}
    for transcription, letter in letters.items():
        for ending, accents in _GREEK_ENDINGS.items():
            accented = unicodedata.normalize("NFC", letter + accents)
            if len(accented) == 1:
                names[transcription + ending] = accented
    return names


def _bold_greek(known: dict[str, str]) -> dict[str, str]:
    """The set ISOgrk4, where "b.alpha" is a bold "alpha"."""
    bold = {"ϝ": "ϝ", "Ϝ": "Ϝ"}  # the set has the plain digammas
    for letter in map(chr, _BOLD_GREEK):
        _, plain = unicodedata.decomposition(letter).split()
        bold[chr(int(plain, 16))] = letter
    bold["ϒ"] = bold["Υ"]  # "Upsi" has a hook, and "b.Upsi" has none
    return {f"b.{name}": bold[letter] for name, letter in known.items() if letter in bold}
