"""Finds the file that has the text which a file of annotations is about."""

from contextlib import suppress
from itertools import islice

from more_itertools import flatten

from standoff.formats.tei import companions
from standoff.formats.tei.annotations import TeiAnnotation, bodies_of, has_text, pointers_of
from standoff.formats.tei.files import DocumentFiles, TeiFile
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import text_beside

_SAMPLE = 50  # annotations whose pointers say where the text is


def find_text_file(start: TeiFile, files: DocumentFiles, given: TeiFile | None) -> TeiFile:
    """Follow the pointers of `start` from file to file. `given` is the text that the user named."""
    file = start
    seen = {start}
    while file is not given and not _annotates_itself(file):
        onward, reason = _next_file(file, files, given)
        if onward is None or onward in seen:
            if has_text(file.root):
                break
            if onward in seen:
                reason = " (its pointers lead in a circle)"
            advice = "name the XML file that it annotates with --text"
            if start.source.primary and given is None:
                advice = "its pointers need an XML file, and the text that is given is none"
            raise start.source.error(f"has no text, and we find none{reason}; {advice}")
        file = onward
        seen.add(file)
    return file


def names_pointed_at(file: TeiFile) -> list[str]:
    """The names of the files that the first annotations of a file point into."""
    names: dict[str, None] = {}
    for element, annotation in islice(file.annotations.items(), _SAMPLE):
        for pointer in _text_pointers(annotation, file):
            with suppress(PointerError):
                if name := file.address(pointer, element).file or file.base(element):
                    names[name] = None
    return list(names)


def _text_pointers(annotation: TeiAnnotation, file: TeiFile) -> list[str]:
    """An `annotation` about something in its own `standOff` points at the text with its `ptr`s."""
    bodies = bodies_of(annotation.element)
    if not bodies:
        return annotation.pointers
    for pointer in annotation.pointers:
        thing = file.ids.get(pointer.removeprefix("#"))
        if thing is None or pointers_of(thing) or not list(thing.iterancestors("{*}standOff")):
            return annotation.pointers
    return list(flatten(map(pointers_of, bodies)))


def _next_file(
    file: TeiFile, files: DocumentFiles, given: TeiFile | None
) -> tuple[TeiFile | None, str]:
    """The file that this one annotates, and why the first that it names cannot be read, if so."""
    names = names_pointed_at(file)
    reason = ""
    for name in names:
        try:
            return files.follow(file, name), ""
        except PointerError as error:
            reason = reason or f" (a pointer {error})"
    substitute = given or _text_by_name(file, names, files)
    if substitute and names:
        files.redirect(file, names[0], substitute)
    return substitute, reason


def _text_by_name(file: TeiFile, names: list[str], files: DocumentFiles) -> TeiFile | None:
    """The text beside a file whose pointers name no file, or one in a folder that has moved."""
    if has_text(file.root):
        return None
    source = file.source
    text = companions.text_partner(source)
    if text is None and names:
        _, _, without_folder = names[0].replace("\\", "/").rpartition("/")
        text = source.beside(without_folder)
    if text is None:
        text = text_beside(source)
    return files.open(text) if text and text.root else None


def _annotates_itself(file: TeiFile) -> bool:
    """Whether a file's annotations, if it has any, are about the file's own text.

    That it has a text is not enough: this may be no more than a line that says what the file is.
    """
    if file.our_stand_off or not any(map(pointers_of, file.annotations)):
        return True
    annotations = list(file.annotations.values())
    units = [annotation for annotation in annotations if annotation.kind == "unit"]
    sample = (units or annotations)[:_SAMPLE]
    return any(_points_at_own_content(annotation, file) for annotation in sample)


def _points_at_own_content(annotation: TeiAnnotation, file: TeiFile) -> bool:
    """Whether a pointer names an element of the same file that points no further."""
    for pointer in _text_pointers(annotation, file):
        try:
            file_name, fragment = file.address(pointer, annotation.element)
        except PointerError:
            continue
        if file_name:
            continue
        element = file.ids.get(_id_in(fragment))
        if element is not None and not pointers_of(element):
            return True
    return False


def _id_in(fragment: str) -> str:
    """`p1` for `p1` and for `string-range(p1,0,4)`."""
    _, _, arguments = fragment.rpartition("(")
    first_argument, _, _ = arguments.partition(",")
    return first_argument.rstrip(")")
