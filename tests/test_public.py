"""What is public is a promise: these lists may grow, and nothing may leave them."""

import inspect
import re
from importlib import import_module

import click
import pytest
from support import ENVIRONMENT, ROOT, run, spawn

from standoff.cli import standoff as command
from standoff.formats.registry import FORMATS
from standoff.handlers.registry import HANDLERS

# Each name with its arguments; None where users only receive it, and never make one.
NAMES = {
    "standoff": {
        "Span": "start end type features id fragments parent line quote",
        "Link": "type targets features id kind line",
        "Layer": "name spans links file",
        "Document": "text layers id markup root header metadata sources",
        "Start": "span layer start end id previous next milestone pair",
        "End": "element",
        "Linked": "link layer id targets",
        "Comment": "text",
        "Instruction": "target data",
        "Aside": "text",
        "Pointers": "path skip encoding",
        "StandoffError": "message file line",
        "StandoffWarning": "message file line",
        "load": "path layers options",
        "load_all": "paths layers options",
        "events": "document overlap priority",
        "merge": "document handler overlap priority rename with_offsets header root namespaces",
        "render": "document to options",
        "write": "document target to options",
        "to_etree": "document options",
    },
    "standoff.sax": {
        "Reader": "",
        "create_parser": "",
        "LAYERS": None,
        "OVERLAP": None,
        "PRIORITY": None,
    },
    "standoff.formats": {
        "Convention": "unit line_end counts_mark base inclusive form",
        "Draft": "id primary layers root header metadata",
        "LayerDraft": "name read file convention default problem is_markup elements build",
        "Primary": "text source",
        "Output": None,
        "Source": None,
        "find_primary": "source",
        "identified": "document spell",
        "layer_name": "source",
    },
    "standoff.handlers": {
        "Handler": "out",
        "Collector": "out",
        "Attributes": None,
        "Outline": None,
    },
    "standoff.agreement": {
        "Annotations": "annotators text id file",
        "Unit": "start end category text file line",
        "Measure": "name alpha beta delta position distances fast",
        "Alignment": "annotations groups disorder",
        "Group": "units disorder",
        "Report": "score categories pairs chance alignments documents",
        "Score": "units observed_disorder expected_disorder agreement interval samples",
        "agree": "annotations measure chance precision seed breakdown",
        "align": "annotations measure",
        "consensus": "alignment",
        "plot": "alignments format",
    },
}
READING = (
    "-l --layers -a --add -f --from --text --encoding --offsets --skip --allow --map --best-path"
    " --strict -q --quiet --json"
)
WRITING = "-t --to -o --output -j --jobs --scheduler --resume"
OPTIONS = {
    "merge": f"{READING} {WRITING} --overlap --priority --rename --with-offsets --header --root"
    " --tag --separator --pointers --xslt --param --saxon",
    "convert": f"{READING} {WRITING} --addressing",
    "layers": READING,
    "check": READING,
    "agree": f"{READING} --measure --alpha --beta --delta --position --matrix --feature --fast"
    " --chance --precision --seed --observed-only --breakdown --alignment --plot --consensus",
    "serve": "--port --open",
}


@pytest.mark.parametrize("name", NAMES)
def test_names_and_arguments(name):
    module = import_module(name)
    assert sorted(module.__all__) == sorted(NAMES[name])
    for member, arguments in NAMES[name].items():
        found = getattr(module, member)
        assert arguments is None or list(inspect.signature(found).parameters) == arguments.split()


def test_commands_and_options():
    context = click.Context(command)
    assert command.list_commands(context) == list(OPTIONS)
    for name, expected in OPTIONS.items():
        parameters = command.get_command(context, name).params
        found = [
            flag for each in parameters if isinstance(each, click.Option) for flag in each.opts
        ]
        assert sorted(found) == sorted(expected.split())


def test_formats_and_outputs():
    assert " ".join(HANDLERS.built_in) == "xml tei urs tagged wordsmith conll conllu text html"
    assert " ".join(sorted(FORMATS.built_in)) == (
        "brat conllu csv gate glozz graf jsonl pic smaf tei text xces xml yy"
    )


@pytest.mark.parametrize("name", OPTIONS)
def test_each_help_has_an_example(name):
    assert re.search(rf"Example:\s+standoff {name} ", run(name, "--help").stdout)


def test_the_readme_names_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in (ROOT / "docs").glob("*.md") if page.name not in readme] == []


def test_shell_completion():
    words = {"COMP_WORDS": "standoff merge a.anc -t t", "COMP_CWORD": "4"}
    result = spawn(env={**ENVIRONMENT, **words, "_STANDOFF_COMPLETE": "bash_complete"})
    assert result.stdout.split() == ["plain,tei", "plain,tagged", "plain,text"]
