"""Makes a `Format` of another package's module.

Such a module has the functions of a `Format` under their names, and its other fields in capitals:
`detect`, `read`, `claims`, `write`, `SUFFIX`, `SEVERAL_FILES`, `CONCATENATES`, `BESIDE_TEXT`,
`HEADER_SUFFIX` and `HAS_RECORDS`. Each is optional.
"""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from standoff.formats.contract import Draft, Format
from standoff.inputs.options import PathLike, ReadOptions
from standoff.inputs.primary import Primary, primary_of
from standoff.inputs.source import ReadContext, Source
from standoff.model.handler import COMMON_OPTIONS
from standoff.problems import StandoffError, warn

T = TypeVar("T")


class PlugInSource(Source):
    """The `Source` that other packages know. The first release let them set three of its members.

    Each call into a plug-in gets a copy, so what it sets reaches no other code.
    """

    _encoding: str | None = None

    def __init__(
        self, path: PathLike, corpus: ReadContext | None = None, primary: Primary | None = None
    ) -> None:
        super().__init__(path, corpus, primary)

    @classmethod
    def copy_of(cls, source: Source) -> "PlugInSource":
        copy = cls.__new__(cls)
        vars(copy).update(vars(source))
        return copy

    @property
    def primary(self) -> Primary | None:
        return self._primary

    @primary.setter
    def primary(self, primary: Primary | None) -> None:
        self._primary = primary

    @property
    def is_text(self) -> bool:
        return self._is_text

    @is_text.setter
    def is_text(self, is_text: bool) -> None:
        self._is_text = is_text

    @property
    def encoding(self) -> str:
        return self._encoding or super().encoding

    @encoding.setter
    def encoding(self, encoding: str) -> None:
        self._encoding = encoding

    @property
    def corpus(self) -> ReadContext:
        return self.context

    @property
    def options(self) -> ReadOptions:
        return self.context.options


def find_primary(source: Source) -> Primary:
    """The text that an annotation file belongs to: as given, or the one beside it by name.

    It becomes `source.primary`, by which `layer_name` goes.
    """
    primary = primary_of(source)
    if isinstance(source, PlugInSource):
        source.primary = primary
    return primary


def as_format(name: str, module: Any) -> Format:
    if isinstance(module, Format):
        return module
    detect = getattr(module, "detect", None)
    read = getattr(module, "read", None)
    claims = getattr(module, "claims", None)
    beside_text = getattr(module, "BESIDE_TEXT", ())

    def read_copy(source: Source) -> Iterator[Draft | StandoffError]:
        yield from module.read(PlugInSource.copy_of(source))

    def claimed(source: Source) -> Iterable[Path]:
        return list(module.claims(source))

    return Format(
        detect=_forgiving(name, detect, False) if detect else None,
        read=read_copy if read else None,
        claims=_forgiving(name, claimed, ()) if claims else None,
        has_records=getattr(module, "HAS_RECORDS", False),
        beside_text=(beside_text,) if isinstance(beside_text, str) else tuple(beside_text),
        header_suffix=getattr(module, "HEADER_SUFFIX", None),
        write=getattr(module, "write", None),
        suffix=getattr(module, "SUFFIX", f".{name}"),
        several_files=getattr(module, "SEVERAL_FILES", False),
        concatenates=getattr(module, "CONCATENATES", False),
        common_options=COMMON_OPTIONS,
    )


def _forgiving(name: str, look: Callable[[Source], T], otherwise: T) -> Callable[[Source], T]:
    """A plug-in looks at files that are none of its own, and its fault must not fail those."""

    def look_at_copy(source: Source) -> T:
        try:
            return look(PlugInSource.copy_of(source))
        except StandoffError:  # a file that it cannot read is none of its own
            return otherwise
        except Exception as error:
            message = f"the format {name!r} failed to look at it, and is passed over: {error!r}"
            warn(message, source.name, kind="plug-in")
            return otherwise

    return look_at_copy
