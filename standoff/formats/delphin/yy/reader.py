"""Reads YY as one document, in which each lattice is a sentence."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from standoff.formats.contract import Draft
from standoff.formats.delphin import surfaces
from standoff.formats.delphin.completion import one_reading
from standoff.formats.delphin.reader import draft_of, known_text, link_edges, read_offsets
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
    sentences = _read_sentences(source)
    if not sentences:
        raise source.error('has no YY token, such as (1, 0, 1, <0:2>, 1, "It", 0, "null")', 1)
    lattices = [_lattice(each, number, source) for number, each in enumerate(sentences, 1)]
    primary = known_text(source)
    _count_in_whole_text(lattices, primary.text if primary else "")
    yield draft_of(source, lattices, primary, Convention())


@dataclass
class _Sentence:
    tokens: list[tuple[int, "YYToken"]] = field(default_factory=list)
    ids: set[int] = field(default_factory=set)
    has_one_token_per_line: bool = True

    def add(self, line: int, tokens: Sequence["YYToken"]) -> None:
        self.tokens += [(line, token) for token in tokens]
        self.ids.update(token.id for token in tokens)
        if len(tokens) != 1:
            self.has_one_token_per_line = False

    def is_over_at(self, line: int, tokens: Sequence["YYToken"]) -> bool:
        """Whether the tokens of a line begin another sentence.

        They may if they go back to the first node. But people also put each token on a line of its
        own, and then such a token may be a rival of the first.
        """
        _, first = self.tokens[0]
        last_line, _ = self.tokens[-1]
        if min(token.start for token in tokens) > first.start:
            return False
        keeps_layout = self.has_one_token_per_line and len(tokens) == 1 and line == last_line + 1
        if not keeps_layout:
            return True
        (token,) = tokens
        return token.id in self.ids or _stands_after(token, first)


def _stands_after(token: "YYToken", other: "YYToken") -> bool:
    """Whether both have offsets, and by those the token follows the other in the text."""
    if not token.lnk or not other.lnk:
        return False
    start, _ = token.lnk.data
    _, other_end = other.lnk.data
    return bool(start >= other_end)


def _read_sentences(source: Source) -> list[_Sentence]:
    by_line: dict[int, list[YYToken]] = {}
    for line, token in tokens_of(source):
        by_line.setdefault(line, []).append(token)
    sentences: list[_Sentence] = []
    for line, tokens in by_line.items():
        if not sentences or sentences[-1].is_over_at(line, tokens):
            sentences.append(_Sentence())
        sentences[-1].add(line, tokens)
    return sentences


def _lattice(sentence: _Sentence, number: int, source: Source) -> Lattice:
    prefix = f"s{number}" if number > 1 else ""  # each sentence numbers its tokens and nodes anew
    edges = []
    for line, token in sentence.tokens:
        word = _word(token, prefix, source, line)
        edges.append(word)
        for tag, weight in token.pos:
            edges.append(Edge(POS, "", {"tag": tag, "weight": str(weight)}, line=line, deps=[word]))
    link_edges(edges, {}, source)
    init = min(token.start for _, token in sentence.tokens)
    final = max(token.end for _, token in sentence.tokens)
    return Lattice(edges, f"{prefix}v{init}", f"{prefix}v{final}", line=edges[0].line)


def _word(token: "YYToken", prefix: str, source: Source, line: int) -> Edge:
    given_start, given_end = token.lnk.data if token.lnk else (UNKNOWN, UNKNOWN)
    start, end = read_offsets(str(given_start), str(given_end), source, line)
    return Edge(
        TOKEN,
        f"{prefix}t{token.id}",
        _features(token),
        start=start,
        end=end,
        source=f"{prefix}v{token.start}",
        target=f"{prefix}v{token.end}",
        line=line,
    )


def _features(token: "YYToken") -> Features:
    """The fields of a token, without those that have their usual value."""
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


def _count_in_whole_text(lattices: Sequence[Lattice], text: str) -> None:
    """Where each sentence counts from its own start, move it behind the one before."""
    edges = [edge for lattice in lattices for edge in lattice.edges]
    inclusive = surfaces.convention_by_lengths(edges, Convention()).inclusive
    is_rebuilt = not text and _has_offsets(edges)
    previous_end = 0
    for lattice in lattices:
        if is_rebuilt and not _has_offsets(lattice.edges):
            _give_offsets(lattice, previous_end + 1 if previous_end else 0, inclusive)
        if _has_offsets(lattice.edges):
            last_end = _move_behind(lattice, previous_end, text)
            previous_end = last_end + 1 if inclusive else last_end


def _has_offsets(edges: Sequence[Edge]) -> bool:
    return any(edge.is_placed for edge in edges)


def _move_behind(lattice: Lattice, previous_end: int, text: str) -> int:
    """Move a sentence that starts too early to where its first word is. Returns its new end."""
    edges = [edge for edge in lattice.edges if edge.is_placed]
    first = min(edges, key=lambda edge: edge.start)
    if first.start < previous_end:
        found = text.find(first.surface or "", previous_end, previous_end + surfaces.REACH)
        shift = found - first.start if found >= 0 else previous_end + 1
        for edge in edges:
            edge.start += shift
            edge.end += shift
    return max(edge.end for edge in edges)


def _give_offsets(lattice: Lattice, start: int, inclusive: bool) -> None:
    """Give offsets to a sentence that has none, so that its words get into the rebuilt text."""
    for word in one_reading(lattice):
        end = start + len(word.surface or "")
        word.start = start
        word.end = end - 1 if inclusive else end
        start = end + 1
