"""A reader accounts for all of its input, and no file is read as something that it is not.

These tests go through the registry. A new format is covered by its samples in `corpora/`, and by
what its writer makes of a sample document.
"""

import json
import os
import re
import shutil
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from lxml import etree
from support import SAMPLES, problems, run

import standoff
from standoff.formats import Source, registry
from standoff.inputs.source import TEXT_SUFFIXES

MARK = "zqx"
"""The unknown thing. No sample has these letters."""

NO_DOCUMENTS = ("agreement", "view", "grammar.conf")
"""The tables of `agree`, the long sample of the HTML view, and a mapping file."""
OF_TOKENS = ("smaf", "pic", "yy", "spacy")
"""These formats need tokens."""


@cache
def samples():
    """The format of each annotation file and XML primary among the samples."""
    found = {}
    for path in sorted(SAMPLES.rglob("*.*")):
        if set(path.relative_to(SAMPLES).parts).isdisjoint(NO_DOCUMENTS):
            found[path] = registry.detect(Source(path))
    return {path: format_ for path, format_ in found.items() if format_ not in (None, "text")}


def sample_name(path):
    return str(path.relative_to(SAMPLES))


class Outcome(NamedTuple):
    documents: list
    messages: list
    error: standoff.StandoffError | None = None


def load(path, **options):
    """Everything that loading a file gives, with all of its layers read."""
    with problems() as messages:
        try:
            documents = [content(each) for each in standoff.load_all(path, **options)]
        except standoff.StandoffError as error:
            return Outcome([], messages, error)
    return Outcome(documents, messages)


def content(document):
    layers = [(list(layer.spans), list(layer.links)) for layer in document.all_layers]
    return {
        "id": document.id,
        "text": document.text,
        "header": document.header,
        "metadata": document.metadata,
        "layers": layers,
    }


def test_every_format_has_a_sample():
    """A tagged copy is told from its content only where it is added to a text."""
    assert set(samples().values()) == set(registry.readable()) - {"text", "inline"}


# Something unknown in a file is kept or reported


class Change(NamedTuple):
    place: str
    text: str
    """The whole file, with `MARK` in it."""


def changes(text):
    """The file with one unknown thing in it, for every kind of thing and of place."""
    if text.startswith("<"):
        return xml_changes(text)
    if text.startswith(("{", "[")):
        return json_changes(text)
    return line_changes(text)


def xml_changes(text):
    tree = etree.fromstring(text.encode()).getroottree()
    seen = set()
    for number, element in enumerate(tree.iter(etree.Element)):
        path = [etree.QName(each).localname for each in element.iterancestors()][::-1]
        path.append(etree.QName(element).localname)
        kind = (*path[-3:], *sorted(element.keys()), len(element) > 0)
        is_in_tei_header = "teiHeader" in path or "soHeader" in path  # it describes its file only
        if kind in seen or is_in_tei_header:
            continue
        seen.add(kind)
        for change in (add_attribute, add_element, add_empty_element, add_text, add_text_at_end):
            copy = deepcopy(tree)
            change(list(copy.iter(etree.Element))[number])
            yield Change(
                f"{change.__name__} in {'/'.join(path)}", etree.tostring(copy, encoding="unicode")
            )


def add_attribute(element):
    element.set(MARK, MARK)


def add_element(element):
    etree.SubElement(element, MARK).text = "word"


def add_empty_element(element):
    element.insert(0, etree.Element(MARK, id="other"))


def add_text(element):
    element.text = f"{element.text or ''}{MARK}"


def add_text_at_end(element):
    comment = etree.Comment(" a\ncomment ")
    comment.tail = f"\n{MARK}"
    element.append(comment)


def json_changes(text):
    try:
        records = [json.loads(text)]
    except ValueError:
        records = [json.loads(line) for line in text.splitlines() if line.strip()]
        yield Change("a line", f"{text}{MARK}\n")
    seen = set()
    for path, container in containers(records):
        if not path or path in seen:
            continue
        seen.add(path)
        if isinstance(container, dict):
            container[MARK] = MARK
        else:
            container.append(MARK)
        yield Change("/".join(path), "".join(json.dumps(each) + "\n" for each in records))
        container.pop(MARK if isinstance(container, dict) else -1)


