"""Names for things that are imported only when used: ours, then those of other packages."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from typing import Any, Generic, TypeVar

from standoff.problems import StandoffError, UsageError, warn

T = TypeVar("T")


class Registry(Generic[T]):
    """`built_in` leads from a name to "module" or "module:attribute".

    `adapt` gets a name and what was imported for it, and gives the typed record that we work with.
    """

    def __init__(
        self, group: str, noun: str, adapt: Callable[[str, Any], T], built_in: dict[str, str]
    ) -> None:
        self.built_in = built_in
        self._group = group
        self._noun = noun
        self._adapt = adapt
        self._loaded: dict[str, T] = {}
        self._failures: dict[str, str] = {}

    @cached_property
    def plug_ins(self) -> dict[str, str]:
        from importlib.metadata import entry_points

        points = entry_points(group=self._group)
        return {each.name: each.value for each in points if each.name not in self.built_in}

    def names(self) -> list[str]:
        return [*self.built_in, *sorted(self.plug_ins)]

    def __contains__(self, name: str) -> bool:
        return name in self.built_in or name in self.plug_ins

    def __getitem__(self, name: str) -> T:
        if name not in self:
            raise UsageError(f"no {self._noun} {name!r}; there are {', '.join(self.names())}")
        if name not in self._loaded and name not in self._failures:
            self._load(name)
        if name in self._failures:
            raise StandoffError(
                f"the {self._noun} {name!r} cannot be loaded: {self._failures[name]}"
            )
        return self._loaded[name]

    def usable(self, names: Iterable[str] | None = None) -> Iterator[tuple[str, T]]:
        """Those that can be loaded, of `names` or of all. Each of the others is a warning."""
        for name in self.names() if names is None else names:
            try:
                found = self[name]
            except StandoffError as error:
                warn(error.message, kind="plug-in")
            else:
                yield name, found

    def _load(self, name: str) -> None:
        if name in self.built_in:
            self._loaded[name] = self._adapt(name, _imported(self.built_in[name]))
            return
        try:
            self._loaded[name] = self._adapt(name, _imported(self.plug_ins[name]))
        except (Exception, SystemExit) as error:  # another package's code may raise anything
            self._failures[name] = str(error) or repr(error)


def _imported(reference: str) -> Any:
    module_name, _, attribute = reference.partition(":")
    module = import_module(module_name.strip())
    return attrgetter(attribute.strip())(module) if attribute else module
