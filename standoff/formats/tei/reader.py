"""Which files make a TEI document."""

import os
from collections.abc import Iterator
from copy import deepcopy
from functools import partial
from pathlib import Path

from lxml import etree

from standoff.formats.contract import Draft, LayerDraft
from standoff.formats.tei import companions, nkjp
from standoff.formats.tei.annotations import has_text, name_of
from standoff.formats.tei.extents import Node, Resolver
from standoff.formats.tei.features import FeatureReader
from standoff.formats.tei.layers import layer_drafts, our_stand_off, read_annotations
from standoff.formats.tei.locate import files_pointed_at, find_home
from standoff.formats.tei.pages import Library, Page
from standoff.inputs.primary import Primary, XmlPrimary, xml_primary
from standoff.inputs.source import Source
from standoff.model import Link, Span
from standoff.model.vocabulary import tei as urs

_ROOTS = ("TEI", "teiCorpus", "TEI.2", "standOff", "spanGrp", "linkGrp", "listAnnotation")
_SCAFFOLDING = ("text", "body", "ab", "w", "anchor")


def detect(source: Source) -> bool:
    if source.root == "teiHeader":
        return companions.nkjp_text(source) is not None
    return source.root in _ROOTS and source.suffix != ".txt"


def claims(source: Source) -> Iterator[Path]:
    if text := companions.nkjp_text(source):
        names = companions.nkjp_names(source)
        yield from (source.path.with_name(name) for name in names if name != text.path.name)
        return
    library = Library()
    if partner := _urs_page(source, library):
        yield partner.source.path
    elif not companions.text_partner(source) and any(
        sign in source.head for sign in (".xml#", "xml:base")
    ):
        page = library.open(source)
        find_home(page, library, None)
        yield from (each.source.path for each in library.pages.values() if each is not page)


def read(source: Source) -> Iterator[Draft]:
    if text := companions.nkjp_text(source):
        yield _nkjp_folder(source, text)
        return
    tree = source.parse_xml()
    root = tree.getroot()
    if name_of(root) == "teiCorpus" and root.get("type") == urs.CORPUS_TYPE:
        for number, member in enumerate(root.iterchildren("{*}TEI", "{*}teiCorpus"), 1):
            alone = deepcopy(member)
            alone.tail = None
            yield _document(source, alone.getroottree(), f"{source.stem}-{number}")
    else:
        yield _document(source, tree, source.stem)


def _document(source: Source, tree: etree._ElementTree, id_: str) -> Draft:
    library = Library()
    page = library.open(source, tree)
    _check_version(page)
    home = find_home(page, library, _given_page(source, library))
    resolver = Resolver(library, home, _primary(home, source.primary))
    draft = Draft(id_, resolver.primary, layer_drafts(page, resolver))
    if home is not page:
        if companions.text_partner(source):
            draft.id = source.stem.rpartition("-")[0]
        between = [each for each in library.pages.values() if each not in (page, home)]
        below = [layer for each in between for layer in layer_drafts(each, resolver)]
        draft.layers = below + draft.layers
        return draft

    if partner := _urs_page(source, library):
        for file in files_pointed_at(partner)[:1]:
            library.redirect(partner, file, home)
        draft.layers += layer_drafts(partner, resolver)
    _restore(draft, page, resolver)
    return draft


def _nkjp_folder(source: Source, text: Source) -> Draft:
    library = Library()
    _given_page(source, library)
    home = library.open(text)
    resolver = Resolver(library, home, _primary(home, source.primary))

    def annotations(file: Source) -> Iterator[Span | Link]:
        page = library.open(file)
        return read_annotations(list(page.annotations.values()), page, resolver)

    def sentences(file: Source) -> Iterator[Span]:
        return nkjp.sentences(library.open(file), resolver)

    layers = []
    for file in companions.nkjp_layer_files(text):
        name = companions.layer_named_by_file(file) or file.stem
        readers = {"sentences": sentences} if name == "segmentation" else {}
        for layer, reader in (readers | {name: annotations}).items():
            layers.append(LayerDraft(layer, partial(reader, file), file.name, convention=None))
            layers[-1].default = not source.is_addition or source.stem in (file.stem, text.stem)
    return Draft(Path(os.path.abspath(source.path)).parent.name, resolver.primary, layers)


def _given_page(source: Source, library: Library) -> Page | None:
    given = source.primary
    if isinstance(given, XmlPrimary) and given.source:
        return library.open(given.source, given.tree)
    return None


def _primary(home: Page, given: Primary | None) -> XmlPrimary:
    if isinstance(given, XmlPrimary) and given.tree.getroot() is home.root:
        return given
    return xml_primary(home.tree, home.source)


def _urs_page(text: Source, library: Library) -> Page | None:
    """The other file of a TXM pair. One with a text of its own is another document."""
    partner = companions.urs_partner(text)
    if partner is None or partner.root not in _ROOTS:
        return None
    page = library.open(partner)
    return None if has_text(page.root) else page


def _check_version(page: Page) -> None:
    for stand_off in our_stand_off(page):
        version = stand_off.get("subtype", "").removeprefix(urs.STAND_OFF_MARK)
        if version != str(urs.VERSION):
            message = f"is in version {version} of our TEI; this release reads {urs.VERSION}"
            raise page.source.error(message, stand_off.sourceline)


def _restore(draft: Draft, page: Page, resolver: Resolver) -> None:
    """What our own URS says of the document: its id, its metadata, and that it is plain text."""
    for stand_off in our_stand_off(page):
        for about in stand_off.iterfind(f"{{*}}fs[@type='{urs.DOCUMENT_TYPE}']"):
            draft.id = about.get("n") or draft.id
            draft.metadata = FeatureReader(resolver, is_ours=True).structure(Node(page, about))
        text = page.root.find(f"{{*}}text[@type='{urs.PLAIN_TYPE}']")
        if text is not None and all(name_of(each) in _SCAFFOLDING for each in text.iter()):
            draft.primary = Primary(resolver.primary.text)
