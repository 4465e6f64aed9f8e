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


def escape_string(text: str) -> str:
    """`text` as it stands between the quotation marks."""
    return text.replace("\\", "\\\\").replace('"', '\\"')


def tokens_of(source: Source) -> Iterator[tuple[int, "YYToken"]]:
    """Each token with its line. What is no token is a warning."""
    text = "\n".join(line for _, line in source.lines())
    at = 0
    line = 1
    for match in _TOKEN.finditer(text):
        gap = text[at : match.start()]
        _check_gap(gap, source, line)
        line += gap.count("\n")
        if token := _parse_token(match[0]):
            yield line, token
        else:
            _report_skipped(match[0], source, line)
        line += match[0].count("\n")
        at = match.end()
    _check_gap(text[at:], source, line)


def _check_gap(gap: str, source: Source, line: int) -> None:
    """Only white space may stand between tokens. The gap begins on `line`."""
    if stray := gap.strip():
        line += gap.count("\n", 0, gap.index(stray))
        _report_skipped(stray, source, line)


def _report_skipped(text: str, source: Source, line: int) -> None:
    source.warn(f"{shortened(text)} is no YY token; skipped", line, kind="malformed")


def _parse_token(text: str) -> "YYToken | None":
    with needing_extra("delphin", "YY"):
        from delphin.tokens import YYTokenLattice

    # PyDelphin undoes no escapes and splits tags at spaces, so it gets each string as a number.
    strings: list[str] = []

    def replace_by_number(string: re.Match[str]) -> str:
        strings.append(re.sub(r'\\(["\\])', r"\1", string[1]))
        return f'"{len(strings) - 1}"'

    bare = _STRING.sub(replace_by_number, text)
    bare = _WHOLE_WEIGHT.sub(r"\1.0", bare)  # it takes no weight without a decimal point
    if _further_digits_in_paths(bare) > _MOST_DIGITS:
        return None
    try:
        (token,) = YYTokenLattice.from_string(bare).tokens
        spelt: YYToken = token._replace(
            form=strings[int(token.form)],
            surface=strings[int(token.surface)] if token.surface else None,
            lrules=[strings[int(rule)] for rule in token.lrules],
            pos=[(strings[int(tag)], weight) for tag, weight in token.pos],
        )
    except ValueError:
        return None
    return spelt


def _further_digits_in_paths(token: str) -> int:
    """How many digits the numbers of a token's paths have, beyond the first of each."""
    before_form, _, _ = token.partition('"')
    count = 0
    for field in before_form.split(",")[3:]:  # after the id and the two nodes
        is_offsets = ":" in field
        if not is_offsets:
            count += sum(len(number) - 1 for number in field.split())
    return count
