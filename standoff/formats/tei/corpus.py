"""A `teiCorpus` whose members are files of their own, which it includes."""

from lxml import etree

from standoff.inputs import xinclude
from standoff.inputs.dtd import UnreadFile
from standoff.inputs.source import Source
from standoff.model.vocabulary.tei import DOCUMENTS
from standoff.model.xmltext import element_name
from standoff.problems import counted, note

_CORPORA = ("teiCorpus", "teiCorpus.2")


def included_members(root: etree._Element, source: Source) -> list[Source]:
    """The members' files, if the root holds nothing but these and headers.

    Any other corpus has none, and is read as one document, so that nothing of it is lost.
    """
    includes = _includes_of_whole_files(root) if element_name(root) in _CORPORA else None
    members = []
    unread = []
    for include in includes or ():
        try:
            file = xinclude.file_of(include, source)
        except UnreadFile as reason:
            unread.append((str(reason), include.sourceline))
            continue
        if file.root is None or file.root in (*DOCUMENTS, *_CORPORA):  # a damaged one fails alone
            members.append(file)
        elif file.root != "teiHeader":
            return []
    if members:
        for why, line in unread:
            source.warn(f"an include is not followed: {why}", line, kind="include")
        message = f"gives its {counted(len(members), 'member')} as documents, without its header"
        note(message, source.name, kind="corpus")
    return members


def _includes_of_whole_files(corpus: etree._Element) -> list[etree._Element] | None:
    """Those of a corpus and of the corpora inside it. None if it has other content."""
    includes = []
    for child in corpus.iterchildren(etree.Element):
        if element_name(child) in _CORPORA:
            inner = _includes_of_whole_files(child)
            if inner is None:
                return None
            includes += inner
        elif xinclude.is_of_whole_document(child):
            includes.append(child)
        elif element_name(child) != "teiHeader":
            return None
    return includes
