"""Tells a file's encoding: from its marks, else from what it quotes, else from its bytes."""

import codecs
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from xml.parsers import expat

from more_itertools import consume, ilen

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# The code pages that Windows and the Mac save in. Rarer ones would win by chance on a short text.
_CODE_PAGES = [
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 949, 850, 866)),
    *("gb18030", "big5", "euc_jp", "koi8_r", "iso8859_2", "mac_roman"),
]
_MOST_QUOTED_WORDS = 100
_FEWEST_MATCHING_BYTES = 3  # a letter or two may be in the text by chance
_PUNCTUATION = "’‘“”«»–—…·´\xa0\xad"
_SIGNATURES = {
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF87a": "a picture",
    b"GIF89a": "a picture",
    b"%PDF-": "a PDF file",
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
}


def marked(head: bytes) -> str | None:
    """The encoding that a byte-order mark names."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    return None


def protect_leading_mark(text: str) -> str:
    """For writing a text: a reader takes a first U+FEFF for a mark, so that is doubled."""
    return f"\ufeff{text}" if text.startswith("\ufeff") else text


def unmarked_utf16(head: bytes) -> str | None:
    """UTF-16 shows even without a mark: the zero bytes of spaces and ASCII are all on one side."""
    even_zeros = head[0::2].count(0)
    odd_zeros = head[1::2].count(0)
    fewer, more = sorted((even_zeros, odd_zeros))
    are_many = more > max(1, len(head) // 50)
    are_on_one_side = more > 4 * fewer
    if are_many and are_on_one_side:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def binary_kind(head: bytes) -> str | None:
    """What a file is, if it is no text."""
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    if marked(head) or unmarked_utf16(head):  # zero bytes may be parts of characters there
        return None
    has_many_zeros = head.count(0) > max(8, len(head) // 400)
    return "binary data" if has_many_zeros else None


def declared(head: bytes) -> str | None:
    """The encoding in an XML declaration, if Python knows it and the bytes can be in it."""
    name: str | None = None

    def keep_name(_version: str, encoding: str | None, _standalone: int) -> None:
        nonlocal name
        name = encoding

    parser = expat.ParserCreate("iso-8859-1")
    parser.XmlDeclHandler = keep_name
    with suppress(expat.ExpatError, LookupError, ValueError):
        parser.Parse(head.lstrip()[:200])
    with suppress(LookupError, ValueError):
        # The declaration was read as ASCII, so an encoding that spells it otherwise is wrong.
        if name and "<?".encode(name) == b"<?":
            return codecs.lookup(name).name
    return None


def is_valid(chunks: Iterable[bytes], encoding: str) -> bool:
    try:
        consume(codecs.iterdecode(chunks, encoding))
    except UnicodeDecodeError:
        return False
    return True


def first_fault(chunks: Iterable[bytes], encoding: str) -> tuple[int, bytes]:
    """The line at which the bytes are not valid in `encoding`, and the chunk that holds it."""
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    chunk = b""
    try:
        for chunk in chunks:
            line += decoder.decode(chunk).count("\n")
        decoder.decode(b"", True)
    except UnicodeDecodeError as error:
        before_fault = error.object[: error.start].decode(encoding, "ignore")
        line += before_fault.count("\n")
    return line, chunk


def guess(sample: bytes) -> str | None:
    """The likeliest legacy code page."""
    from charset_normalizer import from_bytes

    # Western text has few accents, and they stand among ASCII letters. That is too little for
    # statistics to tell cp1252 from similar code pages, so cp1252 is taken if it reads well.
    with suppress(UnicodeDecodeError):
        if _reads_as_western(sample.decode("cp1252")):
            return "cp1252"
    matches = list(from_bytes(sample, cp_isolation=_CODE_PAGES))
    # The likeliest match comes first. One that has signs inside words is the last resort.
    best = min(matches, key=lambda match: _has_signs_in_words(str(match)), default=None)
    return codecs.lookup(best.encoding).name if best else None


def code_pages_by_quotes(quotes: Iterable[tuple[str, str]], read_as: str) -> list[str]:
    """The code pages in which more of a file's quotes are found than in `read_as`, the best first.

    Each quote comes with the text that it is from. It is looked for anywhere in that, since how
    the file counts its offsets is not known yet.
    """
    words: dict[bytes, str] = {}
    for quote, text in quotes:
        for word in quote.encode(read_as, "ignore").split():
            if not word.isascii():
                words[word] = text
        if len(words) >= _MOST_QUOTED_WORDS:
            break

    def count_matching_bytes(name: str) -> int:
        return sum(len(word) for word, text in words.items() if _is_in_text(word, name, text))

    to_beat = count_matching_bytes(read_as)
    if to_beat == sum(map(len, words)):
        return []
    counts = {codecs.lookup(name).name: count_matching_bytes(name) for name in _CODE_PAGES}
    needed = max(to_beat + 1, _FEWEST_MATCHING_BYTES)
    better = [name for name, count in counts.items() if count >= needed]
    # Of equals, the most widely used comes first.
    return sorted(better, key=lambda name: (-counts[name], name != "cp1252"))


def _is_in_text(word: bytes, encoding: str, text: str) -> bool:
    try:
        return word.decode(encoding) in text
    except UnicodeDecodeError:
        return False


def _reads_as_western(text: str) -> bool:
    """Other scripts, when they are read as cp1252, come out as long runs of accents and signs."""
    for is_accent_or_sign, run in groupby(text, key=_is_accent_or_sign):
        if is_accent_or_sign and ilen(run) >= 4:
            return False
    return not _has_signs_in_words(text)


def _has_signs_in_words(text: str) -> bool:
    """A symbol or a capital amid small letters is what a wrong code page makes of an accent."""
    for before, char, after in zip(text, text[1:], text[2:], strict=False):
        is_inside_word = _is_accent_or_sign(char) and before.islower() and after.islower()
        if is_inside_word and (char.isupper() or not char.isalpha()):
            return True
    return False


def _is_accent_or_sign(char: str) -> bool:
    return not char.isascii() and char not in _PUNCTUATION


def is_damaged_utf8(sample: bytes) -> bool:
    """Whether most of what is not ASCII is sound UTF-8, so that no code page would be right."""
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    sound = sum(1 for char in text if not char.isascii()) - broken
    return sound > 2 * broken
