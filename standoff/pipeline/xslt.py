"""Runs a stylesheet over a result: XSLT 1.0 in lxml, and 2.0 and 3.0 in Saxon."""

import os
from collections.abc import Mapping
from functools import cache
from typing import Any, cast

from lxml import etree

from standoff.inputs import xinclude
from standoff.inputs.source import Source
from standoff.model import FileName
from standoff.model.xmltext import FORBIDDEN, xml_name
from standoff.problems import StandoffError, UsageError, needing_extra, note

XSL = "{http://www.w3.org/1999/XSL/Transform}"


def parse_result(xml: str) -> etree._ElementTree:
    parser = etree.XMLParser(huge_tree=True, collect_ids=False)
    try:
        return etree.fromstring(xml.encode(), parser).getroottree()
    except etree.XMLSyntaxError as error:
        raise StandoffError(f"lxml cannot hold the result: {error.msg}") from None


class Stylesheet:
    def __init__(self, path: FileName, params: Mapping[str, str], *, saxon: bool = False) -> None:
        self._file = path
        self._params = params
        self._tree = xinclude.parse_alone(Source(path))  # an include is for its result
        self._tree.docinfo.URL = os.path.abspath(path.path)  # for its includes
        root = self._tree.getroot()
        version = root.get(f"{XSL}version") or root.get("version") or "1.0"
        self._needs_saxon = saxon or not version.startswith("1")
        methods = [output.get("method") for output in root.iter(f"{XSL}output")]
        self.suffix = ".xml"
        if "text" in methods:
            self.suffix = ".txt"
        elif "html" in methods:
            self.suffix = ".html"
        for name in params:
            if name != xml_name(name) or name in ("_input", "profile_run"):  # lxml's own
                raise UsageError(f"{name!r} cannot be the name of a parameter")
            if FORBIDDEN.search(params[name]):
                raise UsageError(f"the parameter {name} has a character that XML forbids")

    def apply(self, xml: str) -> tuple[bytes, str]:
        """The result, and its encoding."""
        return self._in_saxon(xml) if self._needs_saxon else self._in_lxml(xml)

    def _in_lxml(self, xml: str) -> tuple[bytes, str]:
        access = etree.XSLTAccessControl(read_network=False, write_network=False)
        params: dict[str, Any] = {k: etree.XSLT.strparam(v) for k, v in self._params.items()}
        try:
            transform = etree.XSLT(self._tree, access_control=access)
            result = transform(parse_result(xml), **params)
        except etree.XSLTError as error:
            line = next((entry.line for entry in error.error_log if entry.line > 0), None)
            raise StandoffError(f"XSLT: {error}", self._file, line) from None
        for entry in transform.error_log:
            note(entry.message, self._file, kind="xsl:message")
        return bytes(cast(bytes, result)), self._encoding()

    def _in_saxon(self, xml: str) -> tuple[bytes, str]:
        processor, failure = _saxon()
        try:
            compiler = processor.new_xslt30_processor()
            for name, value in self._params.items():
                compiler.set_parameter(name, processor.make_string_value(value, encoding="UTF-8"))
            program = compiler.compile_stylesheet(stylesheet_file=os.path.abspath(self._file.path))
            document = processor.parse_xml(xml_text=xml, encoding="UTF-8")
            program.set_global_context_item(xdm_item=document)
            program.set_property("!encoding", "UTF-8")
            result = program.apply_templates_returning_string(xdm_value=document, encoding="UTF-8")
        except failure as error:
            raise StandoffError(f"XSLT: {' '.join(str(error).split())}", self._file) from None
        return (result or "").encode(), "utf-8"

    def _encoding(self) -> str:
        named = (output.get("encoding") for output in self._tree.iter(f"{XSL}output"))
        return next(filter(None, named), "utf-8")


@cache
def _saxon() -> tuple[Any, type[Exception]]:
    with needing_extra("saxon", "XSLT 2.0 or 3.0"):
        import saxonche
    return saxonche.PySaxonProcessor(license=False), saxonche.PySaxonApiError
