"""Follows pointers, also through other pointers and other files, to stretches of the text."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from more_itertools import flatten

from standoff.formats._shared.extents import join_extents, outer_extent
from standoff.formats.tei import pointers
from standoff.formats.tei.annotations import bodies_of, pointers_of
from standoff.formats.tei.files import DocumentFiles, FileElement, TeiFile
from standoff.formats.tei.pointers import CircleError, NoSuchIdError, PointerError
from standoff.formats.tei.schemes import Schemes
from standoff.formats.tei.timeline import Timeline
from standoff.inputs.primary import Element, XmlPrimary
from standoff.model import Extent
from standoff.model.xmltext import element_name
from standoff.problems import shortened

PointerTarget = FileElement | Sequence[Extent]
"""What a pointer names: an element by its id, or stretches of the text by a pointer scheme."""


class _Visit(NamedTuple):
    """An element whose pointers are followed."""

    file: TeiFile
    element: Element
    evaluate: str | None
    """How far they go on through the `ptr`s and `ref`s of the text: `all`, `one` or no step."""


class Resolver:
    """Follows the pointers of one document. `text_file` is the file that `primary` is made of.

    `is_addition` says that the document's layers join those of another.
    """

    def __init__(
        self, files: DocumentFiles, text_file: TeiFile, primary: XmlPrimary, *, is_addition: bool
    ) -> None:
        self.files = files
        self.text_file = text_file
        self.primary = primary
        self.is_addition = is_addition
        self._known: dict[_Visit, Sequence[Extent] | PointerError] = {}

    def target(self, pointer: str, holder: FileElement) -> PointerTarget:
        """What a pointer in `holder` names, without following that further."""
        file_name, fragment = holder.file.address(pointer, holder.element)
        if file_name:
            candidates = [self.files.follow(holder.file, file_name)]
        else:
            candidates = self._default_files(holder)
        if scheme_pointer := pointers.scheme_pointer(fragment):
            if self.text_file not in candidates:
                raise PointerError(f"counts in {candidates[0].source.name}, which is not the text")
            try:
                return self._schemes.extents(scheme_pointer)
            except RecursionError:
                raise PointerError("is nested too deeply") from None
        for file in candidates:
            if fragment in file.ids:
                return FileElement(file, file.ids[fragment])
        raise NoSuchIdError(fragment)

    def extents(self, holder: FileElement) -> Sequence[Extent]:
        """The stretches of the text that the pointers of an element lead to in the end."""
        return self._extents(_Visit(holder.file, holder.element, _evaluate(holder)))

    def link_target(self, pointer: str, link: FileElement) -> PointerTarget:
        """What a link's pointer names. An intermediate pointer stands for what it points at."""
        target = self.target(pointer, link)
        if not isinstance(target, FileElement) or not _is_intermediate(target.element):
            return target
        evaluate = _evaluate(link)
        is_ref_itself = evaluate is None and element_name(target.element) == "ref"
        if is_ref_itself or (evaluate == "none" and target.file is self.text_file):
            return target
        onward = self._onward(target, evaluate)
        return target if onward is None else self._extents(onward)

    def mentions(self, holder: FileElement) -> list[Element]:
        """The `ptr`s and `ref`s that place an `annotation` whose target is a person or the like."""
        bodies = bodies_of(holder.element)
        if not bodies or not self._points_away(holder):
            return []
        return [body for body in bodies if not self._points_away(FileElement(holder.file, body))]

    def _points_away(self, holder: FileElement) -> bool:
        """Whether all of an element's pointers name things that are no part of the text."""
        return all(self._names_other_thing(each, holder) for each in pointers_of(holder.element))

    def _names_other_thing(self, pointer: str, holder: FileElement) -> bool:
        try:
            target = self.target(pointer, holder)
        except PointerError:  # a file of persons need not be at hand
            is_in_own_file = pointer.startswith("#") or pointers.is_recogito_point(pointer)
            return not is_in_own_file and "(" not in pointer
        if not isinstance(target, FileElement) or self._onward(target, None):
            return False
        lineage = [target.element, *target.element.iterancestors()]  # it may be skipped
        return self.primary.counted.isdisjoint(lineage)

    def _extents(self, visit: _Visit) -> Sequence[Extent]:
        if visit not in self._known:
            self._resolve(visit)
        found = self._known[visit]
        if isinstance(found, PointerError):
            raise found.with_traceback(None)
        return found

    def is_in_text(self, target: FileElement) -> bool:
        return target.file is self.text_file and target.element in self.primary.counted

    def _resolve(self, start: _Visit) -> None:
        """Make an element known. Chains of pointers may be long, so this keeps its own stack."""
        stack = [(start, self._steps(start))]
        on_stack = {start}
        while stack:
            visit, steps = stack[-1]
            try:
                needed = next(steps, None)
                if needed in on_stack:
                    raise CircleError("its pointers lead in a circle")
            except PointerError as error:
                self._known[visit] = error
                needed = None
            if needed:
                stack.append((needed, self._steps(needed)))
                on_stack.add(needed)
            else:
                stack.pop()
                on_stack.remove(visit)

    def _steps(self, visit: _Visit) -> Iterator[_Visit]:
        """Works one element out, and yields each other one that has to be known first."""
        holder = FileElement(visit.file, visit.element)
        parts: list[Sequence[Extent]] = []
        anchors = 0
        for pointer in flatten(map(pointers_of, self.mentions(holder) or [holder.element])):
            try:
                target = self.target(pointer, holder)
                if not isinstance(target, FileElement):
                    parts.append(target)
                    if pointers.is_recogito_point(pointer):
                        anchors += 1
                elif onward := self._onward(target, visit.evaluate):
                    if onward not in self._known:
                        yield onward
                    parts.append(self._extents_through(onward))
                else:
                    parts.append([self._extent(target, holder.element)])
                    if element_name(target.element) in ("anchor", "when"):
                        anchors += 1
            except CircleError:
                raise
            except PointerError as error:
                raise PointerError(f"{shortened(pointer, 80)} {error}") from None
        self._known[visit] = self._combine(holder.element, parts, anchors)

    def _combine(
        self, holder: Element, parts: list[Sequence[Extent]], anchors: int
    ) -> Sequence[Extent]:
        """What an element covers, from a part for each pointer. `anchors` of them are points."""
        if not parts:
            raise PointerError("it has no pointer")
        if len(parts) == 1:
            return parts[0]
        extents = list(chain.from_iterable(parts))
        if holder.get("from"):
            return [outer_extent(extents)]
        if anchors == len(parts) and anchors % 2 == 0:  # each pair encloses a stretch
            points = sorted(start for start, _ in extents)
            extents = list(zip(points[::2], points[1::2], strict=True))
        start, end, fragments = join_extents(extents, self.primary.text)
        return fragments or [(start, end)]

    def _extents_through(self, visit: _Visit) -> Sequence[Extent]:
        """The extents of a known element, for a pointer that leads through it."""
        found = self._known[visit]
        if isinstance(found, CircleError):
            raise found.with_traceback(None)
        if isinstance(found, PointerError):
            raise PointerError("leads to a pointer that leads nowhere")
        return found

    def _onward(self, target: FileElement, evaluate: str | None) -> _Visit | None:
        """The next step, if an element stands for what it points at and not for its own content.

        A pointer in the text has a place of its own, and is followed only if `evaluate` says so.
        """
        file, element = target
        if evaluate in ("all", "one") and _is_intermediate(element):
            return _Visit(file, element, "all" if evaluate == "all" else None)
        if element in file.annotations or (not self.is_in_text(target) and pointers_of(element)):
            return _Visit(file, element, _evaluate(target))
        return None

    def _extent(self, target: FileElement, holder: Element) -> Extent:
        file, element = target
        if file is not self.text_file:
            raise PointerError(f"leads into {file.source.name}, which is not the text")
        if element_name(element) == "when":
            return self._timeline.extent(element, holder)
        if element not in self.primary.counted:
            raise PointerError("leads outside the text")
        return self.primary.extents[element]

    def _default_files(self, holder: FileElement) -> list[TeiFile]:
        """Where a pointer that names no file is looked up."""
        files = [holder.file, self.text_file]
        if base := holder.file.base(holder.element):
            with suppress(PointerError):  # many a base is the address of the file itself
                files.insert(0, self.files.follow(holder.file, base))
        return files

    @cached_property
    def _schemes(self) -> Schemes:
        return Schemes(self.primary, self.text_file)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.primary, self.text_file)


def _is_intermediate(element: Element) -> bool:
    return element_name(element) in ("ptr", "ref") and bool(element.get("target"))


def _evaluate(holder: FileElement) -> str | None:
    """An element's own `evaluate`, or that of its group."""
    own = holder.element.get("evaluate")
    annotation = holder.file.annotations.get(holder.element)
    if own or annotation is None:
        return own
    return annotation.surroundings.inherited.get("evaluate")
