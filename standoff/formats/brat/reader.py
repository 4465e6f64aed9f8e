"""Reads brat's lines. Attributes, notes and normalisations become features of their targets.

The feature SPELLING keeps what else is needed to write the lines again: under `ids` the id of
each such feature's line, and the `type` or the `quote` where the file spells it as brat would not.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from standoff.formats._shared.features import add_feature
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.model.vocabulary.features import SPELLING
from standoff.problems import shortened

TRIGGER = "trigger"
PLAIN_ROLES = ["Arg1", "Arg2"]
YES = "true"
"""The value of an attribute that has none."""
SPELT_OUT = "="
"""Follows the id of an attribute whose line does have that value."""

_LONGEST_QUOTE = 10_000  # of those that go on over several lines
_LINE = re.compile(r"(\*|[TRENAM#][A-Za-z]*\d\S*)[\t ]+([^\t]+)\t?(.*)")
_ID = re.compile(r"[TRE][A-Za-z]*\d\S*")
_RANGE = re.compile(r" *(-?\d{1,18}) +(-?\d{1,18}) *")


class _Line(NamedTuple):
    number: int
    id: str
    data: str
    tail: str


@dataclass
class _File:
    items: list[Span | Link]
    descriptions: list[_Line]
    """The attributes, notes and normalisations."""
    bad: list[tuple[int, str]]


def read_annotations(source: Source, partner: Source | None) -> list[Span | Link]:
    """`partner` is the other file of a pair, whose lines may describe this one's annotations."""
    own, other = _parsed(source), _parsed(partner) if partner else _File([], [], [])
    targets = {item.id: item for item in reversed([*own.items, *other.items]) if item.id}
    described: defaultdict[str, list[tuple[str, Value, str]]] = defaultdict(list)
    for file in (own, other):
        for line in file.descriptions:
            found = _description(line, targets)
            if found and found[0] in targets:
                described[found[0]].append(found[1:])
            elif file is own and found:
                message = f"{line.id} describes {found[0]!r}, which the file does not have; skipped"
                source.warn(message, line.number, kind="dangling")
            elif file is own:
                own.bad.append((line.number, f"{line.id}\t{line.data}"))
    for id_, descriptions in described.items():
        _describe(targets[id_].features, descriptions)
    _report(own, source)
    return own.items


def _parsed(source: Source) -> _File:
    source.refuse_xml("brat")
    file = _File([], [], [])
    open_quote: Span | None = None
    for number, text in source.lines():
        match = _LINE.fullmatch(text.lstrip(" \ufeff"))
        if open_quote and not match:  # some tools leave the line ends in what they quote
            open_quote.quote = f"{open_quote.quote}\n{text}"
            open_quote = open_quote if _is_quote_short(open_quote) else None
            continue
        line = match and _Line(number, match[1], match[2].strip(), match[3])
        item = line and (_span(line) if line.id[0] == "T" else _link(line))
        if line and line.id[0] in "AMN#":
            file.descriptions.append(line)
        elif item:
            file.items.append(item)
        elif text.strip():
            file.bad.append((number, text))
        open_quote = item if isinstance(item, Span) and _is_quote_short(item) else None
    return file


def _is_quote_short(span: Span) -> bool:
    length = sum(end - start for start, end in span.extents)
    return 0 < len(span.quote or "") < min(length, _LONGEST_QUOTE)


def _report(file: _File, source: Source) -> None:
    unquoted = [
        (item.line or 0, f"{item.id}\t{item.type} {item.start} {item.end}")
        for item in file.items[-1:]
        if isinstance(item, Span) and not item.quote and item.start != item.end
    ]
    if suspects := file.bad + unquoted:
        number, text = max(suspects)
        if file.bad and not file.items and not file.descriptions and not _LINE.match(text):
            raise source.error("has no line in brat's format", file.bad[0][0])
        if number == sum(1 for _ in source.lines()):
            source.refuse_if_cut(number, text)
    for number, text in sorted(file.bad):
        source.warn(f"{shortened(text)} is no brat annotation; skipped", number, kind="malformed")


