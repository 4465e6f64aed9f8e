"""Reads, in bulk, a layer file that is written the way the ANC writes them.

Parsing is half of a large merge. So nothing is done per element but to keep its attributes. They
are checked, converted and packed for a whole chunk of the file at once, and spans are made only
when the engine wants them. Any other file is left to `structs`, which gives the same result.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, repeat
from operator import itemgetter
from typing import Any

from standoff.formats._shared.unread import is_for_the_parser
from standoff.formats.xces.structs import LAYER_ROOTS, ROOT_ATTRIBUTES, id_among
from standoff.inputs import xmlfile
from standoff.inputs.source import Source
from standoff.model import Features, Span
from standoff.model.store import SpanStore
from standoff.problems import StandoffError

Struct = tuple[str, str, str, int, dict[str, Any]]  # type, from, to, line and feats

_feats_of = itemgetter(4)
_MAY_BE_TEXT = re.compile(rb">[ \t\r\n]*+[^<]")


class _NotInBulk(Exception):
    """The file has something that only the general reader understands."""


def read_in_bulk(source: Source) -> SpanStore | None:
    """None unless the file is all `<struct type from to>`s with `<feat name value/>`s."""
    chunks = source.xml_chunks()
    store = SpanStore()
    try:
        for structs in _parse(chunks, source.name):
            _add_block(store, structs)
    except (_NotInBulk, StandoffError, ValueError):
        return None  # the general reader says what is wrong, if anything is
    return store


def _parse(chunks: Iterator[bytes], file: str) -> Iterator[list[Struct]]:
    """The structs that each chunk completes."""
    structs: list[Struct] = []
    feats: dict[str, Any] = {}  # of the last struct
    ended: list[str] = []  # the names of the elements, as they end
    parser = xmlfile.streaming_parser(file)
    parser.ordered_attributes = True  # names and values in turn, in one list

    def start(element: str, attributes: Any) -> None:
        nonlocal feats
        if element == "feat":
            first, name, second, value = attributes
            if first == "name" and second == "value":
                feats[name] = value
                return
        elif element == "struct":
            first, type_, second, start, third, end = attributes
            if first == "type" and second == "from" and third == "to":
                feats = {}
                structs.append((type_, start, end, parser.CurrentLineNumber, feats))
                return
        raise _NotInBulk

    def start_root(element: str, attributes: Any) -> None:
        if element not in LAYER_ROOTS:
            raise _NotInBulk
        for name in attributes[::2]:
            if name not in ROOT_ATTRIBUTES and not is_for_the_parser(name):
                raise _NotInBulk
        parser.StartElementHandler = start

    parser.StartElementHandler = start_root
    parser.EndElementHandler = ended.append
    parser.StartCdataSectionHandler = _refuse
    window = b""
    for chunk in chain(chunks, [b""]):
        # A call for all the white space between tags would slow the reading by a sixth.
        window = window[window.rfind(b">") :] + chunk
        parser.CharacterDataHandler = _refuse_words if _MAY_BE_TEXT.search(window) else None
        xmlfile.feed(parser, chunk, file)
        # Until the file ends, the last struct may get more feats from the next chunk.
        complete = structs[:-1] if chunk else structs[:]
        if complete:
            _take_end_tags(complete, ended)
            del structs[: len(complete)]
            yield complete
    if len(ended) > 1:  # more than the root, so there are feats outside all structs
        raise _NotInBulk


def _refuse_words(text: str) -> None:
    if not text.isspace():
        raise _NotInBulk


def _refuse() -> None:
    raise _NotInBulk


def _take_end_tags(structs: list[Struct], ended: list[str]) -> None:
    """Each struct must have ended right after as many feats as it has features.

    That fails where structs are nested, a feat is outside them, or a struct repeats a name.
    """
    counts = list(map(len, map(_feats_of, structs)))
    total = len(structs) + sum(counts)
    if "".join(ended[:total]) != "".join(map(_end_tags, counts)):
        raise _NotInBulk
    del ended[:total]


@lru_cache(maxsize=64)
def _end_tags(feat_count: int) -> str:
    return "feat" * feat_count + "struct"


def _add_block(store: SpanStore, structs: list[Struct]) -> None:
    types, froms, tos, lines, features = zip(*structs, strict=True)
    starts = list(map(int, froms))
    ends = list(map(int, tos))
    names = set().union(*features)
    packed = starts, ends, types, features, lines, "id" in names
    store.add_packed(starts, ends, types, names, packed, _unpack)


def _unpack(
    starts: list[int],
    ends: list[int],
    types: list[str],
    features: list[Features],
    lines: list[int],
    has_ids: bool,
) -> Iterator[Span]:
    ids = map(id_among, features) if has_ids else repeat(None)
    fragments, parents = repeat(()), repeat(None)
    return map(Span, starts, ends, types, features, ids, fragments, parents, lines)
