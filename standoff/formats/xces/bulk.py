"""Reads, in bulk, a layer file that is written the way the ANC writes them.

Parsing is half of a large merge. So nothing is done per element but to keep its attributes. They
are checked, converted and packed for a whole chunk of the file at once, and spans are made only
when the engine wants them. Any other file is left to `structs`, which gives the same result.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, islice, repeat
from operator import sub
from typing import Any

from standoff.formats.xces.structs import LAYER_ROOTS, id_among
from standoff.inputs import xmlfile
from standoff.inputs.source import Source
from standoff.model import Span
from standoff.model.store import SpanStore
from standoff.problems import StandoffError

_JOINT = "\0"  # which XML cannot hold

Struct = tuple[str, str, str, int, int]  # type, from, to, line, and the place of its first feat


class _NotInBulk(Exception):
    """The file has something that only the general reader understands."""


def read_in_bulk(source: Source) -> SpanStore | None:
    """None unless the file is all `<struct type from to>`s with `<feat name value/>`s."""
    chunks = source.xml_chunks()
    store = SpanStore()
    try:
        for structs, names, values in _parse(chunks, source.name):
            _add_block(store, structs, names, values)
    except (_NotInBulk, StandoffError, ValueError):
        return None  # the general reader says what is wrong, if anything is
    return store


def _parse(
    chunks: Iterator[bytes], file: str
) -> Iterator[tuple[list[Struct], list[str], list[str]]]:
    """The structs that each chunk completes, with the names and the values of all their feats."""
    structs: list[Struct] = []
    names: list[str] = []
    values: list[str] = []
    ended: list[str] = []  # the names of the elements, as they end
    parser = xmlfile.streaming_parser(file)
    parser.ordered_attributes = True  # names and values in turn, in one list

    def start(element: str, attributes: Any) -> None:
        if element == "feat":
            first, name, second, value = attributes
            if first == "name" and second == "value":
                names.append(name)
                values.append(value)
                return
        elif element == "struct":
            first, type_, second, start, third, end = attributes
            if first == "type" and second == "from" and third == "to":
                structs.append((type_, start, end, parser.CurrentLineNumber, len(names)))
                return
        raise _NotInBulk

    def start_root(element: str, _: object) -> None:
        if element not in LAYER_ROOTS:
            raise _NotInBulk
        parser.StartElementHandler = start

    parser.StartElementHandler = start_root
    parser.EndElementHandler = ended.append
    for chunk in chain(chunks, [b""]):
        xmlfile.feed(parser, chunk, file)
        # Until the file ends, the last struct may get more feats from the next chunk.
        unfinished = structs.pop() if chunk and structs else None
        feat_count = _first_feat(unfinished) if unfinished else len(names)
        feats_before_structs = _first_feat(structs[0]) if structs else feat_count
        if feats_before_structs:
            raise _NotInBulk
        if structs:
            element_count = len(structs) + feat_count
            _check_not_nested(structs, feat_count, ended[:element_count])
            yield structs, names[:feat_count], values[:feat_count]
            del structs[:], names[:feat_count], values[:feat_count], ended[:element_count]
        if unfinished:
            type_, start_offset, end_offset, line, _ = unfinished
            structs.append((type_, start_offset, end_offset, line, 0))


def _first_feat(struct: Struct) -> int:
    *_, place = struct
    return place


def _feat_counts(structs: list[Struct], total: int) -> list[int]:
    firsts = [first for _, _, _, _, first in structs]
    return list(map(sub, [*firsts[1:], total], firsts))


def _check_not_nested(structs: list[Struct], feat_count: int, ended: list[str]) -> None:
    """Each struct must have ended right after its own feats."""
    if "".join(ended) != "".join(map(_end_tags, _feat_counts(structs, feat_count))):
        raise _NotInBulk


@lru_cache(maxsize=64)
def _end_tags(feat_count: int) -> str:
    return "feat" * feat_count + "struct"


def _add_block(
    store: SpanStore, structs: list[Struct], names: list[str], values: list[str]
) -> None:
    types, froms, tos, lines, _ = zip(*structs, strict=True)
    starts, ends = list(map(int, froms)), list(map(int, tos))
    counts = _feat_counts(structs, len(names))
    # A name that a struct repeats makes a list, and the store takes only plain features here.
    if sum(map(len, map(set, _by_struct(iter(names), counts)))) < len(names):
        raise _NotInBulk
    strings = _JOINT.join(types), _JOINT.join(names), _JOINT.join(values)
    store.add_packed(starts, ends, types, names, (starts, ends, lines, counts, *strings), _unpack)


def _by_struct(feats: Iterator[Any], counts: list[int]) -> Iterator[Iterator[Any]]:
    """The feats of each struct in turn. Each must be used up before the next is taken."""
    return map(islice, repeat(feats), counts)


def _unpack(
    starts: list[int],
    ends: list[int],
    lines: list[int],
    counts: list[int],
    joined_types: str,
    joined_names: str,
    joined_values: str,
) -> Iterator[Span]:
    types = joined_types.split(_JOINT)
    names = joined_names.split(_JOINT)
    feats = zip(names, joined_values.split(_JOINT), strict=True)
    features: list[Any] = list(map(dict, _by_struct(feats, counts)))
    ids = map(id_among, features) if "id" in names else repeat(None)
    fragments, parents = repeat(()), repeat(None)
    return map(Span, starts, ends, types, features, ids, fragments, parents, lines)
