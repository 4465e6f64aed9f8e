"""From the inputs of `agree` to what is compared: for each text, the units of each annotator."""

import os
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from operator import eq
from pathlib import Path

from more_itertools import ilen

from standoff.agreement import Annotations, Unit
from standoff.agreement.annotations import layer_units
from standoff.batch.discovery import discover, documents
from standoff.compare.tables import Annotators, is_unit_table, read_units
from standoff.formats import registry
from standoff.formats._shared.losses import Losses, with_markup_as_layer
from standoff.inputs.folders import split_name
from standoff.inputs.options import ReadOptions
from standoff.inputs.primary import read_primary, text_beside
from standoff.inputs.source import ReadContext, Source
from standoff.model import Document, FileName
from standoff.model.ids import UniqueIds
from standoff.pipeline.load import read_documents
from standoff.problems import StandoffError, UsageError, blaming, note, shortened, warn

_TABLES = (".csv", ".tsv", ".tab")
_SIGNATURES = ("_annotator_id", "_session_id", "annotator")  # in a record's metadata

Work = dict[str, Document]
"""One text, as each annotator has it."""


@dataclass
class Gathering:
    options: ReadOptions
    feature: str | None = None
    """The feature that gives a span's category, in place of its type."""
    corpus: list[Annotations] = field(default_factory=list)
    errors: list[StandoffError] = field(default_factory=list)
    """One for each document that cannot be compared."""
    files: set[str] = field(default_factory=set)
    """All that was read, and that no output may replace."""

    def gather(self, paths: Sequence[str]) -> None:
        """One input holds all the annotators. Of several, each is one annotator."""
        self.files.update(paths)
        if len(paths) > 1 and self.options.add:
            raise UsageError("-a adds to one input; of several inputs, each is an annotator")
        texts = [path for path in paths if split_name(path)[1] == ".txt"]
        if len(texts) == 1 and len(paths) > 2 and not self.options.text:
            self.options = replace(self.options, text=FileName.of(texts[0]))
            paths = [path for path in paths if path not in texts]
        sources = [
            Source(path, ReadContext(self.options)) for path in paths if not os.path.isdir(path)
        ]
        if len(sources) == len(paths) and all(self._is_table(each, paths) for each in sources):
            self._from_tables(sources)
        elif len(paths) == 1:
            self._from_one(paths[0])
        else:
            self._from_each(dict(zip(_names(paths), self._work_of(paths), strict=True)))
        if not (self.corpus or self.errors):
            raise StandoffError("no document has more than one annotator, and agreement needs two")
        ids = UniqueIds()
        for annotations in self.corpus:
            annotations.id = ids.claim(annotations.id)

    def _is_table(self, source: Source, paths: Sequence[str]) -> bool:
        if self.options.add or self.options.format not in (None, "csv"):
            return False
        with blaming(source.name):
            format_ = "csv" if source.suffix in _TABLES else self.options.format
            format_ = format_ or registry.detect(source)
        if format_ in (None, "text", "csv") and is_unit_table(source):
            return True
        if source.is_pipe:
            # The look that we took cannot be put back for the loader.
            if format_ not in (None, "text", "csv"):
                raise UsageError(f"what comes through a pipe needs its format named: -f {format_}")
            return True
        return format_ == "csv" and len(paths) == 1

    def _from_tables(self, sources: list[Source]) -> None:
        if self.options.offsets or self.feature:
            raise UsageError("--offsets and --feature do not apply to a table of annotators")
        text = None
        if self.options.text:
            self.files.add(name := os.fspath(self.options.text))
            with blaming(name):
                text = read_primary(Source(name, ReadContext(self.options))).text
        found = []
        for source in sources:
            with blaming(source.name):
                found += [(id_, each, source) for id_, each in read_units(source).items()]
        if len(sources) > 1 and all(len(annotators) == 1 for _, annotators, _ in found):
            found = _joined(found)
        everyone = dict.fromkeys(name for _, annotators, _ in found for name in annotators)
        for name in self.options.layers or ():
            if name not in everyone:
                known = ", ".join(everyone)
                raise sources[0].error(f"has no annotator {name!r}; there are: {known}")
        for id_, annotators, source in found:
            names = [name for name in self.options.layers or everyone if name in annotators]
            if len(found) > 1:
                _report_missing(id_, self.options.layers or list(everyone), names, source.name)
            if len(found) == 1 or len(names) > 1:
                chosen = {name: list(_over(text, annotators[name])) for name in names}
                self.corpus.append(Annotations(chosen, text, id_, source.name))

    def _from_one(self, path: str) -> None:
        documents = self._documents(path)
        signed: defaultdict[str | None, list[Document]] = defaultdict(list)
        for document in documents:
            keys = (key for key in _SIGNATURES if key in document.metadata)
            signed[next((str(document.metadata[key]) for key in keys), None)].append(document)
        if len(signed) > 1 and None not in signed:
            self._from_each({str(name): own for name, own in signed.items()})
            return
        if documents and all(len(document.layers) < 2 for document in documents):
            raise StandoffError(
                "has only one annotator or none, and agreement needs two: name a file or a folder"
                " for each, or a document with a layer for each",
                path,
            )
        for document in documents:
            try:
                self.corpus.append(Annotations.of(document, self.feature))
            except StandoffError as error:
                self.errors.append(error)

    def _from_each(self, annotators: dict[str, list[Document]]) -> None:
        works = _matched(annotators)
        if not self.errors and all(len(work) < 2 for work in works):
            raise StandoffError(
                "the annotators have no document in common: their texts differ, and their names too"
            )
        for work in works:
            first = next(iter(work.values()))
            _report_missing(first.id, list(annotators), list(work), first.sources[0])
            try:
                if len(work) > 1:
                    text = _common_text(work)
                    units = {name: self._units(document) for name, document in work.items()}
                    self.corpus.append(Annotations(units, text, first.id, first.sources[0]))
            except StandoffError as error:
                self.errors.append(error)

    def _units(self, document: Document) -> list[Unit]:
        """An annotator's layers count as one. Without layers, inline markup is the annotation."""
        if document.markup and not document.layers:
            document = with_markup_as_layer(document, Losses("agree", document))
            note("has no layers, so its elements are compared", document.sources[0], kind="markup")
        layers, text = document.layers, document.text
        return [unit for layer in layers for unit in layer_units(layer, text, self.feature)]

    def _work_of(self, paths: Sequence[str]) -> list[list[Document]]:
        """A file that has no text of its own annotates the one text that the others have."""
        work, failures = [], []
        for path in paths:
            known = len(self.errors)
            work.append(self._documents(path))
            failures.append(self.errors[known:])
        lenders = [path for path, own in zip(paths, work, strict=True) if own]
        if self.options.text or not lenders or any(len(own) > 1 for own in work):
            return work
        for path, own, errors in zip(paths, work, failures, strict=True):
            if errors and not own and (document := self._over_text_of(lenders[0], path)):
                own.append(document)
                self.errors = [error for error in self.errors if error not in errors]
        return work

    def _over_text_of(self, lender: str, path: str) -> Document | None:
        if not os.path.isfile(path) or text_beside(Source(path, ReadContext(self.options))):
            return None
        options = replace(self.options, add=[FileName.of(path)])
        for document in documents([FileName.of(lender)], options, lambda _error: None):
            own = [layer for layer in document.layers if layer.file == path]
            note(f"has no text; it is read over that of {lender}", path, kind="text")
            return replace(document, layers=own, markup=None)
        return None

    def _documents(self, path: str) -> list[Document]:
        found, documents = discover([FileName.of(path)], self.options), []
        self.files.update(found.files)
        for input_ in found.inputs:
            for document in read_documents(input_, self.options, self.errors.append):
                self.files.update(document.sources)
                if input_.subfolder.parts:
                    document.id = f"{input_.subfolder.as_posix()}/{document.id}"
                documents.append(document)
        return documents


