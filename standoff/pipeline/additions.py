"""The layers of the files that `--add` names."""

import os

from more_itertools import first_true, unique_everseen

from standoff.formats import registry
from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.drafts import layers_onto
from standoff.inputs.options import PathLike
from standoff.inputs.source import Corpus, Source
from standoff.problems import StandoffError, blaming


def annotation_format(source: Source) -> str:
    """The format of a file that is known to annotate a text, and so is no text itself."""
    if source.suffix == ".txt":  # as a spreadsheet names a table; only the content tells
        source.suffix = ""
    format_ = registry.detect(source)
    if format_ is None or format_ in registry.BARE:
        if not source.text().strip():
            raise source.error("is empty")
        if format_ == "xml":
            source.xml()
        raise source.error("holds no annotations in a format that we know")
    return format_


class Additions:
    def __init__(self, corpus: Corpus) -> None:
        self.format: str | None = None
        self._corpus = corpus
        self._sources: dict[PathLike, Source] = {}
        self._with_own_texts: dict[PathLike, list[Draft]] = {}

    def layers_for(self, host: Draft) -> list[list[LayerDraft]]:
        paths = unique_everseen(self._corpus.options.add, key=os.path.realpath)
        return [self._layers(path, host) for path in paths]

    def _layers(self, path: PathLike, host: Draft) -> list[LayerDraft]:
        if path not in self._sources:
            self._sources[path] = self._corpus.named(path)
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
        return layers_onto(host.primary, match)

    def _read(self, source: Source) -> list[Draft]:
        with blaming(source.name):
            format_ = self.format or annotation_format(source)
            drafts = []
            for draft in registry.FORMATS[format_].read(source):
                if isinstance(draft, StandoffError):
                    raise draft
                drafts.append(draft)
            return drafts
