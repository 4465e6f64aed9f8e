"""Walks the markup of an XML primary, and decides what is read, and in which order.

The walk keeps a list of the open elements, since markup may be too deep for recursion.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from standoff.model import NON_ELEMENTS, Extent, Span
from standoff.model.vocabulary.tei import STAND_OFF, WORDS
from standoff.model.xmltext import local_name
from standoff.offsets.reading.map import ElementPlace, ReadingMap
from standoff.offsets.reading.typesetter import Gap, Typesetter
from standoff.offsets.reading.vocabularies import Vocabulary, vocabulary_of

_WITHIN_WORD = ("inword", "worddiv")  # the values of `type` that came before `break="no"`


class Reading(NamedTuple):
    text: str
    nodes: list[Span]
    """The markup over that text: without what is not read, and with the notes where they are."""
    map: ReadingMap
    vocabulary: Vocabulary
    misleading: list[Span]
    """The elements at which the string value runs words together, or breaks one."""
    doubtful_breaks: list[Span]
    """Those that follow a hyphen, and do not say whether they end the word."""


@dataclass(eq=False)
class _Element:
    """An element that is being read, with what it hands down to its content."""

    node: Span
    name: str
    outer: "_Element | None"
    is_block: bool = False
    has_only_blocks: bool = False
    is_in_word: bool = False
    has_own_spaces: bool = False
    """Its spaces are elements, `<c> </c>`, so the line ends between its children are none."""
    is_in_expansion: bool = False
    line_ends: int | None = None
    """How many of them in a row part two blocks inside it. Mostly they are just indentation."""
    flow: int = 0
    notes: list[Span] = field(default_factory=list)
    """Those that are read after it."""
    steps: Iterator[Span | slice] = field(default_factory=lambda: iter(()))
    """What is left of its content: nodes, and stretches of the string value."""
    twin: Span | None = None
    last_child: str = ""
    notes_follow: bool = False
    """It is no element, and only holds a note at the place where that is read."""
    _has_spaces: bool | None = None

    def has_spaces(self, text: str) -> bool:
        if self._has_spaces is None:
            self._has_spaces = len(text[self.node.start : self.node.end].split(maxsplit=1)) > 1
        return self._has_spaces


def build_reading(text: str, nodes: Sequence[Span], outside: Collection[str | None]) -> Reading:
    """`outside` has the ids of the elements that are skipped, or are around the text."""
    return _Builder(text, nodes, outside).build()


def seemingly_outside(nodes: Sequence[Span]) -> set[str | None]:
    """`outside` where the XML tree is not at hand: the elements that have content but no text."""
    parents = {node.parent for node in nodes}
    return {node.id for node in nodes if node.start == node.end and node.id in parents}


class _Builder:
    def __init__(self, text: str, nodes: Sequence[Span], outside: Collection[str | None]) -> None:
        self._text = text
        self._outside = outside
        self._children: dict[str | None, list[Span]] = {}
        for node in nodes:
            self._children.setdefault(node.parent, []).append(node)
        self._root = next(node for node in self._children[None] if node.type not in NON_ELEMENTS)
        self._vocabulary = vocabulary_of(self._root)
        self._deleted = _deleted_stretches(nodes, outside)
        self._typesetter = Typesetter(text)
        self._places: list[tuple[Span, Span]] = []
        """Each element that has been read, and its twin in the reading text."""
        self._with_own_text: dict[str | None, bool] = {}
        self._doubtful_breaks: list[Span] = []
        self._has_space_elements = any(
            local_name(node.type) == "c" and text[node.start : node.end] == " " for node in nodes
        )
        self._flows = 0
        self._end_of_last_token = -1

    def build(self) -> Reading:
        open_ = [self._enter(self._root, None)]
        while open_:
            element = open_[-1]
            step = next(element.steps, None)
            if step is None:
                self._leave(open_.pop())
                # The first note comes last on the list, and so is read first.
                open_ += [_after_block(note, element) for note in reversed(element.notes)]
            elif isinstance(step, slice):
                self._read_characters(step, element)
            elif inner := self._meet(step, element):
                open_.append(inner)
        return self._result()

    def _result(self) -> Reading:
        typesetter = self._typesetter
        text = typesetter.text()
        root = typesetter.nodes[0]
        root.start, root.end = 0, len(text)
        places = (
            ElementPlace(twin.start, twin.end, node.start, node.end, local_name(node.type))
            for node, twin in self._places
            if twin.end > twin.start
        )
        map_ = ReadingMap(typesetter.stretches, places)
        return Reading(
            text,
            typesetter.nodes,
            map_,
            self._vocabulary,
            typesetter.misleading,
            self._doubtful_breaks,
        )

    # Elements

    def _meet(self, node: Span, outer: _Element) -> _Element | None:
        """Go into a node, unless it is not read, or not read here."""
        name = local_name(node.type)
        if node.id in self._outside or node.type in NON_ELEMENTS:
            return None if name in STAND_OFF else self._enter(node, outer)
        if node.end > node.start and self._is_left_out(node, name, outer):
            self._check_neighbours(node)
            if name in self._vocabulary.apart and not outer.is_in_word:
                self._typesetter.ask_for(Gap.IF_NEEDED)
            return None
        if name in self._vocabulary.notes and (block := self._block_to_follow(node, outer)):
            block.notes.append(node)
            self._check_neighbours(node)
            return None
        return self._enter(node, outer)

    def _is_left_out(self, node: Span, name: str, outer: _Element) -> bool:
        """By the lists of the vocabulary, after TEI's exceptions to them."""
        if name == "del" and outer.name == "subst":  # it is read if --skip has taken the `add`
            return not any(each.id in self._outside for each in self._named("add", outer.node))
        if name == "del" and outer.name == "restore":
            return False
        if name == "am":  # the mark of an abbreviation gives way to its expansion
            has_expansion = any(
                each.id not in self._outside for each in self._named("ex", outer.node)
            )
            return has_expansion or outer.is_in_expansion
        if name == "app":  # if it only points at its lemma, that stands in the text already
            is_located = "loc" in node.features and not self._has_lemma(node)
            return is_located or "from" in node.features
        for attribute, values in self._vocabulary.marks_of_notes.items():
            if node.features.get(attribute) in values:
                return True
        return name in self._vocabulary.left_out

    def _expands(self, element: _Element) -> bool:
        """Whether it is an `expan`, and --skip has left the letters that the editor supplies."""
        if element.name != "expan":
            return False
        return not any(each.id in self._outside for each in self._named("ex", element.node))

    def _named(self, name: str, parent: Span) -> list[Span]:
        return [each for each in self._children.get(parent.id, ()) if local_name(each.type) == name]

    def _has_lemma(self, node: Span) -> bool:
        lemmas = [each for each in self._named("lem", node) if each.id not in self._outside]
        return bool(lemmas) or any(map(self._has_lemma, self._named("rdgGrp", node)))

    def _block_to_follow(self, note: Span, outer: _Element) -> _Element | None:
        """None if a note stands between blocks, where it interrupts nothing."""
        is_in_verse = outer.last_child in self._vocabulary.verse or outer.name == "l"
        is_between_blocks = outer.is_block and self._typesetter.is_between_blocks
        if outer.notes_follow or note.start == note.end:
            return None
        if is_between_blocks and not is_in_verse and not self._has_own_text(outer.node):
            return None
        block: _Element | None = outer
        while block and (not block.is_block or block.name in self._vocabulary.verse):
            block = block.outer
        return block

    def _enter(self, node: Span, outer: _Element | None) -> _Element:
        element = _Element(node, local_name(node.type), outer)
        if outer:
            element.is_in_word = outer.is_in_word
            element.is_in_expansion = outer.is_in_expansion or self._expands(element)
            element.line_ends = outer.line_ends
            element.flow = outer.flow
        if node.id not in self._outside and node.type not in NON_ELEMENTS:
            self._classify(element)
            self._set_spacing(element)
            self._begin(element)
        element.twin = self._typesetter.open(node)
        element.steps = self._content(element)
        return element

    def _classify(self, element: _Element) -> None:
        vocabulary, name, outer = self._vocabulary, element.name, element.outer
        is_note = name in vocabulary.notes and element.node.end > element.node.start
        is_among_blocks = outer is None or outer.has_only_blocks
        if outer and outer.name == "u" and name == "seg":  # the paragraphs of a speech
            is_among_blocks = not self._has_own_text(outer.node)
        is_in_line = name in vocabulary.tokens or element.node.start == element.node.end
        element.is_block = (
            name in vocabulary.blocks or is_note or (is_among_blocks and not is_in_line)
        )
        is_container = vocabulary.containers is None or name in vocabulary.containers
        if element.is_block and is_container:
            element.has_only_blocks = not self._has_own_text(element.node)
        if is_note:
            self._flows += 1
            element.flow = self._flows
            element.is_in_word = False

    def _set_spacing(self, element: _Element) -> None:
        """What white space means inside an element."""
        name = element.name
        if name == "w":
            inner_words = self._named("w", element.node)
            element.is_in_word = all(each.start == each.end for each in inner_words)
        if self._has_space_elements:
            names = (local_name(each.type) for each in self._children.get(element.node.id, ()))
            element.has_own_spaces = not self._vocabulary.tokens.isdisjoint(names)
        if space := element.node.features.get("xml:space"):
            element.line_ends = 2 if space == "preserve" else None
        if name in ("pre", "preformat"):
            element.line_ends = 1

    def _begin(self, element: _Element) -> None:
        typesetter, node = self._typesetter, element.node
        typesetter.ask_for(self._gap_around(element), node)
        if element.name in self._vocabulary.breaks or "break" in node.features:
            self._break(element)
        if element.name == "w" and self._lacks_its_space(element):
            typesetter.ask_for(Gap.IF_NEEDED, node)
        if node.features.get("join") in ("left", "both"):
            typesetter.join(node)

    def _lacks_its_space(self, word: _Element) -> bool:
        """A tokenised sentence may do without spaces. If it has any, `ca` `nnot` is meant."""
        node, outer = word.node, word.outer
        if node.start != self._end_of_last_token or node.start == node.end:
            return False
        if outer is None or outer.name == "w":  # the words of a contraction
            return False
        while outer.outer and not outer.is_block and outer.name != "s":
            outer = outer.outer
        return not outer.has_spaces(self._text)

    def _break(self, element: _Element) -> None:
        features = element.node.features
        says_no = features.get("break") == "no" or str(features.get("type")).lower() in _WITHIN_WORD
        is_unmarked = "break" not in features and element.name != "space"
        if says_no or (
            is_unmarked and (element.is_in_word or self._typesetter.ends_in_sure_hyphen)
        ):
            self._typesetter.join_less_hyphen(element.node)
            return
        if is_unmarked and self._typesetter.ends_in_divided_word:
            self._doubtful_breaks.append(element.node)
        self._typesetter.ask_for(Gap.SPACE, element.node)

    def _gap_around(self, element: _Element) -> Gap:
        vocabulary = self._vocabulary
        if element.is_block:
            return Gap.LINE_END
        if vocabulary.inline is None:
            is_apart = element.name in vocabulary.apart
        else:
            is_apart = element.name not in vocabulary.inline
        return Gap.IF_NEEDED if is_apart and not element.is_in_word else Gap.NONE

    def _leave(self, element: _Element) -> None:
        if element.twin is None:
            return
        node = element.node
        self._typesetter.close()
        if node.id in self._outside or node.type in NON_ELEMENTS:
            return
        self._places.append((node, element.twin))
        self._typesetter.ask_for(self._gap_around(element), node)
        if node.features.get("join") in ("right", "both"):
            self._typesetter.join(node)
        if element.name in WORDS and not (element.outer and element.outer.is_in_word):
            self._end_of_last_token = node.end
        if element.outer and node.end > node.start:
            element.outer.last_child = element.name

    # Content

    def _content(self, element: _Element) -> Iterator[Span | slice]:
        node, vocabulary = element.node, self._vocabulary
        children = self._children.get(node.id, []) if node.id else []
        attribute = vocabulary.readings_in_attributes.get(element.name, "")
        if node.id in self._outside:
            yield from children
        elif attribute in node.features and node.end > node.start:
            self._typesetter.flow = element.flow
            if self._undeleted(node.start, node.end):
                self._typesetter.replace(node.start, node.end, str(node.features[attribute]))
        elif element.name in vocabulary.alternatives or self._has_levels(element):
            yield from self._chosen(element, children)
        elif element.name in ("subst", "ruby") and not self._has_own_text(node):
            yield from children
        else:
            at = node.start
            for child in children:
                yield slice(at, child.start)
                yield child
                at = child.end
            yield slice(at, node.end)

    def _has_levels(self, element: _Element) -> bool:
        """Menota gives a token as `facs`, `dipl` and `norm`, with or without a `choice`."""
        if element.name not in self._vocabulary.tokens:
            return False
        names = {local_name(each.type) for each in self._children.get(element.node.id, ())}
        return len(names & {"facs", "dipl", "norm"}) > 1

    def _chosen(self, element: _Element, children: list[Span]) -> list[Span]:
        """One reading, and the notes and breaks that stand beside the readings."""
        vocabulary = self._vocabulary
        preferred = vocabulary.alternatives.get(
            element.name, vocabulary.alternatives.get("choice", ())
        )
        is_open = element.name not in ("app", "rdgGrp")  # any child is a reading
        beside = []
        readings = []
        for child in children:
            name = local_name(child.type)
            if child.id in self._outside or child.type in NON_ELEMENTS:
                continue
            if name in vocabulary.notes or name in vocabulary.breaks:
                beside.append(child)
            elif is_open or name in preferred:
                readings.append(child)

        def rank(reading: Span) -> tuple[bool, int]:
            name = local_name(reading.type)
            if name == "rdgGrp":
                name = "lem" if self._has_lemma(reading) else "rdg"
            # An empty correction or lemma says that nothing is to be read. Any other says nothing.
            is_blank = reading.start == reading.end and name not in ("corr", "lem", "rdg")
            return is_blank, preferred.index(name) if name in preferred else len(preferred)

        if sum(reading.end > reading.start for reading in readings) > 1:
            self._typesetter.misleading.append(element.node)
        kept = {id(each) for each in (*beside, *sorted(readings, key=rank)[:1])}
        return [child for child in children if id(child) in kept]

    def _read_characters(self, stretch: slice, element: _Element) -> None:
        for start, end in self._undeleted(stretch.start, stretch.stop):
            characters = self._text[start:end]
            is_indentation = characters.isspace() and "\n" in characters
            if not (is_indentation and (element.is_in_word or element.has_own_spaces)):
                self._typesetter.flow = element.flow
                self._typesetter.copy(start, end, element.line_ends)

    def _undeleted(self, start: int, end: int) -> list[Extent]:
        """The parts of a stretch that no `delSpan` reaches."""
        parts = []
        for first, last in self._deleted:
            if first < end and start < last:
                parts.append((start, first))
                start = last
        parts.append((start, end))
        return [(start, end) for start, end in parts if start < end]

    def _has_own_text(self, node: Span) -> bool:
        if node.id not in self._with_own_text:
            at = node.start
            between = []
            for child in self._children.get(node.id, ()):
                between.append(self._text[at : child.start])
                at = child.end
            between.append(self._text[at : node.end])
            self._with_own_text[node.id] = bool("".join(between).strip())
        return self._with_own_text[node.id]

    def _check_neighbours(self, node: Span) -> None:
        """In the string value, what is not read here may run into the words beside it."""
        for edge in (node.start, node.end):
            pair = self._text[max(0, edge - 1) : edge + 1]
            if len(pair) == 2 and pair.isalnum():
                self._typesetter.misleading.append(node)
                return


def _deleted_stretches(nodes: Sequence[Span], outside: Collection[str | None]) -> list[Extent]:
    marks = [
        each for each in nodes if local_name(each.type) == "delSpan" and each.id not in outside
    ]
    starts = {node.id: node.start for node in nodes} if marks else {}
    stretches = []
    for mark in marks:
        target = str(mark.features.get("spanTo", "")).removeprefix("#")
        if starts.get(target, 0) > mark.start:
            stretches.append((mark.start, starts[target]))
    return stretches


def _after_block(note: Span, block: _Element) -> _Element:
    """A stand-in for a parent, whose only content is the note."""
    return _Element(block.node, "", block.outer, steps=iter([note]), notes_follow=True)
