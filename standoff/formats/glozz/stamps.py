"""How Glozz knows things again: an annotation by its author and date, a text by a checksum."""

from standoff.model import Features
from standoff.offsets.convention import Convention

JAVA = Convention(unit="utf16")

STAMP = "metadata"
"""The feature that holds an annotation's authors and dates."""
AUTHOR = "standoff"
"""Of annotations that come from other formats."""
LAYOUT_AUTHOR = "standoff-layout"
"""Of the paragraphs that are added because Glozz shows no text outside them."""


def stamp_for(id_: str) -> Features:
    """The metadata that an id of the form `author_date` implies."""
    author, _, date = id_.rpartition("_")
    return {
        "author": author,
        "creation-date": date,
        "lastModifier": "n/a",
        "lastModificationDate": "0",
    }


def checksum(text: str) -> str:
    """The number of bytes and their product, which Glozz compares before it opens a pair."""
    data, product = text.encode(errors="replace"), 1
    for byte in filter(None, data):
        product = product * byte % 99_999_999
    return f"{len(data)}-{product}"
