"""Makes a text from the sentences, one a line, and gives each token its place in it."""

import re

from standoff.formats.conllu.sentences import Row, Sentence
from standoff.inputs.source import Source
from standoff.problems import note, shortened

_SPACE = re.compile(r"\s*")
_ESCAPE = re.compile(r"\\(u[0-9A-Ca-c][0-9A-Fa-f]{3}|.)")
_ESCAPED = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|"}


def rebuild(sentences: list[Sentence], source: Source) -> str:
    parts, at = list[str](), 0
    after: str | None = ""
    for sentence in sentences:
        tokens = sentence.tokens
        if after is None:
            after = "\n\n" if sentence.starts("newpar") else "\n"
        before = after + (_spaces(tokens[0], "SpacesBefore") or "" if tokens else "")
        at += len(before)
        stated = sentence.comments.get("text")
        if isinstance(stated, str) and _place_in(stated, tokens, at):
            text = stated
        else:
            text = _from_forms(tokens, at)
            if stated:
                message = f"the forms are not the '# text'; the text is {shortened(text)}"
                note(message, source.name, sentence.line, kind="rebuilt-text")
        parts += before, text
        at += len(text)
        after = _spaces(tokens[-1], "SpacesAfter") if tokens else None
    return "".join([*parts, after or ""])


def _place_in(text: str, tokens: list[Row], offset: int) -> bool:
    """Whether the forms, with any white space between them, are this text."""
    at = 0
    for token in tokens:
        at = space.end() if (space := _SPACE.match(text, at)) else at
        if not text.startswith(token.form, at):
            return False
        token.start, token.end = offset + at, offset + (at := at + len(token.form))
    return at == len(text)


def _from_forms(tokens: list[Row], at: int) -> str:
    parts = list[str]()
    for token in tokens:
        after = _spaces(token, "SpacesAfter") or " " * (token.misc("SpaceAfter") != "No")
        token.start, token.end = at, at + len(token.form)
        at = token.end + len(after)
        parts += token.form, after
    return "".join(parts[:-1])


def _spaces(token: Row, name: str) -> str | None:
    """UDPipe keeps the white space that is more than one space, with escapes."""

    def unescaped(match: re.Match[str]) -> str:
        code = match[1]
        return chr(int(code[1:], 16)) if len(code) > 1 else _ESCAPED.get(code, code)

    value = token.misc(name)
    return _ESCAPE.sub(unescaped, value) if value else None
