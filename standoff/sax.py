"""The engine as an `xml.sax` parser: `xml.sax.make_parser(["standoff.sax"])`."""

import os
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.dom.pulldom import PullDOM
from xml.sax import SAXNotRecognizedException, SAXNotSupportedException, SAXParseException
from xml.sax import handler as names
from xml.sax.handler import ContentHandler, ErrorHandler
from xml.sax.xmlreader import InputSource, Locator, XMLReader

from standoff.api import load
from standoff.engine import MODES
from standoff.engine.emitter import Emitter
from standoff.engine.namespaces import is_lxml_builder
from standoff.engine.naming import Shape
from standoff.engine.plan import Plan
from standoff.inputs.folders import local_path
from standoff.model import Document
from standoff.model.events import End, Event, Start
from standoff.model.handler import Traits
from standoff.model.ids import split_names
from standoff.problems import StandoffError, StandoffWarning, log_note, reporting

__all__ = ["LAYERS", "OVERLAP", "PRIORITY", "Reader", "create_parser"]

LAYERS = "urn:standoff:layers"
OVERLAP = "urn:standoff:overlap"
PRIORITY = "urn:standoff:priority"


class _Place(Locator):
    """The file and line of the span that the current event comes from."""

    def __init__(self, file: str | None = None, line: int | None = None) -> None:
        self.file = file
        self.line = line

    def getSystemId(self) -> str | None:
        return self.file

    def getLineNumber(self) -> int:
        return self.line or -1


class _DefaultErrorHandler(ErrorHandler):
    def warning(self, exception: BaseException) -> None:
        # The standard one prints, into the very stream that the document may be going to.
        cause = exception.getException() if isinstance(exception, SAXParseException) else None
        warnings.warn(cause if isinstance(cause, Warning) else str(exception), stacklevel=2)


class _CurrentHandler(ContentHandler):
    """Passes each call to the handler that the reader has now: SAX lets a handler hand over."""

    def __init__(self, reader: XMLReader) -> None:
        super().__init__()
        traits = Traits.of(reader.getContentHandler())
        self.writes_xml = traits.writes_xml
        self.needs_every_link = traits.needs_every_link
        self._reader = reader

    @property
    def _handler(self) -> Any:
        return self._reader.getContentHandler()

    def startDocument(self) -> None:
        self._handler.startDocument()

    def endDocument(self) -> None:
        self._handler.endDocument()

    def startPrefixMapping(self, prefix: str | None, uri: str) -> None:
        self._handler.startPrefixMapping(prefix, uri)

    def endPrefixMapping(self, prefix: str | None) -> None:
        self._handler.endPrefixMapping(prefix)

    def startElement(self, name: str, attrs: Any) -> None:
        self._handler.startElement(name, attrs)

    def endElement(self, name: str) -> None:
        self._handler.endElement(name)

    def startElementNS(self, name: tuple[str | None, str], qname: str | None, attrs: Any) -> None:
        self._handler.startElementNS(name, qname, attrs)

    def endElementNS(self, name: tuple[str | None, str], qname: str | None) -> None:
        self._handler.endElementNS(name, qname)

    def characters(self, content: str) -> None:
        self._handler.characters(content)

    def processingInstruction(self, target: str, data: str) -> None:
        self._handler.processingInstruction(target, data)

    def aside(self, text: str) -> None:
        take = Traits.of(self._handler).aside or self._handler.characters
        take(text)

    def comment(self, text: str) -> None:
        lexical_handler = self._reader.getProperty(names.property_lexical_handler)
        if comment := Traits.of(lexical_handler).comment:
            comment(text)


