"""What is special about a TEI primary: where its text is, its `standOff`, and TXM's words."""

import re
from collections.abc import Collection, Iterator

from lxml import etree

from standoff.model.vocabulary.tei import ANNOTATIONS, DOCUMENTS, STAND_OFF, TXM_NAMESPACE
from standoff.model.xmltext import element_name, free_name, xml_name

_FORM = f"{{{TXM_NAMESPACE}}}form"
_ANALYSIS = f"{{{TXM_NAMESPACE}}}ana"
_BLOCKS = ("p", "ab", "head", "div", "l", "item", "u", "sp", "text")
_WITH_LANGUAGE_PREFIX = re.compile("[a-z]{2,3}(pos|lemma)")  # frpos, enlemma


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
    for element in queue:  # a group that is emptied joins the queue
        group = element.getparent()
        if group is None or group in gone or element_name(element) in STAND_OFF:
            continue
        if group not in members_left:
            members_left[group] = len(list(group.iterchildren(etree.Element)))
        members_left[group] -= 1
        is_root = group.getparent() is None
        if members_left[group] == 0 and not is_root:
            gone.add(group)
            queue.append(group)
    return gone


def _is_in_stand_off(element: etree._Element) -> bool:
    return any(element_name(outer) in STAND_OFF for outer in element.iterancestors())


def rebuild_txm_words(text: etree._Element) -> int:
    """TXM keeps a word's form and its analyses as elements inside `w`.

    Each form becomes its word's text, and each analysis an attribute. Returns the number of words.
    """
    parents = dict.fromkeys(form.getparent() for form in text.iter(_FORM))
    words = [parent for parent in parents if parent is not None]
    if not words:
        return 0
    _remove_indentation(text)
    for word in words:
        _flatten(word)
    for word in words[:-1]:
        _add_gap_after(word, text)
    return len(words)


def _remove_indentation(text: etree._Element) -> None:
    """The white space between TXM's elements lays out the file, and is no part of the text."""
    for node in text.iter():
        is_element = isinstance(node.tag, str)
        if is_element and node.tag != _ANALYSIS and _is_blank(node.text):
            node.text = None
        if node is not text and _is_blank(node.tail):
            node.tail = None


def _is_blank(characters: str | None) -> bool:
    return not characters or characters.isspace()


def _flatten(word: etree._Element) -> None:
    """The first form becomes the word's text. Other forms and the analyses become attributes."""
    form, *other_forms = word.findall(_FORM) or [word]
    for child in (*other_forms, *word.iterchildren(_ANALYSIS)):
        name = xml_name(child.get("type", "").lstrip("#") or element_name(child))
        value = "".join(child.itertext()).strip()
        word.set(free_name(name, {*word.keys(), "xmlns"}), value)
        if match := _WITH_LANGUAGE_PREFIX.fullmatch(name):
            general_name = match[1]
            if general_name not in word.attrib:
                word.set(general_name, value)
        word.remove(child)
    if len(form) == 0:
        form.text = (form.text or "").strip()
    etree.strip_tags(word, _FORM)


def _add_gap_after(word: etree._Element, text: etree._Element) -> None:
    """A space, or a line end after a block. It stands outside all that ends with the word."""
    outermost = word
    gap = " "
    while outermost.getnext() is None and not outermost.tail:
        parent = outermost.getparent()
        if parent is None or parent is text:
            break
        outermost = parent
        if element_name(outermost) in _BLOCKS:
            gap = "\n"
    if not outermost.tail:
        outermost.tail = gap
