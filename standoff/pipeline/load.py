"""From a file to documents: find the format, choose the layers, and read them when needed."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

from more_itertools import first_true

from standoff.formats import registry
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.drafts import content, layers_onto, read_layer
from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.primary import MARKUP, Primary, XmlPrimary, read_primary
from standoff.inputs.primary.markup import checked_markup
from standoff.inputs.source import Corpus, Source
from standoff.model import Document, Layer
from standoff.model.ids import UniqueIds
from standoff.offsets.aligner import Aligner
from standoff.pipeline.additions import Additions, annotation_format
from standoff.pipeline.selection import choose, without_repeats
from standoff.problems import StandoffError, UsageError, blaming, warn


def read_documents(
    path: PathLike, options: ReadOptions, root: Path | None = None, *, everything: bool = False
) -> Iterator[Document | StandoffError]:
    """The documents of one file, with an error in the place of each that cannot be had.

    `root` is the folder in which the file was found. `everything` loads unlisted layers too.
    """
    corpus = Corpus(options, [root] if root else [])
    additions = Additions(corpus)
    try:
        source = corpus.named(path)
        with blaming(source.name):
            if path != "-" and source.path.is_dir():
                raise source.error("holds no documents")
            source.primary = _given_text(corpus)
            for draft in _drafts(source, additions):
                try:
                    if isinstance(draft, StandoffError):
                        raise draft
                    if source.primary and options.text and draft.primary is not source.primary:
                        draft = replace(
                            draft, primary=source.primary, layers=layers_onto(source.primary, draft)
                        )
                    yield _document(draft, additions.layers_for(draft), source, everything)
                except StandoffError as error:
                    yield error
    except StandoffError as error:
        yield error


def _given_text(corpus: Corpus) -> Primary | None:
    if corpus.options.text is None:
        return None
    source = corpus.named(corpus.options.text)
    with blaming(source.name):
        return read_primary(source)


def _drafts(source: Source, additions: Additions) -> Iterator[Draft | StandoffError]:
    format_ = source.options.format
    if source.primary:
        format_ = format_ or annotation_format(source)
    elif source.options.add and format_ not in registry.BARE and source.suffix == ".txt":
        additions.format, format_ = format_, None  # --from cannot mean a text
    format_ = format_ or registry.detect(source)
    if format_ is None:
        source.encoding  # noqa: B018 - says so if the file is no text at all
        raise source.error("is in no format that we know; name one with --from")
    if not hasattr(registry.FORMATS[format_], "read"):
        raise UsageError(f"the format {format_!r} cannot be read")
    yield from registry.FORMATS[format_].read(source)


def _document(
    draft: Draft, added: list[list[LayerDraft]], source: Source, everything: bool
) -> Document:
    options = source.options
    restored = first_true(draft.layers, pred=lambda layer: layer.is_markup)
    own = [layer for layer in draft.layers if not layer.is_markup]
    added = without_repeats(added, own)
    has_markup = restored is not None or isinstance(draft.primary, XmlPrimary)
    names = UniqueIds([restored.name if restored else MARKUP] * has_markup)
    for layer in dict.fromkeys(layer for layers in (own, *added) for layer in layers):
        layer.name = names.claim(layer.name)
    wanted = options.layers and [
        name for name in options.layers if not has_markup or name != MARKUP
    ]
    chosen = choose(own, added, wanted, everything, source)

    for name in options.offsets if isinstance(options.offsets, Mapping) else ():
        if name != "*" and all(layer.name != name for layer in chosen):
            warn(f"--offsets names {name!r}, which is no loaded layer", source.name, kind="usage")

    markup = draft.primary.markup([element for layer in chosen for element in layer.elements])
    aligner = Aligner(draft.primary, options.offsets)
    if restored:
        nodes = read_layer(restored)[0].spans.within(len(aligner.text), restored.file)
        markup = checked_markup(Layer(restored.name, list(nodes), file=restored.file))
    read = {}
    if aligner.must_see_all_layers:
        read = {layer.name: read_layer(layer) for layer in chosen}
        aligner.settle([each[0] for each in read.values()], may_change_text=markup is None)

    layers = [
        Layer.deferred(each.name, partial(content, each, aligner, read.get(each.name)), each.file)
        for each in chosen
    ]
    files = [draft.primary.file or source.name, *source.corpus.files, *(each.file for each in own)]
    document = Document(
        aligner.text,
        layers,
        draft.id,
        markup=markup,
        root=draft.root,
        header=draft.header,
        metadata={**draft.metadata, **({"bom": "counted"} if aligner.counts_mark else {})},
        sources=list(dict.fromkeys(filter(None, files))),
    )
    if options.map or options.best_path:
        from standoff.lattice import refined

        return refined(document, source.corpus)
    return document
