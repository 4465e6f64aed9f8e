"""Reads YY as one document, in which each lattice is a sentence."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from more_itertools import map_reduce

from standoff.formats.contract import Draft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.completion import one_reading
from standoff.formats.delphin.reader import draft_of, known_text, link_edges, offsets
from standoff.formats.delphin.yy.syntax import tokens_of
from standoff.inputs.source import Source
from standoff.lattice.edges import POS, TOKEN, UNKNOWN, Edge, Lattice
from standoff.model import Features, Value
from standoff.offsets.convention import Convention

if TYPE_CHECKING:
    from delphin.tokens import YYToken

_BEGINNING = re.compile(r'\s*+\((?:\s*+-?[0-9]++\s*+,){3}[-0-9<:>,\s]++"')


def detect(source: Source) -> bool:
    return source.suffix == ".yy" or bool(_BEGINNING.match(source.head))


def read(source: Source) -> Iterator[Draft]:
    sentences: list[_Sentence] = []
    for line, numbered in map_reduce(tokens_of(source), lambda pair: pair[0]).items():
        tokens = [token for _, token in numbered]
        if not sentences or sentences[-1].is_over_at(line, tokens):
            sentences.append(_Sentence())
        sentences[-1].add(line, tokens)
    if not sentences:
        raise source.error('has no YY token, such as (1, 0, 1, <0:2>, 1, "It", 0, "null")', 1)
    lattices = [_lattice(each, number, source) for number, each in enumerate(sentences, 1)]
    primary = known_text(source)
    _line_up(lattices, primary.text if primary else "")
    yield draft_of(source, lattices, primary, Convention())


@dataclass
class _Sentence:
    tokens: list[tuple[int, "YYToken"]] = field(default_factory=list)
    ids: set[int] = field(default_factory=set)
    is_a_token_a_line: bool = True

    def add(self, line: int, tokens: Sequence["YYToken"]) -> None:
        self.tokens += [(line, token) for token in tokens]
        self.ids.update(token.id for token in tokens)
        self.is_a_token_a_line &= len(tokens) == 1

    def is_over_at(self, line: int, tokens: Sequence["YYToken"]) -> bool:
        """People also put each token on a line, so a line that starts anew may be a rival."""
        (_, first), (last_line, _), following = self.tokens[0], self.tokens[-1], tokens[0]
        if min(token.start for token in tokens) > first.start:
            return False
        is_further = (
            bool(first.lnk and following.lnk) and following.lnk.data[0] >= first.lnk.data[1]
        )
        is_laid_out = self.is_a_token_a_line and len(tokens) == 1 and line == last_line + 1
        return not is_laid_out or following.id in self.ids or is_further


def _lattice(sentence: _Sentence, number: int, source: Source) -> Lattice:
    prefix, edges = f"s{number}" if number > 1 else "", []
    for line, token in sentence.tokens:
        start, end = token.lnk.data if token.lnk else (UNKNOWN, UNKNOWN)
        extent = offsets(str(start), str(end), source, line)
        nodes = f"{prefix}v{token.start}", f"{prefix}v{token.end}"
        word = Edge(TOKEN, f"{prefix}t{token.id}", _features(token), *extent, *nodes, line)
        edges.append(word)
        for tag, weight in token.pos:
            edges.append(Edge(POS, "", {"tag": tag, "weight": str(weight)}, line=line, deps=[word]))
    link_edges(edges, {}, source)
    init = min(token.start for _, token in sentence.tokens)
    final = max(token.end for _, token in sentence.tokens)
    return Lattice(edges, f"{prefix}v{init}", f"{prefix}v{final}", line=edges[0].line)


def _features(token: "YYToken") -> Features:
    """Without what has its usual value."""
    features: Features = {"surface": token.form}
    if token.surface is not None:
        features = {"surface": token.surface, "form": token.form}
    for name, values, usual in (
        ("path", token.paths, [1]),
        ("ipos", [token.ipos], [0]),
        ("lrule", token.lrules, ["null"]),
    ):
        if values != usual:
            strings: list[Value] = list(map(str, values))
            features[name] = strings if len(strings) > 1 else strings[0]
    return features


def _line_up(lattices: Sequence[Lattice], text: str) -> None:
    """Where each sentence counts from its own start, move it behind the one before."""
    edges = [edge for lattice in lattices for edge in lattice.edges]
    inclusive, end = surfaces.by_lengths(edges, Convention()).inclusive, 0
    is_rebuilt = not text and any(edge.is_placed for edge in edges)
    for lattice in lattices:
        if is_rebuilt and not any(edge.is_placed for edge in lattice.edges):
            _spell_out(lattice, end and end + 1, inclusive)
        if placed := [edge for edge in lattice.edges if edge.is_placed]:
            first = min(placed, key=lambda edge: edge.start)
            if first.start < end:
                found = text.find(first.surface or "", end, end + surfaces.REACH) if text else -1
                shift = found - first.start if found >= 0 else end + 1
                for edge in placed:
                    edge.start, edge.end = edge.start + shift, edge.end + shift
            end = max(edge.end for edge in placed) + inclusive


def _spell_out(lattice: Lattice, start: int, inclusive: bool) -> None:
    """Give offsets to a sentence that has none, so that its words get into the rebuilt text."""
    for word in one_reading(lattice):
        end = start + len(word.surface or "")
        word.start, word.end = start, end - inclusive
        start = end + 1
