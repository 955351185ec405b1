"""Write docs/workbook.md from the sheets' declarations: python -m tools.workbook_reference"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from declarisk import Choice, Link, Links, Quantity, Row, Setting
from declarisk.builtin import core_sheets
from declarisk.language import format_value, lookup
from declarisk.project.settings import CORE_SETTINGS
from declarisk.registry import installed

PAGE = Path(__file__).resolve().parent.parent / "docs" / "workbook.md"
INTRODUCTION = """# Workbook reference

Every sheet, column and setting. `python -m tools.workbook_reference` writes this page from the
declarations that also read the workbook. Columns in **bold** are required. A number is in the unit
shown unless its cell or its header gives another, and may be an `@` reference to a result.
The Ukrainian names are accepted too; [input files](input-files.md) tells what else is.
"""


def holds(cell_type: Any, default: Any) -> str:
    if isinstance(cell_type, Choice):
        text = ", ".join(f"`{keyword}`" for keyword in cell_type.keywords)
    elif isinstance(cell_type, Quantity):
        text = cell_type.kind.words + (f" ({cell_type.unit})" if cell_type.unit else "")
    elif isinstance(cell_type, Link | Links) and cell_type.sheets:
        text = (
            f"{'IDs' if isinstance(cell_type, Links) else 'ID'} of {' or '.join(cell_type.sheets)}"
        )
    else:
        text = cell_type.describe()
    return text + ("" if default in (None, "", ()) else f"; default {format_value(default, 6)}")


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", r"\|").replace("*", r"\*") for cell in cells) + " |"


def settings_table(settings: Sequence[Setting[Any]]) -> Iterator[str]:
    if settings:
        yield from [row("Setting", "Holds", "Meaning"), "|---|---|---|"]
        yield from (row(f"`{s.key}`", holds(s.type, s.default), s.help) for s in settings)
        yield ""


def sheet_table(row_type: type[Row]) -> Iterator[str]:
    sheet = row_type.sheet
    yield from [f"### {sheet.name} ({lookup(sheet.name, sheet.module, 'uk')})", "", sheet.help, ""]
    yield from [row("Column", "In Ukrainian", "Holds", "Meaning"), "|---|---|---|---|"]
    for c in sheet.columns.values():
        ukrainian = lookup(c.header, sheet.module, "uk") or ""
        rest = row(ukrainian, holds(c.type, None if c.required else c.default), c.help)
        yield f"| {f'**{c.header}**' if c.required else c.header} {rest}"
    yield ""


def page() -> str:
    lines = [INTRODUCTION, "## Every project", "", *settings_table(CORE_SETTINGS)]
    lines += (line for row_type in core_sheets() for line in sheet_table(row_type))
    for method in installed().methods.values():
        package = type(method).__module__.partition(".")[0]
        if (
            package == f"declarisk_{method.name}"
            and (PAGE.parent.parent / "plugins" / package).is_dir()
        ):
            lines += [f"## {method.title}", "", *settings_table(method.settings)]
            own = [t for t in method.sheets if t.sheet.module.startswith(package)]
            lines += (line for row_type in own for line in sheet_table(row_type))
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
