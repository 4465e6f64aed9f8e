"""From a file to documents: find the format, choose the layers, and read them when needed."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from more_itertools import first_true

from standoff.formats import registry
from standoff.formats.contract import Draft, LayerDraft
from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.primary import MARKUP, Primary, XmlPrimary, checked_markup, read_primary
from standoff.inputs.source import Corpus, Source
from standoff.links import UniqueIds
from standoff.model import Content, Document, Layer, Link, Span
from standoff.offsets.alignment import Aligner, Counted
from standoff.offsets.convention import Convention
from standoff.problems import StandoffError, UsageError, blaming, note, warn
from standoff.store import SpanStore


def read_documents(
    path: PathLike, options: ReadOptions, root: Path | None = None, *, everything: bool = False
) -> Iterator[Document | StandoffError]:
    """The documents of one file, with an error in the place of each that cannot be had.

    `root` is the folder in which the file was found. `everything` loads unlisted layers too.
    """
    corpus = Corpus(options, [root] if root else [])
    additions = _Additions(corpus)
    try:
        source = _named(path, corpus)
        with blaming(source.name):
            if path != "-" and source.path.is_dir():
                raise source.error("holds no documents")
            source.primary = _given_text(corpus)
            for draft in _drafts(source, options.format):
                try:
                    if isinstance(draft, StandoffError):
                        raise draft
                    if source.primary and options.text and draft.primary is not source.primary:
                        draft = replace(
                            draft, primary=source.primary, layers=_onto(source.primary, draft)
                        )
                    yield _document(draft, additions.layers_for(draft), source, everything)
                except StandoffError as error:
                    yield error
    except StandoffError as error:
        yield error


def _named(path: PathLike, corpus: Corpus, primary: Primary | None = None) -> Source:
    """A file that the user named, which makes its folder part of the corpus."""
    source = Source(path, corpus, primary)
    corpus.roots.append(source.path.parent)
    corpus.files[source.name] = None
    return source


def _given_text(corpus: Corpus) -> Primary | None:
    if corpus.options.text is None:
        return None
    source = _named(corpus.options.text, corpus)
    with blaming(source.name):
        return read_primary(source)


def _drafts(source: Source, format_: str | None) -> Iterator[Draft | StandoffError]:
    format_ = format_ or registry.detect(source)
    if format_ is None:
        source.encoding  # noqa: B018 - says so if the file is no text at all
        raise source.error("is in no format that we know; name one with --from")
    if not hasattr(registry.FORMATS[format_], "read"):
        raise UsageError(f"the format {format_!r} cannot be read")
    yield from registry.FORMATS[format_].read(source)


class _Additions:
    """The layers of the files that `--add` names."""

    def __init__(self, corpus: Corpus) -> None:
        self._corpus = corpus
        self._sources: dict[PathLike, Source] = {}
        self._with_own_texts: dict[PathLike, list[Draft]] = {}

    def layers_for(self, host: Draft) -> list[list[LayerDraft]]:
        return [self._layers(path, host) for path in self._corpus.options.add]

    def _layers(self, path: PathLike, host: Draft) -> list[LayerDraft]:
        if path not in self._sources:
            self._sources[path] = _named(path, self._corpus)
        source = self._sources[path]
        source.primary = host.primary
        drafts = self._with_own_texts.get(path) or self._read(source)
        if all(draft.primary is not host.primary for draft in drafts):
            self._with_own_texts[path] = drafts
        match = (
            first_true(
                drafts, pred=lambda d: (d.id, d.primary.text) == (host.id, host.primary.text)
            )
            or first_true(drafts, pred=lambda draft: draft.primary.text == host.primary.text)
            or first_true(drafts, pred=lambda draft: draft.id == host.id or len(drafts) == 1)
        )
        if match is None:
            raise source.error(f"has no document with the text or the id of {host.id!r}")
        return _onto(host.primary, match)

    @staticmethod
    def _read(source: Source) -> list[Draft]:
        with blaming(source.name):
            format_ = registry.detect(source)
            if format_ is None or format_ in registry.BARE:
                if not source.text().strip():
                    raise source.error("is empty")
                if format_ == "xml":
                    source.xml()
                raise source.error("holds no annotations in a format that we know")
            drafts = []
            for draft in _drafts(source, format_):
                if isinstance(draft, StandoffError):
                    raise draft
                drafts.append(draft)
            return drafts


def _onto(primary: Primary, guest: Draft) -> list[LayerDraft]:
    """A document's layers, for use over another copy of its text."""
    own_text = guest.primary.text
    layers = [replace(layer, elements=()) for layer in guest.layers if not layer.is_markup]
    if own_text == primary.text:
        return layers

    def quoted(layer: LayerDraft) -> Iterator[Span | Link]:
        """With the words that each span marks at home, by which it is found and checked here."""
        read = _read(layer)
        aligner = Aligner(guest.primary, None)
        for span in aligner.aligned(read[0]):
            yield replace(span, quote=span.text_in(own_text))
        yield from read[1]

    return [
        replace(layer, read=partial(quoted, layer), convention=Convention()) for layer in layers
    ]


