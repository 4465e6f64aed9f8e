"""The files of a stylesheet: the one that the user names, and those that it imports or includes."""

import os
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urljoin, urlsplit
from urllib.request import url2pathname

from lxml import etree

from standoff.inputs import xinclude
from standoff.inputs.source import Source
from standoff.model import FileName

XSL = "{http://www.w3.org/1999/XSL/Transform}"


class Modules:
    """A module that cannot be read is passed over here, since the processor will report it."""

    def __init__(self, file: FileName) -> None:
        self.file = file
        path = os.path.abspath(file.path)
        self.main = xinclude.parse_alone(Source(file))  # an XInclude is for its result
        self.main.docinfo.URL = path  # for its imports
        self.trees = {path: self.main}
        """Each module, by its absolute path."""
        root = self.main.getroot()
        self.version = root.get(f"{XSL}version") or root.get("version") or "1.0"
        self.output: dict[str, str] = {}
        """The attributes of `xsl:output` that hold for the principal result."""
        for declaration in self._by_rising_precedence(path, ancestors=()):
            if declaration.tag == f"{XSL}output" and declaration.get("name") is None:
                self.output.update((name, value.strip()) for name, value in declaration.items())

    @property
    def files(self) -> list[str]:
        return list(self.trees)

    def _by_rising_precedence(self, path: str, ancestors: tuple[str, ...]) -> list[etree._Element]:
        """The declarations of a module, after those that it imports (XSLT 1.0, 2.6.2)."""
        imported = []
        own = []
        for declaration, chain in self._with_includes(path, ancestors):
            if declaration.tag != f"{XSL}import":
                own.append(declaration)
            elif module := self._load(declaration, chain):
                imported += self._by_rising_precedence(module, chain)
        return imported + own

    def _with_includes(
        self, path: str, ancestors: tuple[str, ...]
    ) -> Iterator[tuple[etree._Element, tuple[str, ...]]]:
        """Each declaration, with the chain of modules that leads to it."""
        chain = (*ancestors, path)
        for declaration in self.trees[path].getroot():
            if declaration.tag != f"{XSL}include":
                yield declaration, chain
            elif module := self._load(declaration, chain):
                yield from self._with_includes(module, chain)

    def _load(self, reference: etree._Element, chain: tuple[str, ...]) -> str | None:
        """Read the module that an import or an include names, and return its path."""
        url = Path(chain[-1]).as_uri()
        for element in (*reference.iterancestors(), reference):
            url = urljoin(url, element.get("{http://www.w3.org/XML/1998/namespace}base", ""))
        path = path_of(urljoin(url, reference.get("href", "")))
        if path is None or path in chain:
            return None
        if path not in self.trees:
            # As the processors read it: large stylesheets share entities through a DTD.
            parser = etree.XMLParser(
                attribute_defaults=True, resolve_entities=True, no_network=True
            )
            try:
                self.trees[path] = etree.parse(path, parser)
            except (OSError, etree.XMLSyntaxError):
                return None
        return path


def path_of(url: str) -> str | None:
    """The absolute path that a URL stands for; None if it is no file of this machine."""
    parts = urlsplit(url)
    if parts.scheme not in ("", "file") or parts.netloc not in ("", "localhost"):
        return None
    return os.path.abspath(url2pathname(parts.path))
