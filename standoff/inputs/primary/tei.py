"""TXM keeps a word's form and its analyses as elements inside `w`. We rebuild plain words."""

import re

from lxml import etree

from standoff.model.vocabulary.tei import TXM_NAMESPACE
from standoff.model.xmltext import free_name, local_name, xml_name

_FORM, _ANALYSIS = f"{{{TXM_NAMESPACE}}}form", f"{{{TXM_NAMESPACE}}}ana"
_BLOCKS = ("p", "ab", "head", "div", "l", "item", "u", "sp", "text")
_OF_A_LANGUAGE = re.compile("[a-z]{2,3}(pos|lemma)")  # frpos, enlemma


def rebuild_words(text: etree._Element) -> int:
    """Each form becomes its word's text, and each analysis an attribute. Returns their number."""
    words = dict.fromkeys(w for form in text.iter(_FORM) if (w := form.getparent()) is not None)
    if not words:
        return 0
    for node in text.iter():
        if isinstance(node.tag, str) and node.tag != _ANALYSIS and not (node.text or "").strip():
            node.text = None
        if node is not text and not (node.tail or "").strip():
            node.tail = None
    for word in words:
        _flatten(word)
    for word in list(words)[:-1]:
        _part_from_next(word, text)
    return len(words)


def _flatten(word: etree._Element) -> None:
    form, *other_forms = word.findall(_FORM) or [word]
    for other in (*other_forms, *word.iterchildren(_ANALYSIS)):
        name = xml_name(other.get("type", "").lstrip("#") or local_name(str(other.tag)))
        value = "".join(other.itertext()).strip()
        word.set(free_name(name, {*word.keys(), "xmlns"}), value)
        if (general := _OF_A_LANGUAGE.fullmatch(name)) and general[1] not in word.attrib:
            word.set(general[1], value)
        word.remove(other)
    if not len(form):
        form.text = (form.text or "").strip()
    etree.strip_tags(word, _FORM)


def _part_from_next(word: etree._Element, text: etree._Element) -> None:
    """A space, or a line end after a block. It stands outside all that ends with the word."""
    last, gap = word, " "
    while last.getnext() is None and not last.tail:
        parent = last.getparent()
        if parent is None or parent is text:
            break
        last = parent
        gap = "\n" if local_name(str(last.tag)) in _BLOCKS else gap
    last.tail = last.tail or gap
