"""Which of a document's layers are loaded, under what names, and in what order."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Self

from standoff.formats.contract import LayerDraft
from standoff.model.ids import UniqueIds
from standoff.pipeline.companions import real_path
from standoff.problems import StandoffError, note, warn


@dataclass(frozen=True)
class Offer:
    """The layers that a document can have, each under a name of its own."""

    own: list[LayerDraft]
    added: list[list[LayerDraft]]
    """Those of each added file. One of them may be among the `own` too."""
    file: str
    """The input, for messages."""

    @classmethod
    def of(
        cls,
        own: list[LayerDraft],
        added: list[list[LayerDraft]],
        taken_names: Collection[str],
        file: str,
    ) -> Self:
        own, added = _without_repeats(own, added)
        names = UniqueIds(taken_names)
        renamed = {}
        for layer in chain(own, *added):
            if layer not in renamed:
                name = names.claim(layer.name)
                renamed[layer] = layer if name == layer.name else replace(layer, name=name)
        return cls(
            [renamed[layer] for layer in own],
            [[renamed[layer] for layer in layers] for layers in added],
            file,
        )

    @property
    def layers(self) -> list[LayerDraft]:
        return list(dict.fromkeys(chain(self.own, *self.added)))

    def named(self, names: Sequence[str]) -> list[LayerDraft]:
        by_name = {layer.name: layer for layer in self.layers}
        for name in names:
            if name not in by_name:
                known = ", ".join(layer.name for layer in self.layers if not layer.problem)
                message = f"has no layer {name!r}; its layers are: {known or 'none'}"
                raise StandoffError(message, self.file)
            if problem := by_name[name].problem:
                raise problem
        return self._completed([by_name[name] for name in dict.fromkeys(names)])

    def by_default(self) -> list[LayerDraft]:
        unlisted = [layer.name for layer in self.own if not layer.default and not layer.problem]
        if unlisted and not self.added:
            names = ", ".join(unlisted)
            message = f"not loaded, as the input does not list it: {names} (-l loads it)"
            note(message, self.file, kind="unlisted")
        return self._completed([layer for layer in self.own if layer.default])

    def everything(self) -> list[LayerDraft]:
        return self._completed(list(self.own))

    def _completed(self, chosen: list[LayerDraft]) -> list[LayerDraft]:
        """With the added files, and without the layers that cannot be had."""
        for layers in self.added:
            # An added file is loaded whole, unless the user picked from it.
            if set(layers).isdisjoint(chosen):
                chosen += [layer for layer in layers if layer.default]
        for layer in chosen:
            if problem := layer.problem:
                message = f"{problem.message}; layer {layer.name} is left out"
                warn(message, problem.file, problem.line, kind="missing-layer")
        return [layer for layer in chosen if not layer.problem]


def _without_repeats(
    own: list[LayerDraft], added: list[list[LayerDraft]]
) -> tuple[list[LayerDraft], list[list[LayerDraft]]]:
    """A file that is added and that the input has anyway gives its layers once, in their place."""
    if not added:
        return own, added
    wanted = (layer for layers in added for layer in layers if layer.default)
    added_files = {real_path(layer.file) for layer in wanted if layer.file}
    own_by_file: defaultdict[str, list[LayerDraft]] = defaultdict(list)
    new_own = []
    for layer in own:
        if layer.file:
            file = real_path(layer.file)
            if file in added_files:
                layer = replace(layer, default=True)
            own_by_file[file].append(layer)
        new_own.append(layer)
    new_added = []
    for layers in added:
        group: list[LayerDraft] = []
        for layer in layers:
            same_file = own_by_file[real_path(layer.file)] if layer.file else []
            group += same_file or [layer]
        new_added.append(list(dict.fromkeys(group)))
    return new_own, new_added
