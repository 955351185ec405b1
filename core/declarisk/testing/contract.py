"""The checks that every plugin should pass."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from declarisk.hookspecs import API_VERSION
from declarisk.pipeline import evaluate
from declarisk.project.starters import blank_workbook
from declarisk.registry import Plugin, Registry
from declarisk.reporting.outputs import render
from declarisk.results.assessment import Assessment
from declarisk.results.checking import checked_plan
from declarisk.results.evaluation import Evaluator
from declarisk.results.method import Method
from declarisk.results.propagation import results_of
from declarisk.testing.projects import Sheets, load_sheets


def check_plugin(
    plugin: object, sheets: Sheets, settings: Mapping[str, object] | None = None
) -> Assessment:
    """Hold a plugin's module or file against the contract, on a small project that puts it to work.

    Its hooks must load; every sheet, column and setting must have help; its template must be
    written; its results must have titles and sources, and be the same when evaluated again and in
    brief; and its blocks must render in every format but PDF, which has the same content as HTML.
    Gives the assessment. Raises `PluginError` if the plugin cannot be loaded or its code fails, and
    else `AssertionError` with all that is amiss.
    """
    project = load_sheets(sheets, settings, [plugin])
    registry = project.registry
    record = registry.extra[0]
    assessment = evaluate(project)
    faults = list(_faults(record, registry, assessment))
    if faults:
        raise AssertionError(
            "\n".join([f"the plugin '{record.name}' breaks the contract:", *faults])
        )
    blank_workbook(registry, record.offers.get("methods", []), "en")
    for format in sorted(registry.renderers.keys() - {"pdf"}):
        render(assessment, format)
    return assessment


def _faults(record: Plugin, registry: Registry, whole: Assessment) -> Iterator[str]:
    if not hasattr(record.source, "DECLARISK_API"):
        yield f"it does not state its API version: add DECLARISK_API = {API_VERSION}"
    for name in record.offers.get("methods", []):
        yield from _declaration_faults(registry.methods[name])
        yield from _result_faults(name, whole)


def _declaration_faults(method: Method) -> Iterator[str]:
    for sheet in (row_type.sheet for row_type in method.sheets):
        if not sheet.help:
            yield f"the sheet '{sheet.name}' has no help"
        yield from (
            f"the column '{c.header}' has no help" for c in sheet.columns.values() if not c.help
        )
    yield from (f"the setting '{s.key}' has no help" for s in method.settings if not s.help)


def _result_faults(name: str, whole: Assessment) -> Iterator[str]:
    own = [r for r in whole.results.values() if r.id.startswith(f"{name}.")]
    if not own:
        yield f"the method '{name}' gives no result for these sheets"
    project, tasks = whole.project, checked_plan(whole.project)
    again, brief = (
        results_of(Evaluator(whole.criteria, workers, None).run(project, tasks, brief=only_results))
        for workers, only_results in [(2, False), (1, True)]
    )
    for result in own:
        if not result.title or not result.sources:
            yield f"{result.id} lacks a title or source cells"
        if again.get(result.id, replace(result, value=-1)).value != result.value:
            yield f"{result.id} differs from run to run: take random numbers from study.seed"
        elif result.id in brief and brief[result.id].value != result.value:
            yield f"{result.id} differs when the study is brief"
        elif result.id not in brief and result.risk is not None:
            yield f"{result.id} is classified, so a brief study must give it too"
