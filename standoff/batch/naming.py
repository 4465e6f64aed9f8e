"""Keeps apart the outputs of inputs that have one name, such as `may/text.txt` and `june/text.txt`.

The folder's `record` says whose each such name is, so that an input keeps its name when others come
or go.
"""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from standoff.batch.job import Task
from standoff.batch.record import Record, path_from
from standoff.formats._shared.names import file_part
from standoff.inputs.folders import split_name
from standoff.pipeline.load import Input


class OutputNames:
    """The names in one output folder. Case is folded, as some file systems do."""

    def __init__(self, record: Record, suffix: str) -> None:
        self._folder = record.folder
        self._record = record
        self._suffix = suffix
        self._older = record.owners
        """The name of an input that is gone stays listed, since its output may still be there."""
        self._owners = {
            name: owner
            for name, owner in self._older.items()
            if os.path.exists(os.path.normpath(os.path.join(self._folder, owner)))
        }
        """For each name, the path of its input from the output folder."""
        self._unconfirmed: dict[int, tuple[str, str]] = {}
        """The name and the owner for each task that has been given a name anew."""

    def tasks(self, inputs: Sequence[Input]) -> list[Task]:
        wishes = Counter(map(_wish, inputs))
        recorded = self._distinctions_by_owner()
        tries: Counter[str] = Counter()
        tasks = []
        for number, input_ in enumerate(inputs, 1):
            wish = _wish(input_)
            if recorded and (own := recorded[wish, self._owner(input_)]):
                tasks.append(Task(input_, number, own.pop(0)))
            elif wishes[wish] == 1 and wish + self._suffix not in self._older:
                tasks.append(Task(input_, number))
            else:
                distinction = self._free_distinction(wish, wishes, tries)
                self._unconfirmed[number] = wish + distinction + self._suffix, self._owner(input_)
                tasks.append(Task(input_, number, distinction, may_resume=False))
        return tasks

    def confirm(self, task: Task) -> None:
        """A name is an input's own only once that input's output stands under it."""
        if task.number in self._unconfirmed:
            name, owner = self._unconfirmed.pop(task.number)
            self._record.add_owner(name, owner)

    def _owner(self, input_: Input) -> str:
        return path_from(self._folder, os.path.realpath(input_.name.path))

    def _distinctions_by_owner(self) -> defaultdict[tuple[str, str], list[str]]:
        """What the record adds to a wish, by that wish and its owner."""
        distinctions: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        for name, owner in self._owners.items():
            if not name.endswith(self._suffix):
                continue
            stem = name.removesuffix(self._suffix)
            distinctions[stem, owner].append("")
            if numbered := re.fullmatch(r"(.*)(-\d+)", stem):
                wish, distinction = numbered.groups()
                distinctions[wish, owner].append(distinction)
        for own in distinctions.values():
            own.sort(key=lambda distinction: (len(distinction), distinction))
        return distinctions

    def _free_distinction(self, wish: str, wishes: Counter[str], tries: Counter[str]) -> str:
        """Nothing, or else `-2`, `-3`, …, but not so as to take the name of another input."""
        while True:
            tries[wish] += 1
            distinction = f"-{tries[wish]}" if tries[wish] > 1 else ""
            is_wished_by_another = bool(distinction) and wish + distinction in wishes
            if not is_wished_by_another and wish + distinction + self._suffix not in self._owners:
                return distinction


def _wish(input_: Input) -> str:
    stem, _ = split_name(os.path.basename(input_.name))
    return (input_.subfolder / file_part(stem)).as_posix().lower()
