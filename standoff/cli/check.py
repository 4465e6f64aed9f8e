import json
from typing import Any

import click

from standoff.cli import options as shared
from standoff.cli.console import as_json_object, console, printable
from standoff.inputs.options import file_names
from standoff.problems import Problem, counted


@click.command()
@shared.inputs
@shared.reading
@shared.reporting
def check(inputs: tuple[str, ...], **options: Any) -> None:
    """Report each fault with its file and line, and write nothing.

    Faults are reversed, out-of-range and dangling annotations, duplicate ids, quoted text that
    differs, and layers that drift off their words. The exit status is 1 if there is one.

    \b
    Example:
      standoff check corpus/
    """
    from standoff.batch.checking import check_inputs

    with console(options) as messages:
        read = shared.take_read_options(options)
        documents, faults, records = 0, 0, []
        for report in check_inputs(file_names(inputs), read, most=None if messages.as_json else 10):
            documents += report.documents
            faults += report.faults
            for finding in report.findings:
                if messages.quiet and finding.problem.level == "note":
                    continue
                if messages.as_json:
                    records.append({**as_json_object(finding.problem), "context": finding.context})
                else:
                    _print(finding.problem, finding.context)
        if messages.as_json:
            print(
                json.dumps(
                    {"documents": documents, "faults": faults, "problems": records}, indent=1
                )
            )
        elif faults or not messages.quiet:
            print(f"{counted(documents, 'document')} checked, {counted(faults, 'fault')}")
        messages.has_failed |= faults > 0


def _print(problem: Problem, context: str | None) -> None:
    print(printable(f"{'fault' if problem.level == 'warning' else problem.level}: {problem}"))
    if context:
        print(f"    {printable(context.expandtabs(1))}")
