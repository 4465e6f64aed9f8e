"""The attributes of a SAX start event, which also tell what they were made from."""

from collections.abc import Callable, Iterable, Mapping, Set
from functools import cached_property
from typing import Any, Self, TypeVar
from xml.sax.xmlreader import AttributesImpl, AttributesNSImpl

from standoff.model import Span
from standoff.model.events import Linked, Outline, Start

T = TypeVar("T")
QualifiedName = tuple[str | None, str]


class _Listing(list[T], Set[T]):
    """A list, as SAX gives one, which also serves as the set that a dict's view is."""

    @classmethod
    def _from_iterable(cls, items: Iterable[Any]) -> set[Any]:
        return set(items)

    def __eq__(self, other: object) -> bool:
        return Set.__eq__(self, other) if isinstance(other, Set) else list.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __le__ = Set.__le__  # type: ignore[assignment]
    __lt__ = Set.__lt__  # type: ignore[assignment]
    __ge__ = Set.__ge__  # type: ignore[assignment]
    __gt__ = Set.__gt__  # type: ignore[assignment]


class Attributes(dict[str, str], AttributesImpl):
    """SAX's `Attributes` with all its methods, and a `dict` as well.

    One is made for each element, and a dict is made without a call to Python code.
    """

    __slots__ = ("event",)

    event: Start | Linked | None
    """None for an element that stands for no annotation, such as `standOff` or `fs`."""
    outline: Outline | None = None
    """Set on the root."""

    @property
    def span(self) -> Span | None:
        return self.event.span if isinstance(self.event, Start) else None

    @property
    def _attrs(self) -> dict[str, str]:
        """What the methods of `AttributesImpl` work on."""
        return self

    def copy(self) -> Self:
        twin = type(self)(self)
        vars(twin).update(vars(self))
        twin.event = getattr(self, "event", None)  # one made by hand may have none
        return twin

    def keys(self) -> _Listing[str]:  # type: ignore[override]
        return _Listing(dict.keys(self))

    def items(self) -> _Listing[tuple[str, str]]:  # type: ignore[override]
        return _Listing(dict.items(self))

    def values(self) -> list[str]:  # type: ignore[override]
        return list(dict.values(self))


class LendingAttributes(Attributes):
    """For a caller's handler, which may keep or change the span. See `Plan.hand_out`.

    The span is fetched only when it is asked for, so a handler that never asks costs no memory.
    """

    hand_out: Callable[[Start], None]
    _event: Start | Linked | None

    @property
    def event(self) -> Start | Linked | None:
        if isinstance(self._event, Start):
            self.hand_out(self._event)
        return self._event

    @event.setter
    def event(self, event: Start | Linked | None) -> None:
        self._event = event

    def copy(self) -> Self:
        twin = type(self)(self)
        vars(twin).update(vars(self))
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a deep copy has its span, and needs nothing more of the pass."""
        own = {"outline": self.outline} if self.outline else None
        return Attributes, (dict(self),), (own, {"event": self.event})


class AttributesNS(AttributesNSImpl):
    """The same, for `startElementNS`."""

    def __init__(
        self,
        attrs: Mapping[QualifiedName, str],
        qnames: Mapping[QualifiedName, str],
        plain: Attributes,
    ) -> None:
        super().__init__(attrs, qnames)
        self._plain = plain

    @cached_property
    def event(self) -> Start | Linked | None:
        return self._plain.event

    @cached_property
    def span(self) -> Span | None:
        return self._plain.span

    @cached_property
    def outline(self) -> Outline | None:
        return self._plain.outline

    def copy(self) -> Self:
        return type(self)(dict(self.items()), dict(self._qnames), self._plain)  # type: ignore[attr-defined]
