"""Tags and text for the formats that are XML."""

from collections.abc import Mapping

from standoff.model.losses import Losses
from standoff.model.xmltext import escape_attribute, escape_text, without_forbidden


class XmlWriter:
    """Spells XML. A character that XML forbids becomes U+FFFD, and is counted among `losses`."""

    def __init__(self, losses: Losses) -> None:
        self.losses = losses

    def legal(self, text: str) -> str:
        text, count = without_forbidden(text)
        if count:
            self.losses.add("character", "replaced by U+FFFD, as XML forbids them", count)
        return text

    def text(self, text: str) -> str:
        return escape_text(self.legal(text))

    def tag(self, name: str, attributes: Mapping[str, object], end: str = ">") -> str:
        """A start tag, without the attributes that are None."""
        parts = [f"<{name}"]
        for key, value in attributes.items():
            if value is not None:
                parts.append(f' {key}="{escape_attribute(self.legal(str(value)))}"')
        return "".join(parts) + end
