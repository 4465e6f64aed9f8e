"""Links as elements. No element can enclose a link, so they follow the text, in TEI's URS form."""

from collections.abc import Callable, Sequence

from standoff.model import Value
from standoff.model.events import Linked
from standoff.model.ids import UniqueIds
from standoff.model.vocabulary.features import SPELLING

StartElement = Callable[[str, dict[str, str], str, Linked | None], None]
"""Takes a name, attributes, the layer that they come from, and the link that the element is."""


class LinkWriter:
    def __init__(self, start: StartElement, end: Callable[[str], None]) -> None:
        self._start = start
        self._end = end

    def write(self, links: Sequence[Linked], ids: UniqueIds) -> None:
        """A `standOff` with a `linkGrp` for each layer and kind, and then the links' features."""
        groups: dict[tuple[str, str], list[Linked]] = {}
        structure_ids = {}
        for linked in links:
            groups.setdefault((linked.layer, linked.link.kind), []).append(linked)
            if linked.link.features:
                structure_ids[linked.id] = ids.claim(f"{linked.id}-fs")
        self._start("standOff", {}, "", None)
        for (layer, kind), members in groups.items():
            self._start("linkGrp", {"type": kind, "n": layer}, layer, None)
            for linked in members:
                self._link(linked, structure_ids.get(linked.id))
            self._end("linkGrp")
        for linked in links:
            if id_ := structure_ids.get(linked.id):
                self._structure(linked.link.features, linked.layer, {"xml:id": id_})
        self._end("standOff")

    def _link(self, linked: Linked, structure_id: str | None) -> None:
        attributes = {"xml:id": linked.id, "type": linked.link.kind, "subtype": linked.link.type}
        if linked.targets:
            attributes["target"] = " ".join(f"#{target}" for target in linked.targets)
        if structure_id:
            attributes["ana"] = f"#{structure_id}"
        self._start("link", attributes, linked.layer, linked)
        self._end("link")

    def _structure(
        self, features: dict[str, Value], layer: str, attributes: dict[str, str]
    ) -> None:
        self._start("fs", attributes, layer, None)
        for name, value in features.items():
            if name != SPELLING:
                self._start("f", {"name": name}, layer, None)
                self._value(value, layer)
                self._end("f")
        self._end("fs")

    def _value(self, value: Value, layer: str) -> None:
        if isinstance(value, dict):
            self._structure(value, layer, {})
        elif isinstance(value, list):
            self._start("vColl", {}, layer, None)
            for item in value:
                self._value(item, layer)
            self._end("vColl")
        else:
            self._start("symbol", {"value": str(value)}, layer, None)
            self._end("symbol")
