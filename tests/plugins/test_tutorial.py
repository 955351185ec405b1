import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest

TUTORIAL = (Path(__file__).parents[2] / "docs" / "plugin-tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", TUTORIAL, re.DOTALL)


def lines(text):
    return [line for line in text.splitlines() if line.strip()]


def tables():
    return re.findall(r"`(project/[^`]+)`:\n\n```csv\n(.*?)```", TUTORIAL, re.DOTALL)


def test_the_tutorial_shows_the_example(example, lopa):
    def read(name):
        return (example / name).read_text(encoding="utf-8")

    *method, tests = blocks("python")
    assert lines("".join(method)) == lines(read(lopa))
    assert set(lines(tests)) <= set(lines(read("tests/test_lopa.py")))
    assert blocks("toml")[0] in read("pyproject.toml")
    assert len(tables()) == 5
    for name, text in tables():
        assert text == read(name)


def test_following_the_tutorial(command, install, monkeypatch):
    def follow(block):
        for line in lines(block):
            program, *words = shlex.split(line)
            if program == "declarisk":
                quick = ["--format", "json"] if words[0] == "run" else []
                assert command(*words, *quick).exit_code == 0
            elif program == "cd":
                monkeypatch.chdir(words[0])
            elif "install" in words:
                install("lopa", source.read_text(encoding="utf-8"))

    def results():
        return json.loads(Path("project.json").read_bytes())

    source = Path("src/declarisk_lopa/__init__.py")
    first, second, _ = blocks("console")
    follow(first)
    assert results()["results"][0]["id"] == "lopa.LEAK.frequency"
    assert blocks("toml")[0] in Path("pyproject.toml").read_text(encoding="utf-8")
    run_tests(Path("tests/test_lopa.py").read_text(encoding="utf-8"), 3)

    *method, tests = blocks("python")
    install("lopa", "\n".join(method))
    Path("project/Lopa hazards.csv").unlink()
    for name, text in tables():
        Path(name).write_text(text, encoding="utf-8")
    follow(second)
    values = {result["id"]: result["value"] for result in results()["results"]}
    after = {result["id"]: result["value"] for result in results()["measures"][0]["results"]}
    assert f"happens {values['lopa.OVERFILL.frequency']:.3g} times a year" in TUTORIAL
    assert f"{values['lopa.OVERFILL.reduction']:.3g} times its target" in TUTORIAL
    assert f"SIL {values['lopa.OVERFILL.sil']} is still needed" in TUTORIAL
    assert f"it happens {after['lopa.OVERFILL.frequency']:.3g} times" in TUTORIAL
    run_tests(tests, 2)


def run_tests(source, count):
    namespace = {}
    exec(source, namespace)
    tests = [test for name, test in namespace.items() if name.startswith("test_")]
    assert len(tests) == count
    for test in tests:
        test()


@pytest.mark.parametrize("name", ["Bow-Tie", "declarisk-bow-tie", "deep/bow_tie"])
def test_a_name_may_be_written_in_several_ways(command, name):
    assert command("new-plugin", name).exit_code == 0
    project = tomllib.loads(Path(name, "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert project["name"] == "declarisk-bow-tie"
    assert project["entry-points"] == {"declarisk": {"bow_tie": "declarisk_bow_tie"}}
    assert Path(name, "src/declarisk_bow_tie/__init__.py").is_file()


@pytest.mark.parametrize(
    "name",
    ["2fast", "my plugin", "метод", "x" * 24, ".", "ranking", "measures", "templates", "used"],
)
def test_a_bad_name_is_refused_and_nothing_is_written(command, name):
    Path("used").mkdir()
    Path("used/README.md").touch()
    assert command("new-plugin", name).exit_code == 2
    assert [path.name for path in Path().rglob("*")] == ["used", "README.md"]
