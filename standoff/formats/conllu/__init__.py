"""CoNLL-U, with CorefUD's entities. It has no offsets: the text is rebuilt, or searched.

`standoff.ud` says what its sentences and words become. The handler of the same name writes it.
"""

import re
from collections.abc import Iterable, Iterator
from functools import partial

from more_itertools import split_before

from standoff.formats._shared.names import layer_name
from standoff.formats.conllu.aligning import align
from standoff.formats.conllu.annotations import annotations, place_words
from standoff.formats.conllu.entities import entities, has_entities
from standoff.formats.conllu.rebuilding import rebuild
from standoff.formats.conllu.sentences import Sentence, read_sentences
from standoff.formats.contract import Draft, Format, LayerDraft
from standoff.inputs.primary import Primary, plain_primary, text_beside
from standoff.inputs.source import Source
from standoff.problems import StandoffError

_START = re.compile(r"\s*(#[^\n]*\n\s*)*+(1|1-\d+|0\.1)(\t[^\t\n]*){9}")
_USUAL_COMMENT = re.compile(r"# (newdoc|newpar|sent_id =|global\.columns = ID FORM)")


def detect(source: Source) -> bool:
    if source.suffix in (".conllu", ".conllup", ".cupt"):
        return True
    # A pipe may not have brought more than a comment so far.
    is_piped = not source.suffix and _USUAL_COMMENT.match(source.head)
    return bool(is_piped or _START.match(source.head))


def read(source: Source) -> Iterator[Draft]:
    documents: Iterable[list[Sentence]] = split_before(
        read_sentences(source), lambda sentence: sentence.starts("newdoc")
    )
    is_given = source.primary is not None
    if not is_given and (beside := text_beside(source)) and beside.suffix == ".txt":
        source = source.with_primary(plain_primary(beside))
    if primary := source.primary:
        documents = list(documents)
        # Texts that have no files are told apart by the loader, which knows their ids.
        if primary.source or len(documents) == 1:
            try:
                yield _over(primary, documents, source)
                return
            except StandoffError as error:
                if is_given:
                    raise
                source.warn(f"{error.message}; the text is rebuilt", kind="other-text")
    for number, sentences in enumerate(documents, 1):
        id_ = _id_of(sentences) or (f"{source.stem}-{number}" if number > 1 else source.stem)
        yield _draft(id_, Primary(rebuild(sentences, source)), sentences, "conllu", source)


def _over(primary: Primary, documents: list[list[Sentence]], source: Source) -> Draft:
    """The text is that of the document that is named like it, or else of the whole file."""
    stem = (primary.source or source).stem
    own = [each for each in documents if _id_of(each) in (stem, f"{stem}.txt")] or documents
    sentences = [sentence for document in own for sentence in document]
    align(sentences, primary, source)
    name = layer_name(source) if primary.source else "conllu"
    return _draft(stem, primary, sentences, name, source)


def _id_of(sentences: list[Sentence]) -> str:
    return str(sentences[0].comments.get("newdoc id", ""))


def _draft(
    id_: str, primary: Primary, sentences: list[Sentence], name: str, source: Source
) -> Draft:
    place_words(sentences, primary.text)
    readers = {name: partial(annotations, sentences, primary.text)}
    if has_entities(sentences):
        coref = "coref" if name == "conllu" else f"{name}-coref"
        readers[coref] = partial(entities, sentences, primary.text, source)
    layers = [LayerDraft(*each, source.name, convention=None) for each in readers.items()]
    return Draft(id_, primary, layers)


FORMAT = Format(detect=detect, read=read, beside_text=(".conllu",))
