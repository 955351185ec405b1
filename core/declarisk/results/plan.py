"""Putting the models of all methods in the order that their references call for."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from declarisk.problems import InputError, Place, Problem, did_you_mean
from declarisk.project.project import Project
from declarisk.project.rows import Row
from declarisk.registry import blaming
from declarisk.results.method import Method, Model


@dataclass(frozen=True)
class Use:
    """A cell that refers to a result."""

    row: Row
    name: str
    target: str
    producer: str


@dataclass(eq=False)
class Task:
    """A model, and what must be evaluated before it."""

    method: Method
    model: Model
    number: int
    """Its place among the models, as their methods gave them."""
    uses: list[Use] = field(default_factory=list)
    providers: list[str] = field(default_factory=list)

    @property
    def id(self) -> str:
        return f"{self.method.name}.{self.model.name}"

    @property
    def after(self) -> list[str]:
        return list(dict.fromkeys([*(use.producer for use in self.uses), *self.providers]))


def culprit(project: Project, method: Method) -> str:
    plugin = project.registry.owner("methods", method.name).name
    return f"the plugin '{plugin}'" + ("" if plugin == method.name else f" (method {method.name})")


def methods_at_work(project: Project) -> list[Method]:
    methods = list(project.registry.methods.values())
    active = [
        method
        for method in methods
        if any(map(project.rows, method.sheets)) or any(map(project.gives, method.settings))
    ]
    for provider in active:
        active += [m for m in methods if m not in active and set(m.needs) & set(provider.provides)]
    return [method for method in methods if method in active]


def method_problems(project: Project, method: Method) -> list[Problem]:
    try:
        with blaming(culprit(project, method)):
            return list(method.check(project))
    except InputError as error:
        return list(error.problems)


def plan(project: Project) -> list[Task]:
    """The tasks, each after those that it needs. Raises `InputError` for a faulty reference."""
    tasks: dict[str, Task] = {}
    producers: dict[str, Task] = {}
    problems: list[Problem] = []
    for method in methods_at_work(project):
        with blaming(culprit(project, method)):
            models = list(method.models(project))
        for model in models:
            task = Task(method, model, len(tasks))
            for name in dict.fromkeys([model.name, *model.parts]):
                if producers.setdefault(f"{method.name}.{name}", task) is not task:
                    problems.append(_name_taken(project, task, name))
            tasks[task.id] = task
    for task in tasks.values():
        problems += _link(project, task, producers)
        if needs := set(task.model.needs):
            others = (other for other in tasks.values() if other.method is not task.method)
            task.providers = [other.id for other in others if needs & set(other.method.provides)]
    try:
        order = list(
            graphlib.TopologicalSorter({k: t.after for k, t in tasks.items()}).static_order()
        )
    except graphlib.CycleError as error:
        raise InputError(*problems, _cycle(error.args[1], tasks)) from None
    if problems:
        raise InputError(*problems)
    return [tasks[name] for name in order]


def _name_taken(project: Project, task: Task, name: str) -> Problem:
    row = next((row for row in task.model.rows if row.key == name), None)
    place = row.at(row.sheet.key or "") if row else Place(project.name)
    return Problem(place, f"two things of {task.method.name} are called '{name}'", "rename one")


def _link(project: Project, task: Task, producers: Mapping[str, Task]) -> Iterator[Problem]:
    for row in task.model.rows:
        for name, target in row.references():
            # The names of models and of measures may hold dots, so the longest match is taken.
            heads = [target[:at] for at, letter in enumerate(target) if letter == "."]
            head = next((head for head in reversed(heads) if head in producers), None)
            if head is not None:
                task.uses.append(Use(row, name, target, producers[head].id))
                continue
            if target.partition(".")[0] not in project.registry.methods:
                project.registry.refuse_if_broken(f"no method gives '@{target}'")
            measure = target.rpartition(".")[2]
            known = [f"@{model}.{measure}" for model in producers]
            remedy = did_you_mean(f"@{target}", known, "write it as @method.model.measure")
            yield row.problem(name, f"no model gives '@{target}'", remedy)


def _cycle(path: Sequence[str], tasks: Mapping[str, Task]) -> Problem:
    # graphlib lists each model before the one that needs it.
    path = path[::-1]
    steps = itertools.pairwise(path)
    uses = [use for one, needed in steps for use in tasks[one].uses if use.producer == needed]
    place = uses[0].row.at(uses[0].name) if uses else Place()
    what = f"the references form a cycle: {' → '.join(path)}"
    return Problem(place, what, "replace one of them with a number")
