"""How the TEI that we write is marked, for its writers and its reader."""

VERSION = 1
STAND_OFF_MARK = "standoff-"
"""With the version after it, the `subtype` of our `standOff`."""
CORPUS_TYPE = "standoff"
"""The `type` of a `teiCorpus` that only holds our documents together."""
PLAIN_TYPE = "plain"
"""The `type` of a `text` whose elements are all scaffolding around a plain text."""
DOCUMENT_TYPE = "document"
"""The `type` of the `fs` that holds a document's id and metadata."""
TXM_NAMESPACE = "http://textometrie.org/1.0"


def is_ours(subtype: str | None) -> bool:
    return (subtype or "").startswith(STAND_OFF_MARK)
