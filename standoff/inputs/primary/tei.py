"""What is special about a TEI primary: where its text is, its `standOff`, and TXM's words."""

import re
from collections.abc import Collection, Iterator

from lxml import etree

from standoff.model.vocabulary.tei import ANNOTATIONS, DOCUMENTS, STAND_OFF, TXM_NAMESPACE
from standoff.model.xmltext import element_name, free_name, xml_name

_FORM, _ANALYSIS = f"{{{TXM_NAMESPACE}}}form", f"{{{TXM_NAMESPACE}}}ana"
_BLOCKS = ("p", "ab", "head", "div", "l", "item", "u", "sp", "text")
_OF_A_LANGUAGE = re.compile("[a-z]{2,3}(pos|lemma)")  # frpos, enlemma


def is_document(element: etree._Element) -> bool:
    return element_name(element) in DOCUMENTS


def text_elements(root: etree._Element) -> set[etree._Element]:
    """The outermost `text` of a document, or that of each document of a corpus."""
    return {text for text in root.iter("{*}text") if all(map(is_document, text.iterancestors()))}


def possible_annotations(root: etree._Element) -> Iterator[etree._Element]:
    return root.iter(*(f"{{*}}{name}" for name in ANNOTATIONS))


def with_emptied_groups(loaded: Collection[etree._Element]) -> set[etree._Element]:
    """What leaves the markup: those of these elements that are in a `standOff`.

    A group that loses all its members goes too, and so on up to the `standOff` itself.
    """
    queue = [element for element in dict.fromkeys(loaded) if _is_in_stand_off(element)]
    gone = set(queue)
    members_left: dict[etree._Element, int] = {}
    for element in queue:  # grows
        group = element.getparent()
        if group is None or group in gone or element_name(element) in STAND_OFF:
            continue
        if group not in members_left:
            members_left[group] = len(list(group.iterchildren(etree.Element)))
        members_left[group] -= 1
        if not members_left[group] and group.getparent() is not None:
            gone.add(group)
            queue.append(group)
    return gone


def _is_in_stand_off(element: etree._Element) -> bool:
    return any(element_name(outer) in STAND_OFF for outer in element.iterancestors())


def rebuild_txm_words(text: etree._Element) -> int:
    """TXM keeps a word's form and its analyses as elements inside `w`.

    Each form becomes its word's text, and each analysis an attribute. Returns the number of words.
    """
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
        name = xml_name(other.get("type", "").lstrip("#") or element_name(other))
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
        gap = "\n" if element_name(last) in _BLOCKS else gap
    last.tail = last.tail or gap
