"""Finds the page that has the text which a file of annotations is about."""

from contextlib import suppress
from itertools import islice

from standoff.formats.tei import companions
from standoff.formats.tei.annotations import has_text, pointers_of
from standoff.formats.tei.layers import our_stand_off
from standoff.formats.tei.pages import Library, Page
from standoff.formats.tei.pointers import PointerError
from standoff.inputs.primary import text_beside

_SAMPLE = 50  # annotations whose pointers say where the text is


def find_home(start: Page, library: Library, given: Page | None) -> Page:
    """The end of the way that the pointers of `start` lead. `given` is what the user named."""
    page, seen = start, {start}
    while page is not given and not _is_its_own_home(page):
        files = files_pointed_at(page)
        onward, reason = _first_followed(page, files, library)
        if onward is None and (onward := given or _text_by_name(page, files, library)) and files:
            library.redirect(page, files[0], onward)
        if onward is None or onward in seen:
            if has_text(page.root):
                break
            reason = " (its pointers lead in a circle)" if onward else reason
            advice = "name the XML file that it annotates with --text"
            raise start.source.error(f"has no text, and we find none{reason}; {advice}")
        seen.add(page := onward)
    return page


def files_pointed_at(page: Page) -> list[str]:
    files = []
    for element, annotation in islice(page.annotations.items(), _SAMPLE):
        for pointer in annotation.pointers:
            with suppress(PointerError):
                files.append(page.address(pointer, element).file or page.base(element))
    return list(dict.fromkeys(filter(None, files)))


def _first_followed(page: Page, files: list[str], library: Library) -> tuple[Page | None, str]:
    """The first of the files that can be read, or why the first cannot."""
    reason = ""
    for file in files:
        try:
            return library.follow(page, file), ""
        except PointerError as error:
            reason = reason or f" (a pointer {error})"
    return None, reason


def _text_by_name(page: Page, files: list[str], library: Library) -> Page | None:
    """For pointers that name no file, or one in a folder that has been moved."""
    source = page.source
    if has_text(page.root):
        return None
    names = [file.replace("\\", "/").rpartition("/")[2] for file in files[:1]]
    text = companions.text_partner(source) or next(filter(None, map(source.beside, names)), None)
    text = text or text_beside(source)
    return library.open(text) if text and text.root else None


def _is_its_own_home(page: Page) -> bool:
    """A text that nothing points into may be no more than a line that says what the file is."""
    if our_stand_off(page) or not any(map(pointers_of, page.annotations)):
        return True
    units = [each for each in page.annotations.values() if each.kind == "unit"]
    for annotation in (units or list(page.annotations.values()))[:_SAMPLE]:
        for pointer in annotation.pointers:
            with suppress(PointerError):
                file, fragment = page.address(pointer, annotation.element)
                first_argument = fragment.rpartition("(")[2].partition(",")[0].rstrip(")")
                element = None if file else page.ids.get(first_argument)
                if element is not None and not pointers_of(element):
                    return True
    return False
