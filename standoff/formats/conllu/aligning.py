"""Finds the tokens in a given text, which may spell them otherwise, lack some, or hold more.

Both sides are compared without white space and in a plain spelling. Whole sentences are looked for
first, so that a fault stays between the two nearest sentences that were found.
"""

import unicodedata
from array import array
from functools import lru_cache

from standoff.formats.conllu.sentences import Row, Sentence
from standoff.inputs.primary import Primary
from standoff.inputs.source import Source
from standoff.offsets.fit import cuts_word
from standoff.problems import counted, note, shortened

_TELLING = 20  # characters: a shorter run of tokens may be found in the wrong place
_NEAR = 2000
_SLACK = 12  # how much longer the text may be than the tokens that were not found in it
_FAR_PASSES = 50  # over the whole text, for all searches together
_PLAIN = str.maketrans("“”„‟«»‘’‚‛`–—‐−", '""""""\'\'\'\'\'----', "\ufeff\xad\u200b")
_TREEBANK = {"``": '"', "''": '"', "-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]"}
_TREEBANK |= {"-LCB-": "{", "-RCB-": "}"}


def align(sentences: list[Sentence], primary: Primary, source: Source) -> None:
    """Give each token its extent. One that is not found is empty, where the one before it ends."""
    search = _Search(primary.text)
    for sentence in sentences:
        search.add(sentence.tokens)
    search.finish()

    tokens = [token for sentence in sentences for token in sentence.tokens]
    missing = [token for token in tokens if token not in search.found]
    name = primary.file or "the text"
    if 2 * len(missing) > len(tokens):
        message = f"{len(missing):,} of its {counted(len(tokens), 'token')} are not in {name}"
        raise source.error(message, missing[0].line)
    at = 0
    for token in tokens:
        if token not in search.found:
            token.start = token.end = at
            message = f"token {token.ord}, {shortened(token.form)}, is not found in {name}"
            source.warn(f"{message}; it is left empty at offset {at}", token.line, kind="unaligned")
        at = token.end
    if uncovered := search.uncovered:
        message = f"its tokens leave out {counted(uncovered, 'character')} of {name}"
        note(message, source.name, kind="untokenised")


@lru_cache(maxsize=8192)
def _plain(char: str) -> str:
    return "".join(unicodedata.normalize("NFKD", char.casefold()).translate(_PLAIN).split())


def _plain_form(form: str) -> str:
    return "".join(map(_plain, form))


class _Search:
    def __init__(self, text: str) -> None:
        self.found: set[Row] = set()
        self._original = text
        self._text = _plain_form(text)
        self._offsets = array("q", (at for at, char in enumerate(text) for _ in _plain(char)))
        self.uncovered = len(self._text)
        self._at = 0
        self._waiting: list[Row] = []
        self._budget = _FAR_PASSES * len(self._text)

    def add(self, tokens: list[Row]) -> None:
        forms = [_plain_form(token.form) for token in tokens]
        whole = "".join(forms)
        if not self._waiting and self._text.startswith(whole, self._at):
            start = self._at
        else:
            start = self._find(whole, len(self._text))
        if start < 0:
            self._waiting += tokens
            return
        self._place_waiting(start)
        self._at = start
        for token, form in zip(tokens, forms, strict=True):
            self._place(token, form, self._at)

    def finish(self) -> None:
        self._place_waiting(len(self._text))

    def _find(self, run: str, limit: int) -> int:
        """Searches far ahead are rationed, or the wrong text would take quadratic time."""
        if len(run) < _TELLING:
            return -1
        end = limit if self._budget > 0 else min(limit, self._at + _NEAR + len(run))
        start = self._text.find(run, self._at, end)
        self._budget -= (end if start < 0 else start) - self._at
        return start

    def _place_waiting(self, limit: int) -> None:
        """A token at a time, in the text up to `limit`."""
        tokens, self._waiting = self._waiting, []
        forms = [_plain_form(token.form) for token in tokens]
        missed = 0
        for number, token in enumerate(tokens):
            form, following = forms[number], forms[number + 1 : number + 8]
            if token.form in _TREEBANK and not self._text.startswith(form, self._at):
                form = _TREEBANK[token.form]
            start = self._start_of(form, following, missed, limit)
            if start < 0 or self._is_later_twin(start, form, following):
                missed += len(form)
            else:
                self._place(token, form, start)
                missed = 0

    def _start_of(self, form: str, following: list[str], missed: int, limit: int) -> int:
        text, at = self._text, self._at
        is_next = text.startswith(form, at, limit)
        if is_next and text.startswith("".join(following[:1]), at + len(form)) and not missed:
            return at
        near = min(limit, at + _NEAR)
        start = text.find(form + "".join(following[:2]), at, near) if len(following) > 1 else -1
        if start >= 0 and (not is_next or start - at < _TELLING):
            return start
        if is_next and not missed:
            return at
        end, start = min(near, at + missed + len(form) + _SLACK), at - 1
        while form and (start := text.find(form, start + 1, end)) >= 0:
            if not any(cuts_word(self._original, edge) for edge in self._extent(start, form)):
                return start
        return self._find(form + "".join(following), limit)

    def _is_later_twin(self, start: int, form: str, following: list[str]) -> bool:
        """Whether the tokens that follow stand before this place, and not after it."""
        if start == self._at or self._text.startswith("".join(following[:4]), start + len(form)):
            return False
        skipped = self._text[self._at : min(start, self._at + _NEAR)]
        return any(len(each) > 1 and each in skipped for each in following[:2])

    def _extent(self, start: int, form: str) -> tuple[int, int]:
        return self._offsets[start], self._offsets[start + len(form) - 1] + 1

    def _place(self, token: Row, form: str, start: int) -> None:
        if form:
            token.start, token.end = self._extent(start, form)
        else:  # white space, or what cannot be seen
            token.start = token.end = self._offsets[start - 1] + 1 if start else 0
        self.found.add(token)
        self.uncovered -= len(form)
        self._at = start + len(form)
