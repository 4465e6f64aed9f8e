"""CoNLL-U from any token layer. Sentences that were read from CoNLL-U come out as they went in.

sentences  groups the tokens into the sentences that are written
rows       the lines of a sentence: its comments, and the ten columns of each token
"""

from collections import Counter
from itertools import pairwise
from typing import TextIO

from standoff.handlers.collector import Collector
from standoff.handlers.conllu.rows import ROOT, ColumnMapping, Head, comment_line
from standoff.handlers.conllu.sentences import OutputSentence, find_sentences
from standoff.handlers.tokens import end_of, form_of, token_layer
from standoff.model import Extent, Features
from standoff.model.events import Linked, Start
from standoff.model.vocabulary import conllu as ud
from standoff.model.vocabulary.features import DEPENDENCY_ROLES, ENHANCED, ROLES
from standoff.model.xmltext import flattened, local_name
from standoff.problems import counted, warn

__all__ = ["ConlluHandler"]

_TEI_DEPENDENCY_ROLES = ("head", "argument")


class ConlluHandler(Collector):
    suffix = ".conllu"

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self._written: set[Start] = set()
        self._written_links: set[str] = set()
        self._arcs: dict[str, Linked] = {}  # the basic dependencies, by their dependents' ids
        self._paragraphs: list[Start] = []  # those still to come, the next one last

    def endDocument(self) -> None:
        layer, token_types = token_layer(self.outline)
        sentences = find_sentences(self.spans, layer, token_types, self.outline.text)
        from_elsewhere = [sentence for sentence in sentences if not sentence.rows]
        columns = ColumnMapping(token for each in from_elsewhere for token in each.tokens)
        self._paragraphs = [
            each for each in reversed(self.spans) if local_name(each.span.type) == "p"
        ]
        self._arcs = _basic_dependencies(self.links)
        for number, sentence in enumerate(sentences, 1):
            self._write_sentence(sentence, number, columns)
        self._report_annotations_left_out(sentences)
        self._report_text_left_out(sentences)
        self._report_metadata_left_out()

    def _write_sentence(
        self, sentence: OutputSentence, number: int, columns: ColumnMapping
    ) -> None:
        if sentence.rows:
            comments = self._own_comments(sentence, number)
            rows = sentence.rows
        else:
            forms = [form_of(token, self.outline.text) for token in sentence.tokens]
            spaces = _spaces_after(sentence.tokens)
            comments = self._new_comments(sentence, number, _sentence_text(forms, spaces))
            words = zip(sentence.tokens, forms, spaces, self._heads(sentence), strict=True)
            rows = [
                columns.row(token, number=place, form=form, has_space=has_space, head=head)
                for place, (token, form, has_space, head) in enumerate(words, 1)
            ]
        lines = [comment_line(name, value) for name, value in flattened(comments)]
        self.out.write("\n".join([*lines, *rows]) + "\n\n")
        self._written.update(sentence.tokens)
        if sentence.element:
            self._written.add(sentence.element)

    def _own_comments(self, sentence: OutputSentence, number: int) -> Features:
        """The comments of a sentence that was read from CoNLL-U."""
        comments = sentence.element.span.features if sentence.element else {}
        if ud.starts("newpar", comments):
            self._enter_paragraph(sentence)
        shares_file = bool(self.outline.id_prefix)
        if number == 1 and shares_file and not ud.starts("newdoc", comments):
            return {"newdoc id": self.outline.id, **comments}
        return comments

    def _new_comments(self, sentence: OutputSentence, number: int, text: str) -> Features:
        """The comments of any other sentence, which end with the features of its span."""
        comments: Features = {}
        if number == 1:
            comments["newdoc id"] = self.outline.id
        if self._enter_paragraph(sentence):
            comments["newpar"] = ""
        comments["sent_id"] = f"{'_'.join(self.outline.id.split())}-{number}"
        comments["text"] = text
        if sentence.element and sentence.element not in self._written:
            comments |= sentence.element.span.features
            comments["text"] = text  # it must agree with the rows, whatever a feature says
        return comments

    def _heads(self, sentence: OutputSentence) -> list[Head | None]:
        numbers = {token.id: number for number, token in enumerate(sentence.tokens, 1)}
        if sentence.element:
            # TEI treebanks make the sentence the head of its root.
            numbers.setdefault(sentence.element.id, ROOT.number)
        heads = [self._head_of(token, numbers) for token in sentence.tokens]
        # If just one word of several has no head, it is the root.
        if len(heads) > 1 and heads.count(None) == 1 and ROOT not in heads:
            heads[heads.index(None)] = ROOT
        return heads

    def _head_of(self, token: Start, numbers: dict[str | None, int]) -> Head | None:
        """None unless the token's head is another of those that `numbers` has, by their ids."""
        arc = self._arcs.get(token.id or "")
        if arc is None:
            return None
        head_id, _ = arc.targets
        if head_id not in numbers or head_id == token.id:
            return None
        self._written_links.add(arc.id)
        return Head(numbers[head_id], _relation(arc))

    def _enter_paragraph(self, sentence: OutputSentence) -> bool:
        """Move on to a sentence, and tell whether it is the first of a paragraph."""
        start = sentence.tokens[0].start
        entered = None
        while self._paragraphs and self._paragraphs[-1].start <= start:
            paragraph = self._paragraphs.pop()
            if end_of(paragraph) > start:
                entered = paragraph
        if entered:
            self._written.add(entered)
        return entered is not None

    def _report_annotations_left_out(self, sentences: list[OutputSentence]) -> None:
        # Rows that were read from CoNLL-U have their dependencies and entities in their columns.
        own_tokens: list[Start] = []
        for sentence in sentences:
            if sentence.rows:
                own_tokens += sentence.tokens
        types_in_rows = _entity_types(own_tokens)
        spans = self._count_spans_left_out(types_in_rows)
        links = self._count_links_left_out(types_in_rows, {token.id for token in own_tokens})
        for layer, file in self.outline.files.items():
            lost = []
            if spans[layer]:
                lost.append(counted(spans[layer], "span"))
            if links[layer]:
                lost.append(counted(links[layer], "link"))
            if lost:
                message = f"-t conllu: {' and '.join(lost)} of layer {layer} left out"
                warn(message, file, kind="loss")

    def _count_spans_left_out(self, types_in_rows: set[str]) -> Counter[str]:
        return Counter(
            element.layer
            for element in self.spans
            if element not in self._written and element.span.type not in types_in_rows
        )

    def _count_links_left_out(
        self, types_in_rows: set[str], own_token_ids: set[str | None]
    ) -> Counter[str]:
        counts: Counter[str] = Counter()
        for linked in self.links:
            if linked.id in self._written_links or linked.link.type in types_in_rows:
                continue
            if _is_dependency(linked) and _dependent_id(linked) in own_token_ids:
                continue
            counts[linked.layer] += 1
        return counts

    def _report_metadata_left_out(self) -> None:
        if count := len(self.outline.metadata):
            message = f"-t conllu: {counted(count, 'item')} of metadata left out"
            warn(message, self.outline.text_file, kind="loss")

    def _report_text_left_out(self, sentences: list[OutputSentence]) -> None:
        text = self.outline.text
        extents: list[Extent] = []
        for sentence in sentences:
            for token in sentence.tokens:
                extents += token.extents
        count = 0
        covered_until = 0
        for start, end in [*sorted(extents), (len(text), len(text))]:
            count += len("".join(text[covered_until:start].split()))
            covered_until = max(covered_until, end)
        if count:
            message = f"-t conllu: {counted(count, 'character')} outside the tokens left out"
            warn(message, self.outline.text_file, kind="loss")


