"""Reads brat's lines. Attributes, notes and normalisations become features of their targets.

The feature SPELLING keeps what else is needed to write the lines again: under `ids` the id of
each such feature's line, and the `type` or the `quote` where the file spells it as brat would not.
"""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from more_itertools import ilen

from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span, Value
from standoff.model.vocabulary.features import ROLES, SPELLING, features_of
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
_EXTENT = re.compile(r" *(-?\d{1,18}) +(-?\d{1,18}) *")
_USUAL_OFFSETS = re.compile(r" \d{1,18} \d{1,18}$")
_ARGUMENT = re.compile(rf"(\S+:)?{_ID.pattern}")
# An entity whose fields are all parted by tabs, or all by spaces.
_OFFSETS = r"\d{1,18}[\t ]\d{1,18}"
_LOOSE_ENTITY = re.compile(
    rf"([^\t]{{1,200}}?)[\t ]({_OFFSETS}(?:;{_OFFSETS})*)(?:\t(.*)| ([^\t]*))?"
)
_WORDS_BEFORE_TEXT = {"#": 2, "N": 3}  # of a note and of a normalisation


class _Line(NamedTuple):
    number: int
    id: str
    data: str
    tail: str
    """What follows the second tab: a quote, or the text of a note or a normalisation."""


class _BadLine(NamedTuple):
    number: int
    text: str


class _Description(NamedTuple):
    """An attribute, a note or a normalisation, as a feature of its target."""

    target: str
    name: str
    value: Value
    id: str


@dataclass
class _AnnFile:
    annotations: list[Span | Link] = field(default_factory=list)
    description_lines: list[_Line] = field(default_factory=list)
    bad_lines: list[_BadLine] = field(default_factory=list)
    links_with_text: list[_Line] = field(default_factory=list)


def read_annotations(source: Source, other_half: Source | None) -> list[Span | Link]:
    """`other_half` is the other file of a pair, whose lines may describe this one's annotations."""
    source = source.with_code_page_of(_quotes(source))
    own = _parse(source)
    other = _AnnFile()
    if other_half:
        other = _parse(other_half.with_code_page_of(_quotes(other_half)))
    targets: dict[str, Span | Link] = {}
    for annotation in own.annotations + other.annotations:
        if annotation.id:
            targets.setdefault(annotation.id, annotation)

    descriptions = _read_own_descriptions(own, targets, source)
    # The faults of the other half are reported when that is read as a layer.
    for line in other.description_lines:
        description = _read_description(line, targets)
        if description and description.target in targets:
            descriptions.append(description)
    by_target: defaultdict[str, list[_Description]] = defaultdict(list)
    for description in descriptions:
        by_target[description.target].append(description)
    for id_, of_target in by_target.items():
        _add_features(targets[id_].features, of_target)

    _refuse_if_broken(own, source)
    for number, text in sorted(own.bad_lines):
        source.warn(f"{shortened(text)} is no brat annotation; skipped", number, kind="malformed")
    for line in own.links_with_text:
        message = f"the text after {line.id}, {shortened(line.tail)}, is left out"
        source.warn(message, line.number, kind="malformed")
    return own.annotations


def _quotes(source: Source) -> Iterator[tuple[str, str]]:
    if source.primary:
        for annotation in _parse(source.for_a_look()).annotations:
            if isinstance(annotation, Span) and annotation.quote:
                yield annotation.quote, source.primary.text


def _parse(source: Source) -> _AnnFile:
    source.refuse_xml("brat")
    file = _AnnFile()
    latest: Span | Link | None = None
    for number, text in source.lines():
        match = _LINE.fullmatch(text.lstrip(" \ufeff"))
        if not match and isinstance(latest, Span) and _is_quote_short(latest):
            latest.quote = f"{latest.quote}\n{text}"  # some tools leave the line ends in a quote
            continue
        latest = None
        if match:
            id_, data, tail = match.groups()
            line = _regroup_fields(_Line(number, id_, data.strip(), tail))
            if id_[0] in "AMN#":
                file.description_lines.append(line)
                continue
            latest = _read_annotation(line)
            if isinstance(latest, Link) and line.tail.strip():
                file.links_with_text.append(line)
        if latest:
            file.annotations.append(latest)
        elif text.strip():
            file.bad_lines.append(_BadLine(number, text))
    return file


def _regroup_fields(line: _Line) -> _Line:
    """The line as brat parts it, where a tool has put tabs for spaces, or spaces for tabs."""
    letter = line.id[0]
    if letter == "T":
        return _regroup_entity(line)
    data, tail = line.data, line.tail
    if letter in _WORDS_BEFORE_TEXT:
        while tail and len(data.split()) < _WORDS_BEFORE_TEXT[letter]:
            word, _, tail = tail.partition("\t")
            data += f" {word}"
    elif letter in "AM" or all(_ARGUMENT.fullmatch(word) for word in tail.split()):
        data = " ".join([data, *tail.split()])
        tail = ""
    return line._replace(data=data, tail=tail)


