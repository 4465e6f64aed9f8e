"""Merge stand-off annotation layers into one well-formed document."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from standoff.api import load, load_all, render, to_etree, write
    from standoff.engine import events, merge
    from standoff.model import Document, Layer, Link, Span
    from standoff.pointers import Pointers
    from standoff.problems import StandoffError, StandoffWarning
    from standoff.stream import Aside, Comment, End, Instruction, Linked, Start

__version__ = "0.1.0"

__all__ = [
    "Aside",
    "Comment",
    "Document",
    "End",
    "Instruction",
    "Layer",
    "Link",
    "Linked",
    "Pointers",
    "Span",
    "StandoffError",
    "StandoffWarning",
    "Start",
    "events",
    "load",
    "load_all",
    "merge",
    "render",
    "to_etree",
    "write",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Import a name when it is first used, so that the command starts fast."""
        homes = ("model", "problems", "stream", "engine", "api", "pointers")
        for module in homes if name in __all__ else ():
            if found := getattr(import_module(f"standoff.{module}"), name, None):
                return globals().setdefault(name, found)
        raise AttributeError(f"module 'standoff' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
