"""Settles namespaces in one stage: SAX calls with prefixed names in, calls with URIs out."""

from typing import Any
from xml.sax.handler import ContentHandler

from standoff.model.attributes import Attributes, AttributesNS, QualifiedName
from standoff.model.xmltext import XML_NAMESPACE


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
    """Passes elements on to a handler's `startElementNS`, as a parser with namespaces would."""

    def __init__(self, handler: ContentHandler) -> None:
        self._handler = handler
        self._bound = {"xml": XML_NAMESPACE}
        self._open: list[tuple[QualifiedName, dict[str, str], dict[str, str]]] = []
        """Of each open element: its name, the prefixes that it declares, and those outside it."""

    def startElement(self, name: str, attrs: Any) -> None:
        given: Attributes = attrs
        declared = {}
        other_names = []
        for attribute, value in given.items():
            head, _, prefix = attribute.partition(":")
            if head == "xmlns":
                declared[prefix] = value
            else:
                other_names.append(attribute)

        outer = self._bound
        if declared:
            self._bound = outer | declared
        for prefix, uri in declared.items():
            self._handler.startPrefixMapping(prefix or None, uri)

        qnames = {}
        values = {}
        for qname in other_names:
            # The default namespace does not hold for attributes.
            key = self._expand(qname) if ":" in qname else (None, qname)
            qnames[key] = qname
            values[key] = given[qname]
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

    def _expand(self, name: str) -> QualifiedName:
        prefix, _, local = name.rpartition(":")
        return self._bound.get(prefix) or None, local
