"""JSON Lines and JSON: our neutral form, and what Prodigy, doccano and spaCy write.

records      the JSON values of a file
documents    a record as a document
annotations  the spans and links of a record
writer       our neutral form
"""

import re

from standoff.formats.contract import Format
from standoff.formats.jsonl.documents import read
from standoff.formats.jsonl.writer import write
from standoff.inputs.source import TEXT_SUFFIXES, Source

_KNOWN_KEY = re.compile(r'"(text|data|start|start_offset|entities|standoff_version)"\s*:')
_OBJECT_LINE = re.compile(r'^\{ ?"\w+" ?:', re.MULTILINE)


def detect(source: Source) -> bool:
    if source.suffix in (".jsonl", ".ndjson", ".jsonlines", ".jl"):
        return True
    if source.suffix in (*TEXT_SUFFIXES, ".csv", ".tsv") or source.root:
        return False
    head = source.head.strip()
    if head in ("{", "["):  # all that has come through a pipe so far
        return True
    if source.suffix == ".json":
        return not head or bool(_KNOWN_KEY.search(head))
    looks_like_json = head.startswith(("{", "[")) or bool(_OBJECT_LINE.search(head, 0, 1000))
    return looks_like_json and bool(_KNOWN_KEY.search(head))


FORMAT = Format(
    detect=detect,
    read=read,
    has_records=True,
    write=write,
    suffix=".jsonl",
    concatenates=True,
)
