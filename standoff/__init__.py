"""Merge stand-off annotation layers into one well-formed document."""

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