def containers(value, path=()):
    """Each object and array in a JSON value, with the keys that lead to it."""
    if isinstance(value, dict):
        yield path, value
        for key, item in value.items():
            yield from containers(item, (*path, key))
    elif isinstance(value, list):
        yield path, value
        for item in value:
            yield from containers(item, (*path, "item"))


def line_changes(text):
    lines = text.splitlines()
    separator = "\t" if "\t" in text else ","
    for number in range(len(lines) + 1):
        changed = [*lines[:number], MARK, *lines[number:]]
        yield Change(f"a line after line {number}", "\n".join(changed) + "\n")
    for number, line in enumerate(lines[1:], 1):  # a heading with no cells below it holds nothing
        changed = [*lines[:number], line + separator + MARK, *lines[number + 1 :]]
        yield Change(f"a cell in line {number + 1}", "\n".join(changed) + "\n")
    widened = [line + separator + MARK if separator in line else line for line in lines]
    yield Change("a column", "\n".join(widened) + "\n")


def lost_in_silence(path, format_):
    """The places in a file where something unknown is neither kept nor reported with its line."""
    before = load(path)
    assert before.error is None
    old_messages = {each.message for each in before.messages}
    lost = []
    os.chmod(path, 0o644)
    for place, text in list(changes(path.read_text(encoding="utf-8"))):
        path.write_text(text, encoding="utf-8")
        after = load(path)
        if MARK in repr(after.documents):
            continue
        lines = {number for number, line in enumerate(text.split("\n"), 1) if MARK in line}
        new_messages = [each for each in after.messages if each.message not in old_messages]
        if after.error:
            new_messages.append(after.error)
        places = [each for each in new_messages if Path(each.file) == path and each.line]
        # BioC quotes a value that it has spoilt, with the line at which that value begins.
        is_quoted = format_ == "bioc" and any(MARK in each.message for each in places)
        if not (is_quoted or any(each.line in lines for each in places)):
            lost.append((place, [str(each) for each in new_messages]))
    return lost


def samples_to_change():
    """Binary files have no lines, and the settings of a project are no annotations."""
    settings = "exportedproject.json"
    return [
        each
        for each in samples()
        if each.suffix not in (".spacy", ".xlsx") and each.name != settings
    ]


@pytest.mark.parametrize("sample", samples_to_change(), ids=sample_name)
def test_something_unknown_in_a_sample_is_kept_or_reported(sample, tmp_path):
    folder = shutil.copytree(sample.parent, tmp_path / "copy")
    assert lost_in_silence(folder / sample.name, samples()[sample]) == []


@pytest.mark.parametrize("format_", [*registry.writable(), "urs"])
def test_something_unknown_in_our_own_output_is_kept_or_reported(format_, tmp_path):
    command = "merge" if format_ == "urs" else "convert"
    sample = SAMPLES / "conllu/market.conllu" if format_ in OF_TOKENS else SAMPLES / "brat/mill.ann"
    if format_ == "csv":
        shutil.copy(SAMPLES / "brat/mill.txt", tmp_path)
    assert run(command, sample, "-t", format_, "-o", f"{tmp_path}/").exit_code == 0
    files = [path for path in sorted(tmp_path.glob("[!.]*")) if path.suffix not in TEXT_SUFFIXES]
    files = [path for path in files if not path.name.endswith(".typesystem.xml")]
    assert files
    for path in files:
        original = path.read_bytes()
        assert lost_in_silence(path, format_) == []
        path.write_bytes(original)


# No file is read as something else


@cache
def annotation_files():
    """One sample for each format and suffix, and for each root element."""
    chosen = {}
    for path, format_ in samples().items():
        if format_ not in registry.BARE:
            chosen.setdefault((format_, path.suffix, Source(path).root), path)
    return list(chosen.values())


def suffixes():
    found = {"", *TEXT_SUFFIXES, *(path.suffix for path in samples())}
    for _, format_ in registry.FORMATS.usable():
        found.update([*format_.beside_text, Path(f"name{format_.suffix}").suffix])
    return sorted(found)


