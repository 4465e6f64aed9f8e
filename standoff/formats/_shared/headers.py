"""What XCES and GrAF share: a header that lists a text and one file per layer."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from lxml import etree

from standoff.formats._shared.names import layer_files_beside, layer_name, unreadable_layer
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.primary import Element, primary_of, read_primary
from standoff.inputs.source import Source
from standoff.model import Features
from standoff.model.vocabulary.types import XCES_ROOT
from standoff.model.xmltext import element_name
from standoff.offsets.convention import Stated
from standoff.problems import StandoffError

CES_ROOTS = ("cesHeader", "xcesHeader")
"""The root elements of XCES headers, and of those of the first GrAF release."""


@dataclass(eq=False)
class Dialect:
    """What tells XCES from GrAF, for the code that reads the headers of both."""

    name: str
    version: str
    """The version of our additions to the format. Our headers have it in `standoff="…"`."""
    header_roots: tuple[str, ...]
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
    """The files that are read through a header, and so are no documents of their own."""
    if _is_of_corpus(header.xml().getroot()):
        return [header.path]
    return [file.path for file in _listed_files(header)]


def from_layer_file(source: Source, dialect: Dialect, make_layer: LayerMaker) -> Draft:
    """A document of one layer file and its text."""
    if source.root not in dialect.layer_roots:
        root = source.xml().getroot()  # if it is not well-formed, that is the better message
        if element_name(root) not in dialect.layer_roots:
            message = f"is no {dialect.name} header or layer: its root is <{element_name(root)}>"
            raise source.error(message, root.sourceline)
    primary = primary_of(source)
    source = source.with_primary(primary)
    layer = make_layer(layer_name(source), source)
    return Draft((primary.source or source).stem, primary, [layer], root=XCES_ROOT)


def from_header(source: Source, dialect: Dialect, make_layer: LayerMaker) -> Draft:
    """A document of the text and the layers that a header lists, and of the layers beside it."""
    root = source.xml().getroot()
    if element_name(root) not in dialect.header_roots:
        message = f"is no {dialect.name} header: its root is <{element_name(root)}>"
        raise source.error(message, root.sourceline)
    version = root.get("standoff")
    dialect.check_version(version, source)
    if _is_of_corpus(root):
        raise source.error("describes a corpus, not a document; name its folder")
    text_entry = _text_entry(root)
    if text_entry is not None and source.primary is None:
        primary = read_primary(source.follow(location(text_entry), text_entry.sourceline))
    else:
        primary = primary_of(source)
    source = source.with_primary(primary)

    layers = [
        _listed_layer(entry, source, dialect, make_layer, in_our_header=bool(version))
        for entry in _layer_entries(root, text_entry)
    ]
    layers += _unlisted_layers(source, layers, dialect, make_layer)

    draft = Draft(source.stem, primary, layers, root=XCES_ROOT)
    draft.header = etree.tostring(root, encoding="unicode")
    if version:
        draft.id = root.get("docId", draft.id)
        draft.root = root.get("root", draft.root)
        draft.metadata = _metadata(source, root)
    return draft


def location(entry: Element) -> str:
    """The file that an entry of a header names."""
    return (entry.get("ann.loc") or entry.get("loc") or "").strip()


def listed_name(entry: Element) -> str:
    """`penn` for `type="penn"` or `f.id="f.penn"`."""
    return entry.get("type") or entry.get("f.id", "").removeprefix("f.")


def _text_entry(root: Element) -> Element | None:
    primary_data = next(root.iter("{*}primaryData"), None)
    if primary_data is not None:
        return primary_data
    return root.find(".//{*}annotation[@type='content']")


def _layer_entries(root: Element, text_entry: Element | None) -> list[Element]:
    entries = list(root.iter("{*}annotation"))
    if text_entry is None:
        return entries
    return [entry for entry in entries if location(entry) != location(text_entry)]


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


def _listed_layer(
    entry: Element, header: Source, dialect: Dialect, make_layer: LayerMaker, *, in_our_header: bool
) -> LayerDraft:
    try:
        file = header.follow(location(entry), entry.sourceline)
    except StandoffError as problem:
        return unreadable_layer(listed_name(entry) or location(entry), problem)
    layer = make_layer(listed_name(entry) or layer_name(file), file)
    if in_our_header:
        layer.is_markup = entry.get("role") == "markup"
        # People list other tools' layers in our headers, so each file has to be ours too.
        if layer.is_markup or dialect.is_our_layer(file):
            layer.convention = Stated(is_ours=True)
    return layer


def _unlisted_layers(
    header: Source, listed: list[LayerDraft], dialect: Dialect, make_layer: LayerMaker
) -> list[LayerDraft]:
    """The layer files beside a header that it does not list. They are read only on request."""
    listed_files = {layer.file for layer in listed}
    listed_names = {layer.name for layer in listed}
    layers = []
    for file in layer_files_beside(header):
        name = file.stem[len(header.stem) + 1 :]
        if file.name in listed_files or name in listed_names:
            continue
        with suppress(StandoffError):
            if file.root in dialect.layer_roots:
                layer = make_layer(name, file)
                layer.default = False
                layers.append(layer)
    return layers