class Reader(XMLReader):
    """Parses anything that `standoff.load` takes, or a `Document`, as if it were inline XML."""

    def __init__(self) -> None:
        super().__init__()
        self.setErrorHandler(_DefaultErrorHandler())
        self._features = dict.fromkeys(names.all_features, False)
        self._properties: dict[str, Any] = {
            LAYERS: None,
            OVERLAP: "milestone",
            PRIORITY: [],
            names.property_lexical_handler: None,
        }
        self._is_parsing = False

    def parse(self, source: Any) -> None:
        self._is_parsing = True
        try:
            with reporting(self._report):
                self._parse(source)
        except StandoffError as error:
            self.getErrorHandler().fatalError(_as_sax(error))
        finally:
            self._is_parsing = False

    def getFeature(self, name: str) -> bool:
        if name not in self._features:
            raise SAXNotRecognizedException(f"Feature {name!r} not recognized")
        return self._features[name]

    def setFeature(self, name: str, state: Any) -> None:
        self.getFeature(name)
        self._require_idle()
        if state and name != names.feature_namespaces:
            raise SAXNotSupportedException(f"Feature {name!r} cannot be turned on")
        self._features[name] = bool(state)

    def getProperty(self, name: str) -> Any:
        if name in self._properties:
            return self._properties[name]
        if name in names.all_properties:
            raise SAXNotSupportedException(f"Property {name!r} not supported")
        raise SAXNotRecognizedException(f"Property {name!r} not recognized")

    def setProperty(self, name: str, value: Any) -> None:
        self.getProperty(name)
        if name != names.property_lexical_handler:
            self._require_idle()
        if name == OVERLAP and value not in MODES:
            raise SAXNotSupportedException(f"{OVERLAP} is one of {', '.join(MODES)}, not {value!r}")
        if name in (LAYERS, PRIORITY) and value is not None:
            try:
                value = split_names(value.replace(" ", ",") if isinstance(value, str) else value)
            except TypeError:
                raise SAXNotSupportedException(f"{name} is a list of names") from None
        self._properties[name] = value

    def _require_idle(self) -> None:
        if self._is_parsing:
            raise SAXNotSupportedException("Cannot change the reader while it is parsing")

    def _parse(self, source: Any) -> None:
        plan = Plan(
            self._document(source),
            self._properties[OVERLAP],
            self._properties[PRIORITY] or (),
            lends_spans=isinstance(source, Document),  # else the layers are seen by nobody again
        )
        handler: Any = self.getContentHandler()
        namespaces = self._features[names.feature_namespaces] or is_lxml_builder(handler)
        emitter = Emitter(plan, Shape(), _CurrentHandler(self), namespaces)
        place = _Place(plan.outline.text_file, 1)
        handler.setDocumentLocator(place)
        emitter.run(_tracked(plan, place))
        if isinstance(handler, PullDOM):
            _end_the_events(handler)

    def _document(self, source: Any) -> Document:
        layers = self._properties[LAYERS]
        if not isinstance(source, Document):
            return load(_path_of(source), layers)
        if layers is None:
            return source
        try:
            chosen = [source.layer(name) for name in layers]
        except KeyError as name:
            known = ", ".join(layer.name for layer in source.layers)
            raise StandoffError(
                f"{source.id} has no layer {name}; its layers are: {known}"
            ) from None
        return replace(source, layers=[layer for layer in chosen if layer is not source.markup])

    def _report(self, warning: StandoffWarning) -> None:
        if warning.is_note:
            log_note(warning)
        else:
            self.getErrorHandler().warning(_as_sax(warning))


def create_parser() -> Reader:
    return Reader()


def _path_of(source: Any) -> str | os.PathLike[str]:
    """A document is several files, so a stream serves only through its name."""
    if isinstance(source, InputSource):
        source = source.getSystemId() or source.getByteStream() or source.getCharacterStream()
    if not isinstance(source, str | os.PathLike):
        source = getattr(source, "name", None)
    if isinstance(source, str) and source.startswith("file:"):
        source = local_path(source, Path())
    if not isinstance(source, str | os.PathLike):
        raise StandoffError("the source needs a file name, by which its layers can be found")
    return source


def _tracked(plan: Plan, place: _Place) -> Iterator[Event]:
    for event in plan.events():
        element = event.element if isinstance(event, End) else event
        if isinstance(element, Start) and element.span.line:
            place.file, place.line = plan.outline.files.get(element.layer), element.span.line
        yield event


def _end_the_events(handler: Any) -> None:
    """`pulldom` fails at the end of a parser that is not fed bytes, unless an empty event follows.

    Its events are a chain of `[event, rest]`, and the last is that of the document's end.
    """
    end: list[Any] = [None, None]
    end[1] = end
    last = handler.lastEvent
    while last[1] is not None:
        last = last[1]
    last[1] = end


def _as_sax(problem: StandoffError | StandoffWarning) -> SAXParseException:
    return SAXParseException(problem.message, problem, _Place(problem.file, problem.line))
