"""Writes a document as a text and one `.ann` file."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from standoff.formats._shared.losses import Losses, with_markup_as_layer
from standoff.formats.brat.reader import PLAIN_ROLES, SPELT_OUT, TRIGGER, YES
from standoff.formats.contract import Output
from standoff.model import Document, Extent, Features, Link, Span, Value
from standoff.model.links import identified
from standoff.model.vocabulary.features import BYTE_ORDER_MARK, COUNTED, SPELLING
from standoff.model.xmltext import flattened
from standoff.problems import note

_LINE_ENDS = "\n\r\v\f\x1c-\x1e\x85\u2028\u2029"  # brat breaks lines where Python does
_WITHIN_LINE = re.compile(f"[^{_LINE_ENDS}]+")
_LINE_END = re.compile(f"\r\n|[{_LINE_ENDS}]")
_ID = re.compile(r"[TRENAM#][A-Z]*\d[\w.]*")


def write(document: Document, out: Output) -> None:
    losses = Losses("brat", document)
    document = identified(with_markup_as_layer(document, losses))
    counts_mark = document.metadata.get(BYTE_ORDER_MARK) == COUNTED
    if out.kind == "stream":
        message = "-t brat: this is the .ann file; to get its text too, name a folder with -o"
        note(message, next(iter(document.sources), None), kind="brat-text")
    else:
        # A reader takes a first U+FEFF for a byte-order mark.
        counts_mark |= document.text.startswith("\ufeff")
        out.open(".txt").write("\ufeff" * counts_mark + document.text)
    lines = _Lines(document, losses, shift=int(counts_mark))
    out.open(".ann").writelines(f"{line}\n" for line in lines)
    losses.report()


class _Ids:
    """Keeps the ids that came from brat, and numbers the others."""

    def __init__(self, document: Document) -> None:
        self._last: Counter[str] = Counter()
        self._layers: dict[str, str] = {}
        for layer in document.layers:
            items: list[Span | Link] = [*layer.spans, *layer.links]
            for item in items:
                for id_ in (item.id, *(id_ for _, id_ in flattened(_spelling(item, "ids")))):
                    self._layers.setdefault((id_ or "").removesuffix(SPELT_OUT), layer.name)

    def get(self, wish: str | None, letters: str, layer: str) -> str:
        if wish and wish[0] in letters and _ID.fullmatch(wish) and self._layers[wish] == layer:
            return wish
        while True:
            self._last[letters[0]] += 1
            if (id_ := f"{letters[0]}{self._last[letters[0]]}") not in self._layers:
                return id_


class _Lines:
    def __init__(self, document: Document, losses: Losses, shift: int) -> None:
        self._document = document
        self._losses = losses
        self._shift = shift
        self._ids = _Ids(document)
        self._given: dict[str | None, str] = {}
        for layer in document.layers:
            for span in layer.spans:
                self._given[span.id] = self._ids.get(span.id, "T", layer.name)
        self._letters = self._link_letters()
        for layer in document.layers:
            for link in layer.links:
                if (letter := self._letters.get(link.id)) in ("E", "R"):
                    self._given[link.id] = self._ids.get(link.id, letter, layer.name)

    def __iter__(self) -> Iterator[str]:
        for layer in self._document.layers:
            for span in layer.spans:
                yield self._entity(span)
                yield from self._descriptions(span, span.features, layer.name)
        for layer in self._document.layers:
            for link in layer.links:
                features = {**link.features}
                if link.id in self._given:
                    if _roles(link):
                        del features["roles"]
                    yield self._relation_or_event(link)
                    yield from self._descriptions(link, features, layer.name)
                elif link.id in self._letters:
                    features.pop(SPELLING, None)
                    self._losses.add("feature", "of schemas left out", len(features))
                    members = (self._given[target] for target in link.targets)
                    yield f"*\t{self._type(link)} {' '.join(members)}"

    def _link_letters(self) -> dict[str | None, str]:
        """E, R or * for each link that brat can hold. It cannot point at the last kind."""
        links = [link for layer in self._document.layers for link in layer.links]
        letters = {link.id: self._letter(link) for link in links}
        pointing: defaultdict[str | None, list[str | None]] = defaultdict(list)
        for link in links:
            for target in link.targets:
                pointing[target].append(link.id)
        fate = "left out: no relation of two, no event and no set"
        self._losses.add("link", fate, sum(not letter for letter in letters.values()))
        nameless = [id_ for id_, letter in letters.items() if letter in ("", "*")]
        for gone in nameless:  # grows
            for id_ in pointing.pop(gone, ()):
                if letters[id_]:
                    letters[id_] = ""
                    nameless.append(id_)
                    self._losses.add("link", "to a schema or to a lost link left out")
        return {id_: letter for id_, letter in letters.items() if letter}

    def _letter(self, link: Link) -> str:
        if link.kind == "schema":
            return "*" * bool(link.targets)
        roles = _roles(link)
        if roles and roles[0] == TRIGGER and link.targets[0] in self._given:
            return "E"
        if roles and link.id and _ID.fullmatch(link.id) and link.id[0] in "ER":
            return link.id[0]  # some corpora have events with no trigger, and relations of three
        return "R" * (len(link.targets) == 2)

    def _entity(self, span: Span) -> str:
        text, extents = self._document.text, list[Extent]()
        for start, end in span.extents:
            parts = [part.span() for part in _WITHIN_LINE.finditer(text, start, end)]
            extents += parts or [(start, start)]
        self._losses.add("span", "cut into fragments at line ends", extents != list(span.extents))
        self._losses.add("parent", "of spans in trees left out", span.parent is not None)
        words = [text[start:end] for start, end in extents]
        quote = ("" if _spelling(span).get("quote") == "".join(words) else " ").join(words)
        ranges = ";".join(f"{start + self._shift} {end + self._shift}" for start, end in extents)
        return f"{self._given[span.id]}\t{self._type(span)} {ranges}\t{quote}"

    def _relation_or_event(self, link: Link) -> str:
        id_, type_ = self._given[link.id], self._type(link)
        roles = [self._name(role, ":") for role in _roles(link) or PLAIN_ROLES]
        if id_[0] == "R" and len(roles) == 2 and roles[0] == roles[1]:
            roles = [f"{role}{number}" for number, role in enumerate(roles, 1)]
            self._losses.add("role", "numbered, as a relation's two must differ", 2)
        if id_[0] == "E":
            type_ = self._name(type_, ":", is_own=True)
            if roles[0] == TRIGGER:
                roles[0], type_ = type_, ""
        arguments = map("{}:{}".format, roles, (self._given[each] for each in link.targets))
        return f"{id_}\t{' '.join([type_, *arguments]).lstrip()}"

    def _descriptions(self, item: Span | Link, features: Features, layer: str) -> Iterator[str]:
        target, ids = self._given[item.id], _spelling(item, "ids")
        for name, value in features.items():
            if name == SPELLING and isinstance(value, dict):
                continue
            if own := _from_brat(value, ids.get(name)):
                name = self._name(name, is_own=True)
                for id_, each in own:
                    yield self._description(id_, f"{name} {target}", each, layer)
                continue
            self._losses.add("nested feature", "given dotted names", not isinstance(value, str))
            for dotted, each in flattened({name: value}):
                if each.strip():
                    yield self._description("", f"{self._name(dotted)} {target}", each, layer)
                else:
                    self._losses.add("empty feature")

    def _description(self, wish: str, subject: str, value: Value, layer: str) -> str:
        if isinstance(value, dict):
            entry, text = self._value(str(value["entry"])), self._tail(str(value["text"]))
            return f"{self._ids.get(wish, 'N', layer)}\t{subject} {entry}\t{text}"
        if wish.startswith("#"):
            return f"{self._ids.get(wish, '#', layer)}\t{subject}\t{self._tail(str(value))}"
        id_ = self._ids.get(wish.removesuffix(SPELT_OUT), "AM", layer)
        is_flag = value == YES and not wish.endswith(SPELT_OUT)
        return f"{id_}\t{subject}" if is_flag else f"{id_}\t{subject} {self._value(str(value))}"

    def _type(self, item: Span | Link) -> str:
        return self._name(item.type, is_own=_spelling(item).get("type") == item.type)

    def _name(self, name: str, illegal: str = " ", *, is_own: bool = False) -> str:
        """With `_` for white space. A name that came from a brat file keeps its spaces."""
        legal = (" " if is_own else "_").join(name.split()) or "_"
        legal = legal if is_own and illegal == " " else legal.replace(illegal, "_")
        self._losses.add("name", "respelt with _", legal != name)
        return legal

    def _value(self, value: str) -> str:
        return self._respaced(value, " ".join(value.split()))

    def _tail(self, value: str) -> str:
        return self._respaced(value, _LINE_END.sub(" ", value).rstrip())

    def _respaced(self, value: str, written: str) -> str:
        self._losses.add("value", "written on one line, with single spaces", written != value)
        return written


def _spelling(item: Span | Link, *keys: str) -> Features:
    found: Value = item.features
    for key in (SPELLING, *keys):
        found = found.get(key, {}) if isinstance(found, dict) else {}
    return found if isinstance(found, dict) else {}


def _roles(link: Link) -> list[str]:
    roles = link.features.get("roles")
    names = [each for each in roles if isinstance(each, str)] if isinstance(roles, list) else []
    return names if names == roles and len(names) == len(link.targets) else []


def _from_brat(value: Value, ids: object) -> list[tuple[str, Value]]:
    """The id and the value of each line that a feature was read from, if it still fits them."""
    values = value if isinstance(value, list) else [value]
    wishes = [each for each in (ids if isinstance(ids, list) else [ids]) if isinstance(each, str)]
    is_sound = all(
        isinstance(each, str) or (isinstance(each, dict) and each.keys() == {"entry", "text"})
        for each in values
    )
    return list(zip(wishes, values, strict=True)) if is_sound and len(wishes) == len(values) else []
