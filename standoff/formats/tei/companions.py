"""The files that belong together by their names: the pairs of TXM, and the folders of NKJP."""

from standoff.inputs.folders import split_name
from standoff.inputs.source import Source

_URS = "-urs"
_URS_FOLDERS = ("", "../urs-xml/", "../urs/", "../xml-urs/", "../annotations/")
_TEXT_FOLDERS = ("", "../xml/", "../texts/", "../txm/", "../xml-txm/")

_LAYER = "ann_"
_NKJP_TEXTS = ("text", "text_structure")
_NKJP_OTHERS = ("header", "metadata")
_NKJP_ORDER = ("segmentation", "morphosyntax", "words", "named", "groups", "mentions")


def urs_partner(text: Source) -> Source | None:
    """`novel-urs.xml` for `novel.xml`."""
    return _first(text, [f"{folder}{text.stem}{_URS}.xml" for folder in _URS_FOLDERS])


def text_partner(urs: Source) -> Source | None:
    stem = urs.stem[: -len(_URS)]
    is_named_so = urs.stem.lower().endswith(_URS)
    return _first(urs, [f"{folder}{stem}.xml" for folder in _TEXT_FOLDERS if is_named_so])


def layer_named_by_file(source: Source) -> str | None:
    """`mentions` for `ann_mentions.xml`. An edition may be called so too: see `Page`."""
    if not source.stem.startswith(_LAYER):
        return None
    return source.stem.removeprefix(_LAYER) or None


def nkjp_text(source: Source) -> Source | None:
    """The text of the NKJP folder that this file is part of, if it is part of one."""
    if not _is_nkjp(source.path.name) or not any(map(_is_nkjp, source.names_beside(_LAYER))):
        return None
    return _first(source, [f"{stem}.xml" for stem in _NKJP_TEXTS])


def nkjp_names(source: Source) -> list[str]:
    return [name for name in source.names_beside() if _is_nkjp(name)]


def nkjp_layer_files(text: Source) -> list[Source]:
    """Each after those that it builds on."""
    stems = dict.fromkeys(split_name(name)[0] for name in nkjp_names(text))
    known = [_LAYER + name for name in _NKJP_ORDER if _LAYER + name in stems]
    ordered = dict.fromkeys([*known, *(stem for stem in stems if stem.startswith(_LAYER))])
    return [file for stem in ordered if (file := text.beside(f"{stem}.xml"))]


def _is_nkjp(name: str) -> bool:
    stem, suffix = split_name(name)
    return suffix == ".xml" and (stem.startswith(_LAYER) or stem in _NKJP_TEXTS + _NKJP_OTHERS)


def _first(source: Source, names: list[str]) -> Source | None:
    return next(filter(None, map(source.beside, names)), None)