def _span(line: _Line) -> Span | None:
    parts, extents = line.data.split(";"), list[Extent]()
    while len(parts) > 1 and (match := _RANGE.fullmatch(parts[-1])):
        extents.append((int(match[1]), int(match[2])))
        parts.pop()
    type_, *numbers = ";".join(parts).rsplit(None, 2) or [""]
    if not (match := _RANGE.fullmatch(" ".join(numbers))):
        return None
    extents = [(int(match[1]), int(match[2])), *reversed(extents)]

    spelling: Features = {"type": type_} if len(type_.split()) > 1 else {}
    span = Span(*extents[0], type_, id=line.id, line=line.number, quote=line.tail or None)
    if len(extents) > 1:
        span.fragments = tuple(sorted(extents))
        span.start, span.end = span.fragments[0][0], max(end for _, end in extents)
        # Early releases of brat put nothing between the fragments that they quote.
        quote, length = line.tail.rstrip(), sum(end - start for start, end in extents)
        is_run_on = len(quote) == length and (
            " " not in quote or (line.tail.isascii() and len(line.tail) == length)
        )
        if is_run_on:
            spelling["quote"] = quote
        if span.quote and (is_run_on or extents != sorted(extents)):
            pieces = sorted(_pieces(line.tail, extents, 0 if is_run_on else 1))
            span.quote = " ".join(piece for _, piece in pieces)
    span.features = {SPELLING: spelling} if spelling else {}
    return span


def _pieces(quote: str, extents: list[Extent], gap: int) -> Iterator[tuple[Extent, str]]:
    at = 0
    for start, end in extents:
        yield (start, end), quote[at : at + end - start]
        at += end - start + gap


def _link(line: _Line) -> Link | None:
    words = line.data.split()
    if line.id == "*":
        first = next((n for n, word in enumerate(words) if n and _ID.fullmatch(word)), 0)
        link = Link(" ".join(words[:first]), words[first:], kind="schema", line=line.number)
    else:
        is_event = line.id[0] == "E"
        first = next((n for n, word in enumerate(words) if n and ":" in word), len(words))
        type_, arguments = " ".join(words[:first]), [word.rpartition(":") for word in words[first:]]
        if is_event and ":" in type_:
            type_, colon, trigger = type_.rpartition(":")
            arguments.insert(0, (TRIGGER, colon, trigger))
        if len(arguments) < (1 if is_event else 2) or not all(map(all, arguments)):
            return None
        link = Link(type_, [target for _, _, target in arguments], id=line.id, line=line.number)
        roles: list[Value] = [role for role, _, _ in arguments]
        link.features = {} if roles == PLAIN_ROLES and not is_event else {"roles": roles}
    if " " in link.type:
        link.features[SPELLING] = {"type": link.type}
    return link if link.type else None


def _description(line: _Line, known: Container[str]) -> tuple[str, str, Value, str] | None:
    """The target, and the name, value and id of the feature. A name may hold spaces."""
    words = line.data.split()
    if line.id[0] == "N" and len(words) == 3 and words[1].startswith("Annotation:"):
        words[1:] = (word.partition(":")[2] for word in words[1:])  # as in the BioNLP tasks
    places = range(1, len(words))
    at = next((n for n in places if words[n] in known), None) or next(
        (n for n in places if _ID.fullmatch(words[n])), None
    )
    if at is None:
        return None
    target, name, value = words[at], " ".join(words[:at]), " ".join(words[at + 1 :])
    tail = line.tail.rstrip()
    if line.id[0] == "#":
        return target, name, " ".join(filter(None, (value, tail))), line.id
    if line.id[0] == "N":
        return (target, name, {"entry": value, "text": tail}, line.id) if value else None
    return target, name, value or YES, line.id + SPELT_OUT * (value == YES)


def _describe(features: Features, descriptions: list[tuple[str, Value, str]]) -> None:
    spelling = features.pop(SPELLING, {})
    reserved = {SPELLING, *features}
    ids: Features = {}
    repeated_values, repeated_ids = set[str](), set[str]()
    for name, value, id_ in descriptions:
        name += "_" * (name in reserved)
        add_feature(features, name, value, repeated_values)
        add_feature(ids, name, id_, repeated_ids)
    features[SPELLING] = {**spelling, "ids": ids} if isinstance(spelling, dict) else {"ids": ids}
