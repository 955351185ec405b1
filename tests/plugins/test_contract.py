from pathlib import Path

import pytest

from declarisk import PluginError
from declarisk.testing import check_plugin, write_workbook

SOUND = """\
import declarisk as dk

DECLARISK_API = 1

class Leak(dk.Row, sheet="Drips", help="Leaks."):
    id: str = dk.column("ID", dk.Key(), "Its name.")
    size: float = dk.column("Size", dk.Quantity(), "How large.")

class Leaks(dk.Method):
    name = "drips"
    title = "Drips"
    sheets = (Leak,)

    def evaluate(self, study):
        total = sum(row.size for row in study.rows(Leak))
        yield study.result("size", dk.Kind.NUMBER, total, "Total size")
        pass

@dk.hookimpl
def declarisk_methods():
    return [Leaks()]
"""
SHEETS = {"Drips": "ID | Size \n A | 2"}
RANKING = {"Units": "ID | Frequency \n A | 0.1"}


def edited(old, new):
    assert old in SOUND
    return SOUND.replace(old, new)


def as_file(source):
    Path("acme.py").write_text(source, encoding="utf-8")
    return "acme.py"


BROKEN = {
    "import": (edited("import declarisk as", "import declarisc as"), "No module named 'declarisc'"),
    "syntax": (edited("pass", "pass pass"), "failed to import: SyntaxError"),
    "exit": (edited("DECLARISK_API = 1", "raise SystemExit(0)"), "failed to import: SystemExit"),
    "misspelt": (edited("_methods", "_method"), "did you mean 'declarisk_methods'?"),
    "unmarked": (edited("@dk.hookimpl", ""), "put @declarisk.hookimpl above it"),
    "arguments": (edited("_methods()", "_methods(app)"), "has a faulty hook"),
    "version": (edited("API = 1", "API = 2"), "version 2 of the plugin API"),
    "hook fails": (edited("[Leaks()]", "1 / 0"), "ZeroDivisionError"),
    "no list": (edited("[Leaks()]", "Leaks()"), "must return a list"),
    "class": (edited("[Leaks()]", "[Leaks]"), "not an instance of declarisk.Method"),
    "twice": (edited("[Leaks()]", "[Leaks(), Leaks()]"), "offers 'drips' twice"),
    "name": (edited('"drips"', '"ranking"'), "which the plugin 'ranking' already has"),
    "name by order": (
        edited('"drips"', '"ranking"').replace("hookimpl", "hookimpl(trylast=True)"),
        "which the plugin 'ranking' already has",
    ),
    "sheet": (edited('sheet="Drips"', 'sheet="units"'), "'units', a name that is taken"),
    "alias": (edited('help="Leaks."', 'aliases=["Units"]'), "'Units', a name that is taken"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_installed_plugin_stops_only_the_projects_that_need_it(command, install, fault):
    source, message = BROKEN[fault]
    install("acme", source)
    assert command("run", write_workbook("other.xlsx", RANKING), "--format", "json").exit_code == 0
    done = command("run", write_workbook("own.xlsx", RANKING | SHEETS), "--format", "json")
    assert done.exit_code == 1
    assert "The plugin 'acme'" in done.stderr
    assert message in done.stderr
    assert not Path("own.json").exists()
    assert message in command("plugins").stdout


@pytest.mark.parametrize("fault", BROKEN)
def test_a_broken_plugin_file_stops_any_run(command, fault):
    source, message = BROKEN[fault]
    done = command("run", write_workbook("other.xlsx", RANKING), "--plugin", as_file(source))
    assert done.exit_code == 1
    assert "the plugin 'acme'" in done.stderr
    assert message in done.stderr


def test_a_file_with_no_hook_is_told_what_to_add(command):
    done = command("plugins", "--plugin", as_file(SOUND[: SOUND.index("@dk.hookimpl")]))
    assert done.exit_code == 1
    assert "has no hook" in done.stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (acme.py, line 17)"),
        ("raise SystemExit(0)", "SystemExit"),
        ("yield 5", "5 is not a result"),
        ("yield study.result('p', dk.Kind.PROBABILITY, 2, 'P')", "which is no probability"),
        ("yield dk.Figure('Chart', lambda axes: 1 / 0)", "the figure 'Chart'"),
    ],
)
def test_a_failure_at_work_names_the_plugin_and_leaves_the_earlier_outputs(command, line, message):
    outputs = [Path("p.json"), Path("p.html")]
    for path in outputs:
        path.write_bytes(b"earlier")
    plugin, path = as_file(edited("pass", line)), write_workbook("p.xlsx", SHEETS)
    done = command("run", path, "--format", "json,html", "--plugin", plugin)
    assert done.exit_code == 1
    assert "acme" in done.stderr.partition(" failed: ")[0]
    assert message in done.stderr
    assert [path.read_bytes() for path in outputs] == [b"earlier"] * 2


def test_an_edited_plugin_file_is_read_again(command):
    path = write_workbook("p.xlsx", SHEETS)
    for factor in (3, 4):
        plugin = as_file(edited("total, ", f"{factor}1 * total, "))
        done = command("run", path, "--format", "json", "--plugin", plugin)
        assert f" {2 * factor}2 " in done.stdout


def test_resume_notices_an_installed_plugin_edited_without_a_new_version(command, install):
    options = ["run", write_workbook("p.xlsx", SHEETS), "--format", "json", "--resume"]
    install("acme", SOUND)
    assert ["Unchanged" in command(*options).stdout for _ in range(2)] == [False, True]
    install("acme", edited("total, ", "31 * total, "))
    assert " 62 " in command(*options).stdout


CODE = "open('ran', 'w').close()"


@pytest.mark.parametrize(
    "key", ["plugin", "plugins", "include", "form", "criteria", "stylesheet", "logo", "language"]
)
def test_a_workbook_cannot_name_code_to_load(command, key):
    Path("code.py").write_text(CODE, encoding="utf-8")
    path = write_workbook("p.xlsx", RANKING | {"Project": f"Setting | Value \n {key} | code.py"})
    # As a stylesheet it is only text.
    assert command("run", path, "--format", "json").exit_code in (
        (0, 2) if key == "stylesheet" else (2,)
    )
    assert not Path("ran").exists()


def test_no_code_beside_the_workbooks_is_loaded_by_a_batch(command):
    for name in ["declarisk", "declarisk_drips", "numpy", "sitecustomize", "conftest"]:
        Path(f"{name}.py").write_text(CODE, encoding="utf-8")
    write_workbook("p.xlsx", RANKING | SHEETS)
    assert command("run", ".", "--format", "json").exit_code == 0
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DECLARISK_API = 1", "", "does not state its API version"),
        ('"How large."', '""', "the column 'Size' has no help"),
        ('"Total size"', '""', "lacks a title"),
        ("total, ", "__import__('random').random(), ", "differs from run to run"),
        ("total, ", "total + study.workers, ", "differs from run to run"),
        ("total, ", "total + study.brief, ", "differs when the study is brief"),
    ],
)
def test_check_plugin_finds_what_a_run_would_not(command, old, new, message):
    with pytest.raises(AssertionError, match=message):
        check_plugin(as_file(edited(old, new)), SHEETS)


def test_check_plugin_draws_the_figures(command):
    with pytest.raises(PluginError, match="ZeroDivisionError"):
        check_plugin(as_file(edited("pass", "yield dk.Figure('F', lambda axes: 1 / 0)")), SHEETS)


def test_the_package_is_marked_as_typed():
    from importlib import resources

    assert (resources.files("declarisk") / "py.typed").is_file()
