"""What TEI allows where, as far as it concerns the elements that we add.

tests/support/tei_content_models.py derives content.json from the content models of tei_all (P5
4.9.0). It lists only what holds at every place among an element's children, so no order needs to be
checked.
"""

import json
from collections.abc import Collection, Set
from importlib.resources import files

_FACTS = json.loads(files(__package__).joinpath("content.json").read_text(encoding="utf-8"))


def _table(fact: str, column: str) -> dict[str, frozenset[str]]:
    """For each element that a fact names, the names in one column of its row."""
    table = {}
    for row in _FACTS[fact]:
        values = frozenset(row[column].split())
        for name in row["any"].split():
            table[name] = values
    return table


_NO_ANCHOR_BESIDE = _table("anchor in any", "unless it holds")
_OUR_CHILDREN = _table("ours in any", "ours")
_OUR_PARENTS = _table("any in ours", "ours")


def takes_anchor(parent: str, children: Set[str]) -> bool:
    """Whether an anchor may stand anywhere in a `parent` that has these children."""
    return parent in _NO_ANCHOR_BESIDE and _NO_ANCHOR_BESIDE[parent].isdisjoint(children)


def may_stand_in(ours: str, parent: str) -> bool:
    """Whether our element may stand anywhere in the text of `parent`."""
    return ours in _OUR_CHILDREN.get(parent, ())


def may_enclose(ours: str, children: Collection[str]) -> bool:
    """Whether our element may hold all of these."""
    return all(ours in _OUR_PARENTS.get(child, ()) for child in children)