def _document(
    draft: Draft, added: list[list[LayerDraft]], source: Source, everything: bool
) -> Document:
    options = source.options
    restored = first_true(draft.layers, pred=lambda layer: layer.is_markup)
    own = [layer for layer in draft.layers if not layer.is_markup]
    has_markup = restored is not None or isinstance(draft.primary, XmlPrimary)
    names = UniqueIds([restored.name if restored else MARKUP] * has_markup)
    for layer in (layer for layers in (own, *added) for layer in layers):
        layer.name = names.claim(layer.name)
    wanted = options.layers and [
        name for name in options.layers if not has_markup or name != MARKUP
    ]
    chosen = _choose(own, added, wanted, everything, source)

    markup = draft.primary.markup([element for layer in chosen for element in layer.elements])
    aligner = Aligner(draft.primary, options.offsets)
    if restored:
        nodes = _read(restored)[0].spans.within(len(aligner.text), restored.file)
        markup = checked_markup(Layer(restored.name, list(nodes), file=restored.file))
    read = {}
    if aligner.must_see_all_layers:
        read = {layer.name: _read(layer) for layer in chosen}
        aligner.settle([each[0] for each in read.values()], may_change_text=markup is None)

    def content(layer: LayerDraft) -> Content:
        with blaming(layer.file):
            counted, links = read.pop(layer.name) if layer.name in read else _read(layer)
            return aligner.aligned(counted), links

    document = Document(
        aligner.text,
        [Layer.deferred(layer.name, partial(content, layer), layer.file) for layer in chosen],
        draft.id,
        markup=markup,
        root=draft.root,
        header=draft.header,
        metadata={**draft.metadata, **({"bom": "counted"} if aligner.counts_mark else {})},
        sources=list(dict.fromkeys([draft.primary.file or source.name, *source.corpus.files])),
    )
    if options.map or options.best_path:
        from standoff.lattice import refined

        return refined(document, source.corpus)
    return document


def _choose(
    own: list[LayerDraft],
    added: list[list[LayerDraft]],
    wanted: Sequence[str] | None,
    everything: bool,
    source: Source,
) -> list[LayerDraft]:
    by_name = {layer.name: layer for layers in (own, *added) for layer in layers}
    if wanted is None:
        chosen = [layer for layer in own if layer.default or everything]
        others = [layer.name for layer in own if layer not in chosen and not layer.problem]
        if others and not added:
            message = (
                f"not loaded, as the input does not list it: {', '.join(others)} (-l loads it)"
            )
            note(message, source.name, kind="unlisted")
    else:
        for name in wanted:
            if name not in by_name:
                known = [each for each, layer in by_name.items() if not layer.problem]
                raise source.error(
                    f"has no layer {name!r}; its layers are: {', '.join(known) or 'none'}"
                )
            if problem := by_name[name].problem:
                raise problem
        chosen = [by_name[name] for name in dict.fromkeys(wanted)]
    # An added file is loaded whole, unless the user picked from it.
    for layers in added:
        if not any(layer in chosen for layer in layers):
            chosen += [layer for layer in layers if layer.default]
    for layer in chosen:
        if problem := layer.problem:
            message = f"{problem.message}; layer {layer.name} is left out"
            warn(message, problem.file, problem.line, kind="missing-layer")
    return [layer for layer in chosen if not layer.problem]


def _read(layer: LayerDraft) -> tuple[Counted, list[Link]]:
    links: list[Link] = []

    def spans() -> Iterator[Span]:
        for item in layer.read():
            if isinstance(item, Span):
                yield item
            else:
                links.append(item)

    with blaming(layer.file):
        return Counted(layer.name, layer.file, SpanStore(spans()), layer.convention), links
