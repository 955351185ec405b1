"""How long `declarisk check` takes on large workbooks: python benchmarks/reading.py

Each workbook is a fault tree: ten events under each OR gate, and so on up to one top. A figure is
the median of three runs of the whole command, start-up included.
"""

import tempfile
import zipfile
from pathlib import Path

import timing
from openpyxl import Workbook

LAST_ROW = 1_048_576


def write_tree(path: Path, rows: int, as_text: bool = False) -> Path:
    """A workbook with `rows` events, and their gates."""
    book = Workbook(write_only=True)
    events, gates = book.create_sheet("Events"), book.create_sheet("Gates")
    events.append(["ID", "Description", "Probability"])
    gates.append(["ID", "Description", "Type", "Inputs"])
    level = [f"E{number}" for number in range(rows)]
    for number, name in enumerate(level):
        factor = 1 + number % 8999 / 1000
        probability = f"{factor:.3f}·10⁻⁹".replace(".", ",") if as_text else factor * 1e-9
        events.append([name, f"Part {number} fails", probability])
    while len(level) > 1:
        groups = {f"G{name}": level[at : at + 10] for at, name in list(enumerate(level))[::10]}
        for name, inputs in groups.items():
            gates.append([name, "A part fails", "OR", ", ".join(inputs)])
        level = list(groups)
    book.save(path)
    return path


def format_to_the_last_row(source: Path, path: Path, rows: int) -> Path:
    """A copy in which three columns of empty cells are formatted down to Excel's last row."""
    empty = "".join(
        f'<row r="{n}" spans="1:3"><c r="A{n}" s="0"/><c r="B{n}" s="0"/><c r="C{n}" s="0"/></row>'
        for n in range(rows + 2, LAST_ROW + 1)
    )
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            data = old.read(name)
            if name == "xl/worksheets/sheet1.xml":
                data = data.replace(b"</sheetData>", f"{empty}</sheetData>".encode())
            new.writestr(name, data)
    return path


def seconds(path: Path) -> float:
    return timing.declarisk("check", path, repeats=3).seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        source = write_tree(folder / "small.xlsx", 5_000)
        small, large = seconds(source), seconds(write_tree(folder / "large.xlsx", 50_000))
        typed = seconds(write_tree(folder / "typed.xlsx", 50_000, as_text=True))
        formatted = seconds(format_to_the_last_row(source, folder / "formatted.xlsx", 5_000))
    ratio = large / small
    print("| `declarisk check` | Measured | Target |\n|---|---|---|")
    for name, figure, unit, target in [
        ("5,000 rows", small, "s", ""),
        ("50,000 rows", large, "s", "under 10 s"),
        ("50,000 rows against 5,000", ratio, "times", "about 10 times, or less"),
        ("50,000 rows, numbers typed as 1,5·10⁻⁹", typed, "s", "under 10 s"),
        ("5,000 rows, formatted down to row 1,048,576", formatted, "s", "not minutes"),
    ]:
        print(f"| {name} | {figure:.1f} {unit} | {target} |")


if __name__ == "__main__":
    main()
