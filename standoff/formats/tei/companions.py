"""The files that belong together by their names: the pairs of TXM, and the folders of NKJP."""

from standoff.inputs.folders import split_name
from standoff.inputs.source import Source

_URS = "-urs"
_URS_FOLDERS = ("", "../urs-xml/", "../urs/", "../xml-urs/", "../annotations/")
_TEXT_FOLDERS = ("", "../xml/", "../texts/", "../txm/", "../xml-txm/")

_LAYER_PREFIX = "ann_"
_NKJP_TEXTS = ("text", "text_structure")
_NKJP_OTHERS = ("header", "metadata")
_NKJP_ORDER = ("segmentation", "morphosyntax", "words", "named", "groups", "mentions")


def urs_partner(text: Source) -> Source | None:
    """`novel-urs.xml` for `novel.xml`."""
    return _first_beside(text, [f"{folder}{text.stem}{_URS}.xml" for folder in _URS_FOLDERS])


def text_partner(urs: Source) -> Source | None:
    """`novel.xml` for `novel-urs.xml`."""
    if not urs.stem.lower().endswith(_URS):
        return None
    stem = urs.stem[: -len(_URS)]
    return _first_beside(urs, [f"{folder}{stem}.xml" for folder in _TEXT_FOLDERS])


def layer_named_by_file(source: Source) -> str | None:
    """`mentions` for `ann_mentions.xml`. An edition may be called so too: see `TeiFile`."""
    if not source.stem.startswith(_LAYER_PREFIX):
        return None
    return source.stem.removeprefix(_LAYER_PREFIX) or None


def nkjp_text(source: Source) -> Source | None:
    """The text of the NKJP folder that this file is part of, if it is part of one."""
    if not _is_nkjp(source.path.name) or not any(map(_is_nkjp, source.names_beside(_LAYER_PREFIX))):
        return None
    return _first_beside(source, [f"{stem}.xml" for stem in _NKJP_TEXTS])


def nkjp_names(source: Source) -> list[str]:
    """The names in a file's folder that NKJP gives to the parts of a document."""
    return [name for name in source.names_beside() if _is_nkjp(name)]


def nkjp_layer_files(text: Source) -> list[Source]:
    """The layer files beside a text, each after those that it builds on."""
    stems = [stem for stem, _ in map(split_name, nkjp_names(text))]
    known = [_LAYER_PREFIX + name for name in _NKJP_ORDER if _LAYER_PREFIX + name in stems]
    others = [stem for stem in stems if stem.startswith(_LAYER_PREFIX)]
    files = []
    for stem in dict.fromkeys(known + others):
        if file := text.beside(f"{stem}.xml"):
            files.append(file)
    return files


def _is_nkjp(name: str) -> bool:
    stem, suffix = split_name(name)
    return suffix == ".xml" and (
        stem.startswith(_LAYER_PREFIX) or stem in _NKJP_TEXTS + _NKJP_OTHERS
    )


def _first_beside(source: Source, names: list[str]) -> Source | None:
    for name in names:
        if file := source.beside(name):
            return file
    return None
