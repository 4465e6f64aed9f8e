"""From a document to one output, be it a handler's or a stand-off format's."""

import inspect
import io
from collections.abc import Mapping, Sequence
from dataclasses import field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self, TextIO

from standoff.engine.emitter import drive
from standoff.engine.naming import Shape
from standoff.engine.overlap import Overlap
from standoff.engine.plan import Plan
from standoff.formats.contract import Output
from standoff.formats.registry import FORMATS, names_with
from standoff.handlers.registry import HANDLERS
from standoff.inputs.options import PathLike
from standoff.model import Document
from standoff.problems import UsageError
from standoff.records import record

if TYPE_CHECKING:
    from standoff.pipeline.xslt import Stylesheet


@record
class WriteOptions:
    to: str = "xml"
    overlap: Overlap = "milestone"
    priority: Sequence[str] = ()
    rename: Mapping[str, str] = field(default_factory=dict)
    with_offsets: bool = False
    header: bool = False
    root: str | None = None
    xslt: PathLike | None = None
    params: Mapping[str, str] = field(default_factory=dict)
    saxon: bool = False
    own: Mapping[str, Any] = field(default_factory=dict)
    """The options of this one output, such as `tag` or `pointers`."""

    @classmethod
    def of(cls, to: str, options: Mapping[str, Any]) -> Self:
        given = {name: value for name, value in options.items() if value is not None}
        common = {each.name: given.pop(each.name) for each in fields(cls) if each.name in given}
        return cls(to, **common, own=given)


class Writer:
    def __init__(self, options: WriteOptions) -> None:
        self._options = options
        name = options.to
        self._is_handler = name in HANDLERS.built_in or (
            name not in FORMATS.built_in and name in HANDLERS
        )
        if not self._is_handler and (name not in FORMATS or not hasattr(FORMATS[name], "write")):
            known = ", ".join(dict.fromkeys([*HANDLERS.names(), *names_with("write")]))
            raise UsageError(f"no output {name!r}; there are {known}")
        self._maker = HANDLERS[name] if self._is_handler else FORMATS[name]
        self.several_files: bool = getattr(self._maker, "SEVERAL_FILES", False)
        if self._is_handler:
            self.suffix: str = getattr(self._maker, "suffix", ".txt")
            self.corpus: tuple[str, str, str] | None = getattr(self._maker, "corpus", ("", "", ""))
        else:
            self.suffix = getattr(self._maker, "SUFFIX", f".{name}")
            self.corpus = ("", "", "") if getattr(self._maker, "CONCATENATES", False) else None
        self._check_options()
        if self._stylesheet and self._stylesheet.suffix != ".xml":
            self.suffix, self.corpus = self._stylesheet.suffix, ("", "", "")

    def write(self, document: Document, out: Output, id_prefix: str = "") -> None:
        """`id_prefix` keeps ids apart where documents share a file."""
        if not self._is_handler:
            self._maker.write(document, out, **self._options.own)
        elif self._stylesheet is None:
            self._merge(document, out.open(self.suffix), id_prefix)
        else:
            self._merge(document, inline := io.StringIO(), id_prefix)
            result, encoding = self._stylesheet.apply(inline.getvalue())
            file = out.open(self.suffix)
            if isinstance(file, io.TextIOWrapper) and not id_prefix:  # else one encoding is shared
                file.flush()
                file.buffer.write(result)
            else:
                file.write(result.decode(encoding))

    def _merge(self, document: Document, file: TextIO, id_prefix: str) -> None:
        options = self._options
        handler = self._maker(file, **options.own)
        plan = Plan(document, options.overlap, options.priority, id_prefix)
        shape = Shape(options.rename, options.with_offsets, options.header, options.root)
        drive(plan, shape, handler)

    @cached_property
    def _stylesheet(self) -> "Stylesheet | None":
        if self._options.xslt is None:
            return None
        from standoff.pipeline.xslt import Stylesheet

        return Stylesheet(self._options.xslt, self._options.params, saxon=self._options.saxon)

    def _check_options(self) -> None:
        options = self._options
        for name in options.own:
            taker = self._maker if self._is_handler else self._maker.write
            if name not in inspect.signature(taker).parameters:
                raise UsageError(f"-t {options.to} has no option --{name.replace('_', '-')}")
        if options.xslt and not (self._is_handler and self.suffix.endswith(".xml")):
            raise UsageError(f"--xslt needs inline XML, and -t {options.to} is none")
        if (options.params or options.saxon) and not options.xslt:
            raise UsageError("--param and --saxon need --xslt")
