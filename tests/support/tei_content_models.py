"""Derives standoff/handlers/tei/content.json from TEI's RELAX NG schema.

    python tests/support/tei_content_models.py tei_all.rng > standoff/handlers/tei/content.json

Each content model is a regular expression over the names of children, whose derivatives are the
states of an automaton. Attributes count as empty.
"""

import json
import sys
from collections import defaultdict
from functools import cache, reduce

from lxml import etree

WRITTEN = """
    ab abbr add addName cell corr date del emph foreign forename geogName head hi item l lb list
    measure mentioned name num orgName p pb pc persName phr placeName q quote roleName rs s said seg
    sic surname table term time title u unclear w cl lg
""".split()  # noqa: SIM905
# These take an anchor anywhere if they have none of certain rare children.
SPOILERS = {
    "group": "argument byline closer dateline docAuthor docDate epigraph meeting postscript salute"
    " signed trailer",
    "list": "headItem headLabel",
    "sp": "q",
}
RNG = "{http://relaxng.org/ns/structure/1.0}"
TEXT, NOTHING, EMPTY = "#text", ("or", frozenset()), ("empty",)


def either(*options):
    flat = frozenset(x for each in options for x in (each[1] if each[0] == "or" else [each]))
    return next(iter(flat)) if len(flat) == 1 else ("or", flat)


def then(first, second):
    if NOTHING in (first, second):
        return NOTHING
    return second if first == EMPTY else first if second == EMPTY else ("then", first, second)


@cache
def may_end(model):
    if model[0] == "or":
        return any(map(may_end, model[1]))
    if model[0] == "then":
        return may_end(model[1]) and may_end(model[2])
    return model[0] != "name"


@cache
def after(model, name):
    match model:
        case "name", own:
            return EMPTY if own == name else NOTHING
        case "or", options:
            return either(*(after(each, name) for each in options))
        case "any", inner:
            return then(after(inner, name), model)
        case "then", first, second:
            skipped = after(second, name) if may_end(first) else NOTHING
            return either(then(after(first, name), second), skipped)
    return NOTHING


@cache
def firsts(model):
    if model[0] == "name":
        return frozenset(model[1:])
    parts = model[1] if model[0] == "or" else model[1:]
    if model[0] == "then" and not may_end(model[1]):
        parts = parts[:1]
    return frozenset().union(*map(firsts, parts))


def content_models(schema):
    root = etree.parse(schema).getroot()
    defined = {each.get("name"): each for each in root.iter(f"{RNG}define")}

    def inside(node):
        return [model(each) for each in node.iterchildren(f"{RNG}*")]

    @cache
    def model(node):
        kind = etree.QName(node).localname
        if kind == "ref":
            return model(defined[node.get("name")])
        if kind == "element":
            return "name", node.get("name", "#foreign")
        if kind == "text":
            return "any", ("name", TEXT)
        if kind in ("attribute", "empty", "anyName", "name"):
            return EMPTY
        if kind in ("data", "value", "list"):
            return "name", "#data"
        if kind in ("choice", "notAllowed"):
            return either(*inside(node))
        group = reduce(then, inside(node), EMPTY)
        repeated = "any", group
        forms = {"optional": either(EMPTY, group), "zeroOrMore": repeated}
        return {**forms, "oneOrMore": then(group, repeated)}.get(kind, group)

    elements = (each for each in root.iter(f"{RNG}element") if each.get("name"))
    return {each.get("name"): reduce(then, inside(each), EMPTY) for each in elements}


def states(model):
    found = [model]
    for state in found:  # grows
        found += {after(state, name) for name in firsts(state)}.difference(found)
    return found


def takes_all_of(wide, narrow):
    pairs, seen = [(wide, narrow)], set()
    for one, other in pairs:  # grows
        if one == NOTHING or (may_end(other) and not may_end(one)):
            return False
        onward = {(after(one, name), after(other, name)) for name in firsts(other)} - seen
        seen |= onward
        pairs += [pair for pair in onward if pair[0] != pair[1]]
    return True


def takes_anchors(model):
    return all(takes_all_of(after(state, "anchor"), state) for state in states(model))


def without(model, names):
    match model:
        case "name", name:
            return NOTHING if name in names else model
        case "or", options:
            return either(*(without(each, names) for each in options))
        case "any", inner:
            return "any", without(inner, names)
        case "then", first, second:
            return then(without(first, names), without(second, names))
    return model


def derive(schema):
    anchors, mixed = defaultdict(list), {}
    for name, model in sorted(content_models(schema).items()):
        spoilers = SPOILERS.get(name, "")
        if "anchor" in firsts(model) and takes_anchors(without(model, spoilers.split())):
            anchors[spoilers].append(name)
        if TEXT in firsts(model) and all(
            may_end(state) and firsts(state) == firsts(model) for state in states(model)
        ):
            mixed[name] = firsts(model)

    def grouped(pairs):
        groups = defaultdict(list)
        for name, written in pairs:
            groups[" ".join(sorted(written))].append(name)
        return [{"any": " ".join(names), "ours": ours} for ours, names in groups.items() if ours]

    children = sorted(set().union(*mixed.values()) - {TEXT})
    holders = [name for name in WRITTEN if name in mixed]
    return {
        "anchor in any": [{"any": " ".join(v), "unless it holds": k} for k, v in anchors.items()],
        "ours in any": grouped((name, held & set(WRITTEN)) for name, held in mixed.items()),
        "any in ours": grouped((c, [h for h in holders if c in mixed[h]]) for c in children),
    }


if __name__ == "__main__":
    print(json.dumps(derive(sys.argv[1]), indent=1))
