"""CATMA's annotation collections, which point into a plain text with `#char=` (RFC 5147).

The text is cut into stretches. Each `fs` is one annotation, and covers every `seg` that names it.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from standoff.formats._shared.extents import as_fragments, outer_extent
from standoff.formats._shared.names import layer_name
from standoff.formats._shared.unread import text_of
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.tei import pointers
from standoff.formats.tei.accounting import report_catma
from standoff.formats.tei.annotations import has_text, pointers_of
from standoff.formats.tei.extents import Resolver
from standoff.formats.tei.features import FeatureReader
from standoff.formats.tei.files import FileElement, TeiFile
from standoff.inputs.primary import Element, id_of, primary_of
from standoff.model import Extent, Span
from standoff.model.xmltext import element_name
from standoff.offsets.convention import Convention
from standoff.problems import shortened

_CHARACTERS = re.compile(r"(?P<text>[^#]*)#char=(?P<start>[0-9]{1,15}),(?P<end>[0-9]{1,15})")
_AS_JAVA_COUNTS = Convention(unit="utf16")


def is_collection(file: TeiFile) -> bool:
    first = file.root.find("{*}text/{*}body/{*}ab//{*}ptr")
    return first is not None and "#char=" in first.get("target", "") and not has_text(file.root)


def read_collection(file: TeiFile, resolver: Resolver) -> Draft:
    """`resolver` follows pointers inside the collection itself."""
    source = file.source
    read = partial(_read_spans, file, resolver)
    layer = LayerDraft(layer_name(source), read, source.name, convention=_AS_JAVA_COUNTS)
    return Draft(source.stem, primary_of(source), [layer])


def _read_spans(file: TeiFile, resolver: Resolver) -> Iterator[Span]:
    stretches = _stretches_by_structure(file)
    report_catma(file, stretches)
    tag_names = {
        declaration.get("type"): text_of(declaration.find("{*}fsDescr")).strip()
        for declaration in file.root.iter("{*}fsDecl")
    }
    for structure, extents in stretches.items():
        tag = structure.get("type", "seg")
        parts = _join_touching(extents)
        start, end = outer_extent(parts)
        yield Span(
            start,
            end,
            tag_names.get(tag) or tag,
            features=FeatureReader(resolver, is_ours=False).structure(FileElement(file, structure)),
            id=id_of(structure),
            fragments=as_fragments(parts),
            line=structure.sourceline,
        )


def _stretches_by_structure(file: TeiFile) -> dict[Element, list[Extent]]:
    stretches = defaultdict(list)
    texts = set()
    for segment in file.root.iter("{*}seg"):
        structures = _structures_of(segment, file)
        for pointer in pointers_of(segment) or [""]:
            found = _CHARACTERS.fullmatch(pointer)
            if found is None or int(found["start"]) > int(found["end"]):
                message = f"seg: {shortened(pointer, 80)} is no range such as #char=4,9; skipped"
                file.source.warn(message, segment.sourceline, kind="dangling")
                continue
            texts.add(found["text"])
            if len(texts) > 1:
                raise file.source.error("points into more than one text", segment.sourceline)
            for structure in structures:
                stretches[structure].append((int(found["start"]), int(found["end"])))
    return stretches


def _structures_of(segment: Element, file: TeiFile) -> list[Element]:
    structures = []
    for pointer in pointers.split(segment.get("ana")) or [""]:
        structure = file.ids.get(pointer.removeprefix("#"))
        if structure is not None and element_name(structure) == "fs":
            structures.append(structure)
        else:
            message = f"seg: ana {shortened(pointer, 80)} leads to no fs; skipped"
            file.source.warn(message, segment.sourceline, kind="dangling")
    return structures


def _join_touching(extents: list[Extent]) -> list[Extent]:
    """CATMA cuts an annotation wherever another starts or ends."""
    first, *others = sorted(extents)
    parts = [first]
    for start, end in others:
        last_start, last_end = parts[-1]
        if start <= last_end:
            parts[-1] = last_start, max(last_end, end)
        else:
            parts.append((start, end))
    return parts
