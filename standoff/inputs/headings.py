"""The headings by which columns and the keys of JSON are known, as `column_key` spells them.

Each role has its likelier heading first, for a table that has several. The two kinds of table
rank some words differently, such as `category` and `text`, so each lists those in its own place.
"""

import re
from unicodedata import normalize

_START = ("start", "begin")
_END = ("end", "stop")
_LENGTH = ("length", "len")
_LABEL = ("label", "type")
_RARER_LABEL = ("class", "tag", "code", "annotation")
_QUOTE = ("quote", "coveredtext")
_QUALIFIERS = ("offset", "char", "pos", "position", "index", "idx", "span")

# In French, German, Spanish, Italian, Portuguese, Dutch, Russian, Chinese and Japanese.
_FOREIGN_START = ("debut", "anfang", "beginn", "von", "inicio", "inizio", "начало", "开始", "開始")
_FOREIGN_END = ("fin", "ende", "bis", "fine", "fim", "einde", "конец", "结束", "終了")
_FOREIGN_LENGTH = ("longueur", "lange", "longitud", "lunghezza", "lengte", "длина", "长度")
_FOREIGN_LABEL = (
    *("etiquette", "categorie", "typ", "kategorie", "etiqueta", "etichetta", "categoria", "tipo"),
    *("метка", "тип", "категория", "标签", "类型"),
)


def column_key(heading: str) -> str:
    """`startoffset` for `Start offset`, `start_offset` and `startOffset`. Accents go."""
    return "".join(filter(str.isalnum, normalize("NFD", heading))).casefold()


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

CHARACTER_HEADINGS = (("startchar", "endchar"), ("charstart", "charend"))
"""Such a pair goes before all others. Beside it, `start` and `end` count tokens, as in spaCy."""

POSITION_HEADINGS = ("offset", "charoffset", "position", "pos")
"""One of these is the start where nothing else is. After a start, `offset` is the end."""

LENGTH_HEADINGS = (*_with_qualifiers(*_LENGTH), "size", *_FOREIGN_LENGTH)
"""One of these gives the end where nothing else does."""

PAIR_HEADINGS = ("span", "charspan", "offsets", "charoffsets", "range", *POSITION_HEADINGS)
"""One of these may hold both the start and the end."""

QUOTE_PATTERN = re.compile(
    r".*(text|quote|mention|word|name|span|surface|string)|entity|value|exact"
)
"""What may stand over quotes, if the values bear that out."""

TEXT_HEADINGS = ("text", "fulltext", "content", "body", "sentence", "context", "tweet", "comment")
"""One of these may stand over whole texts."""

SPAN_HEADINGS = {
    "start": [*_with_qualifiers(*_START, "from"), "onset", "off0", *_FOREIGN_START],
    "end": [*_with_qualifiers(*_END, "to"), "off1", *_FOREIGN_END],
    "label": [
        *_LABEL,
        "entitytype",
        "entitylabel",
        "entitygroup",
        "category",
        *_RARER_LABEL,
        "ner",
        *_FOREIGN_LABEL,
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
    "start": [*_START, "onset", "from", "tmin", "xmin", "charstart", "spanstart"],
    "end": [*_END, "tmax", "xmax", "charend", "spanend"],
    "length": ["length", "duration"],
    "annotator": ["annotator", "coder", "rater", "judge", "user", "author", "layer"],
    "category": ["category", *_LABEL, *_RARER_LABEL, "entitytype"],
    "document": ["doc", "file", "recording", "textid"],
    "text": ["text", *_QUOTE, "mention"],
}
"""For the table of units that `agree` reads. A heading may go on, as in `start (s)`."""

WHOLE_UNIT_HEADINGS = {
    "start": [*SPAN_HEADINGS["start"], "t0"],
    "end": [*SPAN_HEADINGS["end"], "t1"],
    "length": [*LENGTH_HEADINGS, "dur", "duree", "dauer"],
    "annotator": ["annotateur", "anotador", "annotatore", "разметчик"],
    "category": list(_FOREIGN_LABEL),
}
"""These count there only by themselves, since `token` and `topic` begin with `to`."""
