"""The results file: strict JSON, for scripts and for `verify`."""

from __future__ import annotations

import datetime
import hashlib
import json
import math
import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from numbers import Integral, Real
from typing import Any

from declarisk.criteria.judgement import Judgement, Verdict
from declarisk.project.project import Project
from declarisk.project.settings import SEED, TITLE
from declarisk.results.assessment import Assessment
from declarisk.results.result import Result

FORMAT = 1
ATTACHED_AS = "declarisk-results.json"


def render_json(assessment: Assessment) -> bytes:
    # One line for each result and each table: readable, and quick to write.
    def lines(value: Any) -> str:
        def dump(item: Any) -> str:
            return json.dumps(item, ensure_ascii=False, allow_nan=False)

        if isinstance(value, list) and value:
            return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]"
        if isinstance(value, dict) and value and all(isinstance(v, dict) for v in value.values()):
            return (
                "{\n  " + ",\n  ".join(f"{dump(k)}: {dump(v)}" for k, v in value.items()) + "\n }"
            )
        return dump(value)

    entries = (f' "{key}": {lines(value)}' for key, value in results_record(assessment).items())
    return ("{\n" + ",\n".join(entries) + "\n}\n").encode()


def results_record(assessment: Assessment) -> dict[str, Any]:
    """The contents of the results file."""
    project, judgements = assessment.project, assessment.judgements
    record: dict[str, Any] = _plain(
        {
            "format": FORMAT,
            "title": project.setting(TITLE),
            "verdict": _verdict(assessment.verdict),
            "results": [_result(r, judgements.get(r.id)) for r in assessment.results.values()],
            "warnings": assessment.warnings,
            "assumptions": assessment.assumptions,
            "measures": [
                {
                    "id": option.id,
                    "description": option.description,
                    "cost": option.cost,
                    "verdict": _verdict(option.after.verdict),
                    "warnings": option.new_warnings,
                    "results": [
                        _result(effect.result, effect.after)
                        | {"removed": effect.removed, "removed_per_cost": effect.removed_per_cost}
                        for effect in option.effects
                    ],
                }
                for option in assessment.options
            ],
            "tables": {
                name: {"columns": dataset.columns, "rows": dataset.rows}
                for name, dataset in assessment.datasets.items()
            },
            "input": {
                "name": project.name,
                "inputs": project.inputs,
                "sha256": input_digests(project),
                "set": project.overrides,
                "mission_time": project.mission_time,
                "seed": project.setting(SEED),
            },
            "versions": versions(assessment),
            "timings": {
                outcome.task.id: round(outcome.seconds, 4) for outcome in assessment.outcomes
            },
        }
    )
    return record


def input_digests(project: Project) -> dict[str, str]:
    return {name: hashlib.sha256(data).hexdigest() for name, data in project.files.contents.items()}


def versions(assessment: Assessment) -> dict[str, str]:
    """Of Python, of the libraries that compute, and of every plugin that took part."""
    registry = assessment.project.registry
    used = [registry.owner("methods", outcome.task.method.name) for outcome in assessment.outcomes]
    return {
        "declarisk": registry.plugins["declarisk"].version,
        **{f"plugin {plugin.name}": plugin.version for plugin in used},
        "python": platform.python_version(),
        **{library: _version(library) for library in ("numpy", "scipy")},
    }


_version = cache(metadata.version)


def _verdict(verdict: Verdict) -> dict[str, Any]:
    return {
        "criteria": verdict.criteria or None,
        "class": verdict.level,
        "undecided": verdict.undecided,
    }


def _result(result: Result, judgement: Judgement | None) -> dict[str, Any]:
    interval = result.interval
    record = {
        "id": result.id,
        "kind": result.kind,
        "value": result.value,
        "unit": result.unit,
        "low": result.low,
        "high": result.high,
        "class": judgement and judgement.level,
        "sources": result.sources,
        "title": result.title,
    }
    optional = {
        "interval": interval and interval.sort,
        "confidence": interval and interval.confidence,
        "risk": result.risk,
        "period": result.period,
        "worst_year": result.worst_year,
        "severity": result.severity,
        "curve": result.curve or None,
        "depends_on": result.depends_on or None,
        "classification": judgement
        and {
            "criteria": judgement.criteria.name,
            "name": judgement.band.name,
            "undecided": judgement.undecided,
            "basis": judgement.basis,
            "compared": judgement.compared,
            "limit": judgement.limit,
            "at": judgement.at,
        },
    }
    return record | {key: value for key, value in optional.items() if value is not None}


def _plain(value: Any) -> Any:
    """Only what strict JSON has: infinity becomes "inf", and NaN becomes null."""
    if value is None or isinstance(value, str | bool):
        return value
    if isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, Integral)):
        number = float(value)
        return number if math.isfinite(number) else None if math.isnan(number) else str(number)
    if isinstance(value, Integral):
        # Python refuses to write or read an integer of more than 4,300 digits.
        return int(value) if int(value).bit_length() < 14_000 else "inf"
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, datetime.date):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return [_plain(item) for item in value]