def _regroup_entity(line: _Line) -> _Line:
    if line.tail and _USUAL_OFFSETS.search(line.data):
        return line
    fields = f"{line.data}\t{line.tail}" if line.tail else line.data
    match = _LOOSE_ENTITY.fullmatch(fields)
    if match is None:
        return line
    type_, offsets, after_tab, after_space = match.groups("")
    data = " ".join([type_, *offsets.split()])
    quote = after_tab or after_space
    # In `Level 1 20 24` the type ends in a number, and in `Date 0 7 12 2020` the quote does.
    _, extents = _split_type_and_extents(data)
    is_whole_quote = len(quote) == sum(end - start for start, end in extents) + len(extents) - 1
    if _has_extents(line.data) and not is_whole_quote:
        return line
    return line._replace(data=data, tail=quote)


def _has_extents(data: str) -> bool:
    _, extents = _split_type_and_extents(data)
    return bool(extents)


def _is_quote_short(span: Span) -> bool:
    """Whether the span covers more than it quotes, so that the next line may be more of that."""
    length = sum(end - start for start, end in span.extents)
    return 0 < len(span.quote or "") < min(length, _LONGEST_QUOTE)


def _refuse_if_broken(file: _AnnFile, source: Source) -> None:
    """Bad lines are skipped, unless the file has no others or ends in the middle of one."""
    suspects = file.bad_lines + _last_line_if_unquoted(file)
    if not suspects:
        return
    number, text = max(suspects)
    has_good_lines = file.annotations or file.description_lines
    if not has_good_lines and not _LINE.match(text):
        raise source.error("has no line in brat's format", file.bad_lines[0].number)
    if number == ilen(source.lines()):
        source.refuse_if_cut(number, text)


def _last_line_if_unquoted(file: _AnnFile) -> list[_BadLine]:
    """A span that lacks its quote may have lost it, and some digits, when the file was cut."""
    last = file.annotations[-1] if file.annotations else None
    if isinstance(last, Span) and not last.quote and last.start != last.end:
        return [_BadLine(last.line or 0, f"{last.id}\t{last.type} {last.start} {last.end}")]
    return []


def _read_annotation(line: _Line) -> Span | Link | None:
    if line.id[0] == "T":
        return _read_span(line)
    link = _read_equivalence(line) if line.id == "*" else _read_relation_or_event(line)
    if link is None or not link.type:
        return None
    if " " in link.type:
        link.features[SPELLING] = {"type": link.type}
    return link


def _read_span(line: _Line) -> Span | None:
    type_, extents = _split_type_and_extents(line.data)
    if not extents:
        return None
    start, end = extents[0]
    span = Span(start, end, type_, id=line.id, line=line.number, quote=line.tail or None)
    spelling: Features = {}
    if len(type_.split()) > 1:
        spelling["type"] = type_
    if len(extents) > 1:
        is_run_on = _is_run_on(line.tail, extents)
        if is_run_on:
            spelling["quote"] = line.tail.rstrip()
        _set_fragments(span, extents, is_run_on=is_run_on)
    if spelling:
        span.features[SPELLING] = spelling
    return span


def _set_fragments(span: Span, extents: list[Extent], *, is_run_on: bool) -> None:
    """A file may list them in any order. A span has them, and quotes them, in that of the text."""
    span.fragments = tuple(sorted(extents))
    span.start = min(start for start, _ in extents)
    span.end = max(end for _, end in extents)
    if span.quote and (is_run_on or extents != sorted(extents)):
        span.quote = _in_text_order(span.quote, extents, gap=0 if is_run_on else 1)


def _split_type_and_extents(data: str) -> tuple[str, list[Extent]]:
    """`Place 0 5;8 12` is read from its end, since a type may hold spaces and semicolons.

    There are no extents if the line is malformed.
    """
    parts = data.split(";")
    later_extents = []
    while len(parts) > 1 and (extent := _read_extent(parts[-1])):
        later_extents.append(extent)
        parts.pop()
    words = ";".join(parts).rsplit(maxsplit=2)
    first_extent = _read_extent(" ".join(words[1:]))
    if first_extent is None:
        return "", []
    return words[0], [first_extent, *reversed(later_extents)]


def _read_extent(text: str) -> Extent | None:
    match = _EXTENT.fullmatch(text)
    return (int(match[1]), int(match[2])) if match else None


def _is_run_on(quote: str, extents: list[Extent]) -> bool:
    """Early releases of brat put nothing between the fragments that they quote."""
    length = sum(end - start for start, end in extents)
    trimmed = quote.rstrip()
    if len(trimmed) != length:
        return False
    # A quote with a space between its fragments can have this length too, if its end was trimmed
    # or if the offsets count something other than characters.
    return " " not in trimmed or (quote.isascii() and quote == trimmed)


