"""The view: one HTML file that loads nothing from outside.

lines    where the text breaks
layout   the text cut into pieces at every boundary, and the lane that each span is drawn in
page     those pieces as HTML, with the style and the script that lie beside this file
"""

import re
from html import escape
from typing import TextIO

from standoff.handlers.collector import Collector
from standoff.handlers.html.layout import Layout
from standoff.handlers.html.page import filled, page
from standoff.problems import counted, warn

__all__ = ["HtmlHandler"]

_FORBIDDEN = re.compile("[\x00\ud800-\udfff]")
_PLAIN_CHARACTERS = 2000


class HtmlHandler(Collector):
    """`embedded` gives a frame that can stand in another page, such as a notebook."""

    suffix = ".html"
    corpus = None

    def __init__(self, out: TextIO, *, embedded: bool = False) -> None:
        super().__init__(out)
        self._embedded = embedded

    def endDocument(self) -> None:
        layout = Layout(self.outline, self.spans)
        html = page(layout, self.links)
        html, count = _FORBIDDEN.subn(
            "\ufffd", self._framed(html, layout) if self._embedded else html
        )
        if count:
            message = f"{counted(count, 'character')} that HTML forbids became U+FFFD"
            warn(message, self.outline.text_file or self.outline.id, kind="forbidden")
        self.out.write(html)

    def _framed(self, html: str, layout: Layout) -> str:
        rows = sum((end - start) // 80 + 1 for start, end in layout.lines)
        height = 140 + rows * (32 + 6 * layout.lane_count)
        return filled(
            "frame.html",
            title=escape(self.outline.id),
            page=escape(html),
            height=min(max(height, 300), 600),
            plain=escape(self.outline.text[:_PLAIN_CHARACTERS])
            + "…" * (len(self.outline.text) > _PLAIN_CHARACTERS),
        )
