"""What `merge` and `convert` do alike."""

import os
from collections import Counter
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from standoff.batch.run import Batch, RunOptions
from standoff.cli import options as shared
from standoff.cli.console import console
from standoff.pipeline.write import WriteOptions
from standoff.problems import counted, note, reporting


def run_batch(inputs: Sequence[str], options: dict[str, Any]) -> None:
    with console(options) as messages, reporting(lambda problem: messages.show([problem])):
        read, jobs = shared.take_read_options(options), options.pop("jobs") or os.cpu_count() or 1
        run = RunOptions(jobs, options.pop("scheduler"), messages.strict, options.pop("resume"))
        output, to = options.pop("output"), options.pop("to")
        batch = Batch(inputs, output, read, WriteOptions.of(to, options), run)
        outcomes: Counter[str] = Counter()
        with messages.progress(len(batch.tasks)) as advance, closing(batch.results()) as results:
            for result in results:
                messages.show([*result.problems, *filter(None, [result.error])])
                if result.error or result.was_finished or result.files:
                    outcome = "skipped as finished" if result.was_finished else "written"
                    outcomes["failed" if result.error else outcome] += 1
                advance(result.task.number)
        if batch.has_many_inputs or outcomes.total() > 1:
            parts = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
            note(f"{counted(outcomes.total(), 'document')}: {parts}", kind="summary")
