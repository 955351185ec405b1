import shutil
from importlib import metadata
from pathlib import Path

import pytest
from PIL import Image

from declarisk.registry import registry_with
from declarisk.testing import write_workbook


def append(path, text):
    with Path(path).open("a", encoding="utf-8") as file:
        file.write(text)


def include(frequency):
    write_workbook("in/p/more.xlsx", {"Probes": [["ID", "Frequency"], ["B", frequency]]})


@pytest.fixture
def skipped(desk):
    """Runs a project that has been run before, and tells whether it was skipped."""
    desk.probe = Path(shutil.copy(desk.probe, "."))
    folder = desk.tables("p")
    append(folder / "Project.csv", "Setting,Value\ninclude,more.xlsx\nlogo,logo.png\n")
    include(1e-9)
    Image.new("RGB", (4, 4), "red").save(folder / "logo.png")

    def run(*options):
        done = desk.run(folder, "--resume", *options)
        assert done.exit_code == 0, done.stderr
        return "Unchanged" in done.stdout

    assert not run()
    assert run()
    return run


CHANGES = {
    "input": lambda: append("in/p/Probes.csv", "C,1\n"),
    "new table": lambda: append("in/p/Narrative.csv", "Part,Text\nfacility,A plant.\n"),
    "lost table": lambda: Path("in/p/Project.csv").unlink(),
    "included file": lambda: include(1e-3),
    "picture": lambda: Image.new("RGB", (4, 4), "blue").save("in/p/logo.png"),
    "plugin file": lambda: append("probe.py", "# edited\n"),
    "missing output": lambda: Path("out/p.json").unlink(),
    "altered output": lambda: append("out/p.json", " "),
    "torn record": lambda: Path("out/.declarisk/p.json").write_bytes(b'{"read": 1'),
    "strange record": lambda: Path("out/.declarisk/p.json").write_bytes(b'{"read": 1}'),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_file_is_noticed(skipped, change):
    CHANGES[change]()
    assert not skipped()
    assert skipped()


@pytest.mark.parametrize("option", [["--set", "seed=2"], ["--format", "json,folder"]])
def test_a_changed_option_is_noticed(skipped, option):
    assert not skipped(*option)
    assert skipped(*option)


def test_new_versions_are_noticed(skipped, desk, monkeypatch):
    monkeypatch.setattr(registry_with([desk.probe]).plugins["ranking"], "version", "99")
    assert not skipped()
    version = metadata.version
    monkeypatch.setattr(
        metadata, "version", lambda name: "99" if name == "scipy" else version(name)
    )
    assert not skipped()


def test_a_file_saved_again_unchanged_is_skipped(skipped):
    Path("in/p/Probes.csv").touch()
    assert skipped("--jobs", 2)


def test_a_skipped_project_still_reaches_fail_on(desk):
    options = [desk.project("p.xlsx", 1e-3), "--resume", "--fail-on", "unacceptable"]
    desk.run(*options)
    done = desk.run(*options)
    assert (done.exit_code, "Unchanged" in done.stdout) == (3, True)
