"""Finds the annotators' copies of one text."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from more_itertools import ilen, longest_common_prefix

from standoff.compare.segmentation import AnnotatedCopies
from standoff.compare.spacing import (
    differ_in_spacing,
    respace,
    visible_offsets,
    without_white_space,
)
from standoff.model import Document
from standoff.problems import StandoffError, counted, note, shortened, warn


def first_copy(copies: AnnotatedCopies) -> Document:
    return next(iter(copies.values()))


def match_documents(annotators: dict[str, list[Document]]) -> list[AnnotatedCopies]:
    """Documents go together by name and text, else by their text, else by their name.

    Each time the very same text goes before one that differs in white space, as a tagger's does.
    """
    if all(len(own) == 1 for own in annotators.values()):
        return [{name: own[0] for name, own in annotators.items()}]
    keys: list[Callable[[Document], Hashable]] = [
        lambda document: (document.id, document.text),
        lambda document: (document.id, without_white_space(document.text)),
        lambda document: document.text.rstrip(),
        lambda document: without_white_space(document.text),
        lambda document: document.id,
    ]
    matched: list[AnnotatedCopies] = []
    for name, unmatched in annotators.items():
        for key in keys:
            unmatched = _match_by(key, name, unmatched, matched)
        matched += [{name: document} for document in unmatched]
    return matched


def _match_by(
    key: Callable[[Document], Hashable],
    annotator: str,
    own: list[Document],
    matched: list[AnnotatedCopies],
) -> list[Document]:
    """Put each of an annotator's documents with the copies that have its key. Returns the rest."""
    waiting: defaultdict[Hashable, deque[AnnotatedCopies]] = defaultdict(deque)
    for copies in matched:
        if annotator not in copies:
            waiting[key(first_copy(copies))].append(copies)
    unmatched = []
    for document in own:
        if matches := waiting[key(document)]:
            copies = matches.popleft()
            if matches:
                _note_choice(document, first_copy(copies))
            copies[annotator] = document
        else:
            unmatched.append(document)
    return unmatched


def _note_choice(document: Document, partner: Document) -> None:
    message = (
        f"{shortened(document.id)} fits several documents of another annotator; by their order it"
        f" goes with {shortened(partner.id)}"
    )
    note(message, document.sources[0], kind="matched-in-order")


def report_missing(id_: str, everyone: Sequence[str], present: list[str], file: str) -> None:
    if missing := ", ".join(shortened(name) for name in everyone if name not in present):
        fate = "the others are compared" if len(present) > 1 else "it is left out"
        warn(f"{shortened(id_)} is not among the work of {missing}; {fate}", file, kind="unmatched")


def check_texts(copies: AnnotatedCopies) -> None:
    """They may differ in white space, and in nothing else."""
    first, *others = copies.values()
    letters = without_white_space(first.text)
    for other in others:
        if without_white_space(other.text) != letters:
            how = _describe_difference(other.text, first.text)
            message = f"the texts differ, here and in {first.sources[0]}, {how}"
            if first.layers and other.layers:
                message += "; --onto moves the spans onto one text, or onto a folder of texts"
            raise StandoffError(message, other.sources[0])


def _describe_difference(one: str, other: str) -> str:
    """The first that is not one of white space."""
    alike = ilen(longest_common_prefix([without_white_space(one), without_white_space(other)]))
    here = [*visible_offsets(one), len(one)][alike]
    there = [*visible_offsets(other), len(other)][alike]
    excerpt, other_excerpt = one[here : here + 20], other[there : there + 20]
    return f"at offset {here}, {shortened(excerpt)} against {shortened(other_excerpt)}"


def over_one_text(texts: list[AnnotatedCopies], gold: str | None) -> list[AnnotatedCopies]:
    """Where texts differ in white space, all take the gold annotator's, or else the first's."""
    unified = []
    respaced = []
    for copies in texts:
        if differ_in_spacing(copies):
            model = copies.get(gold or "", first_copy(copies))
            copies = {name: respace(each, model.text) for name, each in copies.items()}
            respaced.append(model)
        unified.append(copies)
    if respaced:
        message = (
            f"the annotators' texts differ only in white space in"
            f" {counted(len(respaced), 'document')}, such as this; the spans are compared by"
            " their other characters"
        )
        note(message, respaced[0].sources[0], kind="white-space")
    return unified
