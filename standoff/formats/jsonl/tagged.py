"""Records that list `tokens` and `ner_tags`, as the data sets of Hugging Face do."""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from standoff.formats._shared.words import Region, WordList, list_drafts
from standoff.formats.contract import DocumentReader
from standoff.formats.jsonl.annotations import SPAN_KEYS
from standoff.formats.jsonl.fields import JsonObject, collect_features, is_string_list, take
from standoff.formats.jsonl.records import Record
from standoff.formats.jsonl.unread import unread_keys
from standoff.inputs.source import Source
from standoff.inputs.table import whole_number
from standoff.model import Features
from standoff.model.ids import UniqueIds
from standoff.model.tag_schemes import OUTSIDE, is_typed_tag
from standoff.problems import StandoffError, note, shortened

_TOKEN_KEYS = ("tokens", "words")
_TAG_KEY = re.compile(r"(\w+_)?(tags|labels)|tags_\w+|ner")
_NER_KEY = re.compile(r"(fine_)?ner(_tags|_labels)?")
_ENTITY_KEY = re.compile(r"(fine_)?ner(_\w+)?|tags|labels")


def is_token_record(value: Any) -> bool:
    """Whether it lists words and their tags, and has no spans with offsets."""
    if not _lists_tokens(value):
        return False
    if any(value.get(key) and not is_string_list(value[key]) for key in SPAN_KEYS):
        return False
    for key, items in value.items():
        if _TAG_KEY.fullmatch(key) and is_string_list(items):
            # Beside a text, plain `tags` and `labels` may be about all of it.
            is_per_token = key.endswith("_tags") or "text" not in value
            if is_per_token or (items and all(map(_is_tag, items))):
                return True
    return False


def _lists_tokens(value: Any) -> bool:
    return isinstance(value, dict) and any(is_string_list(value.get(key)) for key in _TOKEN_KEYS)


def list_token_records(
    records: Iterable[Record | StandoffError], source: Source
) -> Iterator[DocumentReader]:
    reader = _TokenRecordReader(source)
    return list_drafts(map(reader.read, records), source)


class _TokenRecordReader:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._tag_names: dict[str, list[str]] = {}
        """By key, the tags for which numbers stand; empty if no file tells."""
        self._unprefixed: set[str] = set()

    def read(self, record: Record | StandoffError) -> WordList | StandoffError:
        if isinstance(record, StandoffError):
            return record
        if not _lists_tokens(record.value):
            message = "has no list of tokens, as the first record has"
            return self._source.error(message, record.line)
        try:
            return self._read(dict(record.value), record)
        except StandoffError as error:
            return self._source.error(error.message, record.line)

    def _read(self, fields: JsonObject, record: Record) -> WordList:
        forms = fields.pop(next(key for key in _TOKEN_KEYS if is_string_list(fields.get(key))))
        document = WordList(take(fields, "id") or f"{self._source.stem}-{record.number}")
        document.text = take(fields, "text")
        tags = {}
        features = {}
        for key, values in self._take_columns(fields, len(forms)).items():
            if _is_tag_key(key, values) and all(map(_is_tag, values)):
                tags[key] = values
            elif _has_bare_types(key, values):
                tags[key] = self._with_prefixes(key, values)
            else:
                self._report_other_values(key, values, record.line)
                features[key.removesuffix("_tags")] = values
        for place, form in enumerate(forms):
            own: Features = {name: values[place] for name, values in features.items()}
            document.add_word(form, record.line, own, " ")
        document.layers = {key: document.regions_of_tags(values) for key, values in tags.items()}
        sentences = [Region("s", 0, len(forms), record.line)] if forms else []
        document.layers[UniqueIds(tags).claim("sentences")] = sentences
        for key in unread_keys(fields, document.text or ""):
            message = f"{shortened(key)} looks like annotations, and is kept as metadata only"
            self._source.warn(message, record.line, kind="unread")
        document.metadata = collect_features(fields, "meta")
        return document

    def _take_columns(self, fields: JsonObject, length: int) -> dict[str, list[str]]:
        """The lists that have an item for each token."""
        columns = {}
        for key, values in list(fields.items()):
            if not is_string_list(values):
                continue
            if len(values) == length:
                columns[key] = self._with_names(key, fields.pop(key))
            elif _ENTITY_KEY.fullmatch(key):
                raise StandoffError(f"has {length} tokens, but {len(values)} in {shortened(key)}")
        return columns

    def _with_prefixes(self, key: str, values: list[str]) -> list[str]:
        if key not in self._unprefixed:
            self._unprefixed.add(key)
            message = f"{shortened(key)} has no B- or I-, so neighbours of one type are one entity"
            note(message, self._source.name, kind="columns")
        return [value if value == OUTSIDE else f"I-{value}" for value in values]

    def _report_other_values(self, key: str, values: list[str], line: int) -> None:
        others = [value for value in values if not (_is_tag(value) or value.isdecimal())]
        if others and _ENTITY_KEY.fullmatch(key):
            message = f"{shortened(key)} has {shortened(others[0])}, which is no BIO tag"
            self._source.warn(f"{message}; kept as features only", line, kind="unread")

    def _with_names(self, key: str, values: list[str]) -> list[str]:
        """A data set has numbers for its tags, and their names in another file."""
        if not (values and _TAG_KEY.fullmatch(key) and all(map(str.isdecimal, values))):
            return values
        if key not in self._tag_names:
            self._tag_names[key] = _tag_names_beside(self._source, key)
            if not self._tag_names[key] and _ENTITY_KEY.fullmatch(key):
                message = (
                    f"{shortened(key)} has numbers, and no dataset_info.json or label.json beside"
                    " it has their names; they are kept as features of the tokens only"
                )
                self._source.warn(message, kind="unread")
        names = self._tag_names[key]
        if not names:
            return values
        numbers = [whole_number(value) for value in values]
        named = [names[number] for number in numbers if number is not None and number < len(names)]
        if len(named) < len(values):
            raise StandoffError(f"has a number in {shortened(key)} that has no name")
        return named


def _is_tag_key(key: str, values: list[str]) -> bool:
    """`I` and `O` are parts of speech in some tag sets."""
    if key.endswith("pos_tags"):
        return False
    return _TAG_KEY.fullmatch(key) is not None or any(map(is_typed_tag, values))


def _has_bare_types(key: str, values: list[str]) -> bool:
    """As `ORG` for `I-ORG`. Plain `tags` may be parts of speech, so the key must say `ner`."""
    if not _NER_KEY.fullmatch(key):
        return False
    return all(value[:1].isalpha() and not is_typed_tag(value) for value in values)


def _is_tag(value: str) -> bool:
    return value in (OUTSIDE, "B", "I") or is_typed_tag(value)


def _tag_names_beside(source: Source, key: str) -> list[str]:
    match _json_beside(source, "dataset_info.json"):
        case {"features": dict(features)}:
            match features.get(key):
                case {"feature": {"names": names}} | [{"names": names}] if is_string_list(names):
                    return list(names)
    numbers = _json_beside(source, "label.json") if _ENTITY_KEY.fullmatch(key) else None
    if isinstance(numbers, dict) and all(isinstance(each, int) for each in numbers.values()):
        names = sorted(numbers, key=numbers.__getitem__)
        if sorted(numbers.values()) == list(range(len(names))):
            return names
    return []


def _json_beside(source: Source, name: str) -> Any:
    with suppress(ValueError):
        if file := source.beside(name):
            return json.loads(file.text())
    return None
