"""Names for things that are imported only when used: ours, then those of other packages."""

from functools import cached_property
from importlib import import_module
from typing import Any

from standoff.problems import StandoffError, UsageError


class Registry:
    def __init__(self, group: str, noun: str, built_in: dict[str, str]) -> None:
        self.built_in = built_in
        """From a name to "module" or "module:attribute"."""
        self._group = group
        self._noun = noun

    @cached_property
    def plug_ins(self) -> dict[str, str]:
        from importlib.metadata import entry_points

        points = entry_points(group=self._group)
        return {each.name: each.value for each in points if each.name not in self.built_in}

    def names(self) -> list[str]:
        return [*self.built_in, *sorted(self.plug_ins)]

    def __contains__(self, name: str) -> bool:
        return name in self.built_in or name in self.plug_ins

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise UsageError(f"no {self._noun} {name!r}; there are {', '.join(self.names())}")
        module, _, attribute = (self.built_in.get(name) or self.plug_ins[name]).partition(":")
        try:
            found = import_module(module)
            return getattr(found, attribute) if attribute else found
        except (ImportError, AttributeError) as error:
            raise StandoffError(f"the {self._noun} {name!r} cannot be loaded: {error}") from error
