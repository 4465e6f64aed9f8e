"""The headings by which the columns of a table are known, as `column_key` spells them.

Each role has its likelier heading first, for a table that has several. The two kinds of table
rank some words differently, such as `category` and `text`, so each lists those in its own place.
"""

_START = ("start", "begin")
_END = ("end", "stop")
_LABEL = ("label", "type")
_RARER_LABEL = ("class", "tag", "code", "annotation")
_QUOTE = ("quote", "coveredtext")
_QUALIFIERS = ("offset", "char", "pos", "position", "index", "idx", "span")


def column_key(heading: str) -> str:
    """`startoffset` for `Start offset`, `start_offset` and `startOffset`."""
    return "".join(filter(str.isalnum, heading)).casefold()


def _with_qualifiers(*words: str) -> list[str]:
    """Each word by itself, and as in `startoffset` and `charstart`."""
    headings = []
    for word in words:
        headings.append(word)
        for qualifier in _QUALIFIERS:
            headings += [word + qualifier, qualifier + word]
    return headings


TOKEN_HEADINGS = ("token", "word", "form")
"""The rows of a table that quotes the text under one of these are tokens."""

SPAN_HEADINGS = {
    "start": [*_with_qualifiers(*_START, "from"), "onset", "off0"],
    "end": [*_with_qualifiers(*_END, "to"), "offset", "off1"],
    "label": [
        *_LABEL,
        "entitytype",
        "entitylabel",
        "entitygroup",
        "category",
        *_RARER_LABEL,
        "ner",
        "entity",
    ],
    "quote": [
        *_QUOTE,
        "spantext",
        "entitytext",
        "mention",
        "surface",
        "text",
        "span",
        "string",
        "entity",
        *TOKEN_HEADINGS,
    ],
    "document": [
        "document",
        "documentid",
        "doc",
        "docid",
        "docname",
        "documentname",
        "textid",
        "file",
        "filename",
        "fileid",
    ],
    "id": ["id", "spanid", "annotationid"],
}
"""For a table that is a layer. Any other column is a feature, so a heading must match whole."""

UNIT_HEADINGS = {
    "start": [*_START, "onset", "from", "tmin", "charstart", "spanstart"],
    "end": [*_END, "offset", "tmax", "charend", "spanend"],
    "annotator": ["annotator", "coder", "rater", "judge", "user", "author", "layer"],
    "category": ["category", *_LABEL, *_RARER_LABEL, "entitytype"],
    "document": ["doc", "file", "recording", "textid"],
    "text": ["text", *_QUOTE, "mention"],
}
"""For the table of units that `agree` reads. A heading may go on, as in `start (s)`."""
