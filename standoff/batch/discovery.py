"""Finds the documents in files and folders, each once, without reading them."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import field
from operator import attrgetter
from pathlib import Path

from standoff.formats import registry
from standoff.formats.text import COMPANIONS, HEADERS
from standoff.inputs.folders import is_inside, split_name
from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.source import Corpus, Source
from standoff.problems import StandoffError, counted, note, reporting, warn
from standoff.records import record

_LEADERS = (*HEADERS, ".txt", ".aa")  # a file of these kinds leads those that share its stem
_FOLLOWERS = (".txt", ".ac", *COMPANIONS)
_ABOUT_THE_CORPUS = ("readme", "license", "licence", "copying")


@record
class Input:
    path: str
    root: Path | None = None
    """The folder that the user named, if the file was found in one."""

    @property
    def subfolder(self) -> Path:
        return Path(self.path).parent.relative_to(self.root) if self.root else Path()


@record
class Discovery:
    inputs: list[Input] = field(default_factory=list)
    files: set[str] = field(default_factory=set)
    """The inputs and all their companions."""


def discover(
    paths: Iterable[PathLike], options: ReadOptions, exclude: PathLike | None = None
) -> Discovery:
    """`exclude` is where the output goes, which may be inside a folder that is searched."""
    found = Discovery()
    for path in (os.fspath(each) for each in paths):
        if path != "-" and os.path.isdir(path):
            _search(Path(path), options, exclude, found)
        else:
            found.inputs.append(Input(path))
            found.files.add(path)
    return found


def _search(root: Path, options: ReadOptions, exclude: PathLike | None, found: Discovery) -> None:
    corpus = Corpus(options, [root])
    candidates, claimed, skipped = list[str](), set[str](), list[str]()
    for folder, names in _walk(root, options, exclude):
        if format_ := options.format:
            names = [name for name in names if _may_be(format_, Source(Path(folder, name), corpus))]
        leaders, followers = _by_name(names)
        found.files.update(os.path.join(folder, name) for name in followers)
        for name in names:
            if name not in followers:
                path = os.path.join(folder, name)
                is_text = split_name(name)[1] in _LEADERS
                if name.lower().startswith(_ABOUT_THE_CORPUS) and not leaders.get(name):
                    skipped.append(path)
                elif is_text or _is_known(Source(path, corpus), claimed):
                    candidates.append(path)
                else:
                    skipped.append(path)
        # Files that a header lists under other names show only when it is read.
        if (
            len(leaders) + len(followers) < len(names)
            or len({split_name(n)[1] for n in leaders}) > 1
        ):
            for name in leaders:
                if split_name(name)[1] in HEADERS:
                    _is_known(Source(Path(folder, name), corpus), claimed)

    inputs = [path for path in candidates if os.path.abspath(path) not in claimed]
    found.inputs += [Input(path, root) for path in inputs]
    found.files.update(candidates, claimed)
    if skipped := [path for path in skipped if os.path.abspath(path) not in claimed]:
        shown = ", ".join(os.path.relpath(path, root) for path in skipped[:5])
        more = ", …" * (len(skipped) > 5)
        message = f"{counted(len(skipped), 'file')} skipped, as no document: {shown}{more}"
        note(message, str(root), kind="skipped")
    if not inputs:
        found.inputs.append(Input(str(root)))  # which fails when it is read, as any bad input does


def _walk(
    root: Path, options: ReadOptions, exclude: PathLike | None
) -> Iterator[tuple[str, list[str]]]:
    """Each folder once, with the names of its regular files."""
    seen = {os.path.realpath(root), *([os.path.realpath(exclude)] if exclude else [])}
    confines = [Path(options.confine)] if options.confine else []
    folders = [str(root)]
    while folders:
        folder, files, subfolders = folders.pop(), [], []
        try:
            entries = sorted(os.scandir(folder), key=attrgetter("name"))
        except OSError as error:
            warn(f"{error.strerror}; skipped", folder, kind="unreadable")
            continue
        for entry in entries:
            is_link = entry.is_symlink()
            if entry.name.startswith((".", "__MACOSX")):
                continue
            if is_link and confines and not is_inside(Path(entry.path), confines):
                continue
            if is_link and not os.path.exists(entry.path):
                warn("is a link to nowhere; skipped", entry.path, kind="unreadable")
            elif entry.is_file():
                files.append(entry.name)
            elif entry.is_dir() and (real := os.path.realpath(entry.path)) not in seen:
                seen.add(real)
                subfolders.append(entry.path)
        folders += reversed(subfolders)
        yield folder, files


def _by_name(names: Sequence[str]) -> tuple[dict[str, int], set[str]]:
    """The files that lead a document, each with the number of its followers; and the followers."""
    parts = {name: split_name(name) for name in names}
    leader_of: dict[str, str] = {}
    for wanted in _LEADERS:
        for name, (stem, suffix) in parts.items():
            if suffix == wanted:
                leader_of.setdefault(stem, name)
    leaders, followers = dict.fromkeys(leader_of.values(), 0), set()
    for name, (stem, suffix) in parts.items():
        stems = [stem] if suffix in _FOLLOWERS else []
        if suffix == ".xml":
            stems = [stem[:cut] for cut in range(len(stem) - 1, 0, -1) if stem[cut] == "-"]
        leader = next(filter(None, map(leader_of.get, stems)), None)
        if leader and leader != name:
            leaders[leader] += 1
            followers.add(name)
    return leaders, followers


def _is_known(source: Source, claimed: set[str]) -> bool:
    """Whether the file is in some format. Adds the files that it claims."""
    # Whatever is wrong with the file is reported when it is read.
    with suppress(StandoffError), reporting(lambda _: None):
        format_ = source.options.format or registry.detect(source)
        if format_ is None or (format_ == "text" and not source.options.format):
            return False
        if claims := getattr(registry.FORMATS[format_], "claims", None):
            claimed.update(map(os.path.abspath, claims(source)))
    return True


def _may_be(format_: str, source: Source) -> bool:
    with suppress(StandoffError):
        return bool(getattr(registry.FORMATS[format_], "detect", bool)(source))
    return True
