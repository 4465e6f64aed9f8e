"""Reads, in bulk, a layer file that has only what the ANC's have: plain structs with plain feats.

Parsing is most of a large merge, so no Python code runs per element here. The file is parsed in
small pieces, XPath takes a column of values from each at once, and spans are made only when the
engine wants them. Any other file, or a broken one, is left to `structs`.
"""

from collections.abc import Iterator
from itertools import islice, repeat
from typing import Any

from lxml import etree

from standoff.formats.support import add_feature
from standoff.formats.xces.structs import LAYER_ROOTS, id_among
from standoff.inputs.source import Source
from standoff.model import Features, Span
from standoff.store import SpanStore

_JOINT = "\0"  # which XML cannot hold
_CUT = b"<struct"
_LARGEST_PIECE = 2**20
_LAST_EXACT_LINE = 65_535  # libxml2's
_PATHS = ("struct/@type", "struct/@from", "struct/@to", "struct/feat/@name", "struct/feat/@value")
_COLUMNS = [etree.XPath(path, smart_strings=False) for path in _PATHS]
_ALL_NODES = etree.XPath("count(descendant::*) + count(descendant::*/@*)")


class _Unusual(Exception):
    pass


def read_usual(source: Source) -> SpanStore | None:
    store = SpanStore()
    try:
        for root, lines_before in _pieces(source):
            _add(store, root, lines_before)
    except (_Unusual, etree.XMLSyntaxError, ValueError):
        return None
    return store


def _pieces(source: Source) -> Iterator[tuple[etree._Element, int]]:
    """Runs of whole structs, each parsed under a root of its own, with the lines before it.

    A cut in the wrong place, inside a comment say, leaves a piece that is not well-formed.
    """
    parser = etree.XMLParser(
        encoding="utf-8", remove_blank_text=True, remove_comments=True, remove_pis=True
    )
    start, end = f"<{source.root}>".encode(), f"</{source.root}>".encode()
    chunks = source.xml_chunks()
    head, cut, rest = next(chunks).partition(_CUT)
    is_plain = source.root in LAYER_ROOTS and cut and b"<!DOCTYPE" not in head
    if not is_plain or len(etree.fromstring(head + end, parser)):
        raise _Unusual
    lines, rest = head.count(b"\n"), cut + rest
    for chunk in chunks:
        piece, cut, after = (rest + chunk).rpartition(_CUT)
        yield etree.fromstring(start + piece + end, parser), lines
        lines, rest = lines + piece.count(b"\n"), cut + after
        if len(rest) > _LARGEST_PIECE:
            raise _Unusual
    yield etree.fromstring(start + rest, parser), lines


def _add(store: SpanStore, root: etree._Element, lines_before: int) -> None:
    structs = list(root)
    if not structs:
        return
    types, froms, tos, names, values = columns = [column(root) for column in _COLUMNS]
    counts = list(map(len, structs))
    lines = [struct.sourceline or _LAST_EXACT_LINE for struct in structs]
    sizes = [len(structs)] * 3 + [sum(counts)] * 2
    # Each element has the attributes that it should, and there is nothing else.
    is_usual = list(map(len, columns)) == sizes and _ALL_NODES(root) == 4 * sizes[0] + 3 * sizes[-1]
    if not is_usual or lines[-1] >= _LAST_EXACT_LINE:
        raise _Unusual
    starts, ends = list(map(int, froms)), list(map(int, tos))
    strings = map(_JOINT.join, (types, names, values))
    store.note_features(names)
    store.add_block(
        starts, ends, types, (starts, ends, lines, lines_before, counts, *strings), _unpack
    )


def _unpack(
    starts: list[int],
    ends: list[int],
    lines: list[int],
    lines_before: int,
    counts: list[int],
    *strings: str,
) -> Iterator[Span]:
    types, names, values = (each.split(_JOINT) for each in strings)
    feats = map(islice, repeat(zip(names, values, strict=True)), counts)
    features: list[Any] = list(map(dict, feats))
    if sum(map(len, features)) < sum(counts):
        feats = map(islice, repeat(zip(names, values, strict=True)), counts)
        features = list(map(_with_repeats, feats))
    ids = map(id_among, features) if "id" in names else repeat(None)
    return map(
        Span,
        starts,
        ends,
        types,
        features,
        ids,
        repeat(()),
        repeat(None),
        map(lines_before.__add__, lines),
    )


def _with_repeats(feats: Iterator[tuple[str, str]]) -> Features:
    features, repeated = Features(), set[str]()
    for name, value in feats:
        add_feature(features, name, value, repeated)
    return features
