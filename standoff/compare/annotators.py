"""From the inputs of `agree` to what is compared: for each text, the units of each annotator."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

from more_itertools import unique_everseen

from standoff.agreement import Annotations, Relation, Unit
from standoff.agreement.annotations import layer_units, own_tokens
from standoff.batch.discovery import Discovery, discover, documents
from standoff.compare.matching import (
    check_texts,
    first_copy,
    match_documents,
    over_one_text,
    report_missing,
)
from standoff.compare.names import names_of_layers, names_of_paths
from standoff.compare.projects import list_annotators, read_as_imported
from standoff.compare.relations import DocumentRelations
from standoff.compare.segmentation import (
    AnnotatedCopies,
    leave_out_segmentation,
    note_shared_elements,
    take_annotators_layers,
    without_root,
)
from standoff.compare.spacing import note_white_space_at_edges, with_trimmed_spans
from standoff.compare.table_corpus import as_tables, read_corpus
from standoff.inputs.folders import split_name
from standoff.inputs.options import ReadOptions
from standoff.inputs.primary import text_beside
from standoff.inputs.source import ReadContext, Source
from standoff.model import Document, Extent, FileName, peek_at_spans
from standoff.model.ids import UniqueIds
from standoff.model.markup import with_markup_as_layer
from standoff.model.selection import with_chosen_markup
from standoff.pipeline.load import Input, read_documents
from standoff.problems import (
    StandoffError,
    StandoffWarning,
    UsageError,
    counted,
    first_few,
    note,
    report,
    reporting,
    shortened,
    silence,
    warn,
)

_ANNOTATOR_KEYS = ("_annotator_id", "_session_id", "annotator")  # in a record's metadata


class _OneAnnotator(StandoffError):
    """An input was to hold all the annotators, and has fewer than two."""


@dataclass
class AnnotatorReader:
    """Reads the inputs of `agree` into `corpus`."""

    options: ReadOptions
    feature: str | None = None
    """The feature that gives a span's category, in place of its type."""
    gold: str | None = None
    """The name or the path of the annotator who is right. A project is asked for their work even
    if it lists none such: the curated one."""
    trim: bool = False
    """Whether spans lose the white space at their edges."""
    corpus: list[Annotations] = field(default_factory=list)
    errors: list[StandoffError] = field(default_factory=list)
    """One for each document that cannot be compared."""
    files: set[str] = field(default_factory=set)
    """All that was read, and that no output may replace."""
    left_out: Counter[str] = field(default_factory=Counter)
    """How many spans of each type were not compared, since no annotator made them."""
    features: set[str] = field(default_factory=set)
    """Those that the spans have, any of which could be the `feature`."""
    _in_two_layers: int = field(default=0, init=False)

    def read(self, paths: Sequence[str]) -> None:
        """One input holds all the annotators. Of several, each is one annotator."""
        self.files.update(paths)
        if len(paths) > 1 and self.options.add:
            raise UsageError("-a adds to one input; of several inputs, each is an annotator")
        if self.options.text and self.options.text.path.is_dir():
            raise UsageError("--text takes one file; --onto takes a folder of texts")
        paths = self._set_text_aside(paths)
        if tables := as_tables(paths, self.options):
            self._read_tables(tables)
        elif len(paths) == 1:
            self._read_single_input(paths[0])
        else:
            self._read_an_input_each(paths)
        self._finish_corpus()

    def _finish_corpus(self) -> None:
        """Give its documents distinct ids, and report what shows only in the whole of it."""
        if not self.corpus and not self.errors:
            raise StandoffError("no document has more than one annotator, and agreement needs two")
        if self.errors and not any(annotations.units for annotations in self.corpus):
            self.corpus.clear()  # the spans are in the documents that failed
        ids = UniqueIds()
        for annotations in self.corpus:
            annotations.id = ids.claim(annotations.id)
        if self._in_two_layers:
            spans = counted(self._in_two_layers, "span")
            note(f"what an annotator has in two layers counts once: {spans}", kind="repeated-unit")
        note_white_space_at_edges(self.corpus)

    def _set_text_aside(self, paths: Sequence[str]) -> Sequence[str]:
        """One .txt file beside two inputs or more is their text. Returns the annotators' paths."""
        texts = [path for path in paths if split_name(path)[1] == ".txt"]
        if len(texts) != 1 or len(paths) <= 2 or self.options.text:
            return paths
        self.options = replace(self.options, text=FileName.of(texts[0]))
        return [path for path in paths if path not in texts]

    def _source(self, path: str) -> Source:
        return Source(path, ReadContext(self.options))

    def _read_tables(self, tables: list[Source]) -> None:
        if self.feature:
            raise UsageError("--feature does not apply to a table of annotators")
        if self.trim:
            raise UsageError("--trim does not apply to a table of annotators")
        if self.options.text:
            self.files.add(os.fspath(self.options.text))
        self.corpus += read_corpus(tables, self.options)

    def _read_an_input_each(self, paths: Sequence[str]) -> None:
        names = names_of_paths(paths, self.gold)
        self._add_annotators(dict(zip(names, self._load_each(paths), strict=True)))

    def _read_single_input(self, path: str) -> None:
        """A folder that shows no two annotators in any other way may have a subfolder for each."""
        remarks: list[StandoffWarning] = []
        subfolders: list[str] = []
        try:
            with reporting(remarks.append):
                found = self._discover(path)
                subfolders = _subfolders(found)
                self._read_everyone_from(found, path)
        except _OneAnnotator:
            if len(subfolders) < 2:
                raise
            remarks.clear()
            self.errors.clear()
            self.left_out.clear()
            message = f"only its folders are read, each as one annotator: {first_few(subfolders)}"
            note(message, path, kind="annotators")
            self._read_an_input_each([os.path.join(path, name) for name in subfolders])
        finally:
            for remark in remarks:
                report(remark)

    def _read_everyone_from(self, found: Discovery, path: str) -> None:
        """Its format or its documents name the annotators, or else each layer is one."""
        if listed := self._list_annotators(found):
            self._add_annotators(self._load_by_annotator(listed))
            self._note_imported_spans(list(listed), path)
            return
        loaded = [document for input_ in found.inputs for document in self._load_input(input_)]
        if by_annotator := _group_by_named_annotator(loaded):
            self._add_annotators(by_annotator)
        else:
            self._add_layers_as_annotators(list(filter(self._is_readable, loaded)), path)

    def _list_annotators(self, found: Discovery) -> dict[Input, list[str]]:
        """The people whom each project or export lists, unless they are not what is compared."""
        if self.options.annotator or self.options.add:
            return {}
        listed = {input_: list_annotators(input_, self.options) for input_ in found.inputs}
        everyone = set(chain.from_iterable(listed.values()))
        if everyone and self.gold and self.gold not in everyone:
            for names in filter(None, listed.values()):
                names.append(self.gold)
            return listed
        if len(everyone) == 1 and len(self.options.layers or ()) < 2:
            # The layers of one person's work, such as entities and tags, are no annotators.
            raise _OneAnnotator(
                f"has the work of {shortened(min(everyone))} only, and agreement needs two"
                " annotators; --gold can name a curated version, and -l two layers",
                next(input_.name for input_, names in listed.items() if names),
            )
        return listed if len(everyone) > 1 else {}

    def _load_by_annotator(self, listed: dict[Input, list[str]]) -> dict[str, list[Document]]:
        by_annotator: defaultdict[str, list[Document]] = defaultdict(list)
        for input_, names in listed.items():
            if not names:
                warn("names no annotator, and is left out", input_.name, kind="unmatched")
            for name in names:
                by_annotator[name] += self._load_input(input_, annotator=name)
        # A fault of the file itself has been met once for each annotator.
        self.errors = list(unique_everseen(self.errors, key=str))
        if self.gold and not by_annotator[self.gold] and self.errors:
            raise self.errors[-1]
        return dict(by_annotator)

    def _note_imported_spans(self, projects: list[Input], path: str) -> None:
        """What was there before the annotators began, and all of them kept, counts as agreement."""
        compared = {annotations.id: annotations for annotations in self.corpus}
        kept_by_layer: Counter[str] = Counter()
        for project in projects:
            for document in read_as_imported(project, self.options):
                annotations = compared.get(_id_in_folder(document, project))
                if annotations is None:
                    continue
                shared = set.intersection(*map(set, annotations.annotators.values()))
                for layer in document.layers:
                    with silence():
                        kept = shared.intersection(layer_units(layer, document.text, self.feature))
                    kept_by_layer[layer.name] += len(kept)
        if total := kept_by_layer.total():
            layers = [f"{name} ({count:,})" for name, count in kept_by_layer.most_common() if count]
            message = (
                f"the agreement is raised by {counted(total, 'span')} that the project had before"
                f" its annotators began, in: {first_few(layers, 20)}; -l chooses other layers"
            )
            note(message, path, kind="imported")

    def _add_layers_as_annotators(self, loaded: list[Document], path: str) -> None:
        by_layer = [self._copies_by_layer(each) for each in loaded]
        if by_layer and all(len(copies) < 2 for copies in by_layer):
            raise _OneAnnotator(
                "has only one annotator or none, and agreement needs two: name a file or a folder"
                " for each, or a document with a layer for each",
                path,
            )
        texts, wholes = [], []
        for document, copies in zip(loaded, by_layer, strict=True):
            if len(copies) < 2:
                message = "agreement needs two annotators or more; a document has one or none"
                self.errors.append(StandoffError(message, path))
            else:
                texts.append(copies)
                wholes.append(dict.fromkeys(copies, document))
        self._add_texts(texts, wholes)

    def _copies_by_layer(self, document: Document) -> AnnotatedCopies:
        """A tool's tokens or sentences are no annotator, unless the user says so."""
        layers = list(document.layers)
        if self.feature is None and not self.options.layers:
            layers = take_annotators_layers(document, self.left_out)
        copies = [replace(document, layers=[layer], markup=None) for layer in layers]
        return dict(zip(names_of_layers(layers), copies, strict=True))

    def _is_readable(self, document: Document) -> bool:
        """Read its layers now, so that a fault in one costs this document only."""
        try:
            for layer in document.layers:
                peek_at_spans(layer)
        except StandoffError as error:
            self.errors.append(error)
            return False
        return True

    def _add_annotators(self, annotators: dict[str, list[Document]]) -> None:
        """From the documents of each annotator, add those that two or more have."""
        matched = match_documents(annotators)
        if not self.errors and all(len(copies) < 2 for copies in matched):
            raise StandoffError(
                "the annotators have no document in common: their texts differ, and their names too"
            )
        shared = []
        for copies in matched:
            first = first_copy(copies)
            report_missing(first.id, list(annotators), list(copies), first.sources[0])
            if len(copies) > 1 and self._are_comparable(copies):
                shared.append({name: self._with_elements_as_layer(copies[name]) for name in copies})
        shared = over_one_text(shared, self.gold)
        self._add_texts(shared, wholes=shared)

    def _are_comparable(self, copies: AnnotatedCopies) -> bool:
        try:
            check_texts(copies)
        except StandoffError as error:
            self.errors.append(error)
            return False
        return all(map(self._is_readable, copies.values()))

    def _add_texts(self, texts: list[AnnotatedCopies], wholes: list[AnnotatedCopies]) -> None:
        """An annotator's layers count as one.

        `wholes` are the same documents with all their layers, where tokens and targets are found.
        """
        if self.trim:
            texts = [with_trimmed_spans(copies) for copies in texts]
            wholes = [with_trimmed_spans(copies) for copies in wholes]
        for copies in texts:
            self.features.update(*map(_feature_names, copies.values()))
        if self.feature is None:
            texts = leave_out_segmentation(texts, self.left_out, self.options.layers or ())
            if self.options.types is None:
                note_shared_elements(texts)
        for copies, whole in zip(texts, wholes, strict=True):
            first = first_copy(copies)
            try:
                # White space at the very end moves no offset, and may still differ.
                text = max((document.text for document in copies.values()), key=len)
                annotations = Annotations(
                    {name: self._units(document) for name, document in copies.items()},
                    text,
                    first.id,
                    first.sources[0],
                    relations={name: _relations(copies[name], whole[name]) for name in copies},
                    tokens=_common_tokens(whole),
                )
                self.corpus.append(annotations)
            except StandoffError as error:
                self.errors.append(error)

    def _with_elements_as_layer(self, document: Document) -> Document:
        """Without layers, inline markup is the annotation. Nobody marked its root."""
        if document.layers or not document.markup:
            return document
        if self.options.onto:
            # These would be the elements of the new text, which all annotators then have alike.
            raise UsageError("--onto moves layers, and cannot move an annotator's inline elements")
        note("has no layers, so its elements are compared", document.sources[0], kind="markup")
        elements = without_root(with_markup_as_layer(document), self.left_out)
        return with_chosen_markup(elements, document.markup)

    def _units(self, document: Document) -> list[Unit]:
        """A span may rightly be in two layers, as in spaCy's entities and in a span group."""
        units: list[Unit] = []
        for layer in document.layers:
            earlier = set(units)
            for unit in layer_units(layer, document.text, self.feature):
                if unit in earlier:
                    self._in_two_layers += 1
                else:
                    units.append(unit)
        return units

    def _load_each(self, paths: Sequence[str]) -> list[list[Document]]:
        """A file that has no text of its own annotates the one text that the others have."""
        loaded, failures = [], []
        for path in paths:
            errors_before = len(self.errors)
            loaded.append(self._load(path))
            failures.append(self.errors[errors_before:])
        with_text = [path for path, own in zip(paths, loaded, strict=True) if own]
        if self.options.text or not with_text or any(len(own) > 1 for own in loaded):
            return loaded
        for path, own, errors in zip(paths, loaded, failures, strict=True):
            if errors and not own:
                own += self._retry_over_text_of(with_text[0], path, errors)
        return loaded

    def _retry_over_text_of(
        self, other: str, path: str, errors: list[StandoffError]
    ) -> list[Document]:
        """The layers in `path` over the text of `other`. If that works, `errors` are withdrawn."""
        if not os.path.isfile(path) or text_beside(self._source(path)):
            return []
        options = replace(self.options, add=[FileName.of(path)])
        for document in documents([FileName.of(other)], options, lambda _error: None):
            own = [layer for layer in document.layers if layer.file == path]
            note(f"has no text; it is read over that of {other}", path, kind="text")
            self.errors = [error for error in self.errors if error not in errors]
            return [replace(document, layers=own, markup=None)]
        return []

    def _load(self, path: str) -> list[Document]:
        inputs = self._discover(path).inputs
        return [document for input_ in inputs for document in self._load_input(input_)]

    def _discover(self, path: str) -> Discovery:
        found = discover([FileName.of(path)], self.options)
        self.files.update(found.files)
        return found

    def _load_input(self, input_: Input, annotator: str | None = None) -> list[Document]:
        options = replace(self.options, annotator=annotator or self.options.annotator)
        loaded = []
        for document in read_documents(input_, options, self.errors.append):
            self.files.update(document.sources)
            document.id = _id_in_folder(document, input_)
            loaded.append(document)
        return loaded


