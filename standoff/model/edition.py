"""An XML primary as its file spells it."""

from typing import NamedTuple


class Expansion(NamedTuple):
    """The size of what an entity or an include stands for."""

    characters: int
    """The length of its string value."""
    tags: int
    """Two for each element, and one for each comment or instruction."""
