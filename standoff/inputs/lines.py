"""What the formats with one annotation a line have in common."""

from more_itertools import last

from standoff.inputs.source import Source
from standoff.problems import shortened

TEXT_SUFFIXES = (".txt", ".text", ".md", ".ac")
"""Such a file is a text, whatever its lines look like."""


def refuse_xml(source: Source, format_: str) -> None:
    if source.head.lstrip().startswith("<") and source.root:
        raise source.error(f"is XML, not {format_}")


def refuse_cut(source: Source, number: int, line: str) -> None:
    """For a last line that lacks something: with no line end, the file was not written whole."""
    if not last(source.chunks(), "").endswith(("\n", "\r")):
        raise source.error(f"is cut short: it ends in the middle of {shortened(line)}", number)