def _spaces_after(tokens: list[Start]) -> list[bool]:
    """For each token, whether something parts it from the next. The last is taken to be parted."""
    spaces = [end_of(token) != following.start for token, following in pairwise(tokens)]
    return [*spaces, True]


def _sentence_text(forms: list[str], spaces: list[bool]) -> str:
    words = zip(forms, spaces, strict=True)
    return "".join(f"{form} " if has_space else form for form, has_space in words)


def _entity_types(tokens: list[Start]) -> set[str]:
    """The types of the annotations that the reader made from these tokens' MISC."""
    if any("Entity=" in token.span.features.get("misc", "") for token in tokens):
        return {ud.MENTION, ud.CHAIN}
    return set()


def _basic_dependencies(links: list[Linked]) -> dict[str, Linked]:
    """By the id of the dependent, its first dependency that is not of the enhanced graph."""
    arcs: dict[str, Linked] = {}
    for linked in links:
        if _is_dependency(linked) and ENHANCED not in linked.link.features:
            arcs.setdefault(_dependent_id(linked), linked)
    return arcs


def _is_dependency(linked: Linked) -> bool:
    roles = linked.link.features.get(ROLES)
    has_roles = roles in (list(DEPENDENCY_ROLES), list(_TEI_DEPENDENCY_ROLES))
    return has_roles and len(linked.targets) == 2


def _dependent_id(arc: Linked) -> str:
    _, dependent_id = arc.targets
    return dependent_id


def _relation(arc: Linked) -> str:
    """A dependency's type. TEI treebanks have `nmod:poss` as `ana="ud-syn:nmod_poss"` instead."""
    _, _, name = str(arc.link.features.get("ana", "")).rpartition(":")
    return name.lstrip("#").replace("_", ":") or arc.link.type
