"""The attributes of a SAX start event, which also tell what they were made from."""

from xml.sax.xmlreader import AttributesImpl, AttributesNSImpl

from standoff.model import Span
from standoff.model.events import Linked, Outline, Start


class Attributes(dict[str, str], AttributesImpl):  # type: ignore[misc]
    """The attributes of a SAX start event, with what they were made from.

    It is a `dict` because one is made for each element, and a dict is made without a Python call.
    """

    __slots__ = ("event",)
    event: Start | Linked | None
    """None for an element that stands for no annotation, such as `standOff` or `fs`."""
    outline: Outline | None = None
    """Set on the root."""

    @property
    def _attrs(self) -> dict[str, str]:
        """What the methods of `AttributesImpl` work on."""
        return self

    @property
    def span(self) -> Span | None:
        return self.event.span if isinstance(self.event, Start) else None


class AttributesNS(AttributesNSImpl):
    """The same, for `startElementNS`."""

    event: Start | Linked | None = None
    outline: Outline | None = None
    span: Span | None = None
