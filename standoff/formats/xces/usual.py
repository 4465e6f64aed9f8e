"""Reads, in bulk, a layer file that is written the way the ANC writes them.

Parsing is half of a large merge. So nothing is done per element but to keep its attributes. They
are checked, converted and packed for a whole chunk of the file at once, and spans are made only
when the engine wants them. Any other file is left to `structs`, which gives the same result.
"""

from collections.abc import Iterator
from itertools import chain, islice, repeat
from operator import sub
from typing import Any

from standoff.formats.support import add_feature
from standoff.formats.xces.structs import LAYER_ROOTS, id_among
from standoff.inputs import xmlfile
from standoff.inputs.source import Source
from standoff.model import Features, Span
from standoff.store import SpanStore

_JOINT = "\0"  # which XML cannot hold


class _Unusual(Exception):
    pass


def read_usual(source: Source) -> SpanStore | None:
    """None unless the file is all `<struct type from to>`s with `<feat name value/>`s."""
    parser = xmlfile.streaming_parser(source.name)
    parser.ordered_attributes = True  # names and values in turn, in one list
    store = SpanStore()
    structs: list[Any] = []  # of each: type, from, to, line, and its first feat
    feats: list[str] = []  # names and values in turn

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
    try:
        for chunk in chain(source.xml_chunks(), [b""]):
            xmlfile.feed(parser, chunk, source.name)
            # The last struct may get more feats from the next chunk.
            *last, its_feats = structs.pop() if chunk and structs else (len(feats),)
            if structs:
                _pack(store, structs, feats[:its_feats])
            elif its_feats:  # feats before the first struct
                return None
            structs[:] = [(*last, 0)] if last else []
            del feats[:its_feats]
    except (_Unusual, ValueError):
        return None
    return store


def _pack(store: SpanStore, structs: list[Any], feats: list[str]) -> None:
    types, froms, tos, lines, firsts = zip(*structs, strict=True)
    if firsts[0]:
        raise _Unusual
    starts, ends = list(map(int, froms)), list(map(int, tos))
    sizes = list(map(sub, (*firsts[1:], len(feats)), firsts))
    store.note_features(feats[::2])
    packed = starts, ends, lines, sizes, _JOINT.join(types), _JOINT.join(feats)
    store.add_block(starts, ends, types, packed, _unpack)


def _unpack(
    starts: list[int], ends: list[int], lines: list[int], sizes: list[int], types: str, feats: str
) -> Iterator[Span]:
    strings = feats.split(_JOINT)
    names, values, counts = strings[::2], strings[1::2], [size // 2 for size in sizes]
    features: list[Any] = list(
        map(dict, map(islice, repeat(zip(names, values, strict=False)), counts))
    )
    if sum(map(len, features)) < sum(counts):  # some struct repeats a name
        features = list(
            map(_with_repeats, map(islice, repeat(zip(names, values, strict=True)), counts))
        )
    ids = map(id_among, features) if "id" in names else repeat(None)
    return map(
        Span, starts, ends, types.split(_JOINT), features, ids, repeat(()), repeat(None), lines
    )


def _with_repeats(feats: Iterator[tuple[str, str]]) -> Features:
    features, repeated = Features(), set[str]()
    for name, value in feats:
        add_feature(features, name, value, repeated)
    return features
