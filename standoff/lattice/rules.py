"""Reads mapping files, whose rules look like `pos.[tag='NN1'] -> gMap.type='noun'`."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from standoff.inputs.source import Source
from standoff.lattice.edges import GRAMMAR_TYPE
from standoff.model.vocabulary.features import GRAMMAR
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
    """Whether the first line that is no comment is a rule or a definition."""
    for line in map(str.strip, head.splitlines()):
        if line and not line.startswith((";", "#")):
            is_rule = re.match(r"[\w-]+\.\[.*[-=]>", line[:200]) is not None
            return is_rule or line.startswith(f"define {GRAMMAR}")
    return False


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
            found.rules.append(_parse_rule(rule, source, number))
        elif definition := _DEFINITION.fullmatch(code):
            found.paths[definition["name"]] = ".".join(definition["path"].upper().split())
        elif code:
            forms = "TYPE.[NAME='VALUE' …] -> NAME=VALUE …, or define gMap.NAME (PATH)"
            raise source.error(f"{shortened(code)} is no mapping rule; write {forms}", number)
    return found


def _parse_rule(match: re.Match[str], source: Source, line: int) -> Rule:
    rule = Rule(match["type"], [], {})
    for name, value in _parse_pairs(match["conditions"], source, line):
        if name is None:
            raise source.error(f"the condition {shortened(value)} is not NAME='VALUE'", line)
        rule.conditions.append((name, _unquote(value)))
    for given_name, value in _parse_pairs(match["results"], source, line):
        if given_name is None and not value.startswith("$"):
            raise source.error(f"the result {shortened(value)} is not NAME=VALUE or $TYPE", line)
        name = given_name or GRAMMAR_TYPE
        if name in rule.results:
            source.warn(f"the rule sets {name} twice; the last value holds", line, kind="mapping")
        rule.results[name] = _parse_result(value, source, line)
    if not rule.results:
        raise source.error("the rule has nothing after its arrow", line)
    return rule


def _parse_result(value: str, source: Source, line: int) -> str | Variable:
    if value.startswith(("'", '"', "$")):
        return _unquote(value)
    head, _, _ = value.partition(".")
    if head in _VARIABLES:
        return Variable(value)
    message = f"{shortened(value)} needs quotes, as it is none of {', '.join(_VARIABLES)}"
    raise source.error(message, line)


def _parse_pairs(text: str, source: Source, line: int) -> list[tuple[str | None, str]]:
    """Each NAME=VALUE in a text. A value that stands alone has the name None."""
    pairs = []
    text = text.strip()
    at = 0
    while pair := _PAIR.match(text, at):
        pairs.append((pair["name"], pair["value"]))
        at = pair.end()
    if at < len(text):
        raise source.error(f"NAME=VALUE is expected at {shortened(text[at:])}", line)
    return pairs


def _unquote(value: str) -> str:
    return value[1:-1] if value.startswith(("'", '"')) else value
