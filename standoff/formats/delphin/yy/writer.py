"""Writes YY, with offsets that count in the whole document."""

from collections.abc import Iterator, Sequence

from standoff.formats._shared.losses import Losses
from standoff.formats.contract import Output
from standoff.formats.delphin.writer import (
    in_files,
    prepared,
    surface_of,
    unsaid,
    with_words,
    write_file,
)
from standoff.formats.delphin.yy.syntax import quoted
from standoff.lattice.edges import (
    GRAMMAR_TYPE,
    Edge,
    Lattice,
    heaviness,
    listed,
    tag_of,
    weight_name,
    weight_of,
)
from standoff.lattice.graph import node_numbers
from standoff.model import Document, Features
from standoff.problems import needing_extra

SUFFIX = ".yy"

_DECIMALS = 4  # as many as PyDelphin writes


def write(document: Document, out: Output) -> None:
    losses = Losses("yy", document)
    document, lattices = prepared(document, losses)
    lattices = with_words(lattices, "yy", document, losses)
    files: Sequence[tuple[str, list[Lattice]]] = [(SUFFIX, lattices)]
    if out.kind == "folder":
        files = [(ending, [each]) for ending, each in in_files(lattices, out, SUFFIX, losses)]
    for ending, part in files:
        lines = (" ".join(_tokens(lattice, document.text, losses)) + "\n" for lattice in part)
        write_file(out, ending, lines)
    losses.report()


def _tokens(lattice: Lattice, text: str, losses: Losses) -> Iterator[str]:
    with needing_extra("delphin", "YY"):
        from delphin.lnk import Lnk
        from delphin.tokens import YYToken

    words, tags = lattice.words, lattice.tags()
    vertices = node_numbers(words)
    kept = sum(1 + len(tags[word]) for word in words)
    losses.add("span", "left out, as YY has tokens and tags only", len(lattice.edges) - kept)
    for id_, word in zip(_ids(words), words, strict=True):
        features, surface = dict(word.features), surface_of(word, text)
        forms = [features.pop(name) for name in ("tokenStr", "form") if name in features]
        form = next((each for each in forms if isinstance(each, str)), surface)
        token = YYToken(
            id_,
            vertices[word.source],
            vertices[word.target],
            Lnk.charspan(word.start, word.end),
            _numbers(features, "path") or [1],
            _string(form, losses),
            None if form == surface else _string(surface, losses),
            (_numbers(features, "ipos") or [0])[0],
            [_name(str(rule), losses) for rule in listed(features.pop("lrule", None))] or ["null"],
            list(_tags(features, tags[word], surface, losses)),
        )
        losses.add("feature", count=unsaid(features, surface, word.id))
        yield str(token)


def _ids(words: Sequence[Edge]) -> Sequence[int]:
    """The numbers of ids such as `t42`, if all are so."""
    digits = [word.id.removeprefix("t") for word in words]
    own = [int(each) for each in digits if _is_number(each)]
    return own if len(set(own)) == len(words) else range(1, len(words) + 1)


def _tags(
    word_features: Features, tags: Sequence[Edge], surface: str, losses: Losses
) -> Iterator[tuple[str, float]]:
    """The grammar's type from a mapping file is one more tag."""
    if isinstance(word_features.get(GRAMMAR_TYPE), str):
        yield _name(str(word_features.pop(GRAMMAR_TYPE)), losses), 1.0
    for edge in tags:
        features, tag, weight = dict(edge.features), tag_of(edge.features), heaviness(edge.features)
        if weight_of(features) is not None:
            del features[weight_name(features) or ""]
        losses.add("weight", f"rounded to {_DECIMALS} places", round(weight, _DECIMALS) != weight)
        yield _name(tag, losses), weight
        if isinstance(features.get(GRAMMAR_TYPE), str):
            yield _name(str(features.pop(GRAMMAR_TYPE)), losses), weight
        losses.add("feature", count=unsaid(features, surface, tag))


def _is_number(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 10


def _numbers(features: Features, name: str) -> list[int]:
    values = [str(value) for value in listed(features.get(name))]
    if not all(map(_is_number, values)):
        return []
    features.pop(name, None)
    return list(map(int, values))


def _string(text: str, losses: Losses) -> str:
    on_one_line = " ".join(text.splitlines())
    losses.add("token", "with a line end written with a space", on_one_line != text)
    return quoted(on_one_line)


def _name(text: str, losses: Losses) -> str:
    joined = "_".join(text.split())
    losses.add("tag", "with white space written with _", joined != text)
    return quoted(joined)
