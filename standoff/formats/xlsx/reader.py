"""Which sheets of a workbook are layers, and their documents."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from standoff.formats import csv
from standoff.formats._shared.documents import own_names
from standoff.formats._shared.names import layer_name, unreadable_layer
from standoff.formats.contract import Draft
from standoff.formats.csv.columns import columns_by_headings
from standoff.formats.csv.values import SAMPLE
from standoff.formats.xlsx.workbook import read_sheets
from standoff.inputs.source import Source
from standoff.inputs.table import Sheet, first_rows
from standoff.problems import StandoffError, counted, first_few, note, shortened


def read_workbook(source: Source) -> Iterator[Draft | StandoffError]:
    is_only_beside_text = not source.has_named_text
    try:
        drafts = list(_read_layers(source))
    except StandoffError as error:
        if source.primary is None or not is_only_beside_text:
            raise
        # A workbook that merely has the name of a text may hold anything.
        error.file = error.file or source.name
        drafts = [Draft(source.stem, source.primary, [unreadable_layer(layer_name(source), error)])]
    yield from drafts


def claimed_files(source: Source) -> Iterator[Path]:
    """As for a CSV file. A workbook that cannot be opened is no document of a folder."""
    try:
        sheets = _sheets(source)
    except StandoffError:
        sheets = []
    claimed = [list(csv.claims(sheet)) for sheet in sheets]
    of_layers = [files for files in claimed if files != [source.path]]
    if not of_layers:
        yield source.path
    for files in of_layers:
        yield from files


def _sheets(source: Source) -> list[Sheet]:
    return [Sheet(source, each) for each in source.once(read_sheets).sheets]


def _read_layers(source: Source) -> Iterator[Draft | StandoffError]:
    sheets = _choose_sheets(source)
    source.once(_report_formulas)
    if len(sheets) == 1:
        yield from csv.read(sheets[0])
        return
    documents: dict[str, Draft] = {}
    for sheet in sheets:
        for draft in csv.read(sheet):
            if isinstance(draft, StandoffError):
                yield draft
                continue
            document = documents.setdefault(draft.id, replace(draft, layers=[]))
            document.layers += [replace(layer, name=sheet.title) for layer in draft.layers]
    yield from documents.values()


def _choose_sheets(source: Source) -> list[Sheet]:
    """The one that is named like the text; else all with headings for offsets; else the first."""
    sheets = _sheets(source)
    if not sheets:
        raise source.error("is empty")
    headed = [sheet for sheet in sheets if columns_by_headings(first_rows(sheet, SAMPLE))]
    chosen = headed or sheets[:1]
    source.once(_report_skipped, tuple(each.title for each in sheets if each not in chosen))
    own_titles = own_names([sheet.title for sheet in chosen], source)
    if own_titles and len(chosen) > 1:
        message = "a sheet is named like the text, so the others are taken to be of other texts"
        note(message, source.name, kind="columns")
        return [sheet for sheet in chosen if sheet.title in own_titles]
    return chosen


def _report_skipped(source: Source, titles: tuple[str, ...]) -> None:
    if titles:
        sheets = f"{counted(len(titles), 'sheet')} with no headings for a start and an end"
        source.warn(f"{sheets} left out: {first_few(titles)}", kind="unread")


def _report_formulas(source: Source) -> None:
    if places := source.once(read_sheets).without_values:
        title, row = places[0]
        message = (
            f"{counted(len(places), 'formula')} with no saved result read as empty, first in sheet"
            f" {shortened(title)}; open the file in a spreadsheet program and save it"
        )
        source.warn(message, row, kind="malformed")
