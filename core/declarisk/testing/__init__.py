"""Testing a plugin by running a small project through the real pipeline."""

from declarisk.testing.contract import check_plugin
from declarisk.testing.projects import assess, load_sheets, problems, write_workbook

__all__ = ["assess", "check_plugin", "load_sheets", "problems", "write_workbook"]
