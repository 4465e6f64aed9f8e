"""From a document to one output, be it a handler's or a stand-off format's."""

import inspect
import io
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import IO, TYPE_CHECKING, Any, Self, TextIO
from xml.sax.handler import ContentHandler

from standoff.engine.emitter import Emitter
from standoff.engine.naming import Shape
from standoff.engine.overlap import Overlap
from standoff.engine.plan import Plan
from standoff.formats.contract import Format, Output
from standoff.formats.registry import FORMATS, writable
from standoff.handlers.registry import HANDLERS, InlineOutput
from standoff.model import Document, FileName
from standoff.model.handler import COMMON_OPTIONS, Frame, Joiner
from standoff.model.ids import split_names
from standoff.model.losses import Losses, count_metadata
from standoff.model.markup import with_joined_markup_as_layer
from standoff.model.spelling import Spelling, is_as_read, spelling_of
from standoff.offsets.reading.primary import advise_reading, back_in_edition
from standoff.pipeline.rename import keeping_tokens, rename_types, warn_of_types_not_renamed
from standoff.pipeline.tokenised import with_own_tokens_as_layer
from standoff.problems import UsageError, note, warn

if TYPE_CHECKING:
    from standoff.pipeline.xslt import Stylesheet

_KEEPING_MARKUP = ("xml", "tei", "urs")


@dataclass(frozen=True)
class WriteOptions:
    to: str = "xml"
    overlap: Overlap = "milestone"
    priority: Sequence[str] = ()
    rename: Mapping[str, str] = field(default_factory=dict)
    with_offsets: bool = False
    header: bool = False
    root: str | None = None
    xslt: FileName | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    saxon: bool = False
    own: Mapping[str, Any] = field(default_factory=dict)
    """The options of this one output, such as `tag` or `pointers`."""
    is_for_parser: bool = field(default=False, kw_only=True)
    """The XML is only made to be parsed, so it must not depend on a DTD or on other files."""

    @classmethod
    def of(cls, to: str, options: Mapping[str, Any]) -> Self:
        """From the forms in which a command or a call may give them. None is as not given."""
        given = {name: value for name, value in options.items() if value is not None}
        if "xslt" in given:
            given["xslt"] = FileName.of(given["xslt"])
        common = {each.name: given.pop(each.name) for each in fields(cls) if each.name in given}
        return cls(to, **common, own=given)

    def is_set(self, name: str) -> bool:
        """Whether a common option has another value than its default."""
        value = getattr(self, name)
        return bool(value) and value != getattr(WriteOptions(), name)


class Writer(ABC):
    """Writes documents to one output, with the same options for each."""

    suffix: str
    frame: Frame | None
    """For documents that share a file; None if each needs its own."""
    several_files = False
    numbers_files = False
    sources: Sequence[str] = ()
    """The files of its stylesheet, which are inputs too."""
    common_options: frozenset[str]
    _joiner: Joiner | None = None

    @abstractmethod
    def write(self, document: Document, out: Output, id_prefix: str = "") -> None:
        """`id_prefix` keeps ids apart where documents share a file."""

    def append(self, part: IO[bytes], file: IO[bytes]) -> None:
        """Add a document that has been written to a file that others may share."""
        if self._joiner:
            self._joiner.append(part, file)
        else:
            shutil.copyfileobj(part, file)

    def finish(self, file: IO[bytes]) -> None:
        """After the last `append`."""
        if self._joiner:
            self._joiner.finish(file)


def warn_of_idle_options(options: WriteOptions) -> None:
    """They are no error, since programs pass the same options for several outputs."""
    for name in sorted(COMMON_OPTIONS - make_writer(options).common_options):
        if options.is_set(name):
            flag = name.replace("_", "-")
            warn(f"--{flag} does not change the output of -t {options.to}", kind="usage")


def warn_of_other_extension(options: WriteOptions, target: object) -> None:
    """For when the user has chosen no output, and so gets XML whatever the file is called."""
    if not isinstance(target, str | os.PathLike) or options.xslt or os.path.isdir(target):
        return
    name = os.fspath(target)
    if to := _output_named_by(name):
        command = "merge" if to in HANDLERS.built_in else "convert"
        advice = f"for {to}, use {command} -t {to}, or to={to!r} in Python"
        warn(f"gets inline XML, whatever its extension; {advice}", name, kind="usage")


def _output_named_by(file: str) -> str | None:
    """The one of our outputs whose files end like this one. `.xml` and `.txt` name none."""
    name = os.path.basename(file).lower()
    _, _, ending = name.partition(".")
    if ending in ("", "xml", "txt"):  # the usual cases, for which no format has to be imported
        return None
    outputs = {".htm": "html", ".json": "jsonl"}
    outputs |= {HANDLERS[to].traits.suffix: to for to in HANDLERS.built_in}
    outputs |= {FORMATS[to].suffix: to for to in FORMATS.built_in if FORMATS[to].write}
    for suffix, to in outputs.items():
        if name.endswith(suffix) and suffix not in (".xml", ".txt"):
            return to
    return None


def make_writer(options: WriteOptions, *, lends_spans: bool = False) -> Writer:
    """`lends_spans` is for a document that the caller keeps: see `Plan.hand_out`."""
    name = options.to
    if (options.params or options.saxon) and not options.xslt:
        raise UsageError("--param and --saxon need --xslt")
    if name in HANDLERS.built_in:  # ours change no span
        return _InlineWriter(HANDLERS[name], options, lends_spans=False)
    if name not in FORMATS.built_in and name in HANDLERS:
        return _InlineWriter(HANDLERS[name], options, lends_spans)
    if name in FORMATS and (write := FORMATS[name].write):
        return _FormatWriter(FORMATS[name], write, options)
    known = ", ".join(dict.fromkeys([*HANDLERS.names(), *writable()]))
    raise UsageError(f"no output {name!r}; there are {known}")


