"""Following a log from Python."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import BinaryIO

from declarisk import InputError, Place, Problem, Project, study
from declarisk_situational.checks import EntryRules
from declarisk_situational.lines import GrowingFile, Lines, stream_chunks
from declarisk_situational.log import LogFormat, UnreadableLog, entry_of
from declarisk_situational.notes import standing_caveats
from declarisk_situational.prediction import Prediction
from declarisk_situational.predictor import Predictor
from declarisk_situational.sheets import Entry, Target

_ENTRY = Place("entry")


class Monitor:
    """Predicts a project's accidents again at each entry of a log.

    It keeps nothing but what the entries lead to, and never reads the clock: the same entries give
    the same numbers, which are those of a run with them in the Timeline sheet. That sheet is left
    out, unless `after_timeline` says that the log continues it.
    """

    def __init__(self, project: Project, *, after_timeline: bool = False) -> None:
        targets = project.rows(Target)
        if not targets:
            what = "the project predicts no accident"
            raise InputError(Problem(Place(project.name), what, "fill in the Predictions sheet"))
        self.predictors = [Predictor(study(project, f"situational.{t.accident}")) for t in targets]
        self.skipped = 0
        """How many lines were faulty."""
        self.lines = 0
        """How many lines have been taken."""
        self.unfinished = False
        """Whether the log ended, when it was last followed, in a line with no line end."""
        self._rules = EntryRules(project, [predictor.target for predictor in self.predictors])
        self._format, self._name = LogFormat(), "log"
        for entry in project.rows(Entry) if after_timeline else ():
            self._apply(entry, None)

    @property
    def latest(self) -> dict[str, Prediction]:
        """The present prediction of each accident; at first, that of the start."""
        return {predictor.target.accident: predictor.latest for predictor in self.predictors}

    @property
    def warnings(self) -> list[str]:
        """What is doubtful in the project, whatever the log holds."""
        caveats = (caveat for step in self.latest.values() for caveat in standing_caveats(step))
        return list(dict.fromkeys(caveat.text for caveat in caveats))

    def record(self, **cells: object) -> list[Prediction]:
        """Take an entry, as `record(date=..., action="failure", unit="P1")`, and predict again.

        A faulty one raises `InputError` and changes nothing, so it can be mended and given again.
        """
        return self._apply(entry_of(list(cells.items()), _ENTRY), None)

    def feed(self, line: str) -> list[Prediction | Problem]:
        """Take the next line of a log. A faulty one gives its problems, and marks what follows.

        Raises `InputError` only for the header of a CSV log, without which no line can be read.
        """
        self.lines += 1
        try:
            entry = self._format.entry(line, Place(self._name, line=self.lines))
            return [] if entry is None else [*self._apply(entry, self.lines)]
        except UnreadableLog:
            raise
        except InputError as error:
            self.skipped += 1
            return [*error.problems]

    def follow(
        self, log: str | PathLike[str] | BinaryIO, *, wait: bool = True, encoding: str = "utf-8"
    ) -> Iterator[Prediction | Problem]:
        """Feed a whole log: a stream until it closes; a file for ever, or without `wait` to its end.

        A last line with no line end is never read, since it may be half written.
        """
        if self.lines:
            raise ValueError("this monitor has already taken lines: make a new one to replay a log")
        chunks: Iterable[bytes]
        if isinstance(log, str | PathLike):
            path = Path(log)
            chunks, self._name = GrowingFile(path).chunks(wait=wait), str(path)
            self._format.is_json = path.suffix.lower() in (".jsonl", ".ndjson")
        else:
            chunks = stream_chunks(log)
        lines = Lines(encoding)
        for line in lines.of(chunks):
            yield from self.feed(line)
        self.unfinished = bool(lines.unfinished.strip())

    def _apply(self, entry: Entry, line: int | None) -> list[Prediction]:
        if problems := self._rules.admit(entry):
            if line is None:
                problems = [replace(problem, place=_ENTRY) for problem in problems]
            raise InputError(*problems)
        steps = [step for p in self.predictors for step in p.apply(entry, line, self.skipped)]
        return sorted(steps, key=lambda step: step.date)
