"""Derives standoff/handlers/tei/content.json from TEI's RELAX NG schema.

    python tests/support/tei_content_models.py tei_all.rng > standoff/handlers/tei/content.json

Each content model is a regular expression over the names of children, whose derivatives are the
states of an automaton. Attributes count as empty there, and are listed apart.
"""

import json
import sys
from collections import defaultdict
from functools import cache, reduce

from lxml import etree

CONTAINERS = ["div", "lg", "list", "row", "table"]  # they hold no text, and we write them too
# These take an anchor anywhere if they have none of certain rare children.
SPOILERS = {
    "group": "argument byline closer dateline docAuthor docDate epigraph meeting postscript salute"
    " signed trailer",
    "list": "headItem headLabel",
    "sp": "q",
}
DATATYPES = {
    ("string",): "text",
    ("token", r"[^\p{C}\p{Z}]+"): "word",
    ("anyURI", r"\S+"): "pointer",
    ("language",): "language",
    ("date",): "date",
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


def content_models(root, defined):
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

    named = (each for each in root.iter(f"{RNG}element") if each.get("name"))
    elements = (each for each in named if not each.get("ns"))  # egXML has a namespace of its own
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


def attributes_in(node, defined, is_required=True):
    """Each attribute of an element, as its name, the kind of its value, and whether it must be."""
    for child in node.iterchildren(f"{RNG}*"):
        kind = etree.QName(child).localname
        if kind == "attribute" and child.get("name"):
            yield child.get("name"), kind_of_value(child), is_required
        elif kind == "ref":
            yield from attributes_in(defined[child.get("name")], defined, is_required)
        elif kind != "element":
            is_optional = kind in ("optional", "zeroOrMore", "choice")
            yield from attributes_in(child, defined, is_required and not is_optional)


def kind_of_value(attribute):
    """A name for the datatype, or the values of a closed list, each after a bar."""
    datatypes = set()
    for data in attribute.iter(f"{RNG}data"):
        datatypes.add((data.get("type"), *(each.text for each in data.iter(f"{RNG}param"))))
    values = [each.text or "" for each in attribute.iter(f"{RNG}value")]
    is_list = attribute.find(f"{RNG}list") is not None
    if is_list and attribute.find(f"{RNG}list/{RNG}oneOrMore") is None:
        return "other"
    for datatype, kind in DATATYPES.items():
        if datatype in datatypes:
            return f"{kind}s" if is_list else kind
    if values and not datatypes:
        return "".join(f"|{value}" for value in values)
    return "other" if datatypes or attribute.find(f"{RNG}ref") is not None else "text"


def attribute_rows(root, defined, written):
    """The attributes that the written elements may have, and those that they must have."""
    having, requiring = defaultdict(set), defaultdict(set)
    for element in root.iter(f"{RNG}element"):
        if element.get("name") in written:
            for name, kind, is_required in attributes_in(element, defined):
                having[f"{name}={kind}"].add(element.get("name"))
                if is_required:
                    requiring[name].add(element.get("name"))
    return rows(having, "attributes", "any"), rows(requiring, "attributes", "any")


def rows(sets, column_of_keys, column_of_members):
    """The keys that have the same members share a row."""
    groups = defaultdict(list)
    for key, members in sorted(sets.items()):
        groups[" ".join(sorted(members))].append(key)
    return [
        {column_of_keys: " ".join(keys), column_of_members: members}
        for members, keys in groups.items()
    ]


def derive(schema):
    root = etree.parse(schema).getroot()
    defined = {each.get("name"): each for each in root.iter(f"{RNG}define")}
    anchors, mixed, empty, others = defaultdict(list), {}, [], []
    for name, model in sorted(content_models(root, defined).items()):
        spoilers = SPOILERS.get(name, "")
        if "anchor" in firsts(model) and takes_anchors(without(model, spoilers.split())):
            anchors[spoilers].append(name)
        if TEXT in firsts(model) and all(
            may_end(state) and firsts(state) == firsts(model) for state in states(model)
        ):
            mixed[name] = firsts(model) - {TEXT}
        elif may_end(model):
            empty.append(name)
        else:
            others.append(name)

    may_have, must_have = attribute_rows(root, defined, {*mixed, *empty, *CONTAINERS})
    return {
        "anchor in any": [{"any": " ".join(v), "unless it holds": k} for k, v in anchors.items()],
        "text in any": rows(mixed, "any", "among"),
        "no text, and may be empty": " ".join(empty),
        "no text, and must hold others": " ".join(others),
        "may have": may_have,
        "must have": must_have,
    }


if __name__ == "__main__":
    print(json.dumps(derive(sys.argv[1]), indent=1))
