"""The parts of a layout as XML: spelt by us, or as an edition's file spells them.

`insertions` holds XML by the number of the part that it precedes.
"""

from collections.abc import Mapping, Sequence

from standoff.handlers.tei.buffer import Close, Dropped, Markup, TeiElement, tag
from standoff.handlers.tei.layout import Characters, Part
from standoff.handlers.verbatim.copier import Copier
from standoff.model.xmltext import escape_text, without_forbidden


def spell(parts: Sequence[Part], insertions: Mapping[int, str]) -> list[str]:
    """An empty element is one tag."""
    pieces: list[str] = []
    just_opened = False
    for number, part in enumerate(parts):
        if inserted := insertions.get(number):
            pieces.append(inserted)
            just_opened = False
        if isinstance(part, Dropped):
            continue
        xml = _as_xml(part)
        if just_opened and xml.startswith("</"):
            pieces[-1] = f"{pieces[-1][:-1]}/>"
        else:
            pieces.append(xml)
        just_opened = isinstance(part, TeiElement)
    return pieces


def _as_xml(part: TeiElement | Close | Markup | Characters | str) -> str:
    if isinstance(part, TeiElement):
        return tag(part.type if part.is_fixed else f"{part.prefix}{part.name}", part.attributes)
    if isinstance(part, Close):
        return f"</{part.element.type}>"
    if isinstance(part, Characters):
        return escape_text(part.text)
    return part.xml if isinstance(part, Markup) else part


def copy(parts: Sequence[Part], insertions: Mapping[int, str], copier: Copier) -> None:
    """An edition's own parts come from its file, and the others are inserted."""
    new: list[Part] = []  # since the last part of its own
    for number, part in enumerate(parts):
        if inserted := insertions.get(number):
            new.append(inserted)
        if isinstance(part, str) or (isinstance(part, TeiElement) and not part.is_fixed):
            new.append(part)
            continue
        if new:
            # The engine has reported the characters that XML forbids.
            xml, _ = without_forbidden("".join(spell(new, {})))
            copier.insert(xml)
            new.clear()
        _copy_own(part, copier)
    copier.finish()


def _copy_own(part: TeiElement | Close | Markup | Dropped | Characters, copier: Copier) -> None:
    if isinstance(part, Characters):
        copier.characters(part.text)
    elif isinstance(part, TeiElement):
        added = {name: value for name, value in part.attributes.items() if name not in part.as_read}
        copier.start_tag(part.type, part.event.span.features, added)
    elif isinstance(part, Close):
        copier.end_tag(part.element.type)
    elif isinstance(part, Markup):
        copier.leaf(part.xml)
    else:
        copier.drop(part.characters, part.tags)
