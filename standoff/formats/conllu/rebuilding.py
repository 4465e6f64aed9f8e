"""Makes a text from the sentences, one a line, and gives each token its place in it."""

import re

from standoff.formats.conllu.sentences import ParsedSentence, Row
from standoff.inputs.source import Source
from standoff.problems import note, shortened

_SPACE = re.compile(r"\s*")
_ESCAPE = re.compile(r"\\(u[0-9A-Ca-c][0-9A-Fa-f]{3}|.)")
_ESCAPED = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|"}


def rebuild(sentences: list[ParsedSentence], source: Source) -> str:
    parts = []
    at = 0
    spaces_after: str | None = ""  # the sentence before; None if the file does not say
    for sentence in sentences:
        tokens = sentence.tokens
        if spaces_after is not None:
            gap = spaces_after
        elif sentence.starts("newpar"):
            gap = "\n\n"
        else:
            gap = "\n"
        if tokens:
            gap += _spaces(tokens[0], "SpacesBefore") or ""
        text = _rebuild_sentence(sentence, at + len(gap), source)
        parts += [gap, text]
        at += len(gap) + len(text)
        spaces_after = _spaces(tokens[-1], "SpacesAfter") if tokens else None
    parts.append(spaces_after or "")
    return "".join(parts)


def _rebuild_sentence(sentence: ParsedSentence, offset: int, source: Source) -> str:
    """The text of a sentence that starts at `offset`: its `# text`, if the forms fit that."""
    tokens = sentence.tokens
    stated = sentence.comments.get("text")
    if isinstance(stated, str) and _place_in(stated, tokens, offset):
        return stated
    text = _join_forms(tokens, offset)
    if stated:
        message = f"the forms are not the '# text'; the text is {shortened(text)}"
        note(message, source.name, sentence.line, kind="rebuilt-text")
    return text


def _place_in(text: str, tokens: list[Row], offset: int) -> bool:
    """Place the tokens, and say whether their forms, with any white space between, are the text."""
    at = 0
    for token in tokens:
        if space := _SPACE.match(text, at):
            at = space.end()
        if not text.startswith(token.form, at):
            return False
        token.start = offset + at
        at += len(token.form)
        token.end = offset + at
    return at == len(text)


def _join_forms(tokens: list[Row], at: int) -> str:
    """Make a text from the forms, and place the tokens in it."""
    parts = []
    for token in tokens:
        gap = _spaces(token, "SpacesAfter")
        if gap is None:
            gap = "" if token.misc("SpaceAfter") == "No" else " "
        token.start = at
        token.end = at + len(token.form)
        at = token.end + len(gap)
        parts += [token.form, gap]
    return "".join(parts[:-1])


def _spaces(token: Row, name: str) -> str | None:
    """UDPipe keeps the white space that is more than one space, with escapes."""
    value = token.misc(name)
    return _ESCAPE.sub(_unescape, value) if value else None


def _unescape(match: re.Match[str]) -> str:
    code = match[1]
    if len(code) > 1:  # u00A0
        return chr(int(code[1:], 16))
    return _ESCAPED.get(code, code)