def _names(paths: Sequence[str]) -> list[str]:
    """The shortest that tell the inputs apart: their own names, their folders', or their paths."""
    full = [Path(os.path.abspath(path)) for path in paths]
    own = [path.name if path.is_dir() else split_name(path.name)[0] for path in full]
    folders = [
        name if all(other.is_relative_to(path.parent) for other in full) else path.parent.name
        for name, path in zip(own, full, strict=True)
    ]  # a folder that holds all the inputs is no one's
    for names in (own, folders, [path.name for path in full]):
        if len(set(names)) == len(paths):
            return names
    return list(map(UniqueIds().claim, paths))


def _joined(tables: list[tuple[str, Annotators, Source]]) -> list[tuple[str, Annotators, Source]]:
    """Tables of one annotator each, as the documents that they share."""
    documents: dict[str, tuple[str, Annotators, Source]] = {}
    for id_, annotators, source in tables:
        id_ = "document" if id_ == source.stem else id_
        _, shared, _ = documents.setdefault(id_, (id_, {}, source))
        for name, units in annotators.items():
            shared.setdefault(name, []).extend(units)
    return list(documents.values())


def _over(text: str | None, units: list[Unit]) -> Iterator[Unit]:
    """A table's units, with the words that they mark if there is a text."""
    for unit in units:
        if text is None:
            yield unit
        elif all(isinstance(at, int) and 0 <= at <= len(text) for at in (unit.start, unit.end)):
            yield replace(unit, text=text[int(unit.start) : int(unit.end)])
        else:
            message = f"{unit.start}-{unit.end} are no offsets in the text; left out"
            warn(message, unit.file, unit.line, kind="out-of-range")


