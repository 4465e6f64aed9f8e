"""Right layers of many kinds, and wrong conventions, over excerpts of real texts.

    python tests/support/offset_simulation.py CORPORA [LAYERS]

prints the rates that docs/offsets.md gives.
"""

import random
import re
import sys
import unicodedata
from collections import Counter
from itertools import cycle, islice, pairwise, product
from pathlib import Path

import standoff
from standoff import Span
from standoff.inputs.primary import Primary
from standoff.model.store import SpanStore
from standoff.offsets.aligner import Aligner, RawLayer
from standoff.offsets.convention import Convention
from standoff.problems import reporting

SIZES = range(1, 61)
BANDS = (range(1, 4), range(4, 10), range(10, 61), range(4, 61), SIZES)
EMOJI = "😀🌊🚢🎉"
# Written for this test, as the public corpora have no Chinese or Hebrew.
CHINESE = [
    "渡船早上六点离开港口",
    "灯塔的守护人写了一封信",
    "海鸥跟着旧船飞到北方",
    "雾在中午以后散了",
]
HEBREW = ["המעבורת יצאה מהנמל בבוקר", "השומר כתב מכתב לעיר ולכפר", "והשחפים עפו בעקבות הספינה"]


def real_texts(corpora):
    """English, French and German, as lists of sentences."""
    files = [
        "xces-anc/written/HistoryGreek.anc",
        "xces-anc/written/ch5.anc",
        "xces-anc/spoken/NapierDianne.anc",
        "conllu/fr_gsd-ud-test.conllu",
        "democrat",
        "tei-editions",
    ]
    texts = []
    with reporting(lambda _: None):
        for file in files:
            for document in standoff.load_all(corpora / file, []):
                plain = unicodedata.normalize("NFC", " ".join(document.text.split()))
                sentences = re.split(r"(?<=[.!?]) ", plain)
                if len(sentences) > 200:
                    texts.append([each for each in sentences if 10 < len(each) < 400])
    return texts


def excerpt(chance, sentences, size):
    """Some sentences, with line ends, indentation and emoji, as texts have them."""
    count = min(len(sentences), size + chance.randint(1, 6))
    first = chance.randint(0, len(sentences) - count)
    indent = chance.choice(["", "", "  ", "\t"])
    parts = []
    for sentence in sentences[first : first + count]:
        if chance.random() < 0.3:
            sentence = sentence.replace(" ", f" {chance.choice(EMOJI)} ", 1)
        parts += sentence, chance.choice([" ", f"\n{indent}"])
    return "".join(parts)


def finder(pattern):
    return lambda text, _chance: [
        match.span(match.re.groups) for match in re.finditer(pattern, text)
    ]


def inside_words(cut):
    """`cut` gives the part of a word, from its length."""

    def parts(text, chance):
        found = []
        for word in re.finditer(r"\w{4,}", text):
            start, end = cut(chance, len(word[0]))
            found.append((word.start() + start, word.start() + end))
        return found

    return parts


def word_pieces(text, chance):
    found = []
    for word in re.finditer(r"\w+", text):
        cuts = {word.start(), word.end(), *range(word.start(), word.end(), chance.randint(3, 6))}
        found += pairwise(sorted(cuts))
    return found


def letter(chance, length):
    place = chance.randrange(length)
    return place, place + 1


def sloppy_words(text, chance):
    """Dragged with a mouse: some lack a letter or take a space in."""
    slips = [(0, 0)] * 17 + [(1, 0), (0, -1), (0, 1)]
    found = []
    for word in re.finditer(r"\w{3,}(?=.)", text):
        late, long = chance.choice(slips)
        found.append((word.start() + late, word.end() + long))
    return found


SENTENCE = r"[^\s.!?][^.!?]*"
ON_WORDS = {
    "words": finder(r"\w+"),
    "tokens": finder(r"\w+|[^\w\s]"),
    "names": finder(r"\b[A-ZÉÄÖÜ]\w+(?: [A-ZÉÄÖÜ]\w+)*"),
    "phrases": finder(r"\w+(?: \w+){1,3}"),
    "clauses": finder(r"\w[^,;.!?\n]*\w"),
}
OTHERS = {
    "sentences": finder(rf"{SENTENCE}[.!?]"),
    "sentences without their stop": finder(SENTENCE),
    "sentences with the space after them": finder(rf"{SENTENCE}[.!?]\s*"),
    "lines with their indentation and end": finder(r"[^\n]+\n?"),
    "words with the space before them": finder(r" \w+"),
    "words with the space after them": finder(r"\w+ "),
    "what stands between spaces": finder(r"\S+"),
    "punctuation": finder(r"[^\w\s]"),
    "white space": finder(r"\s+"),
    "anchors after stops": finder(r"[.,]()"),
    "anchors before words": finder(r"()\b\w"),
    "anchors in words": inside_words(lambda chance, n: (chance.randrange(n),) * 2),
    "stems": inside_words(lambda chance, n: (0, n - chance.choice([0, 1, 1, 2, 3]))),
    "stems of plurals": finder(r"\b(\w{3,})s\b"),
    "suffixes": inside_words(lambda chance, n: (n - chance.randint(1, 3), n)),
    "prefixes": inside_words(lambda chance, n: (0, chance.randint(1, 3))),
    "words less their prefix": inside_words(lambda chance, n: (chance.randint(2, 3), n)),
    "first letters": finder(r"\b\w"),
    "single letters": inside_words(letter),
    "word pieces": word_pieces,
    "sloppy words": sloppy_words,
    "chunks of 25 characters": finder(r"(?s).{25}"),
    "Chinese words and line ends": finder(r"\w{2,3}\n?"),
    "Hebrew words less their clitics": finder(r"\b[והבלמ]?(\w{3,})"),
}
RIGHT_KINDS = ON_WORDS | OTHERS


