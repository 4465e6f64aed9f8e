"""Whether a file among the inputs is an earlier version of an output, told from the two contents.

Most outputs bear no mark of ours. So an older file has to hold the same documents as the new one,
in the same form. In doubt it is the user's own, and is not replaced.
"""

import filecmp
import re
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from standoff.formats import registry
from standoff.inputs.folders import find, split_name
from standoff.inputs.xmlfile import root_name
from standoff.pipeline.companions import ROOTS_OF_INLINE_XML

_HEAD = 4096
_MOST_TRAITS = 1000
_HALF = 0.5
_NEARLY_ALL = 0.9

_VIEW = b'<meta http-equiv="Content-Security-Policy" content="default-src \'none\'; base-uri'
_TEI_SOURCE = re.compile(rb"<p>Converted from the annotated document (.*?)\.</p>")
_RECORD = re.compile(rb'\{"id": ("[^"]*"), "text": ("[^"]{0,60})')
_REST_OF_RECORD = re.compile(rb'", "spans": \[(?:\], "links": |\{"id": [^,]*, "layer": )')
_TAG = re.compile(rb"<[^>]*>")

Traits = Callable[[bytes], list[bytes]]
"""What a line shows of the documents in a file, and would show again with other annotations."""


def is_identical(older: Path, newer: Path) -> bool:
    return filecmp.cmp(older, newer, shallow=False)


def is_earlier_version(older: Path, newer: Path, *, is_named: bool = False) -> bool:
    """`is_named` says that the user gave this very file to -o, so that less evidence will do."""
    head = _head(older)
    if is_identical(older, newer) or (is_named and not head):
        return True
    stem, suffix = split_name(older.name)
    if suffix in registry.suffixes_beside_text() and find(older.with_name(f"{stem}.txt")):
        return False  # it may be a layer that someone has corrected
    if _VIEW in head:
        return True
    if suffix == ".jsonl":
        return _share(older, newer, _record_traits) >= _HALF
    if _TEI_SOURCE.search(head):
        return _share(older, newer, _TEI_SOURCE.findall) >= _HALF
    if _root(older) != _root(newer):
        return False
    if _root(older) in ROOTS_OF_INLINE_XML:
        return _is_same_inline_xml(older, newer)
    return _is_mostly_the_same(older, newer, is_named)


def _is_same_inline_xml(older: Path, newer: Path) -> bool:
    """With far more tags than the new output has, the file is someone's own markup of the text."""
    has_own_markup = _root(older) != "corpus" and _count_tags(older) > 2 * _count_tags(newer)
    return not has_own_markup and _share(older, newer, _text_traits) >= _HALF


def _is_mostly_the_same(older: Path, newer: Path, is_named: bool) -> bool:
    if older.name.endswith((".tagged.txt", ".wordsmith.txt")):
        return _share(older, newer, bytes.split) >= _HALF
    if is_named and _root(older) is None:
        return _share(older, newer, _line_traits) >= _HALF
    # A text that differs at all may be the one that offsets count in.
    return older.suffix != ".txt" and _share(older, newer, _line_traits) >= _NEARLY_ALL


def _share(older: Path, newer: Path, traits: Traits) -> float:
    """Which part of the older file's first traits the newer one has too."""
    wanted = set(islice(_traits_of(older, traits), _MOST_TRAITS))
    if not wanted:
        return 0
    return len(wanted.intersection(_traits_of(newer, traits))) / len(wanted)


def _traits_of(file: Path, traits: Traits) -> Iterator[bytes]:
    with file.open("rb") as lines:
        for line in lines:
            yield from traits(line)


def _line_traits(line: bytes) -> list[bytes]:
    return [line.strip()] if line.strip() else []


def _text_traits(line: bytes) -> list[bytes]:
    return _line_traits(_TAG.sub(b"", line))


def _record_traits(line: bytes) -> list[bytes]:
    """The id and the first words of a record of ours. Another tool's record is itself."""
    record = _RECORD.match(line)
    if not record or not _REST_OF_RECORD.search(line):
        return _line_traits(line)
    id_, first_words = record.groups()
    is_mere_number = id_.strip(b'"').isdigit()  # which any other file has too
    return [first_words] if is_mere_number else [id_, first_words]


def _count_tags(file: Path) -> int:
    with file.open("rb") as lines:
        return sum(line.count(b"<") - line.count(b"</") for line in lines) - 2  # less the frame


def _root(file: Path) -> str | None:
    return root_name(_head(file).decode(errors="replace"))


def _head(file: Path) -> bytes:
    with file.open("rb") as opened:
        return opened.read(_HEAD)