def _in_text_order(quote: str, extents: list[Extent], gap: int) -> str:
    """The quote with its fragments sorted, and a space in place of the `gap` between them."""
    pieces = []
    at = 0
    for start, end in extents:
        length = end - start
        pieces.append((start, end, quote[at : at + length]))
        at += length + gap
    return " ".join(piece for _, _, piece in sorted(pieces))


def _read_equivalence(line: _Line) -> Link | None:
    """`Equiv T1 T2 T3`. The type may be several words."""
    words = line.data.split()
    for at in range(1, len(words)):
        if _ID.fullmatch(words[at]):
            return Link(" ".join(words[:at]), words[at:], kind="schema", line=line.number)
    return None


def _read_relation_or_event(line: _Line) -> Link | None:
    """`Owns Arg1:T1 Arg2:T2`, or `Sale:T3 Buyer:T1`, where T3 is the trigger."""
    is_event = line.id[0] == "E"
    type_, arguments = _split_type_and_arguments(line.data)
    if is_event and ":" in type_:
        type_, _, trigger = type_.rpartition(":")
        arguments.insert(0, f"{TRIGGER}:{trigger}")
    fewest_arguments = 1 if is_event else 2
    if len(arguments) < fewest_arguments:
        return None
    roles: list[Value] = []
    targets = []
    for argument in arguments:
        role, _, target = argument.rpartition(":")
        if not role or not target:
            return None
        roles.append(role)
        targets.append(target)
    link = Link(type_, targets, id=line.id, line=line.number)
    if is_event or roles != PLAIN_ROLES:
        link.features[ROLES] = roles
    return link


def _split_type_and_arguments(data: str) -> tuple[str, list[str]]:
    """The type may be several words. The arguments begin at the next word with a colon."""
    words = data.split()
    for at in range(1, len(words)):
        if ":" in words[at]:
            return " ".join(words[:at]), words[at:]
    return " ".join(words), []


def _read_own_descriptions(
    file: _AnnFile, known_ids: Container[str], source: Source
) -> list[_Description]:
    """Those that have a target. A line that cannot be read joins the file's bad lines."""
    descriptions = []
    for line in file.description_lines:
        description = _read_description(line, known_ids)
        if description is None:
            file.bad_lines.append(_BadLine(line.number, f"{line.id}\t{line.data}"))
        elif description.target in known_ids:
            descriptions.append(description)
        else:
            message = f"{line.id} describes {description.target!r}, which the file does not have"
            source.warn(f"{message}; skipped", line.number, kind="dangling")
    return descriptions


def _read_description(line: _Line, known_ids: Container[str]) -> _Description | None:
    """The line has a name, a target and a value. The name and the value may hold spaces."""
    letter = line.id[0]
    words = line.data.split()
    if letter == "N":
        words = _without_bionlp_roles(words)
    at = _find_target(words, known_ids)
    if at is None:
        return None
    name = " ".join(words[:at])
    target = words[at]
    value = " ".join(words[at + 1 :])
    tail = line.tail.rstrip()
    if letter == "#":
        text = f"{value} {tail}" if value and tail else value + tail
        return _Description(target, name, text, line.id)
    if letter == "N":
        if not value:
            return None
        return _Description(target, name, {"entry": value, "text": tail}, line.id)
    if value == YES:
        return _Description(target, name, YES, line.id + SPELT_OUT)
    return _Description(target, name, value or YES, line.id)


def _without_bionlp_roles(words: list[str]) -> list[str]:
    """The BioNLP tasks write a normalisation as `Reference Annotation:T1 Referent:Wiki:7`."""
    if len(words) != 3 or not words[1].startswith("Annotation:"):
        return words
    name, target, referent = words
    _, _, entry = referent.partition(":")
    return [name, target.removeprefix("Annotation:"), entry]


def _find_target(words: list[str], known_ids: Container[str]) -> int | None:
    """The place of the first word after the name that is an id, or else that looks like one."""
    places = range(1, len(words))
    for at in places:
        if words[at] in known_ids:
            return at
    for at in places:
        if _ID.fullmatch(words[at]):
            return at
    return None


def _add_features(features: Features, descriptions: list[_Description]) -> None:
    """Add the value of each description, and keep the id of its line under SPELLING."""
    spelling = features.pop(SPELLING, {})
    reserved = {SPELLING, *features}
    values = []
    ids = []
    for description in descriptions:
        name = description.name
        if name in reserved:
            name += "_"
        values.append((name, description.value))
        ids.append((name, description.id))
    features.update(features_of(values))
    if not isinstance(spelling, dict):
        spelling = {}
    features[SPELLING] = {**spelling, "ids": features_of(ids)}