class _FormatWriter(Writer):
    def __init__(self, format_: Format, write: Callable[..., None], options: WriteOptions) -> None:
        _check_options(options, write, is_inline_xml=False)
        self.suffix = format_.suffix
        self.frame = Frame() if format_.concatenates else None
        self.several_files = format_.several_files
        self.numbers_files = format_.numbers_files
        self.common_options = format_.common_options
        self._needs_tokens = format_.needs_tokens
        self._write = write
        self._options = options

    def write(self, document: Document, out: Output, id_prefix: str = "") -> None:
        if not document.layers:  # so its text is what is wanted, most likely to be annotated
            advise_reading(document)
        spelling = spelling_of(document)
        if spelling and spelling.has_doctype:
            note(f"-t {self._options.to}: its DOCTYPE is left out", spelling.file, kind="loss")
        names = self._options.rename
        if names and self._needs_tokens:
            names = keeping_tokens(names, document, self._options.to)
        self._write(rename_types(document, names), out, **self._options.own)


class _InlineWriter(Writer):
    def __init__(self, output: InlineOutput, options: WriteOptions, lends_spans: bool) -> None:
        self.suffix = output.traits.suffix
        self.frame = output.traits.frame
        _check_options(options, output.make, is_inline_xml=self.suffix.endswith(".xml"))
        self.common_options = output.traits.common_options
        if output.traits.make_joiner:
            self._joiner = output.traits.make_joiner()
        self._traits = output.traits
        self._make_handler = output.make
        self._options = options
        self._lends_spans = lends_spans
        self._stylesheet = _stylesheet(options)
        if self._stylesheet:
            self.sources = self._stylesheet.files
        if self._stylesheet and self._stylesheet.suffix != ".xml":
            self.suffix = self._stylesheet.suffix
            self.frame = Frame()

    def write(self, document: Document, out: Output, id_prefix: str = "") -> None:
        if self._stylesheet is None:
            self._merge(document, out.open(self.suffix), id_prefix)
            return
        inline = io.StringIO()
        self._merge(document, inline, id_prefix)
        self._stylesheet.write(inline.getvalue(), out, self.suffix, shares_file=bool(id_prefix))

    def _merge(self, document: Document, file: TextIO, id_prefix: str) -> None:
        options = self._options
        if options.to in _KEEPING_MARKUP:
            document = back_in_edition(document)
            _note_lost_metadata(document, options.to)
        elif options.to == "text":
            advise_reading(document)
        spelling = self._spelling_to_keep(document, shares_file=bool(id_prefix))
        handler: ContentHandler
        if spelling and options.to == "xml":
            from standoff.handlers.verbatim.handler import VerbatimHandler

            handler = VerbatimHandler(file, spelling)
        else:
            handler = self._make_handler(file, **options.own)
        document, priority = self._prepare(document)
        plan = Plan(document, options.overlap, priority, id_prefix, lends_spans=self._lends_spans)
        plan.outline.spelling = spelling
        Emitter(plan, self._shape(), handler).run(plan.events())

    def _prepare(self, document: Document) -> tuple[Document, Sequence[str]]:
        """The document as the handler is to get it, and `priority` with the types of that."""
        options = self._options
        names = options.rename if "rename" in self.common_options else {}
        if self._traits.needs_tokens:
            document = with_joined_markup_as_layer(with_own_tokens_as_layer(document))
        if not names:
            return document, options.priority
        if self._traits.uses_element_names:
            warn_of_types_not_renamed(names, document, options.to)
            return document, options.priority
        if self._traits.needs_tokens:
            names = keeping_tokens(names, document, options.to)
        layer_names = {layer.name for layer in document.all_layers}
        priority = [
            name if name in layer_names else names.get(name, name)
            for name in split_names(options.priority)
        ]
        return rename_types(document, names), priority

    def _shape(self) -> Shape:
        honoured = self.common_options & {each.name for each in fields(Shape)}
        if not self._traits.uses_element_names:
            honoured -= {"rename"}
        return Shape(**{name: getattr(self._options, name) for name in honoured})

    def _spelling_to_keep(self, document: Document, shares_file: bool) -> Spelling | None:
        spelling = spelling_of(document)
        is_parsed_again = self._stylesheet is not None or self._options.is_for_parser
        if spelling is None or is_parsed_again or self._options.to not in _KEEPING_MARKUP:
            return None
        if shares_file:
            reason = "it shares a file with others; -o FOLDER/ keeps each as it is spelt"
        elif not is_as_read(document, spelling):
            reason = "its markup or its text was changed"
        else:
            return spelling
        without = ", without its DOCTYPE" if spelling.has_doctype else ""
        note(f"is spelt anew{without}, since {reason}", spelling.file, kind="respelt")
        return None


def _note_lost_metadata(document: Document, to: str) -> None:
    if document.metadata and to != "urs":
        losses = Losses(to, document)
        losses.note("item", "of metadata left out", count_metadata(document.metadata))
        losses.report()


def _stylesheet(options: WriteOptions) -> "Stylesheet | None":
    if options.xslt is None:
        return None
    from standoff.pipeline.xslt import Stylesheet

    return Stylesheet(options.xslt, options.params, saxon=options.saxon)


def _check_options(options: WriteOptions, taker: Callable[..., Any], is_inline_xml: bool) -> None:
    """An output's own options are the keywords of its function or class."""
    for name in options.own:
        if name not in inspect.signature(taker).parameters:
            raise UsageError(f"-t {options.to} has no option --{name.replace('_', '-')}")
    if options.xslt and not is_inline_xml:
        raise UsageError(f"--xslt needs inline XML, and -t {options.to} is none")
