"""What `check` finds in a lattice: cycles, and edges on no path from start to end."""

from collections import defaultdict

from standoff.lattice.edges import DEPS, ends_of, nodes_of
from standoff.lattice.graph import post_order, walk
from standoff.model import Layer
from standoff.problems import warn


def report_faults(layer: Layer) -> None:
    _report_circular_deps(layer)
    if ends := ends_of(layer):
        _report_stray_edges(layer, ends)


def _report_stray_edges(layer: Layer, ends: list[tuple[str, str]]) -> None:
    """Warn of each edge that closes a cycle, or is on no path."""
    edges = []
    for span in layer.spans:
        if nodes := nodes_of(span):
            edges.append((span, nodes))
    steps = [nodes for _, nodes in edges]
    closing = _steps_that_close_cycles(ends, steps)
    after_init, before_final = _reachable_nodes(ends, steps)
    between = " to ".join(ends[0]) if len(ends) == 1 else "its initial to its final node"
    for span, (source, target) in edges:
        name = f"the edge {span.id or span.type}, from {source} to {target},"
        if (source, target) in closing:
            warn(f"{name} closes a cycle", layer.file, span.line, kind="cycle")
        if source not in after_init or target not in before_final:
            warn(f"{name} is on no path from {between}", layer.file, span.line, kind="no-path")


def _steps_that_close_cycles(
    ends: list[tuple[str, str]], steps: list[tuple[str, str]]
) -> set[tuple[str, str]]:
    """The walk begins at the initial nodes, so that the step which leads back gets the blame."""
    starts = [init for init, _ in ends] + [source for source, _ in steps]
    _, closing = walk(starts, steps)
    return closing


def _reachable_nodes(
    ends: list[tuple[str, str]], steps: list[tuple[str, str]]
) -> tuple[set[str], set[str]]:
    """The nodes that an initial node leads to, and those that lead to a final node."""
    inits, finals = zip(*ends, strict=True)
    after_init, _ = walk(inits, steps)
    before_final, _ = walk(finals, [(target, source) for source, target in steps])
    return set(after_init), set(before_final)


def _report_circular_deps(layer: Layer) -> None:
    links = [link for link in layer.links if link.type == DEPS and link.targets]
    deps: defaultdict[str, list[str]] = defaultdict(list)
    for link in links:
        edge, *needed = link.targets
        deps[edge] += needed
    _, closing = post_order(list(deps), deps.__getitem__)
    for link in links:
        edge, *needed = link.targets
        if any((edge, dep) in closing for dep in needed):
            message = f"the deps of the edge {edge} close a cycle"
            warn(message, layer.file, link.line, kind="cycle")
