"""Finds the documents in files and folders, each once, without reading them."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from enum import Enum, auto
from operator import attrgetter
from pathlib import Path

from standoff.formats import registry
from standoff.inputs.file import STANDARD_INPUT
from standoff.inputs.folders import is_inside, shorter_stems, split_name
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import TEXT_SUFFIXES, ReadContext, Source
from standoff.model import Document, FileName
from standoff.pipeline.companions import is_document_of_its_own, is_output, is_plain_layer
from standoff.pipeline.load import Input, read_documents
from standoff.problems import OnError, StandoffError, counted, first_few, note, silence, warn

_ABOUT_THE_CORPUS = re.compile(r"(readme|licen[cs]e|copying)(?![a-z])", re.IGNORECASE)


@dataclass
class Discovery:
    inputs: list[Input] = field(default_factory=list)
    files: set[str] = field(default_factory=set)
    """The absolute paths of the inputs and of all their companions."""


def documents(
    names: Iterable[FileName], options: ReadOptions, on_error: OnError, *, everything: bool = False
) -> Iterator[Document]:
    """Each document of some files and folders. `on_error` is told of each that cannot be had."""
    for input_ in discover(names, options).inputs:
        yield from read_documents(input_, options, on_error, everything=everything)


def discover(
    names: Iterable[FileName], options: ReadOptions, exclude: Path | None = None
) -> Discovery:
    """`exclude` is where the output goes, which may be inside a folder that is searched."""
    found = Discovery()
    outputs = []
    for name in names:
        if name != STANDARD_INPUT and name and os.path.isdir(name.path):
            search = _Search(name.name_for(name.path), options)
            search.run(exclude)
            found.inputs += search.inputs()
            found.files |= search.files
        elif name != STANDARD_INPUT and is_output(name.path, options):
            outputs.append(name)
        else:
            found.inputs.append(Input(name))
            found.files.add(_absolute(name))
    if outputs and not found.inputs:
        raise StandoffError("is an input and the output too, and is not read", outputs[0])
    for name in outputs:
        note_output(name)
    return found


def note_output(name: str) -> None:
    note("is an output of this command, and is not read", name, kind="output")


class _Relation(Enum):
    """What a file is to the text or the header that it is named after."""

    READ_WITH_IT = auto()
    READ_IF_LISTED = auto()
    UNRELATED = auto()


class _Search:
    """The search of one folder and those below it."""

    def __init__(self, root: FileName, options: ReadOptions) -> None:
        self.files: set[str] = set()
        self._root = root
        self._options = options
        self._context = ReadContext(options, (root.path,))
        self._header_suffixes = registry.header_suffixes()
        self._suffixes_beside_text = registry.suffixes_beside_text()
        self._candidates: list[FileName] = []
        self._skipped: list[FileName] = []
        """Files that are passed over, unless they turn out to be part of a document."""
        self._no_documents: set[FileName] = set()
        """Files that their own format says are none, such as the header of a corpus."""
        self._hidden: list[FileName] = []
        self._claimed: set[str] = set()

    def run(self, exclude: Path | None) -> None:
        for folder, names in self._walk(exclude):
            if format_ := self._options.format:
                names = self._only_of_format(format_, folder, names)
            self._sort_out(folder, names)
        self.files |= self._claimed
        passed_over = sorted(self._no_documents.union(self._skipped))
        if skipped := [name for name in passed_over if _absolute(name) not in self._claimed]:
            self._note(skipped, f"{counted(len(skipped), 'file')} skipped, as no document")
        if self._hidden:
            self._note(self._hidden, f"{counted(len(self._hidden), 'name')} skipped, as hidden")

    def inputs(self) -> list[Input]:
        unclaimed = [name for name in self._candidates if _absolute(name) not in self._claimed]
        own = [name for name in unclaimed if name not in self._no_documents]
        if not own:
            return [Input(self._root)]  # which fails when it is read, as any bad input does
        return [Input(name, self._root) for name in own]

    def _note(self, files: Sequence[FileName], what: str) -> None:
        shown = first_few([os.path.relpath(name, self._root) for name in files])
        note(f"{what}: {shown}", self._root, kind="skipped")

    def _walk(self, exclude: Path | None) -> Iterator[tuple[FileName, list[str]]]:
        """Each folder once, with the names of the files that may be read."""
        seen = {os.path.realpath(self._root.path)}
        excluded = os.path.realpath(exclude) if exclude else None
        waiting = [self._root]
        while waiting:
            folder = waiting.pop()
            files = []
            subfolders = []
            for entry in self._entries(folder):
                if entry.is_file():
                    files.append(entry.name)
                elif not entry.is_dir():
                    self._skipped.append(folder.inside(entry.name))
                elif (real := os.path.realpath(entry.path)) not in seen:
                    seen.add(real)
                    if real == excluded:
                        note_output(folder.inside(entry.name))
                    else:
                        subfolders.append(folder.inside(entry.name))
            waiting += reversed(subfolders)
            yield folder, files

    def _entries(self, folder: FileName) -> Iterator[os.DirEntry[str]]:
        """Sorted, and without what is hidden, out of reach, or being written."""
        try:
            entries = sorted(os.scandir(folder.path), key=attrgetter("name"))
        except OSError as error:
            warn(f"{error.strerror}; skipped", folder, kind="unreadable")
            return
        confine = self._options.confine
        for entry in entries:
            name = folder.inside(entry.name)
            if entry.name.startswith(".standoff-"):  # our own, and no concern of the user's
                continue
            if entry.name.startswith((".", "__MACOSX")):
                self._hidden.append(name)
            elif entry.is_symlink() and confine and not is_inside(name.path, [confine.path]):
                continue
            elif entry.is_symlink() and not os.path.exists(entry.path):
                warn("is a link to nowhere; skipped", name, kind="unreadable")
            elif is_output(name.path, self._options):
                note_output(name)
            else:
                yield entry

    def _only_of_format(self, format_: str, folder: FileName, names: Sequence[str]) -> list[str]:
        """The names that --from leaves. Another file is skipped, unless it is a text of these."""
        kept = [name for name in names if self._may_be(format_, folder.inside(name))]
        stems = set()
        for name in kept:
            stem, _ = split_name(name)
            stems.update([stem, *shorter_stems(stem)])
        for name in sorted(set(names).difference(kept)):
            stem, suffix = split_name(name)
            if suffix not in TEXT_SUFFIXES or stem not in stems:
                self._skipped.append(folder.inside(name))
        return kept

    def _sort_out(self, folder: FileName, names: Sequence[str]) -> None:
        leaders, followers = self._leaders_and_followers(folder, names)
        for name in names:
            file = folder.inside(name)
            _, suffix = split_name(name)
            is_text_or_header = suffix == ".txt" or suffix in self._header_suffixes
            if name in followers:
                self.files.add(_absolute(file))
                if followers[name] is _Relation.READ_IF_LISTED:
                    self._skipped.append(file)
            elif _ABOUT_THE_CORPUS.match(name) and not leaders.get(name) and self._is_bare(file):
                self._skipped.append(file)
            elif is_text_or_header or self._look_at(file):
                self._candidates.append(file)
                self.files.add(_absolute(file))
            else:
                self._skipped.append(file)
        # Files that a header lists under other names show only when it is read. That is slow, and
        # needless if the headers' names account for all files.
        suffix_of = {name: split_name(name)[1] for name in leaders}
        accounted_for = len(leaders) + list(followers.values()).count(_Relation.READ_WITH_IT)
        if accounted_for < len(names) or len(set(suffix_of.values())) > 1:
            for name, suffix in suffix_of.items():
                if suffix in self._header_suffixes:
                    self._look_at(folder.inside(name))

    def _leaders_and_followers(
        self, folder: FileName, names: Sequence[str]
    ) -> tuple[dict[str, int], dict[str, _Relation]]:
        """A header, or else a text, leads the files that are named after it.

        Gives the leaders, each with the number of its followers, and the followers.
        """
        parts = {name: split_name(name) for name in names}
        leader_by_stem: dict[str, str] = {}
        for wanted in (*self._header_suffixes, ".txt"):
            for name, (stem, suffix) in parts.items():
                if suffix == wanted:
                    leader_by_stem.setdefault(stem, name)
        leaders = dict.fromkeys(leader_by_stem.values(), 0)
        followers: dict[str, _Relation] = {}
        seen = set()
        for name, (stem, suffix) in parts.items():
            if suffix == ".xml":
                stems = shorter_stems(stem, joints="-")
            elif suffix == ".txt" or suffix in self._suffixes_beside_text:
                stems = [stem]
            else:
                continue
            leader = next((leader_by_stem[each] for each in stems if each in leader_by_stem), None)
            is_second_copy = (stem, suffix) in seen  # such as `talk.ann.gz` after `talk.ann`
            seen.add((stem, suffix))
            if leader is None or leader == name:
                continue
            relation = self._relation(folder.inside(name), folder.inside(leader))
            if relation is not _Relation.UNRELATED:
                leaders[leader] += 1
                followers[name] = _Relation.READ_IF_LISTED if is_second_copy else relation
        return leaders, followers

    def _relation(self, file: FileName, leader: FileName) -> _Relation:
        stem, leader_suffix = split_name(os.path.basename(leader))
        _, suffix = split_name(os.path.basename(file))
        if suffix == ".xml":
            source = Source(file, self._context)
            if is_plain_layer(source):
                return _Relation.READ_WITH_IT
            if is_document_of_its_own(source, self._text_beside(source, stem)):
                return _Relation.UNRELATED
        if ".txt" in (suffix, leader_suffix):
            return _Relation.READ_WITH_IT
        return _Relation.READ_IF_LISTED

    def _text_beside(self, file: Source, stem: str) -> str:
        with suppress(StandoffError), silence():
            if text := file.beside(f"{stem}.txt"):
                return text.as_text().text()
        return ""

    def _is_bare(self, file: FileName) -> bool:
        """Whether the file holds no annotations."""
        with suppress(StandoffError), silence():
            return registry.detect(Source(file, self._context)) in (None, *registry.BARE)
        return True

    def _look_at(self, file: FileName) -> bool:
        """Whether the file is in some format. Notes the files that it claims."""
        source = Source(file, self._context)
        # Whatever is wrong with the file is reported when it is read.
        with suppress(StandoffError), silence():
            format_ = self._options.format or registry.detect(source)
            if format_ is None or (format_ == "text" and not self._options.format):
                return False
            if claims := registry.FORMATS[format_].claims:
                claimed = set(map(os.path.abspath, claims(source)))
                if claimed == {_absolute(file)}:
                    self._no_documents.add(file)
                else:
                    self._claimed |= claimed
        return True

    def _may_be(self, format_: str, file: FileName) -> bool:
        with suppress(StandoffError):
            if detect := registry.FORMATS[format_].detect:
                return detect(Source(file, self._context))
        return True


def _absolute(name: FileName) -> str:
    return os.path.abspath(name.path)
