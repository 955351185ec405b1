import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import psutil
import pytest

from declarisk.batch import worker


def test_each_failure_costs_only_its_project_and_the_worst_come_first(desk):
    desk.project("a.xlsx", 1e-9, act="print", title="=1+1")
    desk.project("b.xlsx", 1e-3)
    desk.project("c.xlsx", act="raise")
    desk.project("d.xlsx", "often")
    desk.project("e.xlsx", 1e-2)
    desk.project("f.xlsx", act="die")
    desk.project("g.xlsx", 5e-6)
    desk.tables("h")
    desk.project("i.xlsx")
    Path("out/i.json").mkdir(parents=True)
    done = desk.run("in", "missing.xlsx", "--fail-on", "unacceptable")

    assert done.exit_code == 1
    portfolio = desk.portfolio()
    assert list(portfolio) == ["c", "f", "d", "i", "missing", "e", "b", "g", "h", "a"]
    assert "the plugin 'probe'" in portfolio["c"]["errors"][0]
    assert "died (exit status 9)" in portfolio["f"]["errors"][0]
    assert "Probes!B2" in portfolio["d"]["errors"][0]
    assert "cannot be written" in portfolio["i"]["errors"][0]
    assert portfolio["e"]["worst"] == {"id": "probe.A.frequency", "value": 1e-2, "unit": "/year"}
    assert "[10/10]" in done.stderr
    assert "2 fault, 3 bad input, 2 unacceptable, 1 conditional" in done.stdout

    # One process up to the death, and one after it.
    pids = [desk.process(name)["pid"] for name in "abegh"]
    assert os.getpid() != pids[0] == pids[1] == pids[2] != pids[3] == pids[4]
    assert not any(map(psutil.pid_exists, pids))
    assert desk.process("a")["threads"] == "1"

    rows = list(openpyxl.load_workbook("out/portfolio.xlsx").active.iter_rows(min_row=2))
    assert [row[0].value for row in rows] == list(portfolio)
    assert [cell.value for cell in rows[5][1:7:2]] == ["unacceptable", "ua-627", 1e-2]
    assert (rows[-1][2].value, rows[-1][2].data_type) == ("=1+1", "s")


def test_a_folder_run_into_itself_twice_and_which_status_wins(desk):
    paths = [
        desk.project("n/p.xlsx", 1e-3),
        desk.project("s/p.xlsx"),
        desk.project("portfolio.xlsx"),
    ]
    before = [path.read_bytes() for path in paths]
    options = ["in", "-o", "in", "--format", "json,xlsx", "--fail-on", "conditional", "--resume"]
    assert desk.run(*options).exit_code == 3
    assert desk.run(*options).exit_code == 3
    portfolio = desk.portfolio("in")
    assert {name: entry["resumed"] for name, entry in portfolio.items()} == dict.fromkeys(
        ["n-p", "s-p", "in-portfolio"], True
    )
    assert desk.json("n-p", "in")["results"][0]["value"] == 1e-3
    assert desk.json("s-p", "in")["results"][0]["value"] == 1e-9
    assert Path("in/portfolio.results.xlsx").exists()
    assert [path.read_bytes() for path in paths] == before
    Path("in/torn.xlsx").write_bytes(before[0][:300])
    assert desk.run(*options).exit_code == 2
    Path("in/torn.xlsx").unlink()
    Path("in/portfolio.json").unlink()
    Path("in/portfolio.json").mkdir()
    done = desk.run(*options)
    assert (done.exit_code, "portfolio is not written" in done.stderr) == (2, True)


@pytest.mark.skipif(os.name == "nt", reason="signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_batch_leaves_whole_files_and_no_process(desk, tmp_path, how):
    desk.project("a.xlsx")
    desk.project("b.xlsx", act="wait", gate=tmp_path)
    command = [sys.executable, "-m", "declarisk", *desk.arguments("in")]
    batch = subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        desk.until(lambda: list(tmp_path.glob("*.waiting")) and "[1/2]" in batch.stderr.readline())
        # Ctrl+C goes to the workers too.
        (os.killpg if how == "SIGINT" else os.kill)(batch.pid, getattr(signal, how))
        # The worker holds this pipe as well, so its end shows that both processes are gone.
        said = batch.communicate(timeout=60)[1]
    finally:
        batch.kill()
    assert "Traceback" not in said
    if how != "SIGKILL":
        assert (batch.returncode, "interrupted after" in said) == (1, True)
    assert [path.name for path in Path("out").rglob("*") if path.is_file()] == ["a.json"] * 2
    if how == "SIGKILL":
        (tmp_path / "open").touch()
        assert desk.run("in", "--resume").exit_code == 0
        assert [entry["resumed"] for entry in desk.portfolio().values()] == [True, False]


def test_jobs_run_side_by_side(desk, tmp_path):
    from concurrent.futures import ThreadPoolExecutor

    def open_once_both_wait():
        desk.until(lambda: len(list(tmp_path.glob("*.waiting"))) == 2)
        (tmp_path / "open").touch()

    for name in "ab":
        desk.project(f"{name}.xlsx", act="wait", gate=tmp_path)
    with ThreadPoolExecutor() as threads:
        opener = threads.submit(open_once_both_wait)
        assert desk.run("in", "--jobs", 2).exit_code == 0
        opener.result()


def test_a_process_is_replaced_after_its_share_of_jobs(monkeypatch):
    monkeypatch.setattr(worker, "JOBS_PER_PROCESS", 2)
    handle = worker.Worker()
    try:
        pids = [handle.call(eval, "__import__('os').getpid()") for _ in range(3)]
    finally:
        handle.stop()
    assert pids[0] == pids[1] != pids[2]
