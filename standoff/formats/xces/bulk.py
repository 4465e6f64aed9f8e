"""Reads, in bulk, a layer file that is written the way the ANC writes them.

Parsing is half of a large merge. So nothing is done per element but to keep its attributes. They
are checked, converted and packed for a whole chunk of the file at once, and spans are made only
when the engine wants them. Any other file is left to `structs`, which gives the same result.
"""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, islice, repeat
from operator import sub
from typing import Any

from standoff.formats._shared.features import add_feature
from standoff.formats.xces.structs import LAYER_ROOTS, id_among
from standoff.inputs import xmlfile
from standoff.inputs.background import BackgroundFailed, has_spare_core, in_background
from standoff.inputs.source import Source
from standoff.model import Features, Span
from standoff.model.store import SpanStore
from standoff.problems import StandoffError

_JOINT = "\0"  # which XML cannot hold
_CUT = b"<struct"
SHARED_FROM = 2 * 2**20
"""The size of a file from which a second core reads half of it."""

Block = tuple[list[int], list[int], list[int], list[int], str, str]  # what `_unpack` takes


class _Unusual(Exception):
    pass


def read_usual(source: Source) -> SpanStore | None:
    """None unless the file is all `<struct type from to>`s with `<feat name value/>`s."""
    source.xml_chunks()  # what is wrong with its bytes is an error, and is found just once
    size = source.path.stat().st_size if source.path.is_file() else 0
    try:
        if size < SHARED_FROM or source.root not in LAYER_ROOTS or not has_spare_core():
            return _stored(_blocks(source.xml_chunks(), source.name))
        with in_background(_blocks(_second_half(source, size // 2), source.name)) as later:
            return _stored(chain(_blocks(_first_half(source, size // 2), source.name), later))
    except (_Unusual, BackgroundFailed, OSError, StandoffError, ValueError):
        return None


# Each half is parsed as a document. A wrong cut, in a comment say, leaves one ill-formed.


def _first_half(source: Source, middle: int) -> Iterator[bytes]:
    for chunk in source.xml_chunks():
        if middle <= 0 and _CUT in chunk:
            yield chunk.partition(_CUT)[0] + f"</{source.root}>".encode()
            return
        middle -= len(chunk)
        yield chunk


def _second_half(source: Source, middle: int) -> Iterator[bytes]:
    chunks = source.xml_chunks()
    yield f"<{source.root}>".encode()
    for chunk in chunks:
        before, cut, rest = chunk.partition(_CUT) if middle <= 0 else (chunk, b"", b"")
        yield b" " + b"\n" * before.count(b"\n") + cut + rest  # lines keep their numbers
        if cut:
            yield from chunks
        middle -= len(chunk)


def _stored(blocks: Iterable[tuple[Block, set[str]]]) -> SpanStore:
    store = SpanStore()
    for block, names in blocks:
        store.note_features(names)
        store.add_block(block[0], block[1], block[4].split(_JOINT), block, _unpack)
    return store


def _blocks(chunks: Iterable[bytes], file: str) -> Iterator[tuple[Block, set[str]]]:
    """The structs of each chunk, packed, with the names of their features."""
    parser = xmlfile.streaming_parser(file)
    parser.ordered_attributes = True  # names and values in turn, in one list
    structs: list[Any] = []  # of each: type, from, to, line, and where its feats begin
    feats: list[str] = []  # names and values in turn
    closed: list[str] = []  # the names of the elements, as they end
    parser.EndElementHandler = closed.append

    def start(element: str, attributes: Any) -> None:
        if element == "feat":
            first, name, second, value = attributes
            if first == "name" and second == "value":
                feats.append(name)
                feats.append(value)
                return
        elif element == "struct":
            first, type_, second, start, third, end = attributes
            if first == "type" and second == "from" and third == "to":
                structs.append((type_, start, end, parser.CurrentLineNumber, len(feats)))
                return
        raise _Unusual

    def start_root(element: str, _: object) -> None:
        if element not in LAYER_ROOTS:
            raise _Unusual
        parser.StartElementHandler = start

    parser.StartElementHandler = start_root
    for chunk in chain(chunks, [b""]):
        xmlfile.feed(parser, chunk, file)
        # The last struct may get more feats from the next chunk.
        *last, its_feats = structs.pop() if chunk and structs else (len(feats),)
        if structs[0][-1] if structs else its_feats:  # feats before the first struct
            raise _Unusual
        if structs:
            block = _pack(structs, feats[:its_feats])
            # Each struct ends right after its own feats, unless they are nested.
            count = len(structs) + its_feats // 2
            if "".join(closed[:count]) != "".join(map(_end_tags, block[3])):
                raise _Unusual
            del closed[:count]
            yield block, set(feats[:its_feats:2])
        structs[:] = [(*last, 0)] if last else []
        del feats[:its_feats]


@lru_cache(maxsize=64)
def _end_tags(size: int) -> str:
    return "feat" * (size // 2) + "struct"


def _pack(structs: list[Any], feats: list[str]) -> Block:
    types, froms, tos, lines, firsts = zip(*structs, strict=True)
    starts, ends = list(map(int, froms)), list(map(int, tos))
    sizes = list(map(sub, (*firsts[1:], len(feats)), firsts))
    return starts, ends, list(lines), sizes, _JOINT.join(types), _JOINT.join(feats)


def _unpack(
    starts: list[int], ends: list[int], lines: list[int], sizes: list[int], types: str, feats: str
) -> Iterator[Span]:
    strings = feats.split(_JOINT)
    names, values, counts = strings[::2], strings[1::2], [size // 2 for size in sizes]

    def by_struct() -> Iterator[Iterator[tuple[str, str]]]:
        return map(islice, repeat(zip(names, values, strict=False)), counts)

    features: list[Any] = list(map(dict, by_struct()))
    if sum(map(len, features)) < sum(counts):  # some struct repeats a name
        features = list(map(_with_repeats, by_struct()))
    ids = map(id_among, features) if "id" in names else repeat(None)
    return map(
        Span, starts, ends, types.split(_JOINT), features, ids, repeat(()), repeat(None), lines
    )


def _with_repeats(feats: Iterator[tuple[str, str]]) -> Features:
    features, repeated = Features(), set[str]()
    for name, value in feats:
        add_feature(features, name, value, repeated)
    return features
