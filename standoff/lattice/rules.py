"""Reads mapping files, whose rules look like `pos.[tag='NN1'] -> gMap.type='noun'`."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from standoff.inputs.source import Source
from standoff.lattice.edges import GRAMMAR, GRAMMAR_TYPE
from standoff.problems import shortened

_QUOTED = r"""(?:'[^']*+'|"[^"]*+")"""
_NAME = r"""[^\s=,;'"\[\]]++"""
_CODE = re.compile(rf"""(?:[^;'"]++|{_QUOTED})*+""")
_RULE = re.compile(
    rf"""(?P<type>[^\[\]]+?)\.\[(?P<conditions>(?:[^\]'"]++|{_QUOTED})*+)\]\s*[-=]>(?P<results>.*)"""
)
_DEFINITION = re.compile(rf"define\s+(?P<name>{_NAME})\s+\((?P<path>[^()]*)\)(?:\s*STRING)?")
_PAIR = re.compile(rf"[\s,]*+(?:(?P<name>{_NAME})\s*=\s*)?(?P<value>{_QUOTED}|{_NAME})[\s,]*+")
_VARIABLES = ("content", "deps", "rmrs")


class Variable(NamedTuple):
    """A value to be taken from the annotation, such as `content.tag`."""

    path: str


@dataclass
class Rule:
    type: str
    conditions: list[tuple[str, str]]
    results: dict[str, str | Variable]


@dataclass
class Rules:
    rules: list[Rule] = field(default_factory=list)
    paths: dict[str, str] = field(default_factory=dict)
    """Where in the grammar's feature structures each `gMap` feature belongs."""


def looks_like_rules(head: str) -> bool:
    lines = (line.strip() for line in head.splitlines())
    first = next((line for line in lines if line and not line.startswith((";", "#"))), "")[:200]
    is_rule = re.match(r"[\w-]+\.\[.*[-=]>", first)
    return bool(is_rule) or first.startswith(f"define {GRAMMAR}")


def read_rules(source: Source) -> Rules:
    found = Rules()
    for number, line in source.lines():
        if line.lstrip().startswith("#"):
            continue
        rest = _CODE.sub("", line, count=1)
        if rest and not rest.startswith(";"):
            raise source.error(f"a quotation mark is not closed: {shortened(rest)}", number)
        code = line.removesuffix(rest).strip()
        if rule := _RULE.fullmatch(code):
            found.rules.append(_rule(rule, source, number))
        elif definition := _DEFINITION.fullmatch(code):
            found.paths[definition["name"]] = ".".join(definition["path"].upper().split())
        elif code:
            forms = "TYPE.[NAME='VALUE' …] -> NAME=VALUE …, or define gMap.NAME (PATH)"
            raise source.error(f"{shortened(code)} is no mapping rule; write {forms}", number)
    return found


def _rule(match: re.Match[str], source: Source, line: int) -> Rule:
    rule = Rule(match["type"], [], {})
    for name, value in _pairs(match["conditions"], source, line):
        if name is None:
            raise source.error(f"the condition {shortened(value)} is not NAME='VALUE'", line)
        rule.conditions.append((name, _unquoted(value)))
    for name, value in _pairs(match["results"], source, line):
        if name is None and not value.startswith("$"):
            raise source.error(f"the result {shortened(value)} is not NAME=VALUE or $TYPE", line)
        if (name := name or GRAMMAR_TYPE) in rule.results:
            source.warn(f"the rule sets {name} twice; the last value holds", line, kind="mapping")
        if value[0] in "'\"$":
            rule.results[name] = _unquoted(value)
        elif value.partition(".")[0] in _VARIABLES:
            rule.results[name] = Variable(value)
        else:
            message = f"{shortened(value)} needs quotes, as it is none of {', '.join(_VARIABLES)}"
            raise source.error(message, line)
    if not rule.results:
        raise source.error("the rule has nothing after its arrow", line)
    return rule


def _pairs(text: str, source: Source, line: int) -> list[tuple[str | None, str]]:
    pairs, text, at = [], text.strip(), 0
    while pair := _PAIR.match(text, at):
        pairs.append((pair["name"], pair["value"]))
        at = pair.end()
    if at < len(text):
        raise source.error(f"NAME=VALUE is expected at {shortened(text[at:])}", line)
    return pairs


def _unquoted(value: str) -> str:
    return value[1:-1] if value[0] in "'\"" else value
