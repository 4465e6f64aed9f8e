"""What the elements of TEI, JATS and XHTML mean for the reading text."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from standoff.model import Span
from standoff.model.xmltext import TEI_NAMESPACE, local_name

_NONE: frozenset[str] = frozenset()


def _names(names: str) -> frozenset[str]:
    return frozenset(names.split())


@dataclass(frozen=True)
class Vocabulary:
    """An element that is in none of the sets is read as part of the line that it is in."""

    name: str
    blocks: frozenset[str] = _NONE
    """Each stands on lines of its own."""
    containers: frozenset[str] | None = _NONE
    """Blocks whose children are all blocks, if no text stands between them. None for all."""
    verse: frozenset[str] = _NONE
    """Blocks that a sentence runs over, so that no note may come between them."""
    apart: frozenset[str] = _NONE
    """They stay in their line, but are never part of a word outside them."""
    inline: frozenset[str] | None = None
    """If given, every element that is not among these is `apart`."""
    notes: frozenset[str] = _NONE
    """Each is read after the block that it interrupts."""
    left_out: frozenset[str] = _NONE
    marks_of_notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The values of attributes that make an element the mere mark of a note, which is left out."""
    alternatives: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Elements of which one child is read, with the children that are preferred."""
    breaks: frozenset[str] = _NONE
    """They end a word, unless they say that they do not."""
    tokens: frozenset[str] = _NONE
    readings_in_attributes: Mapping[str, str] = field(default_factory=dict)
    """Elements that may have a better reading than their content, with its attribute."""


_TEI_CONTAINERS = _names(
    "text front body back group floatingText div div0 div1 div2 div3 div4 div5 div6 div7 sp spGrp"
    " lg lg1 lg2 lg3 lg4 lg5 list table row titlePage docTitle castList castGroup set epigraph"
    " argument prologue epilogue performance postscript listBibl listPerson listPlace listOrg"
    " listEvent listWit listApp annotationBlock opener closer"
)
TEI = Vocabulary(
    "TEI",
    containers=_TEI_CONTAINERS,
    blocks=_TEI_CONTAINERS
    | _names(
        "p ab head l cell item speaker u trailer byline dateline salute signed addrLine titlePart"
        " docImprint docEdition imprimatur castItem entry entryFree sense witness line zone egXML"
    ),
    verse=_names("l"),
    apart=_names(
        "s stage label quote cit bibl biblStruct forename surname roleName addName role roleDesc"
        " actor author editor pubPlace publisher biblScope docAuthor docDate formula desc"
        " form gramGrp def etym usg gap"
    ),
    notes=_names("note noteGrp figure kinesic vocal incident"),
    left_out=_names(
        "del surplus am fw metamark gap figDesc wit witDetail index certainty precision respons"
        " span spanGrp interp interpGrp fs fLib fvLib timeline binaryObject rt"
    ),
    marks_of_notes={"type": ("noteAnchor", "noteRef")},
    alternatives={
        "choice": ("expan", "corr", "reg", "ex", "supplied", "norm", "dipl"),
        "app": ("lem", "rdgGrp", "rdg"),
        "rdgGrp": ("lem", "rdg"),
    },
    breaks=_names("lb pb cb gb space"),
    tokens=_names("w pc c tok"),
    readings_in_attributes={"abbr": "expan", "sic": "corr", "orig": "reg"},  # as in P4
)

_JATS_CONTAINERS = _names(
    "article sub-article response book book-part front front-stub body back floats-group sec app"
    " app-group ack abstract trans-abstract journal-meta article-meta book-meta journal-title-group"
    " article-categories subj-group title-group contrib-group author-notes permissions license"
    " kwd-group funding-group award-group history custom-meta-group ref-list fn-group list"
    " def-list def-item glossary table thead tbody tfoot tr table-wrap-foot caption disp-quote"
    " speech verse-group statement notes bio"
)
JATS = Vocabulary(
    "JATS",
    containers=_JATS_CONTAINERS,
    blocks=_JATS_CONTAINERS
    | _names("p title td th list-item ref verse-line speaker disp-formula preformat code break"),
    verse=_names("verse-line"),
    inline=_names(
        "italic bold sc underline overline strike roman sans-serif monospace sub sup abbrev"
        " named-content styled-content ext-link uri email private-char target x ruby rb"
        " fixed-case milestone-start milestone-end"
    ),
    notes=_names("fn fig fig-group table-wrap boxed-text supplementary-material media"),
    left_out=_names("annotation annotation-xml alt-text index-term object-id rt rp"),
    marks_of_notes={"ref-type": ("fn", "table-fn", "author-notes", "aff", "corresp")},
    alternatives={
        "alternatives": ("textual-form", "table", "math"),
        "name-alternatives": (),
        "aff-alternatives": (),
        "citation-alternatives": ("mixed-citation",),
    },
)

XHTML = Vocabulary(
    "XHTML",
    blocks=_names(
        "html body address article aside blockquote br caption center dd details div dl"
        " dt fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header hgroup hr legend li"
        " main nav ol option p pre section summary table tbody td tfoot th thead tr ul"
    ),
    apart=_names("button label textarea"),
    left_out=_names("head script style template noscript del rt rp annotation annotation-xml"),
    marks_of_notes={"epub:type": ("noteref",), "role": ("doc-noteref",)},
)

UNKNOWN = Vocabulary("unknown", containers=None)

_XHTML_NAMESPACE = "http://www.w3.org/1999/xhtml"


def vocabulary_of(root: Span) -> Vocabulary:
    prefix, _, _ = root.type.rpartition(":")
    namespace = root.features.get(f"xmlns:{prefix}" if prefix else "xmlns")
    name = local_name(root.type)
    if namespace == TEI_NAMESPACE or name in ("TEI", "TEI.2", "teiCorpus", "teiCorpus.2"):
        return TEI
    if namespace == _XHTML_NAMESPACE or name == "html":
        return XHTML
    is_docbook = "docbook" in str(namespace)  # its root may be an `article` or a `book` too
    if name in ("article", "book", "book-part-wrapper", "pmc-articleset") and not is_docbook:
        return JATS
    return UNKNOWN