def counter(codec="utf-32-le", size=4, change=str):
    return lambda prefix: len(change(prefix).encode(codec)) // size


def lf(text):
    return text.replace("\r\n", "\n")


def crlf(text):
    return text.replace("\n", "\r\n")


# How the text is stored, how a tool counts a beginning of it, and what it adds to start and end.
WRONG = {
    "utf16": (str, counter("utf-16-le", 2), 0, 0),
    "bytes": (str, counter("utf-8", 1), 0, 0),
    "crlf1": (crlf, counter(change=lf), 0, 0),
    "crlf2": (str, counter(change=crlf), 0, 0),
    "from1": (str, counter(), 1, 1),
    "inclusive": (str, counter(), 0, -1),
    "from1,inclusive": (str, counter(), 1, 0),
    "nfd": (str, counter(change=lambda text: unicodedata.normalize("NFD", text)), 0, 0),
    "utf16,crlf1": (crlf, counter("utf-16-le", 2, lf), 0, 0),
}


def pick(chance, extents, size):
    """Neighbours, or spans from all over. None if there are too few."""
    if len(extents) < size:
        return None
    if chance.random() < 0.5:
        first = chance.randint(0, len(extents) - size)
        return extents[first : first + size]
    return sorted(chance.sample(extents, size))


def read(text, extents):
    """The extents as they are loaded, and whether there was a warning."""
    found = []
    with reporting(found.append):
        spans = SpanStore(Span(start, end, "span") for start, end in extents)
        aligned = Aligner(Primary(text), {}).aligned(RawLayer("a", "a.csv", spans, Convention()))
    return [(span.start, span.end) for span in aligned], any(not each.is_note for each in found)


def right_layers(texts, count):
    """Counts (kind, size, "moved" | "warned" | "kept")."""
    chance = random.Random(1)
    outcomes = Counter()
    for kind, find in islice(cycle(RIGHT_KINDS.items()), count):
        size = chance.choice(SIZES)
        if kind.startswith(("Chinese", "Hebrew")):
            own = CHINESE if kind.startswith("Chinese") else HEBREW
            sentences = chance.choices(own, k=size + 6)
        else:
            sentences = chance.choice(texts)
        text = chance.choice([str, str, crlf])(excerpt(chance, sentences, size))
        if extents := pick(chance, find(text, chance), size):
            loaded, is_warned = read(text, extents)
            outcomes[kind, size, "moved" if loaded != extents else _told(is_warned, "kept")] += 1
    return outcomes


def wrong_layers(texts, layers):
    """Counts (convention, size, "mended" | "warned" | "silent").

    A layer is wrong if the convention changes at least one of its offsets.
    """
    chance = random.Random(2)
    outcomes = Counter()
    for name, find in islice(cycle(product(WRONG, ON_WORDS.values())), layers):
        store, count, to_start, to_end = WRONG[name]
        size = chance.choice(SIZES)
        text = store(excerpt(chance, chance.choice(texts), size))
        extents = pick(chance, find(text, chance), size) or []
        counted = [(count(text[:a]) + to_start, count(text[:b]) + to_end) for a, b in extents]
        if counted != extents:
            loaded, is_warned = read(text, counted)
            outcomes[name, size, "mended" if loaded == extents else _told(is_warned, "silent")] += 1
    return outcomes


def _told(is_warned, otherwise):
    return "warned" if is_warned else otherwise


def share(outcomes, outcome, sizes=SIZES, name=None):
    cells = {
        key: count for key, count in outcomes.items() if key[1] in sizes and name in (None, key[0])
    }
    return sum(count for key, count in cells.items() if key[2] == outcome) / sum(cells.values())


def print_rates(title, outcomes, names):
    print(f"{outcomes.total():,} {title}: {', '.join(names)}")
    for sizes in BANDS:
        shares = (f"{share(outcomes, name, sizes):7.2%}" for name in names)
        print(f"{f'{sizes[0]} to {sizes[-1]} spans':40}", *shares)
    for kind in dict.fromkeys(kind for kind, _, _ in outcomes):
        print(f"{kind:40}", *(f"{share(outcomes, name, name=kind):7.2%}" for name in names))


def main(corpora, layers="20000"):
    texts = real_texts(Path(corpora))
    print_rates("right layers", right_layers(texts, int(layers)), ["moved", "warned"])
    print_rates("wrong layers", wrong_layers(texts, int(layers)), ["mended", "warned", "silent"])


if __name__ == "__main__":
    main(*sys.argv[1:])
