"""Builds the XCES workload: a few documents laid end to end, again and again."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from lxml import etree

LAYERS = ("logical", "s", "np", "vp", "hepple")
ANC_DOCUMENTS = (
    "Article247_66",
    "Article247_328",
    "110CYL070",
    "110CYL072",
    "112C-L016",
    "114CUL057",
)
SAMPLES = Path(__file__).parent.parent / "corpora"
NAMESPACE = "http://www.xces.org/schema/2003"

Struct = tuple[str, int, int, str]  # type, start, end, the rest of the element


def public_corpora() -> Path | None:
    folder = os.environ.get("STANDOFF_CORPORA")
    return Path(folder) if folder and Path(folder).is_dir() else None


def origin() -> str:
    return "anc" if public_corpora() else "samples"


def tile_texts() -> list[Path]:
    if corpora := public_corpora():
        return [corpora / "xces-anc" / "written" / f"{name}.txt" for name in ANC_DOCUMENTS]
    return [SAMPLES / "xces" / "harbour.txt"]


def _read_text(path: Path) -> str:
    data = path.read_bytes()
    return data.decode("utf-16" if data[:2] in (b"\xfe\xff", b"\xff\xfe") else "utf-8")


def _structs(text: Path, layer: str) -> Iterator[Struct]:
    for struct in etree.parse(text.with_name(f"{text.stem}-{layer}.xml")).getroot():
        feats = "".join(
            f"      {etree.tostring(etree.Element('feat', feat.attrib), encoding='unicode')}\n"
            for feat in struct
        )
        rest = f">\n{feats}   </struct>\n" if feats else "/>\n"
        if struct.get("type") != "cesDoc":
            yield struct.attrib["type"], int(struct.attrib["from"]), int(struct.attrib["to"]), rest


@cache
def _tiles() -> list[tuple[str, dict[str, list[Struct]]]]:
    return [
        (_read_text(path), {layer: list(_structs(path, layer)) for layer in LAYERS})
        for path in tile_texts()
    ]


def build(folder: Path, tokens: int, name: str = "tiled") -> Path:
    """Write a document of at least `tokens` tokens, and return its header."""
    tiles = _tiles()
    laid, count = [], 0
    while count < tokens:
        laid.append(tiles[len(laid) % len(tiles)])
        count += len(laid[-1][1]["hepple"])
    folder.mkdir(parents=True, exist_ok=True)
    text = "".join(text for text, _ in laid)
    (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    for layer in LAYERS:
        with (folder / f"{name}-{layer}.xml").open("w", encoding="utf-8") as out:
            out.write(f'<?xml version="1.0" encoding="UTF-8"?>\n<cesAna xmlns="{NAMESPACE}">\n')
            if layer == "logical":
                out.write(f'   <struct type="cesDoc" from="0" to="{len(text)}"/>\n')
            shift = 0
            for tile, structs in laid:
                out.writelines(
                    f'   <struct type="{type_}" from="{start + shift}" to="{end + shift}"{rest}'
                    for type_, start, end, rest in structs[layer]
                )
                shift += len(tile)
            out.write("</cesAna>\n")
    files = [("content", f"{name}.txt"), *((layer, f"{name}-{layer}.xml") for layer in LAYERS)]
    listed = "".join(f'<annotation type="{type_}" ann.loc="{file}"/>' for type_, file in files)
    header = folder / f"{name}.anc"
    header.write_text(f"<cesHeader><annotations>{listed}</annotations></cesHeader>")
    return header
