"""What the user says about the output, and what is said back where that cannot hold."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Self

from standoff.engine.overlap import Overlap
from standoff.formats.registry import FORMATS
from standoff.handlers.registry import HANDLERS
from standoff.model import FileName
from standoff.problems import UsageError, warn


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


def check_options(options: WriteOptions, taker: Callable[..., Any], is_inline_xml: bool) -> None:
    """An output's own options are the keywords of its function or class."""
    for name in options.own:
        if name not in inspect.signature(taker).parameters:
            raise UsageError(f"-t {options.to} has no option --{name.replace('_', '-')}")
    if options.xslt and not is_inline_xml:
        raise UsageError(f"--xslt needs inline XML, and -t {options.to} is none")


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
