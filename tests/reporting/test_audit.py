import json

import pypdf
import pytest
from click.testing import CliRunner

import declarisk
from declarisk.cli import main
from declarisk.testing import write_workbook

RESULTS = "declarisk-results.json"


def command(*words):
    return CliRunner().invoke(main, [str(word) for word in words])


def units(*rows):
    return {"Units": [["ID", "Department", "Accident frequency (/year)"], *rows]}


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("audit")
    workbook = write_workbook(folder / "plant.xlsx", units(["A", "shop", 5e-6]))
    project = declarisk.load(workbook, settings={"criteria": "ua-627", "mission_time": "2 years"})
    declarisk.report(declarisk.evaluate(project), folder / "plant.pdf", folder / "plant.json")
    workbook.unlink()
    return folder / "plant.pdf"


def altered(report, path, change):
    attached = {name: data[0] for name, data in pypdf.PdfReader(report).attachments.items()}
    record = json.loads(attached[RESULTS])
    change(record, attached)
    writer = pypdf.PdfWriter()
    writer.add_blank_page(10, 10)
    for name, data in (attached | {RESULTS: json.dumps(record).encode()}).items():
        writer.add_attachment(name, data)
    writer.write(path)
    return path


def test_a_report_holds_from_its_attachment_and_its_recorded_settings(report):
    outcome = command("verify", report)
    assert outcome.exit_code == 0
    assert "The recorded results hold" in outcome.output


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r, a: r["results"][0].update(value=1e-9), "ranking.shop.probability: 1e-09 →"),
        (
            lambda r, a: r["verdict"].update({"class": "acceptable"}),
            "verdict: acceptable → conditional",
        ),
        (lambda r, a: r["results"].pop(), "ranking.A.probability: new"),
        (
            lambda r, a: a.update({"plant.xlsx": a["plant.xlsx"] + b" "}),
            "recorded SHA-256:\n  plant.xlsx",
        ),
    ],
)
def test_an_altered_report_does_not_hold(report, tmp_path, change, message):
    outcome = command("verify", altered(report, tmp_path / "x.pdf", change))
    assert outcome.exit_code == 3
    assert message in outcome.output
    assert "DO NOT HOLD" in outcome.output


def test_a_file_that_is_no_report_is_bad_input(report, tmp_path):
    def escape(record, attached):
        attached["../x.xlsx"] = attached["plant.xlsx"]
        record["input"]["sha256"]["../x.xlsx"] = record["input"]["sha256"]["plant.xlsx"]

    (tmp_path / "cut.pdf").write_bytes(report.read_bytes()[:500])
    for path, message in [
        (tmp_path / "cut.pdf", "not a PDF"),
        (tmp_path / "absent.pdf", "cannot read"),
        (altered(report, tmp_path / "a.pdf", lambda r, a: r.pop("results")), "not whole results"),
        (altered(report, tmp_path / "b.pdf", lambda r, a: r.update(format=2)), "later Declarisk"),
        (altered(report, tmp_path / "c.pdf", escape), "does not lie in a project's folder"),
    ]:
        outcome = command("verify", path)
        assert (outcome.exit_code, message in outcome.output) == (2, True), outcome.output


def test_diff_shows_inputs_results_and_classes(report, workbook):
    later = workbook(units(["B", "shop", 0], ["A", "shop", 5e-5]), mission_time=17520)
    lines = [line.strip() for line in command("diff", report, later).output.splitlines()]
    assert lines[:3] == [
        "Inputs:",
        "Units!C3 (A, Accident frequency): 5e-06 → 5e-05",
        "Units!A2: row added: B, shop, 1, 0",
    ]
    assert "ranking.shop.probability: 9.99995e-06 → 9.99950002e-05" in lines
    assert "verdict: conditional → unacceptable" in lines


def test_diff_of_a_report_and_its_own_results_file_is_empty(report):
    output = command("diff", report, report.with_suffix(".json")).output
    assert output == "Inputs: no change.\nResults: no change.\nClasses: no change.\n"


def test_a_report_is_not_called_false_for_want_of_its_plugin(report, tmp_path):
    lacking = altered(
        report, tmp_path / "x.pdf", lambda r, a: r["versions"].update({"plugin acme": "1"})
    )
    outcome = command("verify", lacking)
    assert outcome.exit_code == 2
    assert "made with the plugin 'acme'" in outcome.output


def test_a_converted_project_does_not_differ(workbook, tmp_path):
    path = workbook(
        {"Measures": "Measure | Action | Target | Column | Value\nM | set | A | Number | 2"}
    )
    assert command("convert", path, tmp_path / "folder").exit_code == 0
    assert "Inputs: no change." in command("diff", path, tmp_path / "folder").output
