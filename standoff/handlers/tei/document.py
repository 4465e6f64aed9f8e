"""What both outputs do: the header, the text with its anchors, and ids that stay apart."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import ClassVar

from standoff.handlers.tei.buffer import Element, Recorder, tag
from standoff.handlers.tei.layout import Layout
from standoff.handlers.tei.stand_off import StandOff
from standoff.handlers.tei.vocabulary import attributes_for, element_for
from standoff.model import Extent, Features
from standoff.model.vocabulary import tei as urs
from standoff.model.xmltext import (
    DECLARATION,
    TEI_NAMESPACE,
    escape_text,
    without_forbidden,
    xml_name,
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


class TeiWriter(Recorder, ABC):
    suffix = ".xml"
    writes_xml = True
    corpus = (
        DECLARATION
        + tag("teiCorpus", {"xmlns": TEI_NAMESPACE, "type": urs.CORPUS_TYPE})
        + _header("Corpus", "Each document names its source."),
        "\n",
        "\n</teiCorpus>\n",
    )
    is_urs: ClassVar[bool]

    @abstractmethod
    def is_inline(self, element: Element) -> bool:
        """Whether a span is to be an element, where TEI allows one."""

    @abstractmethod
    def annotate(self) -> None:
        """Give the new elements their attributes, and fill the `standOff`."""

    def endDocument(self) -> None:
        self.elements = [item for item in self.items if isinstance(item, Element)]
        for element in self.elements:
            event = element.event
            if not (element.is_fixed or event.milestone) and self.is_inline(element):
                is_empty = event.start == event.end and event.span.id not in self._parents
                element.name = element_for(element.type, is_empty)
        self.layout = Layout(self.items, self.is_edition)
        self.stand_off = StandOff(self.outline)
        self._insertions: dict[int, str] = {}
        self._anchors: dict[int, str] = {}
        self._text_attributes: dict[str, str] = {}
        for element in self.elements if self.markup_ids else ():
            self._rename_markup_ids(element.attributes)
        self.annotate()
        # The engine has reported the characters that XML forbids.
        self.out.write(without_forbidden("".join(self._pieces()))[0])

    # For the two outputs

    def extents_of(self, element: Element) -> Sequence[Extent]:
        event = element.event
        return event.span.extents if event is self.root else event.extents

    def identity(self, element: Element) -> tuple[str | None, Features]:
        """The id that an element must have, and its features less what only XML needed."""
        event, features = element.event, element.event.span.features
        if not element.is_markup:
            return event.id, features
        id_, given = event.id, event.span.id
        if given and given == features.get("xml:id") == xml_name(given):
            id_ = given
        elif given and given == features.get("id"):
            id_ = id_ or self.claim(given)
        rest = {
            name: value
            for name, value in features.items()
            if not name.startswith("xmlns") and not (name in ("xml:id", "id") and value == given)
        }
        return self.markup_ids.get(id_ or "", id_), rest

    def dress(self, element: Element, id_: str | None, features: Features) -> None:
        """Features become attributes, and those that cannot a feature structure."""
        attributes, rest = attributes_for(element.name or "", element.type, features)
        element.attributes = {"xml:id": id_, **attributes} if id_ else attributes
        if analysis := self.stand_off.describe(rest, id_):
            element.attributes["ana"] = analysis

    def by_anchors(self, extents: Sequence[Extent]) -> dict[str, str]:
        pairs = [map(self._point, self.layout.positions(*extent)) for extent in extents]
        return self.pointing([(first, last) for first, last in pairs])

    def by_offsets(self, extents: Sequence[Extent]) -> dict[str, str]:
        id_, zero = self._origin
        positions = (self.layout.positions(*extent) for extent in extents)
        numbers = ",".join(f"{start - zero},{end - start}" for start, end in positions)
        return {"target": f"#string-range({id_},{numbers})"}

    @staticmethod
    def pointing(ends: Sequence[tuple[str, str]]) -> dict[str, str]:
        if len(ends) == 1:
            return {"from": f"#{ends[0][0]}", "to": f"#{ends[0][1]}"}
        return {"target": f"#range({','.join(end for pair in ends for end in pair)})"}

    def id_of(self, attributes: dict[str, str], wish: str) -> str:
        if "xml:id" not in attributes:
            attributes["xml:id"] = self.claim(wish)
        return attributes["xml:id"]

    # Pointers

    def _point(self, position: int) -> str:
        """An anchor; or a pointer by offset, in the few places where TEI allows none."""
        if own := self.layout.own_anchors.get(position):
            return own.attributes["xml:id"]
        if position not in self.layout.gaps:
            return f"string-index({self._origin[0]},{position - self._origin[1]})"
        if position not in self._anchors:
            part, prefix = self.layout.gaps[position]
            id_ = self._anchors[position] = self.claim(f"a{position - self._start_of_text}")
            self._insertions[part] = tag(f"{prefix}anchor", {"xml:id": id_}, "/>")
        return self._anchors[position]

    @cached_property
    def _origin(self) -> tuple[str, int]:
        """The id and the position of the element that offsets count from."""
        if not self.is_edition:
            return self.id_of(self._text_attributes, "text"), 0
        if len(self.layout.texts) == 1:
            return self.id_of(self.layout.texts[0][0].attributes, "text"), self._start_of_text
        return self.id_of(self.elements[0].attributes, "texts"), 0

    @cached_property
    def _start_of_text(self) -> int:
        return self.layout.texts[0][1][0] if self.layout.texts else 0

    @cached_property
    def _parents(self) -> set[str]:
        return {parent for each in self.elements if (parent := each.event.span.parent)}

    def _rename_markup_ids(self, attributes: dict[str, str]) -> None:
        ids = self.markup_ids
        for name, value in attributes.items():
            if name in _BARE_IDS and value in ids:
                attributes[name] = ids[value]
            elif "#" in value:
                attributes[name] = _REFERENCE.sub(lambda id_: ids.get(id_[0], id_[0]), value)

    # The output

    def _pieces(self) -> Iterator[str]:
        is_prefixed = self.is_edition and self.elements[0].prefix
        stand_off = ""
        if self.is_urs or not self.stand_off.is_empty:
            stand_off = self.stand_off.xml(self.is_urs, TEI_NAMESPACE if is_prefixed else None)
        yield DECLARATION
        if self.is_edition:
            self._insertions[self.layout.end_of_resources or 0] = stand_off
            yield from self._text()
            yield "\n"
            return
        if self.is_urs and self.outline.markup is None:
            self._text_attributes["type"] = urs.PLAIN_TYPE
        elif self.outline.markup:
            message = "its markup is rebuilt as valid TEI; what is around its text goes to xenoData"
            note(message, self.outline.text_file or self.outline.id, kind="rebuilt")
        source = f"Converted from the annotated document {self.outline.id}."
        yield tag("TEI", {"xmlns": TEI_NAMESPACE})
        yield _header(self.title or self.outline.id, source, "".join(self.shell))
        yield tag("text", {**self._text_attributes, "xml:space": "preserve"})
        yield from self._text()
        yield f"</text>\n{stand_off}\n</TEI>\n" if stand_off else "</text>\n</TEI>\n"

    def _text(self) -> list[str]:
        pieces: list[str] = []
        just_opened = False
        for number, part in enumerate(self.layout.parts):
            if inserted := self._insertions.get(number):
                pieces.append(inserted)
            if isinstance(part, Element):
                name = part.type if part.is_fixed else f"{part.prefix}{part.name}"
                pieces.append(tag(name, part.attributes))
            elif just_opened and not inserted and part.startswith("</"):
                pieces[-1] = f"{pieces[-1][:-1]}/>"
            else:
                pieces.append(part)
            just_opened = isinstance(part, Element)
        return pieces
