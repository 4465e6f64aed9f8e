"""Finds the documents in files and folders, each once, without reading them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path

from standoff.formats import registry
from standoff.inputs.file import STANDARD_INPUT
from standoff.inputs.folders import is_inside, shorter_stems, split_name
from standoff.inputs.options import ReadOptions
from standoff.inputs.source import ReadContext, Source
from standoff.model import Document, FileName
from standoff.pipeline.load import Input, read_documents
from standoff.problems import OnError, StandoffError, counted, first_few, note, silence, warn

_ABOUT_THE_CORPUS = ("readme", "license", "licence", "copying")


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
    for name in names:
        if name != STANDARD_INPUT and name and os.path.isdir(name.path):
            search = _Search(name.name_for(name.path), options)
            search.run(exclude)
            found.inputs += search.inputs()
            found.files |= search.files
        else:
            found.inputs.append(Input(name))
            found.files.add(_absolute(name))
    return found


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
        self._claimed: set[str] = set()

    def run(self, exclude: Path | None) -> None:
        for folder, names in _walk(self._root, self._options, exclude):
            if format_ := self._options.format:
                names = [name for name in names if self._may_be(format_, folder.inside(name))]
            self._sort_out(folder, names)
        self.files |= self._claimed
        skipped = [name for name in self._skipped if _absolute(name) not in self._claimed]
        if skipped:
            shown = first_few([os.path.relpath(name, self._root) for name in skipped])
            message = f"{counted(len(skipped), 'file')} skipped, as no document: {shown}"
            note(message, self._root, kind="skipped")

    def inputs(self) -> list[Input]:
        own = [name for name in self._candidates if _absolute(name) not in self._claimed]
        if not own:
            return [Input(self._root)]  # which fails when it is read, as any bad input does
        return [Input(name, self._root) for name in own]

    def _sort_out(self, folder: FileName, names: Sequence[str]) -> None:
        leaders, followers = self._leaders_and_followers(names)
        for name in names:
            file = folder.inside(name)
            _, suffix = split_name(name)
            is_text_or_header = suffix == ".txt" or suffix in self._header_suffixes
            if name in followers:
                self.files.add(_absolute(file))
            elif name.lower().startswith(_ABOUT_THE_CORPUS) and not leaders.get(name):
                self._skipped.append(file)
            elif is_text_or_header or self._look_at(file):
                self._candidates.append(file)
                self.files.add(_absolute(file))
            else:
                self._skipped.append(file)
        # Files that a header lists under other names show only when it is read. That is slow, and
        # needless if the headers' names account for all files.
        suffix_of = {name: split_name(name)[1] for name in leaders}
        if len(leaders) + len(followers) < len(names) or len(set(suffix_of.values())) > 1:
            for name, suffix in suffix_of.items():
                if suffix in self._header_suffixes:
                    self._look_at(folder.inside(name))

    def _leaders_and_followers(self, names: Sequence[str]) -> tuple[dict[str, int], set[str]]:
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
        followers = set()
        for name, (stem, suffix) in parts.items():
            if suffix == ".xml":
                stems = shorter_stems(stem, joints="-")
            elif suffix == ".txt" or suffix in self._suffixes_beside_text:
                stems = [stem]
            else:
                continue
            leader = next((leader_by_stem[each] for each in stems if each in leader_by_stem), None)
            if leader and leader != name:
                leaders[leader] += 1
                followers.add(name)
        return leaders, followers

    def _look_at(self, file: FileName) -> bool:
        """Whether the file is in some format. Notes the files that it claims."""
        source = Source(file, self._context)
        # Whatever is wrong with the file is reported when it is read.
        with suppress(StandoffError), silence():
            format_ = self._options.format or registry.detect(source)
            if format_ is None or (format_ == "text" and not self._options.format):
                return False
            if claims := registry.FORMATS[format_].claims:
                self._claimed.update(map(os.path.abspath, claims(source)))
        return True

    def _may_be(self, format_: str, file: FileName) -> bool:
        with suppress(StandoffError):
            if detect := registry.FORMATS[format_].detect:
                return detect(Source(file, self._context))
        return True


def _absolute(name: FileName) -> str:
    return os.path.abspath(name.path)


def _walk(
    root: FileName, options: ReadOptions, exclude: Path | None
) -> Iterator[tuple[FileName, list[str]]]:
    """Each folder once, with the names of its regular files."""
    seen = {os.path.realpath(root.path)}
    if exclude:
        seen.add(os.path.realpath(exclude))
    waiting = [root]
    while waiting:
        folder = waiting.pop()
        files = []
        subfolders = []
        for entry in _entries(folder, options.confine):
            if entry.is_file():
                files.append(entry.name)
            elif entry.is_dir() and os.path.realpath(entry.path) not in seen:
                seen.add(os.path.realpath(entry.path))
                subfolders.append(folder.inside(entry.name))
        waiting += reversed(subfolders)
        yield folder, files


def _entries(folder: FileName, confine: FileName | None) -> Iterator[os.DirEntry[str]]:
    """Sorted, and without what is hidden or out of reach."""
    try:
        entries = sorted(os.scandir(folder.path), key=attrgetter("name"))
    except OSError as error:
        warn(f"{error.strerror}; skipped", folder, kind="unreadable")
        return
    for entry in entries:
        if entry.name.startswith((".", "__MACOSX")):
            continue
        if entry.is_symlink():
            if confine and not is_inside(Path(entry.path), [confine.path]):
                continue
            if not os.path.exists(entry.path):
                warn("is a link to nowhere; skipped", folder.inside(entry.name), kind="unreadable")
                continue
        yield entry
