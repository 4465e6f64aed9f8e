"""Hands PyDelphin one token at a time, since it skips what it cannot read and tells no lines."""

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from standoff.inputs.source import Source
from standoff.problems import needing_extra, shortened

if TYPE_CHECKING:
    from delphin.tokens import YYToken

_STRING = re.compile(r'"((?:[^"\\\n]|\\.)*+)"')
_TOKEN = re.compile(rf'\((?:[^()"\\]|{_STRING.pattern})*+\)')
_WHOLE_WEIGHT = re.compile(r'("\s+-?[0-9]++)(?=\s*+[")])')
_MOST_DIGITS = 16  # PyDelphin's pattern takes time that doubles with each digit in a list of paths


def quoted(text: str) -> str:
    """`text` as it stands between the quotation marks."""
    return text.replace("\\", "\\\\").replace('"', '\\"')


def tokens_of(source: Source) -> Iterator[tuple[int, "YYToken"]]:
    """Each token with its line. What is no token is a warning."""
    text = "\n".join(line for _, line in source.lines())
    at, line = 0, 1
    for match in [*_TOKEN.finditer(text), None]:
        gap = text[at : match.start() if match else None]
        if stray := gap.strip():
            _skipped(stray, source, line + gap.count("\n", 0, gap.index(stray[0])))
        line += gap.count("\n")
        if match:
            if token := _parsed(match[0]):
                yield line, token
            else:
                _skipped(match[0], source, line)
            at, line = match.end(), line + match[0].count("\n")


def _skipped(text: str, source: Source, line: int) -> None:
    source.warn(f"{shortened(text)} is no YY token; skipped", line, kind="malformed")


def _parsed(text: str) -> "YYToken | None":
    with needing_extra("delphin", "YY"):
        from delphin.tokens import YYTokenLattice

    # PyDelphin undoes no escapes and splits tags at spaces, so it gets each string as a number.
    strings: list[str] = []

    def numbered(string: re.Match[str]) -> str:
        strings.append(re.sub(r'\\(["\\])', r"\1", string[1]))
        return f'"{len(strings) - 1}"'

    bare = _WHOLE_WEIGHT.sub(r"\1.0", _STRING.sub(numbered, text))
    paths = [each for each in bare.partition('"')[0].split(",")[3:] if ":" not in each]
    if sum(len(number) - 1 for each in paths for number in each.split()) > _MOST_DIGITS:
        return None
    try:
        (token,) = YYTokenLattice.from_string(bare).tokens
        spelt: YYToken = token._replace(
            form=strings[int(token.form)],
            surface=token.surface and strings[int(token.surface)],
            lrules=[strings[int(rule)] for rule in token.lrules],
            pos=[(strings[int(tag)], weight) for tag, weight in token.pos],
        )
    except ValueError:
        return None
    return spelt
