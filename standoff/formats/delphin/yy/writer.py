"""Writes YY, with offsets that count in the whole document."""

from collections.abc import Iterator, Sequence

from standoff.formats._shared.losses import GivenIds
from standoff.formats.contract import Output
from standoff.formats.delphin.writer import (
    count_unwritten,
    plan_files,
    prepare,
    require_words,
    surface_of,
    write_file,
)
from standoff.formats.delphin.yy.syntax import escape_string
from standoff.lattice.edges import (
    GRAMMAR_TYPE,
    Edge,
    Lattice,
    effective_weight,
    nodes_of,
    tag_of,
    values_of,
    weight_name,
    weight_of,
)
from standoff.lattice.graph import node_numbers
from standoff.model import Document, Features
from standoff.model.losses import Losses
from standoff.problems import needing_extra

SUFFIX = ".yy"

_DECIMALS = 4  # as many as PyDelphin writes


def write(document: Document, out: Output) -> None:
    losses = Losses("yy", document)
    given_ids = GivenIds(document)
    document, lattices = prepare(document, out, losses)
    lattices = require_words(lattices, "yy", document, losses)
    given_ids.count_replaced(_replaced_ids(lattices), "replaced by numbers", losses)
    files: Sequence[tuple[str, list[Lattice]]] = [(SUFFIX, lattices)]
    if out.kind == "folder":
        files = [(ending, [each]) for ending, each in plan_files(lattices, out, SUFFIX, losses)]
    for ending, part in files:
        lines = (" ".join(_tokens(lattice, document.text, losses)) + "\n" for lattice in part)
        write_file(out, ending, lines)
    losses.report()


def _tokens(lattice: Lattice, text: str, losses: Losses) -> Iterator[str]:
    words = lattice.words
    tags = lattice.tags()
    nodes = node_numbers(words)
    kept = sum(1 + len(tags[word]) for word in words)
    losses.add("span", "left out, as YY has tokens and tags only", len(lattice.edges) - kept)
    for id_, word in zip(_ids(words), words, strict=True):
        surface = surface_of(word, text)
        yield _token(word, id_=id_, surface=surface, tags=tags[word], nodes=nodes, losses=losses)


def _token(
    word: Edge,
    *,
    id_: int,
    surface: str,
    tags: Sequence[Edge],
    nodes: dict[str, int],
    losses: Losses,
) -> str:
    """Takes from a copy of the word's features what it writes. The rest is lost."""
    with needing_extra("delphin", "YY"):
        from delphin.lnk import Lnk
        from delphin.tokens import YYToken

    features = dict(word.features)
    form = _take_form(features, default=surface)
    paths = _take_numbers(features, "path") or [1]
    positions = _take_numbers(features, "ipos") or [0]
    rules = values_of(features.pop("lrule", None)) or ["null"]
    token = YYToken(
        id=id_,
        start=nodes[word.source],
        end=nodes[word.target],
        lnk=Lnk.charspan(word.start, word.end),
        paths=paths,
        form=_spell_string(form, losses),
        surface=None if form == surface else _spell_string(surface, losses),
        ipos=positions[0],
        lrules=[_spell_tag(str(rule), losses) for rule in rules],
        pos=list(_tags(features, tags, surface, losses)),
    )
    losses.add("feature", count=count_unwritten(features, surface, word.id))
    return str(token)


def _take_form(features: Features, default: str) -> str:
    forms = [features.pop(name, None) for name in ("tokenStr", "form")]
    return next((form for form in forms if isinstance(form, str)), default)


def _ids(words: Sequence[Edge]) -> Sequence[int]:
    """The numbers of ids such as `t42`, if all are so."""
    digits = [word.id.removeprefix("t") for word in words]
    own = [int(each) for each in digits if _is_number(each)]
    return own if len(set(own)) == len(words) else range(1, len(words) + 1)


def _replaced_ids(lattices: Sequence[Lattice]) -> Iterator[str]:
    """The tokens of a lattice do not count, as their ids only tie its edges together."""
    for lattice in lattices:
        words = lattice.words
        for number, word in zip(_ids(words), words, strict=True):
            if word.id != f"t{number}" and not any(map(nodes_of, word.spans)):
                yield word.id


def _tags(
    word_features: Features, tags: Sequence[Edge], surface: str, losses: Losses
) -> Iterator[tuple[str, float]]:
    """The grammar's type from a mapping file is one more tag."""
    if isinstance(word_features.get(GRAMMAR_TYPE), str):
        yield _spell_tag(str(word_features.pop(GRAMMAR_TYPE)), losses), 1.0
    for edge in tags:
        features = dict(edge.features)
        tag = tag_of(features)
        weight = effective_weight(features)
        name = weight_name(features)
        if name and weight_of(features) is not None:
            del features[name]
        is_rounded = round(weight, _DECIMALS) != weight
        losses.add_if(is_rounded, "weight", f"rounded to {_DECIMALS} places")
        yield _spell_tag(tag, losses), weight
        if isinstance(features.get(GRAMMAR_TYPE), str):
            yield _spell_tag(str(features.pop(GRAMMAR_TYPE)), losses), weight
        losses.add("feature", count=count_unwritten(features, surface, tag))


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def _take_numbers(features: Features, name: str) -> list[int]:
    """Remove a feature and return its values, if all of them are numbers."""
    values = [str(value) for value in values_of(features.get(name))]
    if not all(map(_is_number, values)):
        return []
    features.pop(name, None)
    return list(map(int, values))


def _spell_string(text: str, losses: Losses) -> str:
    on_one_line = " ".join(text.splitlines())
    losses.add_if(on_one_line != text, "token", "with a line end written with a space")
    return escape_string(on_one_line)


def _spell_tag(text: str, losses: Losses) -> str:
    joined = "_".join(text.split())
    losses.add_if(joined != text, "tag", "with white space written with _")
    return escape_string(joined)
