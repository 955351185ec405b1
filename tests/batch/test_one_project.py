import os
from pathlib import Path

import pytest

from declarisk.testing import write_workbook


def test_one_input_runs_in_this_process_with_no_portfolio(desk):
    done = desk.run(desk.project("plant.xlsx", 1e-3), "--jobs", 3)
    assert done.exit_code == 0
    assert "Verdict: unacceptable" in done.stdout
    assert f"Wrote {Path('out/plant.json')}" in done.stdout
    assert [path.name for path in Path("out").iterdir()] == ["plant.json"]
    assert (desk.process("plant")["pid"], desk.process("plant")["workers"]) == (os.getpid(), 3)


def test_a_folder_of_tables_is_one_project_named_for_the_whole_folder(desk):
    assert desk.run(desk.tables("plant.v2")).exit_code == 0
    assert [path.name for path in Path("out").iterdir()] == ["plant.v2.json"]


def test_merge_makes_one_project(desk):
    first = desk.project("first.xlsx")
    second = write_workbook("in/second.xlsx", {"Probes": "ID | Frequency\nB | 1"})
    assert desk.run(first, second, "--merge").exit_code == 0
    assert [result["value"] for result in desk.json("first")["results"]] == [1e-9, 1]


@pytest.mark.parametrize(
    ("frequency", "fail_on", "status"),
    [
        (1e-9, "conditional", 0),
        (5e-6, "conditional", 3),
        (1e-3, "conditional", 3),
        (5e-6, "unacceptable", 0),
        (1e-3, "Unacceptable", 3),
    ],
)
def test_fail_on_means_that_class_or_worse(desk, frequency, fail_on, status):
    assert desk.run(desk.project("p.xlsx", frequency), "--fail-on", fail_on).exit_code == status
    assert Path("out/p.json").exists()


@pytest.mark.parametrize("criteria", ["", "sil-2"])
def test_an_unclassified_project_does_not_pass_fail_on(desk, criteria):
    done = desk.run(
        desk.project("p.xlsx"), "--set", f"criteria={criteria}", "--fail-on", "conditional"
    )
    assert done.exit_code == 2
    assert "nothing is classified" in done.stderr


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (["--format", "jsno"], "did you mean 'json'?"),
        (["--format", ","], "no format is named"),
        (["--set", "mision_time=5"], "mission_time"),
        (["--set", "seed=many"], "--set seed"),
        (["--set", "criteria=ua627x"], "did you mean 'ua-627'?"),
        (["--jobs", "0"], "--jobs"),
        (["--fail-on", "bad"], "--fail-on"),
        (["--scheduler", ""], "the address is empty"),
        (["--plugin", "absent.py"], "no such plugin file"),
        (["-o", "in/a.xlsx/below"], "this is not a folder"),
    ],
)
def test_bad_options_are_refused_before_any_work(desk, option, message):
    done = desk.run(desk.project("a.xlsx"), desk.project("b.xlsx"), *option)
    assert done.exit_code == 2
    assert message in done.stderr
    assert "[1/2]" not in done.stderr
    assert not Path("out").exists()


def test_a_failure_leaves_the_earlier_output(desk):
    desk.run(desk.project("p.xlsx"))
    before = Path("out/p.json").read_bytes()
    assert desk.run(desk.project("p.xlsx", act="raise")).exit_code == 1
    assert desk.run(desk.project("p.xlsx", "often")).exit_code == 2
    assert Path("out/p.json").read_bytes() == before


def test_an_output_steps_aside_for_the_workbook_and_then_replaces_itself(desk):
    path = desk.project("p.xlsx")
    before = path.read_bytes()
    for folder in ["in", "in", "out", "out"]:
        assert desk.run(path, "-o", folder, "--format", "xlsx").exit_code == 0
    assert sorted(p.name for p in Path("in").iterdir()) == ["p.results.xlsx", "p.xlsx"]
    assert [p.name for p in Path("out").iterdir()] == ["p.xlsx"]
    assert path.read_bytes() == before
