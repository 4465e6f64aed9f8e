"""GrAF on the public MASC documents, against their files read in the plainest way."""

from collections import Counter, defaultdict

import pytest
from lxml import etree
from support import problems

import standoff
from standoff.model.xmltext import XML_ID

# How many trees came out right in a run of ours. It shows a change, and is no published figure.
SOUND_TREES_SNAPSHOT = 396


@pytest.fixture(scope="module")
def headers(corpora):
    return sorted([*corpora.glob("graf-masc3/**/*.hdr"), *corpora.glob("graf-masc1/**/*.anc")])


def graph(header, layer):
    return etree.parse(header.with_name(f"{header.stem}-{layer}.xml"))


def test_all_documents_merge_with_all_their_layers(corpora):
    count = 0
    with problems() as found:
        for document in standoff.load_all([corpora / "graf-masc1", corpora / "graf-masc3"]):
            root = etree.fromstring(standoff.render(document).encode())
            with open(document.sources[0], encoding="utf-8", newline="") as file:
                assert root.xpath("string()") == file.read()
            count += 1
    assert count == 30
    # One region ends past its text, and two edges name tokens that were later split.
    kinds = [each.kind for each in found if each.kind != "skipped"]
    assert sorted(kinds) == ["dangling", "dangling", "out-of-range"]


def test_penn_gives_one_element_per_token(headers):
    for header in headers:
        tree = standoff.to_etree(standoff.load(header, ["penn"]))
        expected = len(graph(header, "penn").findall("{*}a"))
        assert len(tree.findall("{*}tok")) == len(tree.xpath("/*//*")) == expected, header


@pytest.mark.filterwarnings("ignore:.*without a tag")
def test_tagged_text_has_the_words_of_nltks_copy(corpora, headers):
    def words(tagged):
        """The last `_` comes before the tag, and a token may have no tag."""
        return [token.rsplit("_", 1)[0] for token in tagged.split()]

    copies = {path.stem: path for path in corpora.glob("nltk-masc-tagged/*/*.txt")}
    masc3 = [header for header in headers if header.suffix == ".hdr"]
    assert len(masc3) == 24
    for header in masc3:
        theirs = copies[header.stem].read_text("utf-8")
        if header.stem == "20000424_nyt-NEW":
            # NLTK has an older version, in which two hyphenated words were still one token each.
            theirs = theirs.replace("IRAQ-POVERTY", "IRAQ - POVERTY").replace("D-Ohio", "D - Ohio")
        ours = standoff.render(standoff.load(header, ["s", "penn"]), "tagged")
        assert words(ours) == words(theirs), header.stem


def misplaced_tokens(header):
    """A few treebank tokens are linked to the regions of others, and no nesting can show that."""
    links = {
        node.get(XML_ID): node[0].get("targets").split()
        for node in graph(header, "ptbtok").iter("{*}node")
    }
    users = Counter(region for regions in links.values() for region in regions)
    return {id_ for id_, regions in links.items() if any(users[each] > 1 for each in regions)}


def brackets_of_graph(header):
    """MASC numbers the nodes of a tree, and its tokens, from left to right."""
    tree, misplaced = graph(header, "ptb"), misplaced_tokens(header)
    labels = dict.fromkeys(misplaced, "misplaced")
    labels |= {a.get("ref"): a.get("label") for a in tree.iter("{*}a")}
    children = defaultdict(list)
    for edge in tree.iter("{*}edge"):
        if labels.get(edge.get("from")) != "Trace":
            children[edge.get("from")].append(edge.get("to"))

    def brackets(node):
        return labels.get(node, "tok"), [brackets(child) for child in sorted(children[node])]

    return brackets(tree.find("{*}node").get(XML_ID))[1]


def brackets_of_xml(element):
    return element.get("label") or etree.QName(element).localname, [*map(brackets_of_xml, element)]


def test_the_treebank_reads_as_its_parse_trees(headers):
    sound, broken = 0, []
    for header in headers:
        if header.with_name(f"{header.stem}-ptb.xml").exists():
            root = standoff.to_etree(standoff.load(header, ["ptb", "ptbtok"])).getroot()
            ours = brackets_of_xml(root)[1]
            for expected in brackets_of_graph(header):
                if expected in ours:
                    sound += 1
                elif "misplaced" not in str(expected):
                    broken.append(header.stem)
    # Its text has "non" where the tree has "no", so one tree has a gap and comes in fragments.
    assert broken == ["112C-L016"]
    assert sound == SOUND_TREES_SNAPSHOT
