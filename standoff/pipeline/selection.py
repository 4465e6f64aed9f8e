"""Which of a document's layers are loaded, and in what order."""

import os
from collections.abc import Sequence

from more_itertools import map_reduce

from standoff.formats.contract import LayerDraft
from standoff.inputs.source import Source
from standoff.problems import note, warn


def choose(
    own: list[LayerDraft],
    added: list[list[LayerDraft]],
    wanted: Sequence[str] | None,
    everything: bool,
    source: Source,
) -> list[LayerDraft]:
    by_name = {layer.name: layer for layers in (own, *added) for layer in layers}
    if wanted is None:
        chosen = [layer for layer in own if layer.default or everything]
        others = [layer.name for layer in own if layer not in chosen and not layer.problem]
        if others and not added:
            message = (
                f"not loaded, as the input does not list it: {', '.join(others)} (-l loads it)"
            )
            note(message, source.name, kind="unlisted")
    else:
        for name in wanted:
            if name not in by_name:
                known = [each for each, layer in by_name.items() if not layer.problem]
                raise source.error(
                    f"has no layer {name!r}; its layers are: {', '.join(known) or 'none'}"
                )
            if problem := by_name[name].problem:
                raise problem
        chosen = [by_name[name] for name in dict.fromkeys(wanted)]
    # An added file is loaded whole, unless the user picked from it.
    for layers in added:
        if not any(layer in chosen for layer in layers):
            chosen += [layer for layer in layers if layer.default]
    for layer in chosen:
        if problem := layer.problem:
            message = f"{problem.message}; layer {layer.name} is left out"
            warn(message, problem.file, problem.line, kind="missing-layer")
    return [layer for layer in chosen if not layer.problem]


def without_repeats(added: list[list[LayerDraft]], own: list[LayerDraft]) -> list[list[LayerDraft]]:
    """A file that is added and that the input has anyway gives its layers once, in their place."""
    if not added:
        return added
    by_file = map_reduce(own, lambda layer: layer.file and os.path.realpath(layer.file))
    by_file.pop(None, None)
    result = []
    for layers in added:
        file = layers[0].file if layers else None
        same = by_file.get(os.path.realpath(file), []) if file else []
        for layer in same:
            layer.default = True
        result.append(same or layers)
    return result
