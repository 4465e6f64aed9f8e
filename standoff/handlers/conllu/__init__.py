"""CoNLL-U from any token layer. Sentences that were read from CoNLL-U come out as they went in."""

from collections import Counter
from itertools import pairwise
from typing import TextIO

from standoff.handlers.collector import Collector
from standoff.handlers.conllu.rows import Columns, Head, comment
from standoff.handlers.conllu.sentences import Sentence, end_of, form, sentences
from standoff.handlers.tokens import token_layer
from standoff.model import Features
from standoff.model.events import Linked, Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.xmltext import flattened, local_name
from standoff.problems import counted, warn

__all__ = ["ConlluHandler"]


class ConlluHandler(Collector):
    suffix = ".conllu"

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self._written: set[Start] = set()
        self._written_links: set[str] = set()
        self._arcs: dict[str, Linked] = {}  # by their dependents
        self._paragraphs: list[Start] = []  # those still to come, the next one last

    def endDocument(self) -> None:
        found = sentences(self.spans, *token_layer(self.outline), self.outline.text)
        columns = Columns(token for each in found if not each.rows for token in each.tokens)
        self._paragraphs = [s for s in reversed(self.spans) if local_name(s.span.type) == "p"]
        for each in filter(_is_dependency, self.links):
            if "enhanced" not in each.link.features:
                self._arcs.setdefault(each.targets[1], each)
        for number, sentence in enumerate(found, 1):
            if sentence.rows:
                comments, rows = self._own_comments(sentence, number), sentence.rows
            else:
                comments, rows = self._made_up(sentence, number, columns)
            lines = [*(comment(*pair) for pair in flattened(comments)), *rows]
            self.out.write("\n".join(lines) + "\n\n")
            self._written.update(sentence.tokens, [sentence.span] if sentence.span else [])
        self._report_annotations_left_out(found)
        self._report_text_left_out(found)

    def _own_comments(self, sentence: Sentence, number: int) -> Features:
        comments = sentence.span.span.features if sentence.span else {}
        if ud.starts("newpar", comments):
            self._starts_paragraph(sentence)
        shares_file = bool(self.outline.id_prefix)
        if number == 1 and shares_file and not ud.starts("newdoc", comments):
            return {"newdoc id": self.outline.id, **comments}
        return comments

    def _made_up(
        self, sentence: Sentence, number: int, columns: Columns
    ) -> tuple[Features, list[str]]:
        tokens = sentence.tokens
        forms = [form(token, self.outline.text) for token in tokens]
        spaces = [end_of(token) != following.start for token, following in pairwise(tokens)]
        spaces.append(True)
        comments: Features = {"newdoc id": self.outline.id} if number == 1 else {}
        if self._starts_paragraph(sentence):
            comments["newpar"] = ""
        comments |= {"sent_id": f"{'_'.join(self.outline.id.split())}-{number}", "text": ""}
        if sentence.span and sentence.span not in self._written:
            comments |= sentence.span.span.features
        comments["text"] = "".join(f + " " * s for f, s in zip(forms, spaces, strict=True))
        words = zip(tokens, forms, spaces, self._heads(sentence), strict=True)
        return comments, [columns.row(place, *word) for place, word in enumerate(words, 1)]

    def _heads(self, sentence: Sentence) -> list[Head]:
        tokens = sentence.tokens
        # TEI treebanks make the sentence the head of its root.
        numbers = {each.id: n for n, each in enumerate([sentence.span, *tokens]) if each}
        heads: list[Head] = []
        for token in tokens:
            arc = self._arcs.get(token.id or "")
            if arc and arc.targets[0] in numbers and arc.targets[0] != token.id:
                heads.append((numbers[arc.targets[0]], _relation(arc)))
                self._written_links.add(arc.id)
            else:
                heads.append(None)
        if len(tokens) > 1 and heads.count(None) == 1 and (0, "root") not in heads:
            heads[heads.index(None)] = 0, "root"
        return heads

    def _starts_paragraph(self, sentence: Sentence) -> bool:
        found, start = None, sentence.tokens[0].start
        while self._paragraphs and self._paragraphs[-1].start <= start:
            paragraph = self._paragraphs.pop()
            found = paragraph if end_of(paragraph) > start else found
        if found:
            self._written.add(found)
        return found is not None

    def _report_annotations_left_out(self, found: list[Sentence]) -> None:
        """Rows from CoNLL-U have their dependencies and their entities in their columns."""
        own = [token for sentence in found if sentence.rows for token in sentence.tokens]
        own_ids = {token.id for token in own}
        has_entities = any("Entity=" in token.span.features.get("misc", "") for token in own)
        held = (ud.MENTION, ud.CHAIN) if has_entities else ()
        spans = Counter(
            s.layer for s in self.spans if s not in self._written and s.span.type not in held
        )
        links = Counter(
            each.layer
            for each in self.links
            if each.id not in self._written_links
            and each.link.type not in held
            and not (_is_dependency(each) and each.targets[1] in own_ids)
        )
        for layer, file in self.outline.files.items():
            counts = ((spans[layer], "span"), (links[layer], "link"))
            if lost := " and ".join(counted(*count) for count in counts if count[0]):
                warn(f"-t conllu: {lost} of layer {layer} left out", file, kind="loss")

    def _report_text_left_out(self, found: list[Sentence]) -> None:
        text, at, count = self.outline.text, 0, 0
        extents = (extent for each in found for token in each.tokens for extent in token.extents)
        for start, end in [*sorted(extents), (len(text), len(text))]:
            count += len("".join(text[at:start].split()))
            at = max(at, end)
        if count:
            message = f"-t conllu: {counted(count, 'character')} outside the tokens left out"
            warn(message, self.outline.text_file, kind="loss")


def _is_dependency(linked: Linked) -> bool:
    roles = linked.link.features.get("roles")
    return len(linked.targets) == 2 and roles in (list(ud.ROLES), ["head", "argument"])


def _relation(arc: Linked) -> str:
    """TEI treebanks have `nmod:poss` as `ana="ud-syn:nmod_poss"`."""
    ana = str(arc.link.features.get("ana", ""))
    return ana.split(":")[-1].lstrip("#").replace("_", ":") or arc.link.type
