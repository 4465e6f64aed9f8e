"""Settles namespaces in one stage: SAX calls with prefixed names in, calls with URIs out."""

from typing import Any
from xml.sax.handler import ContentHandler

from standoff.model.attributes import Attributes, AttributesNS
from standoff.model.xmltext import XML_NAMESPACE

Name = tuple[str | None, str]


def is_lxml_builder(handler: object) -> bool:
    """lxml's tree builder cannot take a namespace declaration as an attribute."""
    return any(class_.__module__ == "lxml.sax" for class_ in type(handler).__mro__)


def wants_namespaces(handler: object) -> bool:
    """Whether a handler was written for `startElementNS` alone."""
    for class_ in type(handler).__mro__:
        if "startElement" in vars(class_):
            return class_.__module__ == "lxml.sax"
        if "startElementNS" in vars(class_):
            return True
    return False


class NamespaceFilter(ContentHandler):
    def __init__(self, handler: ContentHandler) -> None:
        self._handler = handler
        self._bound = {"xml": XML_NAMESPACE}
        self._open: list[tuple[Name, dict[str, str], dict[str, str]]] = []

    def startElement(self, name: str, attrs: Any) -> None:
        given: Attributes = attrs
        declarations = {key: uri for key, uri in given.items() if key.partition(":")[0] == "xmlns"}
        declared = {key.partition(":")[2]: uri for key, uri in declarations.items()}
        outer = self._bound
        if declared:
            self._bound = outer | declared
        for prefix, uri in declared.items():
            self._handler.startPrefixMapping(prefix or None, uri)

        qnames = {
            self._expand(key) if ":" in key else (None, key): key
            for key in given.getNames()
            if key not in declarations
        }
        values = {key: given[qname] for key, qname in qnames.items()}
        expanded = self._expand(name)
        self._open.append((expanded, declared, outer))
        self._handler.startElementNS(expanded, name, AttributesNS(values, qnames, given))

    def endElement(self, name: str) -> None:
        expanded, declared, self._bound = self._open.pop()
        self._handler.endElementNS(expanded, name)
        for prefix in declared:
            self._handler.endPrefixMapping(prefix or None)

    def characters(self, content: str) -> None:
        self._handler.characters(content)

    def _expand(self, name: str) -> Name:
        prefix, _, local = name.rpartition(":")
        return self._bound.get(prefix) or None, local
