"""A plain text, with the header or the layer files that lie beside it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NoReturn

from standoff.formats import registry
from standoff.formats._shared.names import layer_files_beside, layer_name
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.drafts import layers_onto
from standoff.inputs.primary import plain_primary
from standoff.inputs.source import TEXT_SUFFIXES, Source
from standoff.problems import StandoffError, note

HEADERS = (".anc", ".hdr")
COMPANIONS = (".ann", ".a1", ".a2", ".aa", ".conllu", ".csv", ".tsv")
_INLINE_ROOTS = ("cesDoc", "document", "corpus")  # an earlier result, most likely


def detect(source: Source) -> bool:
    return source.suffix in ("", *TEXT_SUFFIXES)


def read(source: Source) -> Iterator[Draft]:
    source.primary = plain_primary(source)
    draft = Draft(source.stem, source.primary)
    # With --add, the layers beside a text are loaded only if they are named.
    if not source.options.add or source.options.layers:
        draft = _from_header(source) or _from_companions(source, draft)
    yield draft


def _from_header(source: Source) -> Draft | None:
    for suffix in HEADERS:
        header = source.beside(source.stem + suffix)
        if header and (format_ := registry.detect(header)):
            draft: Draft = next(registry.FORMATS[format_].read(header))
            return draft
    return None


def _from_companions(source: Source, draft: Draft) -> Draft:
    added = {Source(path).path.resolve() for path in source.options.add}
    named = filter(None, (source.beside(source.stem + suffix) for suffix in COMPANIONS))
    for companion in [*layer_files_beside(source), *named]:
        if companion.path.resolve() not in added:
            layers, root = _layers_of(companion)
            # A pair such as `.a1` and `.a2` gives the same layers from either file.
            known = {(layer.name, layer.file) for layer in draft.layers}
            draft.layers += [layer for layer in layers if (layer.name, layer.file) not in known]
            draft = replace(draft, root=root or draft.root)
    return draft


def _layers_of(companion: Source) -> tuple[list[LayerDraft], str | None]:
    name = layer_name(companion)
    try:
        format_ = registry.detect(companion)
        if format_ is None or format_ in registry.BARE:
            if companion.root in _INLINE_ROOTS:
                message = "is inline XML, and no layer; left out"
                note(message, companion.name, kind="unlisted")
                return [], None
            if companion.suffix == ".xml":
                companion.xml()
            raise companion.error("is in no stand-off format that we know; -l can leave it out")
        first = next(registry.FORMATS[format_].read(companion), None)
        if isinstance(first, StandoffError):
            raise first
    except StandoffError as error:
        # A broken file fails the document only if its layer is selected.
        return [LayerDraft(name, partial(_fail, error), companion.name)], None
    if first is None or companion.primary is None:
        return [], None
    return layers_onto(companion.primary, first), first.root if first.root != "document" else None


def _fail(error: StandoffError) -> NoReturn:
    raise error
