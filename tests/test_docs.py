"""The manual's commands are run, its links followed, and its generated pages compared."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

import declarisk
from declarisk.cli import main
from declarisk.testing import write_workbook
from tools import workbook_reference

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TREE = """<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><basic-event name="x"/><basic-event name="y"/></or></define-gate>
<define-basic-event name="x"><float value="0.1"/></define-basic-event>
<define-basic-event name="y"><float value="0.2"/></define-basic-event>
</define-fault-tree></opsa-mef>"""


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks(page, language=r"\w*"):
    return re.findall(rf"^```{language}\n(.*?)^```", read(page), re.DOTALL | re.MULTILINE)


def commands(page):
    lines = [line for block in blocks(page) for line in block.splitlines()]
    # The tutorial and the cluster have tests of their own, which set up what they need.
    own = [line for line in lines if line.startswith("declarisk ") and "--scheduler" not in line]
    return (
        []
        if page.name == "plugin-tutorial.md"
        else [shlex.split(c, comments=True)[1:] for c in own]
    )


def sheets(page):
    """The tables that stand under a sheet's name in bold."""
    tables = re.findall(r"^\*\*(\w+)\*\*\n\n((?:\|.*\n)+)", read(page), re.MULTILINE)
    return {
        name: "\n".join(line[1:] for line in table.splitlines() if "---" not in line)
        for name, table in tables
    }


@pytest.fixture
def folder(tmp_path, monkeypatch, samples):
    """Holds the files that the pages speak of."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(samples, "sample_projects")
    for path in map(Path, ["plant.xlsx", "sites/a.xlsx", "sites/b.xlsx", "projects/a.xlsx"]):
        path.parent.mkdir(exist_ok=True)
        shutil.copy(samples / "electric_shock.xlsx", path)
    shutil.copy(next((ROOT / "tests/reading/saved").glob("*.ods")), "plant.ods")
    [log] = blocks("docs/methods/situational.md", "csv")
    dft = 'toplevel "T"; "T" pand "A" "B"; "A" lambda=1; "B" lambda=2;'
    for name, text in {
        "plant.xml": TREE,
        "tree.xml": TREE,
        "tree.dft": dft,
        "log.csv": log,
    }.items():
        Path(name).write_text(text, encoding="utf-8")
    write_workbook("tank.xlsx", sheets("docs/walk-through.md"))


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_the_commands_work(page):
    for words in commands(page):
        quick = {"run": ["--format", "json"], "monitor": ["--once"]}.get(words[0], [])
        outcome = CliRunner().invoke(main, words if "--format" in words else [*words, *quick])
        expected = 3 if "--fail-on" in words else 2 if words[0] == "monitor" else 0
        assert outcome.exit_code in (0, expected), f"{words}\n{outcome.output}"


@pytest.mark.usefixtures("folder")
def test_the_walk_through_tells_the_truth():
    assessment = declarisk.evaluate(declarisk.load("tank.xlsx"))
    switch = 1 - (1 - 2.718281828459045**-0.00876) / 0.00876
    expected = 0.1 * (1 - (1 - switch) * 0.999) * 0.01
    assert assessment["fault_tree.SPILL.frequency"].value == pytest.approx(expected)
    assert f"{expected * 1e6:.2f} × 10⁻⁶ a year" in read("docs/walk-through.md")
    first, second = assessment.options
    assert (assessment.verdict.level, second.after.verdict.level) == ("conditional", "acceptable")
    assert first.effects[0].removed_per_cost > second.effects[0].removed_per_cost

    faulty = {
        n: t.replace("SWITCH, VALVE", "SWITCH, VALV")
        for n, t in sheets("docs/walk-through.md").items()
    }
    write_workbook("tank.xlsx", faulty)
    [message] = blocks("docs/walk-through.md", "text")
    assert message in CliRunner().invoke(main, ["check", "tank.xlsx"]).output


@pytest.mark.usefixtures("folder")
def test_the_examples_of_python_criteria_and_forms_work():
    for page in ["docs/walk-through.md", "docs/methods/fault-tree-engine.md"]:
        exec(blocks(page, "python")[0], {})
    assert Path("tank.html").is_file()
    Path("form.toml").write_text(blocks("docs/reports.md", "toml")[0], encoding="utf-8")
    Path("house.css").write_text("", encoding="utf-8")
    write_workbook("own.xlsx", sheets("docs/walk-through.md") | sheets("docs/criteria.md"))
    assessment = declarisk.evaluate(declarisk.load("own.xlsx", settings={"form": "form.toml"}))
    assert assessment.verdict.criteria == "ua-627, own"
    assert declarisk.compose(assessment).cover.form == "Risk study"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    def anchors(path):
        headings = re.findall(r"^#+ (.*)", read(path), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    for link in re.findall(r"\]\((?!http)([^)\s]+)\)", read(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_workbook_reference_is_current():
    assert read("docs/workbook.md") == workbook_reference.page(), "run 'make generated'"


def test_the_plugin_reference_names_every_hook():
    from declarisk.registry import HOOKS

    assert all(f"`{hook}`" in read("docs/plugin-reference.md") for hook in HOOKS)
