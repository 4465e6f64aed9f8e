"""CorefUD's `Entity` brackets as mentions, and the mentions of each entity as a chain."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from standoff.formats._shared.extents import join_extents
from standoff.formats.conllu.sentences import Row, Sentence
from standoff.inputs.source import Source
from standoff.model import Extent, Features, Link, Span
from standoff.model.vocabulary import conllu as ud

_BRACKET = re.compile(r"(\(?)([^()]+)(\)?)")
_PART = re.compile(r"(.*)\[(\d{1,9})/(\d{1,9})\]")


@dataclass
class _Mention:
    entity: str
    features: Features
    line: int
    extents: list[Extent] = field(default_factory=list)


def has_entities(sentences: list[Sentence]) -> bool:
    return any(row.misc("Entity") for sentence in sentences for row in sentence.rows)


def entities(sentences: list[Sentence], text: str, source: Source) -> Iterator[Span | Link]:
    chains: defaultdict[str, list[Span]] = defaultdict(list)
    for mention in _mentions(sentences, source):
        if mention.extents:
            seen = [(start, end) for start, end in mention.extents if end > start]
            start, end, fragments = join_extents(seen or mention.extents[:1], text)
            chain = chains[mention.entity]
            id_ = f"{mention.entity}.{len(chain) + 1}"
            span = Span(start, end, ud.MENTION, mention.features, id_, fragments, line=mention.line)
            chain.append(span)
            yield span
    for entity, chain in chains.items():
        type_: Features = {key: value for key, value in chain[0].features.items() if key == "etype"}
        yield Link(
            ud.CHAIN, [str(each.id) for each in chain], type_, entity, "schema", chain[0].line
        )


def _mentions(sentences: list[Sentence], source: Source) -> list[_Mention]:
    mentions: list[_Mention] = []
    open_: defaultdict[str, list[tuple[_Mention, int]]] = defaultdict(list)
    awaiting: defaultdict[tuple[str, int], list[_Mention]] = defaultdict(list)  # a further part
    for row, (start, end), names in _words(sentences):
        place = next((names.index(name) for name in ("eid", "GRP") if name in names), 0)
        for opens, content, closes in _BRACKET.findall(row.misc("Entity") or ""):
            values = content.split("-", len(names) - 1)
            key = values[place if place < len(values) else 0]
            if opens:
                part = _PART.fullmatch(key)
                entity, number = (part[1], int(part[2])) if part else (key, 1)
                if awaiting[entity, number]:
                    mention = awaiting[entity, number].pop()
                else:
                    given = {name: each for name, each in zip(names, values, strict=False) if each}
                    mention = _Mention(entity, {**given, names[place]: entity}, row.line)
                    mentions.append(mention)
                if part and number < int(part[3]):
                    awaiting[entity, number + 1].append(mention)
                open_[key].append((mention, start))
            if closes and open_[key]:
                mention, first = open_[key].pop()
                mention.extents.append((first, end))
            elif closes or not opens:
                message = f"the mention of {key} that ends here never began; skipped"
                source.warn(message, row.line, kind="malformed")
    for key, unclosed in open_.items():
        for mention, _ in unclosed:
            source.warn(f"a mention of {key} never ends; skipped", mention.line, kind="malformed")
    return mentions


def _words(sentences: list[Sentence]) -> Iterator[tuple[Row, Extent, list[str]]]:
    """A word with no letters of its own stands for its whole token."""
    for sentence in sentences:
        names = sentence.entity_fields.split("-")
        tokens = {
            part: row for row in sentence.rows for part in row.parts if part.start == part.end
        }
        for row in sentence.rows:
            holder = tokens.get(row, row)
            yield row, (holder.start, holder.end), names
