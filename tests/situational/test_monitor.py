"""The monitor, as an object and as a command."""

import io
import json
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from click.testing import CliRunner

import declarisk
from declarisk import InputError, Problem
from declarisk.cli import main
from declarisk.testing import load_sheets, write_workbook
from declarisk_situational import Monitor, lines

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "sample_projects" / "pump_station.xlsx"
SAMPLE_LOG = (
    ROOT / "templates" / "declarisk_templates" / "samples" / "pump_station" / "Timeline.csv"
)
HEADER = "Date,Action,Unit,Factor,Level\n"
ENTRIES = [
    "2026-01-21 20:00,change,,mode,forced\n",
    "2026-02-01,failure,A\n",
    "2026-04-01,repair,A\n",
]
LOG = HEADER + "".join(ENTRIES)


@pytest.fixture(scope="module")
def project(sheets):
    return load_sheets(sheets())


@pytest.fixture(scope="module")
def workbook(sheets, tmp_path_factory):
    return str(write_workbook(tmp_path_factory.mktemp("monitor") / "plant.xlsx", sheets()))


def numbers(project, data, **options):
    outcomes = Monitor(project).follow(io.BytesIO(data), **options)
    return [str(o) if isinstance(o, Problem) else (o.date, o.probability) for o in outcomes]


def command(*arguments, **options):
    return CliRunner().invoke(main, ["monitor", *map(str, arguments)], **options)


def records(text, kind="prediction"):
    return [r for r in map(json.loads, text.splitlines()) if r["type"] == kind]


def test_a_log_gives_the_very_numbers_of_a_run(tmp_path):
    declarisk.report(declarisk.evaluate(declarisk.load(SAMPLE)), tmp_path / "run.json")
    tables = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))["tables"]
    steps, units, actions = (
        tables[f"situational.RUNAWAY.{n}"] for n in ("steps", "units", "actions")
    )
    result = command(SAMPLE, SAMPLE_LOG, "--once", "--units", "--format", "jsonl")
    printed = records(result.stdout)
    assert result.exit_code == 0
    assert [[r[column] for column in steps["columns"]] for r in printed] == steps["rows"]
    assert [[r["step"], r["date"], *u.values()] for r in printed for u in r["units"]] == units[
        "rows"
    ]
    assert [[r["step"], *a.values()] for r in printed for a in r["actions"]] == actions["rows"]
    assert "The Timeline sheet is left out" in result.stderr


def test_the_example_in_the_manual_is_real():
    page = (ROOT / "docs" / "methods" / "situational.md").read_text(encoding="utf-8")
    log, shown = re.search(r"```csv\n(.*?)```.*?```text\n(.*?)```", page, re.DOTALL).groups()
    assert command(SAMPLE, "-", input=log).stdout == shown


JSON_LINES = """{"date": "2026-01-21T22:00+02:00", "factor": ["mode"], "level": ["forced"], "#id": {}}
{"Date": "2026-02-01", "action": "FAILURE", "unit": "A", "level": null}
{"time": "2026-04-01", "action": "repair", "units": ["A"]}
"""
UKRAINIAN = LOG.replace(HEADER, "Дата,Дія,Установка,Чинник,Рівень\n").replace("failure", "відмова")


@pytest.mark.parametrize(
    ("text", "written", "named"),
    [
        (LOG.replace("\n", "\r\n"), "utf-8-sig", "cp1251"),
        ("sep=;\n" + LOG.replace(",", ";").replace("2026-02-01", "01.02.2026"), "utf-8", "utf-8"),
        (LOG.replace(",", "\t"), "utf-16", "utf-8"),
        (
            f"# begun\n\n{HEADER}{ENTRIES[0]}{HEADER},,,,\n{ENTRIES[1]}{ENTRIES[2]}",
            "utf-8",
            "utf-8",
        ),
        (UKRAINIAN, "cp1251", "cp1251"),
        (JSON_LINES, "utf-8", "utf-8"),
    ],
)
def test_every_form_of_a_log_reads_alike(project, text, written, named):
    assert numbers(project, text.encode(written), encoding=named) == numbers(project, LOG.encode())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_bytes_may_come_one_at_a_time(encoding):
    cutter = lines.Lines("utf-8")
    data = (UKRAINIAN + "напів").encode(encoding)
    whole = list(cutter.of(bytes([byte]) for byte in data))
    assert [line.lstrip("\ufeff") for line in whole] == UKRAINIAN.splitlines()
    assert cutter.unfinished == "напів"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (b"2026-01-02,check", "out of order"),
        (b"2026-01-25,change,,mode,wild", "has no level 'wild'"),
        (b"2062-01-25,failure,Z", "'Z' is not a basic event"),
        (b"yesterday,check", "not a date"),
        (b"2026-01-25,change,,mode,care,forced,overdue", "7 fields"),
        (b'2026-01-25,failure,"A', "quotation mark"),
        (b"2026-01-25,failure,\xff\xfe", "not text"),
        (b"0001-01-01T00:00+05:00,check", "date"),
        (b"x" * 300_000, "100,000 characters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_line_is_named_and_marks_what_follows(project, line, words):
    data = (HEADER + ENTRIES[0]).encode() + line + "".join(["\n", *ENTRIES[1:]]).encode()
    before, problem, *after = Monitor(project).follow(io.BytesIO(data))
    assert problem.place.line == 3
    assert words in problem.what
    assert not before.incomplete
    assert all(step.incomplete for step in after)
    assert [(s.date, s.probability) for s in [before, *after]] == numbers(project, LOG.encode())


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('{"date": "2026-02-01", "pump": "A", "factor": "mode", "level": "rated"}', "'pump'"),
        ('{"date": "2026-02-01", "action": "repair", "unit": "A", "unit": "B"}', "twice"),
        ('{"date": "2026-02-01", "action": "repair", "unit": {"id": "A"}}', "nested"),
        ('{"date": 1769904000, "action": "check"}', "date"),
        ('{"date": "2026-02-01", "action": "check"', "not a JSON object"),
        ("{}", "'Date'"),
        ('{"date": ' + "[" * 20_000, "not a JSON object"),
    ],
    ids=range(7),
)
def test_a_faulty_json_line(project, line, words):
    [problem] = Monitor(project).feed(line)
    assert words in problem.what


