"""The nodes of an XML primary as a layer."""

from dataclasses import replace

from lxml import etree

from standoff.model import ASIDE, COMMENT, INSTRUCTION, Layer, Span
from standoff.problems import StandoffError


def checked_markup(markup: Layer) -> Layer:
    """Markup that comes back from a stand-off file, which may have been edited, must be a tree."""
    open_: list[Span] = []
    at = 0
    for node in markup.spans:
        while open_ and open_[-1].id != node.parent:
            at = open_.pop().end
        is_inside = node.end <= open_[-1].end if open_ else node.parent is None
        value, target = (str(node.features.get(name, "")) for name in ("value", "target"))
        try:
            if node.type == COMMENT:
                etree.Comment(value)
            elif node.type == INSTRUCTION:
                etree.ProcessingInstruction(target, value)
            elif node.type == ASIDE:
                etree.Element("probe").text = value
                is_inside &= bool(open_)
        except ValueError as error:
            raise StandoffError(f"the markup is damaged: {error}", markup.file, node.line) from None
        is_leaf = node.type in (COMMENT, INSTRUCTION, ASIDE)
        if (
            not is_inside
            or node.start < at
            or node.fragments
            or (is_leaf and node.end > node.start)
        ):
            message = f"the markup is no tree: {node.type} {node.start}-{node.end} is out of place"
            raise StandoffError(message, markup.file, node.line)
        at = node.start
        open_.append(replace(node, id="") if is_leaf or not node.id else node)
    return markup
