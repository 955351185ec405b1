import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from PIL import Image

import declarisk as dk
from declarisk.cli import main
from declarisk.testing import write_workbook

PLUGIN = Path(__file__).with_name("parts.py")


class Desk:
    """A folder in which to make files, and to read them with the plugin of `parts.py`."""

    def __init__(self, folder):
        self.folder = folder

    def book(self, parts, edit=None, name="plant.xlsx", **sheets):
        """A workbook with a Parts sheet, on which `edit` may then work through openpyxl."""
        (self.folder / name).parent.mkdir(exist_ok=True)
        path = write_workbook(self.folder / name, {"Parts": parts, **sheets})
        if edit:
            book = openpyxl.load_workbook(path)
            edit(book["Parts"])
            book.save(path)
        return path

    def csv(self, parts, encoding="utf-8", **sheets):
        folder = self.folder / "tables"
        folder.mkdir(exist_ok=True)
        for name, text in {"Parts": parts, **sheets}.items():
            data = text if isinstance(text, bytes) else text.encode(encoding)
            (folder / f"{name}.csv").write_bytes(data)
        return folder

    def repack(self, path, changes):
        """Replace parts of an archive: with a text, or by a function of the old text."""
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
        for name, change in changes.items():
            new = change(parts[name].decode()) if callable(change) else change
            new = new.encode() if isinstance(new, str) else new
            assert new != parts.get(name)
            parts[name] = new
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, data in parts.items():
                archive.writestr(name, data)
        return path

    def load(self, *paths, **settings):
        return dk.load(*paths, settings=settings, plugins=[PLUGIN])

    def parts(self, *paths, **settings):
        project = self.load(*paths, **settings)
        return project.rows(project.registry.sheets.find("Parts"))

    def column(self, path, name, **settings):
        return [getattr(row, name) for row in self.parts(path, **settings)]

    def warnings(self, path):
        return [note.text for note in self.load(path).notes if isinstance(note, dk.Caveat)]

    def problems(self, *paths, **settings):
        with pytest.raises(dk.InputError) as caught:
            self.load(*paths, **settings)
        return [str(problem).removeprefix("plant.xlsx, ") for problem in caught.value.problems]

    def problem(self, *paths, **settings):
        (only,) = self.problems(*paths, **settings)
        return only

    def command(self, *words):
        return CliRunner().invoke(main, [*map(str, words), "--plugin", str(PLUGIN)])

    def picture(self, colour="red"):
        stream = io.BytesIO()
        Image.new("RGB", (8, 6), colour).save(stream, "PNG")
        return stream.getvalue()


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