def _matched(annotators: dict[str, list[Document]]) -> list[Work]:
    """Documents go together by name and text, else by their text, else by their name."""
    keys: list[Callable[[Document], Hashable]] = [
        lambda document: (document.id, document.text),
        lambda document: document.text.rstrip(),
        lambda document: document.id,
    ]
    if all(len(documents) == 1 for documents in annotators.values()):
        return [{name: documents[0] for name, documents in annotators.items()}]
    works: list[Work] = []
    for name, left in annotators.items():
        for key in keys:
            waiting: defaultdict[Hashable, deque[Work]] = defaultdict(deque)
            for work in (work for work in works if name not in work):
                waiting[key(next(iter(work.values())))].append(work)
            documents, left = left, []
            for document in documents:
                if matches := waiting[key(document)]:
                    matches.popleft()[name] = document
                else:
                    left.append(document)
        works += [{name: document} for document in left]
    return works


def _report_missing(id_: str, everyone: Sequence[str], present: list[str], file: str) -> None:
    if missing := ", ".join(shortened(name) for name in everyone if name not in present):
        fate = "the others are compared" if len(present) > 1 else "it is left out"
        warn(f"{shortened(id_)} is not among the work of {missing}; {fate}", file, kind="unmatched")


def _common_text(work: Work) -> str:
    """White space at the very end moves no offset, and may differ."""
    first, *others = work.values()
    for other in others:
        if other.text.rstrip() == first.text.rstrip():
            continue
        at = ilen(takewhile(bool, map(eq, first.text, other.text)))
        mine, theirs = (shortened(each.text[at : at + 20]) for each in (other, first))
        is_line_ends = (
            first.text.replace("\r", "").rstrip() == other.text.replace("\r", "").rstrip()
        )
        how = "in their line ends" if is_line_ends else f"at offset {at}, {mine} against {theirs}"
        raise StandoffError(
            f"the texts differ, here and in {first.sources[0]}, {how}; offsets can be compared over"
            " one text only, which --text can name",
            other.sources[0],
        )
    return max((document.text for document in work.values()), key=len)
