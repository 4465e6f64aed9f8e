"""The formats by name, and which of them a file is."""

from collections.abc import Iterator
from typing import Any

from standoff.inputs.source import Source
from standoff.plugins import Registry
from standoff.problems import StandoffError, warn

# In the order in which they are asked. The last two take what no other format does.
FORMATS = Registry(
    "standoff.formats",
    "format",
    {
        "xces": "standoff.formats.xces",
        "graf": "standoff.formats.graf",
        "tei": "standoff.formats.tei",
        "glozz": "standoff.formats.glozz",
        "gate": "standoff.formats.gate",
        "brat": "standoff.formats.brat",
        "conllu": "standoff.formats.conllu",
        "jsonl": "standoff.formats.jsonl",
        "smaf": "standoff.formats.delphin.smaf",
        "pic": "standoff.formats.delphin.pic",
        "yy": "standoff.formats.delphin.yy",
        "csv": "standoff.formats.csv",
        "xml": "standoff.formats.xml",
        "text": "standoff.formats.text",
    },
)
BARE = ("xml", "text")
_LIKELIEST = {".ann": "brat", ".a1": "brat", ".a2": "brat", ".aa": "glozz", ".hdr": "graf"}


def detect(source: Source) -> str | None:
    """A `.txt` file is a text, whatever it holds."""
    if source.suffix == ".txt":
        return "text"
    return next((name for name, format_ in _asked(source) if format_.detect(source)), None)


def _asked(source: Source) -> Iterator[tuple[str, Any]]:
    # Asking a format imports it, so the one that the name suggests goes first.
    likeliest = _LIKELIEST.get(source.suffix, source.suffix[1:])
    names = sorted(FORMATS.built_in, key=lambda name: name != likeliest)
    yield from _detectors([name for name in names if name not in BARE])
    yield from _detectors(sorted(FORMATS.plug_ins))
    yield from _detectors(list(BARE))


def _detectors(names: list[str]) -> Iterator[tuple[str, Any]]:
    for name in names:
        try:
            format_ = FORMATS[name]
        except StandoffError as error:
            warn(error.message, kind="plug-in")
            continue
        if hasattr(format_, "detect"):
            yield name, format_


def names_with(member: str) -> list[str]:
    """The formats that can "read" or "write"."""
    return [name for name in FORMATS.names() if hasattr(FORMATS[name], member)]
