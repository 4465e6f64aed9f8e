"""What `check` finds in a lattice: cycles, and edges on no path from start to end."""

from collections import defaultdict

from standoff.lattice.edges import DEPS, ends_of, nodes_of
from standoff.lattice.graph import post_order, walk
from standoff.model import Layer
from standoff.problems import warn


def report_faults(layer: Layer) -> None:
    _report_circular_deps(layer)
    if not (ends := ends_of(layer)):
        return
    edges = [(span, nodes) for span in layer.spans if (nodes := nodes_of(span))]
    steps = [nodes for _, nodes in edges]
    inits, finals = zip(*ends, strict=True)
    closing = walk([*inits, *(source for source, _ in steps)], steps)[1]
    after_init = set(walk(inits, steps)[0])
    before_final = set(walk(finals, ((target, source) for source, target in steps))[0])
    between = " to ".join(ends[0]) if len(ends) == 1 else "its initial to its final node"
    for span, (source, target) in edges:
        name = f"the edge {span.id or span.type}, from {source} to {target},"
        if (source, target) in closing:
            warn(f"{name} closes a cycle", layer.file, span.line, kind="cycle")
        if source not in after_init or target not in before_final:
            warn(f"{name} is on no path from {between}", layer.file, span.line, kind="no-path")


def _report_circular_deps(layer: Layer) -> None:
    links = [link for link in layer.links if link.type == DEPS and link.targets]
    deps: defaultdict[str, list[str]] = defaultdict(list)
    for link in links:
        deps[link.targets[0]] += link.targets[1:]
    closing = post_order(list(deps), deps.__getitem__)[1]
    for link in links:
        if any((link.targets[0], dep) in closing for dep in link.targets[1:]):
            message = f"the deps of the edge {link.targets[0]} close a cycle"
            warn(message, layer.file, link.line, kind="cycle")