def test_a_faulty_record_raises_and_changes_nothing(project):
    monitor = Monitor(project)
    with pytest.raises(InputError, match="entry: there is no factor 'mood'"):
        monitor.record(date="2026-03-01", factor="mood", level="forced")
    [step] = monitor.record(date="2026-02-01", factor="mode", level="forced")
    assert (step.step, step.incomplete) == (1, False)


def test_a_half_written_line_is_waited_for(project, tmp_path, monkeypatch):
    path = tmp_path / "log.csv"
    path.write_text(HEADER + "2026-02-01,change,,mode,forc", encoding="utf-8")
    pieces = iter(["", "ed", "\n"])

    def write_on(_seconds):
        with path.open("a", encoding="utf-8") as file:
            file.write(next(pieces))

    monkeypatch.setattr(lines.time, "sleep", write_on)
    step = next(Monitor(project).follow(path))
    assert (step.line, step.entry.levels, next(pieces, None)) == (2, ("forced",), None)


@pytest.mark.parametrize("text", [HEADER, LOG.replace("failure,A", "failure,B") + ENTRIES[2], None])
def test_a_log_that_is_cut_rewritten_or_removed_stops_the_monitor(
    project, tmp_path, monkeypatch, text
):
    path = tmp_path / "log.csv"
    path.write_text(LOG, encoding="utf-8")

    def spoil(_seconds):
        path.unlink(missing_ok=True)
        if text:
            path.write_text(text, encoding="utf-8")

    monkeypatch.setattr(lines.time, "sleep", spoil)
    with pytest.raises(InputError, match=r"changed or removed|cannot read"):
        list(Monitor(project).follow(path))


def test_a_log_that_is_saved_anew_with_more_lines_is_followed(project, tmp_path, monkeypatch):
    path = tmp_path / "log.csv"
    path.write_text(HEADER + ENTRIES[0], encoding="utf-8")
    texts = iter(["", LOG])
    monkeypatch.setattr(
        lines.time, "sleep", lambda _: path.write_text(next(texts), encoding="utf-8")
    )
    following = Monitor(project).follow(path)
    assert [next(following).line, next(following).line] == [2, 3]


def test_killed_and_started_again_it_prints_the_same(workbook, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(HEADER + ENTRIES[0] + ENTRIES[1][:14], encoding="utf-8")
    arguments = [sys.executable, "-m", "declarisk", "monitor", workbook, path, "--format", "jsonl"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, encoding="utf-8") as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        try:
            printed = [process.stdout.readline() for _ in range(2)]
            with path.open("a", encoding="utf-8") as file:
                file.write(ENTRIES[1][14:])
            printed.append(process.stdout.readline())
        finally:
            watchdog.cancel()
            process.kill()
    assert [record["alarm"] for record in records("".join(printed))] == [False, False, True]
    assert command(workbook, path, "--once", "--format", "jsonl").stdout == "".join(printed)


def test_the_command_reports_a_faulty_line_and_carries_on(workbook):
    log = HEADER + ENTRIES[0] + "nonsense\n" + ENTRIES[1] + "2026-03-01,repair,A"
    result = command(workbook, input=log)
    assert result.exit_code == 2
    assert "line 3: 'nonsense' is not a date" in result.stderr
    assert "Line 5 has no line end" in result.stderr
    assert "line 4: Failure of A  [incomplete log: 1 skipped]" in result.stdout
    assert "ALARM raised" in result.stdout
    assert "Repair of" not in result.stdout
    printed = command(workbook, "--format", "jsonl", input=log).stdout
    assert [record["line"] for record in records(printed, "skipped")] == [3]
    assert [record["incomplete"] for record in records(printed)] == [False, False, True]


def test_printing_from_a_line_changes_no_number(workbook):
    whole, tail = (
        records(command(workbook, "--format", "jsonl", *more, input=LOG).stdout)
        for more in ([], ["--from-line", 4])
    )
    assert tail == whole[-2:]


def test_a_log_can_continue_the_timeline(sheets, project, tmp_path):
    path = write_workbook(tmp_path / "p.xlsx", sheets(ENTRIES[0].replace(",", "|")))
    options = ["--after-timeline", "--format", "jsonl", "--set", "criteria=ua-627"]
    last = records(command(path, *options, input=HEADER + "".join(ENTRIES[1:])).stdout)[-1]
    assert last["probability"] == numbers(project, LOG.encode())[-1][1]
    assert last["class"] == "unacceptable"


def test_what_cannot_be_monitored_is_bad_input(workbook, samples, tmp_path):
    for result, words in [
        (command(workbook, tmp_path / "none.csv"), "cannot read the log"),
        (command(workbook, tmp_path), "cannot read the log"),
        (command(workbook, input="".join(ENTRIES)), "begins with the headers"),
        (command(workbook, "--encoding", "rot13"), "not an encoding"),
        (command(samples / "converter_shop.xlsx", input=LOG), "predicts no accident"),
    ]:
        assert result.exit_code == 2
        assert words in result.stderr


def test_help_imports_nothing_heavy():
    code = "import sys, declarisk_situational.command; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
