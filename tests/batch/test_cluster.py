"""Against a real scheduler and two workers, each a process that listens on loopback only."""

import json
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

from declarisk import PluginError
from declarisk.batch import cluster, parcel
from declarisk.batch.job import Job, Request
from declarisk.testing import write_workbook

NODE = """
import asyncio, sys, distributed

async def serve(scheduler=None):
    here = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    if scheduler:
        node = distributed.Worker(scheduler, nthreads=1, local_directory=".", **here)
    else:
        node = distributed.Scheduler(**here)
    async with node:
        print(node.address, flush=True)
        await node.finished()

asyncio.run(serve(*sys.argv[1:]))
"""


@pytest.fixture
def start(tmp_path_factory, monkeypatch):
    pytest.importorskip("distributed")
    started = []

    def start_node(*scheduler):
        home = tmp_path_factory.mktemp("node")
        with monkeypatch.context() as patch:
            patch.setenv("TMPDIR", str(home))
            node = subprocess.Popen(
                [sys.executable, "-c", NODE, *scheduler],
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                cwd=home,
            )
        started.append(node)
        node.address = node.stdout.readline().strip()
        assert node.address.startswith("tcp://127.0.0.1:")
        return node

    yield start_node
    for node in started:
        node.kill()
        node.communicate()


def test_a_batch_outlives_a_worker_and_says_when_the_cluster_is_gone(
    desk, start, tmp_path, monkeypatch
):
    scheduler = start()
    workers = [start(scheduler.address) for _ in range(2)]
    desk.project("a.xlsx", 1e-3, act="wait", gate=tmp_path)
    desk.project("b.xlsx", 5e-6, act="wait", gate=tmp_path)
    desk.project("c.xlsx", include="#parts/more.xlsx", logo="logo.png")
    desk.project("d.xlsx", "often")
    desk.tables("e")
    desk.project("f.xlsx", act="die")
    Path("in/#parts").mkdir()
    write_workbook("in/#parts/more.xlsx", {"Probes": "ID | Frequency\nB | 2e-9"})
    Image.new("RGB", (4, 4)).save("in/logo.png")
    options = ["--scheduler", scheduler.address, "--format", "json,folder"]

    def stop_a_busy_worker():
        waiting = desk.until(lambda: list(tmp_path.glob("*.waiting")))[0]
        # On Windows a launcher stands between a node and its handle.
        busy = [node for node in workers if waiting.name.startswith(f"{node.pid}-")] or workers
        busy[0].kill()
        busy[0].wait()
        (tmp_path / "open").touch()

    with ThreadPoolExecutor() as threads:
        stopper = threads.submit(stop_a_busy_worker)
        done = desk.run("in", *options)
        stopper.result()

    assert done.exit_code == 1
    assert {name: entry["status"] for name, entry in desk.portfolio().items()} == dict.fromkeys(
        "abce", "done"
    ) | {"d": "bad input", "f": "fault"}
    assert sorted(node.poll() is None for node in workers) == [False, True]
    assert not Path(Path("out/c.folder").read_text(encoding="utf-8")).is_relative_to(tmp_path)
    for name, source in [("a", "in/a.xlsx"), ("c", "in/c.xlsx"), ("e", "in/e")]:
        assert desk.run(source, "-o", "local").exit_code == 0
        for key in ("verdict", "results", "warnings", "input"):
            assert desk.json(name)[key] == desk.json(name, "local")[key]

    for node in workers:
        node.kill()
    desk.project("c.xlsx")
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.2)
    done = desk.run("in/a.xlsx", "in/c.xlsx", "--resume", *options)
    assert done.exit_code == 1
    assert "a.xlsx: unacceptable, unchanged" in done.stderr
    assert "has no worker; start one" in done.stderr

    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 100)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 3)
    job = Job("c", (Path("in/c.xlsx"),), Request(Path("out"), ("json",), {}, (desk.probe,)))
    with (
        cluster.connected(scheduler.address) as client,
        pytest.raises(PluginError, match="scheduler"),
    ):
        list(cluster.on_cluster(client, [job], 1, lambda text: scheduler.kill()))


def test_no_scheduler(desk, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        done = desk.run(desk.project("a.xlsx"), "--scheduler", address)
    assert done.exit_code == 2
    assert "no Dask scheduler answers" in done.stderr
    assert not Path("out").exists()


def test_without_the_extra(desk, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = desk.run(desk.project("a.xlsx"), "--scheduler", "unused")
    assert done.exit_code == 2
    assert 'pip install "declarisk[dask]"' in done.stderr


def test_a_parcel_needs_no_shared_disk_but_the_same_plugins(desk, tmp_path):
    Path("package").mkdir()
    desk.probe = Path(shutil.copy(desk.probe, "package/__init__.py"))
    path = desk.project("a.xlsx", 1e-3)
    packed, _ = parcel.pack(Job("a", (path,), Request(Path("out"), ("json",), {}, (desk.probe,))))
    path.unlink()
    delivery = parcel._unpack_and_assess((packed, tmp_path / "far"))
    assert json.loads(delivery.outputs["json"])["results"][0]["value"] == 1e-3
    other = replace(packed, versions={**packed.versions, "lopa": "1.0"})
    with pytest.raises(PluginError, match=r"lopa is 1\.0 here and absent there"):
        parcel._unpack_and_assess((other, tmp_path / "far"))
