import io

import pytest
from PIL import Image

import declarisk
from declarisk.testing import write_workbook

UNITS = "ID | Department | Accident frequency (/year)\nA | shop | 4.6e-5"


@pytest.fixture
def png():
    stream = io.BytesIO()
    Image.new("RGB", (60, 20), "teal").save(stream, "PNG")
    return stream.getvalue()


@pytest.fixture
def workbook(tmp_path):
    """Writes a small project in a folder of its own, with more sheets and settings."""

    def write(sheets=None, name="plant.xlsx", **settings):
        rows = [["Setting", "Value"], *({"criteria": "ua-627"} | settings).items()]
        return write_workbook(tmp_path / name, {"Project": rows, "Units": UNITS, **(sheets or {})})

    return write


@pytest.fixture
def assessed(workbook):
    return lambda *args, **settings: declarisk.evaluate(declarisk.load(workbook(*args, **settings)))
