"""All output is UTF-8. A file in another encoding keeps its characters, and declares the change."""

import re
import string

from standoff.model.spelling import Spelling
from standoff.problems import note

_DECLARED = re.compile(r"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)""")


def is_utf8(spelling: Spelling) -> bool:
    """Whether a file is UTF-8, and does not say otherwise."""
    declared = _DECLARED.match(spelling.xml)
    says_so = declared is None or declared[1].upper() == "UTF-8"
    return says_so and spelling.encoding.startswith("utf-8")


def as_utf8(xml: str, spelling: Spelling) -> str:
    """Plain ASCII is the same in UTF-8 and in the code pages, so its declaration can stay."""
    declared = _DECLARED.match(xml)
    encoding = declared[1] if declared else spelling.encoding
    if xml.isascii() and _extends_ascii(encoding) and _extends_ascii(spelling.encoding):
        return xml
    note(f"was in {encoding}, and is written in UTF-8", spelling.file, kind="encoding")
    if declared is None:
        return xml
    return f"{xml[: declared.start(1)]}UTF-8{xml[declared.end(1) :]}"


def _extends_ascii(encoding: str) -> bool:
    try:
        return string.printable.encode(encoding) == string.printable.encode()
    except (LookupError, ValueError):
        return False
