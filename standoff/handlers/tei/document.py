"""What both outputs do: the header, the text with its anchors, and ids that stay apart."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar

from standoff.handlers.tei import writing
from standoff.handlers.tei.buffer import EventBuffer, TeiElement, tag
from standoff.handlers.tei.layout import TextLayout
from standoff.handlers.tei.stand_off import StandOff
from standoff.handlers.tei.vocabulary import (
    attributes_for,
    element_for,
    labels_to_keep,
    objection_to,
    tei_name,
)
from standoff.handlers.verbatim.copier import Copier
from standoff.model import Extent, Features
from standoff.model.events import Start
from standoff.model.vocabulary.tei import CORPUS_TYPE, PLAIN_TYPE
from standoff.model.xmltext import (
    DECLARATION,
    TEI_NAMESPACE,
    escape_text,
    strict_name,
    without_forbidden,
)
from standoff.problems import note

_REFERENCE = re.compile(r"(?:(?<=^#)|(?<=\s#)|(?<=[(,]))[^\s(),]+")  # the id in a local pointer
_BARE_IDS = ("xml:id", "from", "to", "start", "end", "synch", "since", "who")  # as in transcripts


def _header(title: str, source: str, shell: str = "") -> str:
    kept = f"\n  <xenoData>{shell}</xenoData>" if shell else ""
    return f"""
<teiHeader>
  <fileDesc>
    <titleStmt><title>{escape_text(title)}</title></titleStmt>
    <publicationStmt><p>No publication details are known.</p></publicationStmt>
    <sourceDesc><p>{escape_text(source)}</p></sourceDesc>
  </fileDesc>{kept}
