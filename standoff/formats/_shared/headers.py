"""What XCES and GrAF share: a header that lists a text and one file per layer."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from standoff.formats._shared.names import layer_files_beside, layer_name, unreadable
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.primary import Element, primary_of, read_primary
from standoff.inputs.source import Source
from standoff.model import Features
from standoff.model.vocabulary.types import XCES_ROOT
from standoff.offsets.convention import Stated
from standoff.problems import StandoffError

CES_ROOTS = ("cesHeader", "xcesHeader")
"""Of XCES headers, and of those of the first GrAF release."""


@dataclass(eq=False)
class Dialect:
    name: str
    version: str
    """Of what we add to the format. Headers that we write have it in the attribute `standoff`."""
    layer_roots: tuple[str, ...]
    our_layer: re.Pattern[str]
    """What stands near the start of a layer file that we wrote."""

    def is_our_layer(self, file: Source) -> bool:
        with suppress(StandoffError):  # it is raised again if the layer is read
            return self.our_layer.search(file.head) is not None
        return False

    def check_version(self, version: str | None, source: Source) -> None:
        if version not in (None, self.version):
            known = f"this release reads {self.version}"
            raise source.error(f"is in version {version} of our {self.name}; {known}")


LayerMaker = Callable[[str, Source], LayerDraft]


def lists_graphs(header: Source) -> bool:
    """Whether a `cesHeader` is GrAF's. Its first layer file decides, else its namespace."""
    with suppress(StandoffError):
        for file in _listed_files(header):
            if file.suffix == ".xml" and file.root:
                return file.root == "graph"
    return "/ns/GrAF/" in header.head


def claimed_by(header: Source) -> list[Path]:
    if _is_of_corpus(header.xml().getroot()):
        return [header.path]
    return [file.path for file in _listed_files(header)]


def from_layer_file(source: Source, make_layer: LayerMaker) -> Draft:
    primary = primary_of(source)
    source = source.with_primary(primary)
    layer = make_layer(layer_name(source), source)
    return Draft((primary.source or source).stem, primary, [layer], root=XCES_ROOT)


def from_header(source: Source, dialect: Dialect, make_layer: LayerMaker) -> Draft:
    root = source.xml().getroot()
    version = root.get("standoff")
    dialect.check_version(version, source)
    if _is_of_corpus(root):
        raise source.error("describes a corpus, not a document; name its folder")
    entries = list(root.iter("{*}annotation"))
    text_entry = _text_entry(root)
    if text_entry is not None:
        entries = [entry for entry in entries if location(entry) != location(text_entry)]
    if text_entry is not None and source.primary is None:
        primary = read_primary(source.follow(location(text_entry), text_entry.sourceline))
    else:
        primary = primary_of(source)
    source = source.with_primary(primary)

    layers = []
    for entry in entries:
        try:
            file = source.follow(location(entry), entry.sourceline)
        except StandoffError as problem:
            layers.append(unreadable(listed_name(entry) or location(entry), problem))
            continue
        layer = make_layer(listed_name(entry) or layer_name(file), file)
        if version:
            layer.is_markup = entry.get("role") == "markup"
            # People list other tools' layers in our headers, so each file has to be ours too.
            if layer.is_markup or dialect.is_our_layer(file):
                layer.convention = Stated(is_ours=True)
        layers.append(layer)
    layers += _unlisted(source, layers, dialect, make_layer)

    draft = Draft(source.stem, primary, layers, root=XCES_ROOT)
    draft.header = etree.tostring(root, encoding="unicode")
    if version:
        draft.id = root.get("docId", draft.id)
        draft.root = root.get("root", draft.root)
        draft.metadata = _metadata(source, root)
    return draft


def location(entry: Element) -> str:
    return (entry.get("ann.loc") or entry.get("loc") or "").strip()


def listed_name(entry: Element) -> str:
    """`penn` for `type="penn"` or `f.id="f.penn"`."""
    return entry.get("type") or entry.get("f.id", "").removeprefix("f.")


def _text_entry(root: Element) -> Element | None:
    contents = root.iterfind(".//{*}annotation[@type='content']")
    return next(root.iter("{*}primaryData"), next(contents, None))


def _is_of_corpus(root: Element) -> bool:
    says_so = root.get("type") == "corpus" or str(root.tag).endswith("resourceHeader")
    return says_so and _text_entry(root) is None


def _listed_files(header: Source) -> Iterator[Source]:
    for entry in header.xml().iter("{*}annotation", "{*}primaryData"):
        with suppress(StandoffError):
            yield header.follow(location(entry))


def _metadata(source: Source, root: Element) -> Features:
    try:
        metadata = json.loads(root.findtext("{*}metadata") or "{}")
    except ValueError:
        metadata = None
    if not isinstance(metadata, dict):
        raise source.error("its metadata is no JSON object")
    return metadata


def _unlisted(
    main: Source, listed: list[LayerDraft], dialect: Dialect, make_layer: LayerMaker
) -> list[LayerDraft]:
    known_files, known_names = {each.file for each in listed}, {each.name for each in listed}
    found = []
    for file in layer_files_beside(main):
        name = file.stem[len(main.stem) + 1 :]
        with suppress(StandoffError):
            if (
                file.name not in known_files
                and name not in known_names
                and file.root in dialect.layer_roots
            ):
                found.append(make_layer(name, file))
                found[-1].default = False
    return found
