"""Declarisk: from a workbook to a classified safety declaration.

The names here, and those of `declarisk.testing`, are the whole public API. Each is imported when
it is first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from declarisk.cli.options import plugin_option as plugin_option
    from declarisk.cli.options import set_option as set_option
    from declarisk.criteria.judgement import Criteria as Criteria
    from declarisk.criteria.judgement import Judgement as Judgement
    from declarisk.criteria.judgement import Verdict as Verdict
    from declarisk.criteria.sets import Band as Band
    from declarisk.criteria.sets import Level as Level
    from declarisk.criteria.sets import sil_band as sil_band
    from declarisk.hookspecs import API_VERSION as API_VERSION
    from declarisk.hookspecs import hookimpl as hookimpl
    from declarisk.language import N_ as N_
    from declarisk.language import format_date as format_date
    from declarisk.language import format_names as format_names
    from declarisk.language import format_number as format_number
    from declarisk.language import format_percent as format_percent
    from declarisk.language import translator as translator
    from declarisk.laws import Law as Law
    from declarisk.pairwise import PairwiseWeights as PairwiseWeights
    from declarisk.pipeline import evaluate as evaluate
    from declarisk.pipeline import load as load
    from declarisk.pipeline import report as report
    from declarisk.pipeline import study as study
    from declarisk.problems import InputError as InputError
    from declarisk.problems import Place as Place
    from declarisk.problems import PluginError as PluginError
    from declarisk.problems import Problem as Problem
    from declarisk.problems import did_you_mean as did_you_mean
    from declarisk.project.cells import Choice as Choice
    from declarisk.project.cells import Date as Date
    from declarisk.project.cells import Image as Image
    from declarisk.project.cells import Key as Key
    from declarisk.project.cells import Link as Link
    from declarisk.project.cells import Links as Links
    from declarisk.project.cells import Text as Text
    from declarisk.project.cells import YesNo as YesNo
    from declarisk.project.grid import Files as Files
    from declarisk.project.grid import Grid as Grid
    from declarisk.project.grid import Reader as Reader
    from declarisk.project.life import LifeRow as LifeRow
    from declarisk.project.project import Project as Project
    from declarisk.project.quantities import Quantity as Quantity
    from declarisk.project.quantities import Whole as Whole
    from declarisk.project.records import read_row as read_row
    from declarisk.project.rows import Row as Row
    from declarisk.project.rows import column as column
    from declarisk.project.settings import Setting as Setting
    from declarisk.reporting.blocks import Block as Block
    from declarisk.reporting.blocks import Bullets as Bullets
    from declarisk.reporting.blocks import Figure as Figure
    from declarisk.reporting.blocks import Formula as Formula
    from declarisk.reporting.blocks import Heading as Heading
    from declarisk.reporting.blocks import Paragraph as Paragraph
    from declarisk.reporting.blocks import Picture as Picture
    from declarisk.reporting.blocks import Span as Span
    from declarisk.reporting.blocks import Table as Table
    from declarisk.reporting.composition import compose as compose
    from declarisk.reporting.palette import ClassLook as ClassLook
    from declarisk.reporting.palette import shade_classes as shade_classes
    from declarisk.reporting.renderer import Renderer as Renderer
    from declarisk.results.assessment import Assessment as Assessment
    from declarisk.results.method import Method as Method
    from declarisk.results.method import Model as Model
    from declarisk.results.method import Output as Output
    from declarisk.results.notes import Assumption as Assumption
    from declarisk.results.notes import Caveat as Caveat
    from declarisk.results.result import Dataset as Dataset
    from declarisk.results.result import Interval as Interval
    from declarisk.results.result import Result as Result
    from declarisk.results.result import Risk as Risk
    from declarisk.results.result import worst_year as worst_year
    from declarisk.results.study import Study as Study
    from declarisk.units import YEAR as YEAR
    from declarisk.units import Kind as Kind

_HOMES = {
    "cli.options": "plugin_option set_option",
    "criteria.judgement": "Criteria Judgement Verdict",
    "criteria.sets": "Band Level sil_band",
    "hookspecs": "API_VERSION hookimpl",
    "language": "N_ format_date format_names format_number format_percent translator",
    "laws": "Law",
    "pairwise": "PairwiseWeights",
    "pipeline": "evaluate load report study",
    "problems": "InputError Place PluginError Problem did_you_mean",
    "project.cells": "Choice Date Image Key Link Links Text YesNo",
    "project.quantities": "Quantity Whole",
    "project.grid": "Files Grid Reader",
    "project.life": "LifeRow",
    "project.project": "Project",
    "project.records": "read_row",
    "project.rows": "Row column",
    "project.settings": "Setting",
    "reporting.blocks": "Block Bullets Figure Formula Heading Paragraph Picture Span Table",
    "reporting.composition": "compose",
    "reporting.palette": "ClassLook shade_classes",
    "reporting.renderer": "Renderer",
    "results.assessment": "Assessment",
    "results.method": "Method Model Output",
    "results.notes": "Assumption Caveat",
    "results.result": "Dataset Interval Result Risk worst_year",
    "results.study": "Study",
    "units": "YEAR Kind",
}
_MODULES = {name: module for module, names in _HOMES.items() for name in names.split()}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'declarisk' has no attribute '{name}'")
        value = globals()[name] = getattr(import_module(f"declarisk.{_MODULES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return __all__
