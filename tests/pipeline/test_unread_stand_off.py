"""Stand-off that cannot be read stays in the edition, and what was read is there once."""

import pytest
from lxml import etree
from support import run

EDITION = """<TEI xmlns="http://www.tei-c.org/ns/1.0"><teiHeader/>
<standOff{}>{}</standOff>
<text><body><p><w xml:id="w1">Gulls</w> <w xml:id="w2">cry</w></p></body></text></TEI>"""
READ = '<span xml:id="good" target="#w1" ana="#shared #own"/>'
STRUCTURES = "".join(
    f'<fs xml:id="{id_}"><f name="{id_}">yes</f></fs>' for id_ in ("shared", "own", "lone")
)
UNREAD = [
    '<span xml:id="bad" target="#w9" ana="#shared #lone"/>',
    '<span xml:id="bad" target="#string-range(w1,x)" ana="#shared #lone"/>',
    '<annotation xml:id="bad" target="/p[1]::7" ana="#shared #lone"><note>Ours</note></annotation>',
    '<link xml:id="bad" target="#w1 #w9" ana="#shared #lone"/>',
]
OUTPUTS = ["xml", "tei", "urs"]


def merged(folder, stand_off, to, attributes=""):
    (folder / "gulls.xml").write_text(EDITION.format(attributes, stand_off))
    result = run("merge", folder / "gulls.xml", "-t", to)
    assert result.exit_code == 0
    etree.fromstring(result.stdout.encode())  # which refuses an id that comes twice
    return result


@pytest.mark.parametrize("to", OUTPUTS)
@pytest.mark.parametrize("unread", UNREAD)
def test_it_stays_with_its_features_and_its_group(tmp_path, unread, to):
    result = merged(tmp_path, f'<spanGrp type="bird">{READ}{unread}</spanGrp>{STRUCTURES}', to)
    kept = STRUCTURES.replace('<fs xml:id="own"><f name="own">yes</f></fs>', "")
    assert f'<standOff><spanGrp type="bird">{unread}</spanGrp>{kept}</standOff>' in result.stdout
    assert result.stderr.count("skipped") == 1


@pytest.mark.parametrize("to", OUTPUTS)
def test_of_two_on_one_line_only_the_one_that_was_read_leaves(tmp_path, to):
    result = merged(tmp_path, '<span type="a" target="#w1"/><span type="a" target="#w9"/>', to)
    assert '<standOff><span type="a" target="#w9"/></standOff>' in result.stdout


@pytest.mark.parametrize("to", OUTPUTS)
def test_a_link_to_a_dangling_link_stays_too(tmp_path, to):
    links = '<link xml:id="a" target="#w1 #w9"/><link target="#a #w2"/>'
    assert f"<standOff>{links}</standOff>" in merged(tmp_path, links, to).stdout


@pytest.mark.parametrize("to", OUTPUTS)
def test_a_group_that_we_wrote_stays_around_it(tmp_path, to):
    group = '<spanGrp type="unit" n="birds"><span type="unit" from="#w9" to="#w9"/></spanGrp>'
    assert group in merged(tmp_path, group, to, ' type="urs" subtype="standoff-1"').stdout