</teiHeader>
"""


class TeiWriter(EventBuffer, ABC):
    """Writes a document at its end. A subclass says which spans are elements, and annotates."""

    suffix = ".xml"
    writes_xml = True
    common_options = frozenset({"overlap", "priority", "rename"})
    corpus = (
        DECLARATION
        + tag("teiCorpus", {"xmlns": TEI_NAMESPACE, "type": CORPUS_TYPE})
        + _header("Corpus", "Each document names its source."),
        "\n",
        "\n</teiCorpus>\n",
    )
    is_urs: ClassVar[bool]

    @abstractmethod
    def is_inline(self, element: TeiElement) -> bool:
        """Whether a span is to be an element, where TEI allows one."""

    @abstractmethod
    def arrange(self) -> None:
        """Fit the named spans to the markup, before they are laid out."""

    @abstractmethod
    def annotate(self) -> None:
        """Give the new elements their attributes, and fill the `standOff`."""

    def endDocument(self) -> None:
        self.elements = [entry for entry in self.entries if isinstance(entry, TeiElement)]
        self._name_elements()
        self.arrange()
        self.layout = TextLayout(self.entries, self.is_edition)
        self.stand_off = StandOff(self.outline)
        self._insertions: dict[int, str] = {}  # XML, by the number of the part that it precedes
        self._anchors: dict[int, str] = {}  # their ids, by position
        self._text_attributes: dict[str, str] = {}
        if self.markup_ids:
            for element in self.elements:
                self._rename_markup_ids(element.attributes)
        self.annotate()
        if self.is_edition:
            self._insert_stand_off()
        if self.is_edition and (spelling := self.outline.spelling):
            writing.copy(self.layout.parts, self._insertions, Copier(spelling, self.out))
            return
        pieces = self._edition() if self.is_edition else self._new_document()
        # The engine has reported the characters that XML forbids.
        xml, _ = without_forbidden("".join(pieces))
        self.out.write(xml)

    def _name_elements(self) -> None:
        """Give a name in TEI to each span that is to be an element."""
        labels = labels_to_keep(self.outline.rename)
        for element in self.elements:
            event = element.event
            if element.is_fixed:
                continue
            if self.is_renamed(element) and event.span.type in labels:
                element.label = event.span.type
            if not event.milestone and self.is_inline(element):
                self._name(element)

    def _name(self, element: TeiElement) -> None:
        event = element.event
        is_empty = event.start == event.end and event.span.id not in self._parents
        if self.is_renamed(element):
            wanted = tei_name(element.type)
            element.objection = objection_to(wanted, is_empty, event.span.features)
            element.name = "seg" if element.objection else wanted
        else:
            element.name = element_for(element.type, is_empty)

    # For the two outputs

    def is_renamed(self, element: TeiElement) -> bool:
        return not element.is_markup and element.event.span.type in self.outline.rename

    def extents_of(self, element: TeiElement) -> Sequence[Extent]:
        """What a span covers. That of the root may cover less than its element does."""
        event = element.event
        return event.span.extents if event is self.root else event.extents

    def id_and_features(self, element: TeiElement) -> tuple[str | None, Features]:
        """The id that an element must have, and its features less what only XML needed."""
        event = element.event
        features = event.span.features
        if not element.is_markup:
            return event.id, features
        id_ = self._id_of_markup(event)
        rest: Features = {}
        for name, value in features.items():
            is_own_id = name in ("xml:id", "id") and value == event.span.id
            if not is_own_id and not name.startswith("xmlns"):
                rest[name] = value
        return self.markup_ids.get(id_ or "", id_), rest

    def _id_of_markup(self, event: Start) -> str | None:
        """A node keeps its `xml:id` if that is legal. Its `id` serves where it has no other."""
        given, features = event.span.id, event.span.features
        if not given:
            return event.id
        if features.get("xml:id") == given and strict_name(given) == given:
            return given
        if features.get("id") == given:
            return event.id or self.claim(given)
        return event.id

    def set_attributes(self, element: TeiElement, id_: str | None, features: Features) -> None:
        """Features become attributes where they can. The others go into a feature structure."""
        attributes, rest = attributes_for(element.name or "", element.type, features, element.label)
        element.attributes = {"xml:id": id_, **attributes} if id_ else attributes
        if analysis := self.stand_off.add_features(rest, id_):
            element.attributes["ana"] = analysis

    def by_anchors(self, extents: Sequence[Extent]) -> dict[str, str]:
        """The attributes that point at these extents by anchors, which are added to the text."""
        ends = []
        for start, end in extents:
            first, last = self.layout.positions(start, end)
            ends.append((self._point(first), self._point(last)))
        return self.between(ends)

    def by_offsets(self, extents: Sequence[Extent]) -> dict[str, str]:
        """The attribute that points at these extents by their offsets and lengths."""
        id_, zero = self._offsets_base
        positions = (self.layout.positions(*extent) for extent in extents)
        numbers = ",".join(f"{start - zero},{end - start}" for start, end in positions)
        return {"target": f"#string-range({id_},{numbers})"}

    @staticmethod
    def between(ends: Sequence[tuple[str, str]]) -> dict[str, str]:
        """The attributes that point at what lies between each of these pairs of ids."""
        if len(ends) == 1:
            first, last = ends[0]
            return {"from": f"#{first}", "to": f"#{last}"}
        pairs = ",".join(f"{first},{last}" for first, last in ends)
        return {"target": f"#range({pairs})"}

    def id_of(self, attributes: dict[str, str], wish: str) -> str:
        """The id among these attributes, which get one like `wish` if they have none."""
        if "xml:id" not in attributes:
            attributes["xml:id"] = self.claim(wish)
        return attributes["xml:id"]

    # Pointers

    def _point(self, position: int) -> str:
        """An anchor; or a pointer by offset, in the few places where TEI allows none."""
        if own := self.layout.own_anchors.get(position):
            return own.attributes["xml:id"]
        if position not in self.layout.gaps:
            id_, zero = self._offsets_base
            return f"string-index({id_},{position - zero})"
        if position not in self._anchors:
            part, prefix = self.layout.gaps[position]
            id_ = self._anchors[position] = self.claim(f"a{position - self._start_of_text}")
            self._insertions[part] = tag(f"{prefix}anchor", {"xml:id": id_}, "/>")
        return self._anchors[position]

    @cached_property
    def _offsets_base(self) -> tuple[str, int]:
        """The id and the position of the element that offsets count from."""
        if not self.is_edition:
            return self.id_of(self._text_attributes, "text"), 0
        if len(self.layout.texts) == 1:
            return self.id_of(self.layout.texts[0].element.attributes, "text"), self._start_of_text
        return self.id_of(self.elements[0].attributes, "texts"), 0

    @cached_property
    def _start_of_text(self) -> int:
        return self.layout.texts[0].start if self.layout.texts else 0

    @cached_property
    def _parents(self) -> set[str]:
        """The ids of the spans that have children."""
        spans = (element.event.span for element in self.elements)
        return {span.parent for span in spans if span.parent}

    def _rename_markup_ids(self, attributes: dict[str, str]) -> None:
        """Change the markup's ids, and its pointers to them, to those of `markup_ids`."""
        ids = self.markup_ids
        for name, value in attributes.items():
            if name in _BARE_IDS and value in ids:
                attributes[name] = ids[value]
            elif "#" in value:
                attributes[name] = _REFERENCE.sub(
                    lambda found: ids.get(found.group(), found.group()), value
                )

    # The output

    def _insert_stand_off(self) -> None:
        # If the edition writes TEI with a prefix, our elements need their namespace declared.
        namespace = TEI_NAMESPACE if self.elements[0].prefix else None
        self._insertions[self.layout.end_of_resources or 0] = self._stand_off_xml(namespace)

    def _edition(self) -> Iterator[str]:
        yield DECLARATION
        yield from writing.spell(self.layout.parts, self._insertions)
        yield "\n"

    def _new_document(self) -> Iterator[str]:
        if self.is_urs and self.outline.markup is None:
            self._text_attributes["type"] = PLAIN_TYPE
        elif self.outline.markup:
            message = "its markup is rebuilt as valid TEI; what is around its text goes to xenoData"
            note(message, self.outline.text_file or self.outline.id, kind="rebuilt")
        source = f"Converted from the annotated document {self.outline.id}."
        yield DECLARATION
        yield tag("TEI", {"xmlns": TEI_NAMESPACE})
        yield _header(self.title or self.outline.id, source, "".join(self.shell))
        yield tag("text", {**self._text_attributes, "xml:space": "preserve"})
        yield from writing.spell(self.layout.parts, self._insertions)
        yield "</text>\n"
        if stand_off := self._stand_off_xml(namespace=None):
            yield f"{stand_off}\n"
        yield "</TEI>\n"

    def _stand_off_xml(self, namespace: str | None) -> str:
        if self.stand_off.is_empty and not self.is_urs:
            return ""
        return self.stand_off.xml(self.is_urs, namespace)
