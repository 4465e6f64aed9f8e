"""Drives a SAX ContentHandler with a document's events."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any
from xml.parsers import expat
from xml.sax.handler import ContentHandler

from standoff.engine.namespaces import NamespaceFilter, wants_namespaces
from standoff.engine.naming import TOP_SCOPE, Namer, Scope, Shape, are_plain, is_plain_name
from standoff.engine.overlap import Overlap
from standoff.engine.plan import Plan
from standoff.model import SPELLING, Document, Value
from standoff.model.attributes import Attributes
from standoff.model.events import Aside, Comment, End, Event, Instruction, Linked, Start
from standoff.model.xmltext import FORBIDDEN, without_forbidden
from standoff.problems import StandoffError, counted, note, warn


def merge(
    document: Document,
    handler: ContentHandler,
    *,
    overlap: Overlap = "milestone",
    priority: Sequence[str] = (),
    rename: Mapping[str, str] | None = None,
    with_offsets: bool = False,
    header: bool = False,
    root: str | None = None,
    namespaces: bool | None = None,
) -> None:
    """Drive any ContentHandler as if the document's inline XML were being parsed.

    The handler gets `startElementNS` if `namespaces` is true, or if it is written for that alone.
    """
    shape = Shape(rename or {}, with_offsets, header, root)
    drive(Plan(document, overlap, priority), shape, handler, namespaces)


def drive(
    plan: Plan, shape: Shape, handler: ContentHandler, namespaces: bool | None = None
) -> None:
    with_uris = wants_namespaces(handler) if namespaces is None else namespaces
    elements = NamespaceFilter(handler) if with_uris else handler
    Emitter(plan, shape, handler, elements).run()


class Emitter:
    """`elements` gets the elements and the text: it is the handler, or a filter in front of it."""

    def __init__(
        self, plan: Plan, shape: Shape, handler: ContentHandler, elements: ContentHandler
    ) -> None:
        self.comment: Callable[[str], object] | None = getattr(handler, "comment", None)
        self._plan = plan
        self._shape = shape
        self._handler = handler
        self._elements = elements
        self._clean: bool = getattr(handler, "writes_xml", True)
        self._namer = Namer(plan.outline, shape, clean=self._clean)
        self._scope = TOP_SCOPE
        self._links: list[Linked] = []

    def run(self, events: Iterator[Event] | None = None) -> None:
        events = events or self._plan.events()
        if self._clean and (first := FORBIDDEN.search(self._plan.outline.text)):
            events = self._with_legal_text(events, first.start())
        self._handler.startDocument()
        self._dispatch(events)
        for layer, count in (+self._namer.replaced).items():
            message = f"{counted(count, 'character')} that XML forbids, in features, became U+FFFD"
            warn(message, self._plan.outline.files.get(layer), kind="forbidden")
        self._handler.endDocument()

    def _dispatch(self, events: Iterator[Event]) -> None:
        start_element, end_element = self._elements.startElement, self._elements.endElement
        characters = self._elements.characters
        plain_types, is_plain_layer = self._namer.plain_types(), self._plain_layers()
        shared_types, markup = self._namer.shared_types, self._plan.outline.markup
        names: list[str] = []
        scopes: list[tuple[Start, Scope]] = []  # the elements that began one, and the one outside
        innermost_scope, is_direct = None, False

        for event in events:
            if type(event) is str:
                characters(event)
            elif type(event) is End:
                if event.element is innermost_scope:
                    self._end_scope(names.pop(), scopes)
                    innermost_scope = scopes[-1][0] if scopes else None
                    is_direct = not self._scope.prefix
                else:
                    end_element(names.pop())
            elif type(event) is Start:
                span: Any = event.span
                # For most spans, the type is the name and the features are the attributes.
                name = is_direct and plain_types[event.layer].get(span.type)
                if (
                    name
                    and event.id is event.pair is None
                    and (
                        is_plain_layer[event.layer]
                        or are_plain(span.features, in_markup=event.layer == markup)
                    )
                ):
                    attributes = Attributes(span.features)
                    attributes.event = event
                    if span.type in shared_types:
                        attributes["layer"] = event.layer
                    start_element(name, attributes)
                    names.append(name)
                else:
                    names.append(self._start_named(event, scopes))
                    innermost_scope, is_direct = scopes[-1][0], not self._scope.prefix
            else:
                self._other(event)

    def _plain_layers(self) -> dict[str, bool]:
        """Whether all of a layer's features are attributes as they are."""
        found = {
            layer: self._plan.plain_feature_names(layer) for layer in self._plan.outline.layers
        }
        return {
            layer: names is not None and all(map(is_plain_name, names))
            for layer, names in found.items()
        }

    def _start_named(self, event: Start, scopes: list[tuple[Start, Scope]]) -> str:
        is_root = not scopes
        name, values, scope = self._namer.element(event, self._scope, is_root)
        if is_root or scope is not self._scope:
            scopes.append((event, self._scope))
            self._scope = scope
        (self._start_root if is_root else self._elements.startElement)(
            name, _attributes(values, event)
        )
        return name

    def _end_scope(self, name: str, scopes: list[tuple[Start, Scope]]) -> None:
        if len(scopes) == 1:
            self._write_links()
        self._elements.endElement(name)
        self._scope = scopes.pop()[1]

    def _other(self, event: Event) -> None:
        match event:
            case Linked():
                self._links.append(event)
            case Aside(text):
                getattr(self._handler, "aside", self._elements.characters)(text)
            case Instruction(target, data):
                self._handler.processingInstruction(target, data)
            case Comment(text) if self.comment:
                self.comment(text)

    def _start_root(self, name: str, attributes: Attributes) -> None:
        outline = attributes.outline = self._plan.outline
        self._elements.startElement(name, attributes)
        if self._shape.header and outline.header is None:
            note(f"{outline.id} has no header for --header to add", kind="header")
        elif self._shape.header and outline.header:
            parser = expat.ParserCreate()
            parser.StartElementHandler = lambda tag, given: self._elements.startElement(
                tag, _attributes(given)
            )
            parser.EndElementHandler = self._elements.endElement
            parser.CharacterDataHandler = lambda text: self._other(Aside(text))
            try:
                parser.Parse(outline.header, True)
            except expat.ExpatError as error:
                raise StandoffError(f"the header of {outline.id} is not XML: {error}") from error

    def _with_legal_text(self, events: Iterator[Event], first: int) -> Iterator[Event]:
        outline = self._plan.outline
        count = counted(len(FORBIDDEN.findall(outline.text)), "character")
        message = (
            f"{count} that XML forbids became U+FFFD; the first is U+{ord(outline.text[first]):04X}"
        )
        warn(
            message,
            outline.text_file or outline.id,
            outline.text.count("\n", 0, first) + 1,
            kind="forbidden",
        )
        return (
            without_forbidden(event)[0] if isinstance(event, str) else event for event in events
        )

    def _write_links(self) -> None:
        """The links in the URS form: a `linkGrp` for each layer and kind, then their features."""
        if self._links and not getattr(self._handler, "needs_every_link", False):
            self._links = self._plan.links_not_in_markup(self._links)
        if not self._links:
            return
        groups: dict[tuple[str, str], list[Linked]] = {}
        for linked in self._links:
            groups.setdefault((linked.layer, linked.link.kind), []).append(linked)
        ids = self._plan.outline.ids
        described = {
            each.id: ids.claim(f"{each.id}-fs") for each in self._links if each.link.features
        }

        self._open("standOff", {})
        for (layer, kind), members in groups.items():
            self._open("linkGrp", {"type": kind, "n": layer}, layer)
            for each in members:
                attributes = {"xml:id": each.id, "type": kind, "subtype": each.link.type}
                if each.targets:
                    attributes["target"] = " ".join(f"#{target}" for target in each.targets)
                if each.id in described:
                    attributes["ana"] = f"#{described[each.id]}"
                self._open("link", attributes, layer, each)
                self._close("link")
            self._close("linkGrp")
        for each in self._links:
            if each.id in described:
                self._write_value(each.link.features, each.layer, {"xml:id": described[each.id]})
        self._close("standOff")

    def _write_value(self, value: Value, layer: str, attributes: dict[str, str]) -> None:
        name = "fs" if isinstance(value, dict) else "vColl" if isinstance(value, list) else "symbol"
        self._open(name, {"value": str(value)} if name == "symbol" else attributes, layer)
        if isinstance(value, dict):
            for feature in (feature for feature in value if feature != SPELLING):
                self._open("f", {"name": feature}, layer)
                self._write_value(value[feature], layer, {})
                self._close("f")
        elif isinstance(value, list):
            for inner in value:
                self._write_value(inner, layer, {})
        self._close(name)

    def _open(
        self, name: str, attributes: dict[str, str], layer: str = "", event: Linked | None = None
    ) -> None:
        cleaned = _attributes(self._namer.cleaned(attributes, layer), event)
        self._elements.startElement(self._scope.prefix + name, cleaned)

    def _close(self, name: str) -> None:
        self._elements.endElement(self._scope.prefix + name)


def _attributes(values: dict[str, str], event: Start | Linked | None = None) -> Attributes:
    attributes = Attributes(values)
    attributes.event = event
    return attributes
