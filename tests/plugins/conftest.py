import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from declarisk import registry
from declarisk.cli import main


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `declarisk` in an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="session")
def example():
    return Path(__file__).resolve().parents[2] / "examples" / "declarisk-lopa"


@pytest.fixture(scope="session")
def lopa(example):
    return example / "src" / "declarisk_lopa" / "__init__.py"


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Lays out a plugin as pip would, for this test alone."""
    site = tmp_path_factory.mktemp("site")

    def install_source(name, source):
        (site / f"declarisk_{name}.py").write_text(source, encoding="utf-8")
        info = site / f"declarisk_{name}-1.0.dist-info"
        info.mkdir(exist_ok=True)
        (info / "METADATA").write_text(f"Name: declarisk-{name}\nVersion: 1.0\n", encoding="utf-8")
        points = f"[declarisk]\n{name} = declarisk_{name}\n"
        (info / "entry_points.txt").write_text(points, encoding="utf-8")
        sys.modules.pop(f"declarisk_{name}", None)
        monkeypatch.syspath_prepend(site)
        registry.installed.cache_clear()

    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield install_source
    registry.installed.cache_clear()
    for path in site.glob("*.py"):
        sys.modules.pop(path.stem, None)
