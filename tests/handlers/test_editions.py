"""An edition's own markup survives a merge, and the ways through XCES and URS lose nothing."""

import random
from collections import Counter

import pytest
from lxml import etree
from support import run, xces_layer

EDITIONS = [
    "190909XX_QUER_1654.xml",
    "A00002.xml",
    "KPZONOJFSPD-Redna-021-1998-11-25-ana.xml",
    "lessing-emilia-galotti.xml",
    "testdrama.xml",
]
XML_ID = "{http://www.w3.org/XML/1998/namespace}id"


def canonical(tree):
    return etree.tostring(tree, method="c14n")


def merged(*arguments):
    result = run("merge", *arguments)
    assert result.exit_code == 0, result.stderr
    return etree.fromstring(result.stdout_bytes).getroottree()


def extents(text):
    """Each element's offsets, by counting the characters before its tags."""
    found, offset = {}, 0
    for event, node in etree.iterwalk(text, events=("start", "end", "comment", "pi")):
        if event in ("start", "end"):
            found.setdefault(node, []).append(offset)
        offset += len((node.text if event == "start" else node.tail) or "")
    return found


def recovered(tree):
    """The spans of type `added`, put together from their milestones or fragments."""
    places = extents(tree.find("{*}text"))
    added = list(tree.iter("{*}added"))
    by_id = {f"#{each.get(XML_ID)}": each for each in added}
    ends = {each.get("eID"): each for each in added if each.get("eID")}
    for first in added:
        if not (first.get("eID") or first.get("prev")):
            last = ends.get(first.get("sID"), first)
            while last.get("next"):
                last = by_id[last.get("next")]
            yield places[first][0], places[last][1]


@pytest.mark.parametrize("overlap", ["milestone", "fragment"])
@pytest.mark.parametrize("name", EDITIONS)
def test_random_spans_go_in_and_come_out(corpora, tmp_path, name, overlap):
    edition = corpora / "tei-editions" / name
    source, chance = etree.parse(edition), random.Random(name)
    size = len("".join(source.find("{*}text").xpath(".//text()")))
    starts = [chance.randrange(size) for _ in range(400)]
    spans = [(start, min(size, start + chance.randint(1, 120))) for start in starts]
    layer = xces_layer(tmp_path / "added.xml", [("added", *span) for span in spans])

    tree = merged(edition, "-a", layer, "--overlap", overlap, "--offsets", "codepoints")
    assert Counter(recovered(tree)) == Counter(spans)
    etree.strip_tags(tree, "{*}added")
    assert canonical(tree) == canonical(source)


@pytest.mark.parametrize("name", EDITIONS)
def test_through_xces_and_back(corpora, tmp_path, name):
    edition = corpora / "tei-editions" / name
    assert run("convert", edition, "-t", "xces", "-o", tmp_path / "xces").exit_code == 0
    [header] = (tmp_path / "xces").glob("*.anc")
    assert canonical(merged(header)) == canonical(etree.parse(edition))


def glozz_content(aa):
    """Each unit, relation and schema with its type and features, and what it holds or joins."""
    items = {each.get("id"): each for each in etree.parse(aa).getroot() if each.get("id")}

    def said(item):
        features = [(each.get("name"), each.text or "") for each in item.iter("feature")]
        offsets = [item.xpath(f"positioning/{end}/*/@index") for end in ("start", "end")]
        return item.tag, item.findtext(".//type").strip(), str(sorted(features)), str(offsets)

    def members(item):
        ids = item.xpath("positioning/*/@id")
        found = [said(items[id_]) for id_ in ids if id_ in items]
        return str(found if item.tag == "relation" else sorted(found))

    return Counter((said(item), members(item)) for item in items.values())


def test_glozz_through_urs_and_back(corpora, tmp_path):
    sources = sorted(corpora.glob("glozz-*/**/*.aa"))
    assert len(sources) == 7
    for number, source in enumerate(sources):
        urs, folder = tmp_path / f"{number}.xml", tmp_path / str(number)
        assert run("merge", source, "-t", "urs", "-o", urs).exit_code == 0
        assert run("convert", urs, "-t", "glozz", "-o", folder).exit_code == 0
        [result] = folder.glob("*.aa")
        assert glozz_content(result) == glozz_content(source)