def _id_in_folder(document: Document, input_: Input) -> str:
    if input_.subfolder.parts:
        return f"{input_.subfolder.as_posix()}/{document.id}"
    return document.id


def _subfolders(found: Discovery) -> list[str]:
    """The names of the folders directly below the input that have documents."""
    return sorted({each.subfolder.parts[0] for each in found.inputs if each.subfolder.parts})


def _feature_names(document: Document) -> set[str]:
    names: set[str] = set()
    for layer in document.layers:
        for span in peek_at_spans(layer):
            names.update(span.features)
    return names


def _relations(compared: Document, whole: Document) -> list[Relation]:
    linking = [layer.name for layer in compared.layers if layer.links]
    if not linking:
        return []
    relations = DocumentRelations(whole)
    return [relation for name in linking for relation in relations.of_layer(name)]


def _common_tokens(copies: AnnotatedCopies) -> list[Extent]:
    """Those that the annotators have, if all who have tokens have the same."""
    tokenisations = {frozenset(own_tokens(document)) for document in copies.values()}
    tokenisations.discard(frozenset())
    return sorted(tokenisations.pop()) if len(tokenisations) == 1 else []


def _group_by_named_annotator(loaded: list[Document]) -> dict[str, list[Document]] | None:
    """None unless the metadata of each document names its annotator, and there are several."""
    groups: dict[str, list[Document]] = {}
    for document in loaded:
        values = [document.metadata.get(key, "null") for key in _ANNOTATOR_KEYS]
        names = [value for value in values if value != "null"]
        if not names:
            return None
        groups.setdefault(str(names[0]), []).append(document)
    return groups if len(groups) > 1 else None
