"""XSLT 2.0 and 3.0 in Saxon.

Saxon writes a result document wherever its `href` leads. So it first runs with these documents
held in memory, which shows their names. Only if there are some, and all stay in the output's
folder, does it run again to serialise them.
"""

import os
import re
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from standoff.model import FileName
from standoff.pipeline.xslt.modules import path_of
from standoff.pipeline.xslt.results import (
    Results,
    name_in_folder,
    outside_of_folder,
    scratch_folder,
)
from standoff.problems import StandoffError, needing_extra, note

_STANDARD_ERROR = 2
_ONE_AT_A_TIME = threading.Lock()  # all threads share standard error
_START_OF_REPORT = re.compile(r"\n(?=\S)(?!Matches both |and \")")
_CANNOT_BE_A_TREE = ("SENR0001", "XTDE0450")


class _Attempt(NamedTuple):
    """What one run of the stylesheet gave, besides its files."""

    urls: list[str]
    """Of the result documents that were held in memory."""
    messages: list[str]
    error: str | None


class Saxon:
    def __init__(self, file: FileName, params: Mapping[str, str]) -> None:
        self._file = file
        self._params = params

    def apply(self, xml: str, principal_name: str) -> Results:
        processor, failure = _saxon()
        try:
            document = processor.parse_xml(xml_text=xml, encoding="UTF-8")
        except failure as error:
            raise self._error(str(error)) from None
        with scratch_folder() as folder:
            principal = folder / principal_name
            attempt = self._run(document, principal, hold_as="trees")
            if attempt.error and any(code in attempt.error for code in _CANNOT_BE_A_TREE):
                attempt = self._run(document, principal, hold_as="values")  # such as JSON
            names = [self._name_of(url, principal) for url in attempt.urls]
            if names:
                attempt = self._run(document, principal, hold_as=None)
            for message in attempt.messages:
                note(message, self._file, kind="xsl:message")
            if attempt.error is not None:
                raise self._error(attempt.error)
            documents = {name: self._read(folder, name) for name in names}
            return Results(principal.read_bytes() if principal.exists() else b"", documents)

    @cached_property
    def _program(self) -> Any:
        processor, failure = _saxon()
        compiler = processor.new_xslt30_processor()
        try:
            with _catching_reports() as reports:
                for name, text in self._params.items():
                    # As on Saxon's command line, the value takes the type that is declared.
                    value = processor.make_atomic_value("untypedAtomic", text, encoding="UTF-8")
                    compiler.set_parameter(name, value)
                path = os.path.abspath(self._file.path)
                program = compiler.compile_stylesheet(stylesheet_file=path)
        except failure as error:
            raise self._error(str(error)) from None
        for report in reports:
            note(report, self._file, kind="xsl:message")
        return program

    def _run(
        self, document: Any, principal: Path, hold_as: Literal["trees", "values"] | None
    ) -> _Attempt:
        _, failure = _saxon()
        program = self._program.clone()
        program.set_global_context_item(xdm_item=document)
        program.set_base_output_uri(principal.as_uri())
        program.set_save_xsl_message(True)
        if hold_as:
            program.set_capture_result_documents(True, hold_as == "values")
        urls = []
        error = None
        with _catching_reports() as reports:
            try:
                program.apply_templates_returning_file(
                    xdm_value=document, output_file=str(principal)
                )
                if hold_as:
                    urls = sorted(program.get_result_documents() or ())
            except failure as exception:
                error = str(exception) or "Saxon cannot hand over an empty result beside JSON"
        messages = [message.string_value for message in program.get_xsl_messages() or ()]
        for report in reports:
            if error is not None and report.startswith("Error"):
                error = report  # which has the code and the line too
            else:
                messages.append(report)
        return _Attempt(urls, messages, error)

    def _name_of(self, url: str, principal: Path) -> str:
        path = path_of(url)
        if path is None:
            raise outside_of_folder(url, self._file)
        if Path(path) == principal:
            message = f"the result document {principal.name!r} has the name of the output itself"
            raise StandoffError(message, self._file)
        if not Path(path).is_relative_to(principal.parent):
            raise outside_of_folder(os.path.basename(path), self._file)
        return name_in_folder(Path(path).relative_to(principal.parent).as_posix(), self._file)

    def _read(self, folder: Path, name: str) -> bytes:
        try:
            return (folder / name).read_bytes()
        except FileNotFoundError:
            message = f"the result document {name!r} has another name each time that it is made"
            raise StandoffError(message, self._file) from None

    def _error(self, message: str) -> StandoffError:
        return StandoffError(f"XSLT: {' '.join(message.split())}", self._file)


@contextmanager
def _catching_reports() -> Iterator[list[str]]:
    """What Saxon prints on standard error, where no setting stops it. The list is filled last."""
    reports: list[str] = []
    with _ONE_AT_A_TIME, tempfile.TemporaryFile() as log:
        if sys.stderr is not None:
            sys.stderr.flush()
        original = os.dup(_STANDARD_ERROR)
        os.dup2(log.fileno(), _STANDARD_ERROR)
        try:
            yield reports
        finally:
            os.dup2(original, _STANDARD_ERROR)
            os.close(original)
        log.seek(0)
        printed = log.read().decode(errors="replace").strip()
    if printed:
        reports += [" ".join(report.split()) for report in _START_OF_REPORT.split(printed)]


@cache
def _saxon() -> tuple[Any, type[Exception]]:
    with needing_extra("saxon", "XSLT 2.0 or 3.0"):
        import saxonche
    return saxonche.PySaxonProcessor(license=False), saxonche.PySaxonApiError
