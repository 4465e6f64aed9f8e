"""The ways in which tools count, and the words that `--offsets` has for them."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from standoff.problems import UsageError


@dataclass(frozen=True)
class Convention:
    """The default is the model's: code points of the text as it is, from 0, the end excluded."""

    unit: Literal["codepoints", "utf16", "bytes", "filebytes", "source"] = "codepoints"
    line_end: Literal[1, 2] | None = None
    """What a line end counts, whether the file has LF or CRLF; None for what the file has."""
    counts_mark: bool = False
    base: Literal[0, 1] = 0
    inclusive: bool = False
    form: Literal["NFC", "NFD"] | None = None

    def changed_by(self, words: str) -> "Convention":
        """This convention with what an `--offsets` value such as "utf16,crlf1" says."""
        changes: dict[str, Any] = {}
        for word in filter(None, words.lower().replace(" ", "").split(",")):
            if (word := word.replace("-", "").replace("_", "")) not in WORDS:
                raise UsageError(f"--offsets has no word {word!r}; it has {', '.join(WORDS)}")
            name, value, _ = WORDS[word]
            if changes.setdefault(name, value) != value:
                raise UsageError(f"--offsets {words} contradicts itself")
        return replace(self, **changes)

    def words(self, beyond: "Convention") -> list[str]:
        """The words that turn `beyond` into this convention."""
        return [
            word
            for word, (name, value, _) in WORDS.items()
            if getattr(self, name) == value != getattr(beyond, name)
        ]

    def describe(self, beyond: "Convention") -> str:
        words = self.words(beyond) or [self.unit]
        return f"{' and '.join(WORDS[word][2] for word in words)} (--offsets {','.join(words)})"


@dataclass(frozen=True)
class Stated:
    """The convention of a file that says how it counts. No evidence overrules it."""

    convention: Convention = Convention()
    is_ours: bool = False
    """The file has our mark on it. Then `--offsets` reaches it only by the name of its layer."""


WORDS: dict[str, tuple[str, Any, str]] = {
    "codepoints": ("unit", "codepoints", "code points"),
    "utf16": ("unit", "utf16", "UTF-16 units"),
    "bytes": ("unit", "bytes", "UTF-8 bytes"),
    "filebytes": ("unit", "filebytes", "bytes in the text file's encoding"),
    "source": ("unit", "source", "characters of the raw XML file"),
    "crlf1": ("line_end", 1, "CRLF as one character"),
    "crlf2": ("line_end", 2, "each line end as two characters (CRLF)"),
    "bom": ("counts_mark", True, "the byte-order mark"),
    "nobom": ("counts_mark", False, "no byte-order mark"),
    "from0": ("base", 0, "from 0"),
    "from1": ("base", 1, "from 1"),
    "exclusive": ("inclusive", False, "with the end excluded"),
    "inclusive": ("inclusive", True, "with the end included"),
    "nfc": ("form", "NFC", "in normal form NFC"),
    "nfd": ("form", "NFD", "in normal form NFD"),
}
