"""Limits on input, well above what real corpora bring. `docs/offsets.md` lists them."""

from standoff.problems import StandoffError

MIB = 2**20

WHOLE_FILE = 1024 * MIB
"""Characters in a text, in one line, or in any other file that has to be held whole."""
GZIP_RATIO = 200
GZIP_FREE = 32 * MIB
"""A gzip file may unpack to GZIP_RATIO times its size, or to GZIP_FREE bytes if that is more."""
XML_DEPTH = 1000
FEATURE_DEPTH = 100


def check_feature_depth(depth: int, file: str | None = None, line: int | None = None) -> None:
    if depth > FEATURE_DEPTH:
        raise StandoffError(f"has features nested past the limit of {FEATURE_DEPTH}", file, line)