def alone_with_its_texts(sample, folder):
    """A copy of the sample's folder, less the files that only share the sample's name."""
    shutil.copytree(sample.parent, folder)
    for other in folder.glob(f"{sample.stem}.*"):
        if other.suffix not in TEXT_SUFFIXES:
            other.unlink()


@pytest.mark.parametrize("sample", annotation_files(), ids=sample_name)
def test_a_sample_under_another_suffix_is_told_apart_or_refused(sample, tmp_path):
    own_format = samples()[sample]
    misread = []
    for number, suffix in enumerate(suffixes()):
        folder = tmp_path / str(number)
        alone_with_its_texts(sample, folder)
        path = shutil.copy(sample, folder / (sample.stem + suffix))
        outcome = load(path)
        format_ = registry.detect(Source(path))
        is_refused = outcome.error is not None and outcome.error.file is not None
        is_noted = format_ == "text" and any(each.kind == "lookalike" for each in outcome.messages)
        if format_ != own_format and not is_refused and not is_noted:
            misread.append((suffix, format_))
    assert misread == []


@pytest.mark.parametrize("sample", annotation_files(), ids=sample_name)
def test_the_reader_of_another_format_refuses_a_sample(sample, tmp_path):
    text = tmp_path / "text.txt"
    text.write_text("Some words of a text that is long enough for any offset.\n" * 20)
    not_refused = []
    for format_ in set(registry.readable()) - {samples()[sample], *registry.BARE}:
        for options in ({}, {"text": text}):
            error = load(sample, format=format_, **options).error
            if error is None or Path(error.file).parent != sample.parent:
                not_refused.append((format_, *options))
    # The mentions of PubTator are rows of offsets, and `-f csv` warns of its other lines.
    assert sorted(not_refused) == ([("csv", "text")] if samples()[sample] == "pubtator" else [])


ELAN = """<ANNOTATION_DOCUMENT><TIER><ANNOTATION>The tide turns.</ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>"""
NAF = '<NAF><text><wf offset="4" length="4">tide</wf></text></NAF>'


@pytest.mark.parametrize(("xml", "name"), [(ELAN, "ELAN"), (NAF, "NAF")], ids=["ELAN", "NAF"])
def test_the_stand_off_xml_of_another_tool_is_a_primary_only_on_request(xml, name, tmp_path):
    path = tmp_path / "tide.xml"
    path.write_text(xml)
    refused = run("merge", path)
    assert refused.exit_code == 1
    assert f"is {name}" in refused.stderr
    assert "-f xml" in refused.stderr
    asked_for = run("merge", path, "-f", "xml")
    assert (asked_for.exit_code, asked_for.stderr) == (0, "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("task.xml", '<task><text>The tide turns.</text><tag start="4" end="8"/></task>'),
        ("offsets.txt", "0\t4\tPlace\n5\t11\tEvent\n"),
    ],
    ids=["XML with offsets", "a table"],
)
def test_a_primary_that_looks_like_annotations_gets_a_note(name, text, tmp_path):
    (tmp_path / name).write_text(text)
    assert [each.kind for each in load(tmp_path / name).messages] == ["lookalike"]
    assert load(tmp_path / name, format="xml" if name.endswith("xml") else "text").messages == []


def test_a_text_is_not_said_to_look_like_annotations():
    for path in SAMPLES.rglob("*.txt"):
        assert "lookalike" not in [each.kind for each in load(path).messages]


def test_real_exports_do_not_pass_for_xml_primaries(corpora):
    platforms = corpora / "platforms"
    files = [*platforms.glob("bioc/**/*.xml"), *platforms.rglob("*.xmi")]
    assert files
    for path in files:
        assert registry.detect(Source(path)) != "xml" or load(path).error, path


def test_the_same_unknown_thing_is_reported_once_and_counted(tmp_path):
    (tmp_path / "a.txt").write_text("one two")
    regions = [f'<region xml:id="r{at}" anchors="0 3" score="1"/>' for at in range(40)]
    (tmp_path / "a-x.xml").write_text("\n".join(["<graph>", *regions, "</graph>"]))
    (message,) = load(tmp_path / "a-x.xml").messages
    assert message.line == 2
    assert re.search("'score' of <region>.* 40 ", message.message)
