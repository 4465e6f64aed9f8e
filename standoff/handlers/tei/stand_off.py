"""The `standOff` element: units, relations and schemas by layer, then their features."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from standoff.handlers.tei.buffer import tag
from standoff.handlers.tei.vocabulary import type_attributes
from standoff.model import Features, Value
from standoff.model.events import Linked, Outline
from standoff.model.vocabulary.tei import DOCUMENT_TYPE, STAND_OFF_MARK, VERSION
from standoff.model.xmltext import escape_text, strict_name


class _LinkTag(NamedTuple):
    kind: str
    xml: str


class StandOff:
    """Collects the annotations that stand apart from the text, as XML."""

    def __init__(self, outline: Outline) -> None:
        self.unit_count = 0
        self._outline = outline
        self._units: dict[str, list[str]] = {}
        self._links: dict[str, list[_LinkTag]] = {}
        self._structures: list[str] = []

    @property
    def is_empty(self) -> bool:
        return not (self._units or self._links or self._structures)

    def add_features(self, features: Features, owner: str | None) -> str | None:
        """Add a feature structure, and give the `ana` that points at it."""
        if not features:
            return None
        number = len(self._structures) + 1
        wish = f"{owner}-fs" if owner else f"{self._outline.id_prefix}fs{number}"
        id_ = self._outline.ids.claim(wish)
        self._structures.append(_structure(features, {"xml:id": id_}))
        return f"#{id_}"

    def add_unit(self, layer: str, id_: str, type_: str, rest: Mapping[str, str | None]) -> None:
        attributes = {"xml:id": id_, "type": "unit", **type_attributes(type_, "subtype"), **rest}
        self.unit_count += 1
        self._units.setdefault(layer, []).append(tag("span", attributes, "/>"))

    def add_link(self, linked: Linked, targets: Sequence[str], analysis: str | None) -> None:
        link = linked.link
        if analysis:
            id_ = analysis.removeprefix("#")
            self._structures.append(_structure(link.features, {"xml:id": id_}))
        attributes = {
            "xml:id": linked.id,
            "type": link.kind,
            **type_attributes(link.type, "subtype"),
            "target": " ".join(f"#{target}" for target in targets) or None,
            "ana": analysis,
        }
        link_tag = _LinkTag(link.kind, tag("link", attributes, "/>"))
        self._links.setdefault(linked.layer, []).append(link_tag)

    def xml(self, is_urs: bool, namespace: str | None) -> str:
        """URS also lists the layers that are empty, and says which document it is."""
        mark = f"{STAND_OFF_MARK}{VERSION}"
        attributes = {"xmlns": namespace, "type": "urs" if is_urs else "inline", "subtype": mark}
        lines = list(self._groups(with_empty=is_urs))
        if is_urs:
            about = {"type": DOCUMENT_TYPE, "n": self._outline.id}
            lines.append(_structure(self._outline.metadata, about))
        inside = "".join(f"\n  {line}" for line in (*lines, *self._structures))
        return f"{tag('standOff', attributes)}{inside}\n</standOff>"

    def _groups(self, with_empty: bool) -> Iterator[str]:
        for layer in self._outline.layers:
            units = self._units.get(layer, [])
            links = self._links.get(layer, [])
            is_empty_layer = not units and not links and layer != self._outline.markup
            if units or (with_empty and is_empty_layer):
                yield tag("spanGrp", {"type": "unit", "n": layer})
                yield from (f"  {unit}" for unit in units)
                yield "</spanGrp>"
            for kind, members in groupby(links, key=lambda link: link.kind):
                yield tag("linkGrp", {"type": kind, "n": layer})
                yield from (f"  {link.xml}" for link in members)
                yield "</linkGrp>"


def _structure(features: Mapping[str, Value], attributes: Mapping[str, str]) -> str:
    """An `fs`. A name that is no XML name, such as `NB MAILLONS`, keeps its spelling in `n`."""
    parts = [tag("fs", attributes)]
    for spelling, value in features.items():
        name = strict_name(spelling)
        parts.append(tag("f", {"name": name, "n": None if name == spelling else spelling}))
        parts += [_value(value), "</f>"]
    return "".join([*parts, "</fs>"])


def _value(value: Value) -> str:
    if isinstance(value, Mapping):
        return _structure(value, {})
    if isinstance(value, list | tuple):
        return f'<vColl org="list">{"".join(map(_value, value))}</vColl>'
    return f"<string>{escape_text(str(value))}</string>"
