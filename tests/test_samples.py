import io
import re
import subprocess
import sys

import openpyxl
import pytest
from click.testing import CliRunner

import declarisk
from declarisk.cli import main
from declarisk.project.starters import sample_sources, sample_workbook
from declarisk.reporting.document import Gap
from declarisk.reporting.narrative import gaps
from declarisk.reporting.outputs import render


def cells(data):
    return {page.title: list(page.values) for page in openpyxl.load_workbook(io.BytesIO(data))}


@pytest.fixture(scope="module")
def flagship(samples):
    return declarisk.evaluate(declarisk.load(samples / "ammonia_terminal.xlsx"))


@pytest.fixture(scope="module")
def ukrainian(samples):
    return declarisk.evaluate(declarisk.load(samples / "ammonia_terminal_uk.xlsx"))


@pytest.mark.parametrize("name", sample_sources())
def test_each_workbook_is_built_from_its_source_and_describes_its_facility(samples, name):
    assert cells((samples / f"{name}.xlsx").read_bytes()) == cells(sample_workbook(name))
    project = declarisk.load(samples / f"{name}.xlsx")
    assert not any("'facility'" in line for line in gaps(project))
    assert not any(isinstance(note, declarisk.Caveat) for note in project.notes)


def test_the_flagship_chains_every_method(flagship):
    used = {result_id.partition(".")[0] for result_id in flagship.results}
    assert used == {
        "ranking",
        "markov",
        "fault_tree",
        "monte_carlo",
        "scenarios",
        "farmer",
        "situational",
    }
    assert "markov.M-1.unreliability" in flagship["scenarios.all.accident_frequency"].depends_on
    assert "scenarios.all" in flagship["farmer.scenarios.societal_risk"].depends_on


def test_the_flagships_words_agree_with_its_numbers(flagship):
    assert flagship.verdict.level == "conditional"
    assert [o.id for o in flagship.options if o.after.verdict.level == "acceptable"] == ["Z-4"]
    ranked = flagship.datasets["ranking.all.units"].records()
    assert [record["unit"] for record in ranked[:3]] == ["T-1", "R-1", "P-1"]


@pytest.mark.parametrize("form", ["declaration", "ua-114", "seveso-iii"])
@pytest.mark.parametrize("name", ["ammonia_terminal", "ammonia_terminal_uk"])
def test_the_flagship_fills_every_form(samples, name, form):
    assert gaps(declarisk.load(samples / f"{name}.xlsx", settings={"form": form})) == []


def test_the_ukrainian_copy_gives_the_same_numbers(flagship, ukrainian):
    def numbers(assessment):
        return [
            (r.value, r.low, r.high, assessment.class_of(r.id)) for r in assessment.results.values()
        ]

    assert numbers(ukrainian) == numbers(flagship)
    assert [numbers(o.after) for o in ukrainian.options] == [
        numbers(o.after) for o in flagship.options
    ]
    assert not any(grid.name.isascii() for grid in ukrainian.project.grids)


def test_no_english_is_left_in_the_ukrainian_report_or_its_figures(ukrainian):
    sections = declarisk.compose(ukrainian).sections
    assert not any(isinstance(item.block, Gap) for section in sections for item in section.items)
    page = render(ukrainian, "html").decode().partition("<body>")[2]
    text = re.sub(r"<style.*?</style>|<!--.*?-->|<[^>]*>", " ", page, flags=re.DOTALL)
    for cited in ukrainian.criteria.sets:
        text = text.replace(cited.source.rstrip("."), " ").replace(f"({cited.name})", " ")
    # IDs, addresses, file names and digests are not words, and nor are the names of programs.
    text = re.sub(r"\S*\w[._/]\w\S*|[0-9a-f]{64}|&\w+;", " ", text)
    names = {
        "declarisk",
        "verify",
        "plugin",
        "python",
        "numpy",
        "scipy",
        "declaration",
        "format",
        "xlsx",
    }
    names |= {"ranking", "markov", "scenarios", "farmer", "situational", "sil", "own"}
    assert set(re.findall(r"\b[A-Z]?[a-z]{3,}\b", text)) - names == set()


@pytest.mark.parametrize("language", ["en", "uk"])
def test_a_blank_workbook_teaches_and_is_read_as_it_is(tmp_path, language):
    path = tmp_path / "blank.xlsx"
    assert CliRunner().invoke(main, ["new", str(path), "--language", language]).exit_code == 0
    guide, *pages = openpyxl.load_workbook(path)
    listed = {row[0] for row in guide.values}
    for page in pages:
        assert page.title in listed
        assert page.freeze_panes == "A2"
        assert all(cell.comment or cell.value.startswith("#") for cell in page[1])
    with pytest.raises(declarisk.InputError) as refusal:
        declarisk.load(path)
    assert [problem.what[:26] for problem in refusal.value.problems] == [
        "there is nothing to assess"
    ]


def test_a_blank_workbook_has_drop_downs_and_never_replaces_a_file(tmp_path):
    path, new = tmp_path / "blank.xlsx", CliRunner().invoke
    new(main, ["new", str(path), "--methods", "fault_tree"])
    book, before = openpyxl.load_workbook(path), path.read_bytes()
    assert "Units" not in book.sheetnames
    assert any(
        "AND,OR,VOTE" in rule.formula1 for rule in book["Gates"].data_validations.dataValidation
    )
    assert new(main, ["new", str(path), "--sample", "water_heaters"]).exit_code == 2
    assert path.read_bytes() == before
    assert (
        "did you mean 'water_heaters'" in new(main, ["new", "x.xlsx", "--sample", "heaters"]).output
    )


def test_help_imports_no_heavy_library():
    code = (
        "import sys, declarisk.cli as c; c.main(['-h'], standalone_mode=False); print(*sys.modules)"
    )
    words = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "monitor" in words
    assert not {"numpy", "openpyxl", "rich", "babel"} & set(words)


def test_the_verdict_can_be_read_in_a_legacy_code_page(samples, tmp_path):
    words = ["run", str(samples / "electric_shock.xlsx"), "--format", "json", "-o", str(tmp_path)]
    assert "3.51e-4" in CliRunner(charset="cp1251").invoke(main, words).output
