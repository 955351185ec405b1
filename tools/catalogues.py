"""Keep the translation catalogues in step with the code.

    python -m tools.catalogues PACKAGE            list what lacks a translation, as JSON to fill in
    python -m tools.catalogues PACKAGE FILE.json  take translations from that file, and drop dead ones

The JSON is {"uk": {"English": "Ukrainian", ...}, "ru": {...}}. Ukrainian covers every string of the
report and the template. Russian is only an input language: sheet names, headers and keywords.
"""

import dataclasses
import importlib
import json
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from declarisk import Choice, LifeRow, Quantity, Risk, Text
from declarisk.language import CORE, catalogue_path
from declarisk.project.loading import GUIDE_SHEET
from declarisk.registry import installed
from declarisk.reporting.forms import installed_form

HEADER = "# The translations of {package}. They are model-written; no translator has reviewed them."
_PROSE_KEYS = {"title", "name", "readings", "guidance", "notice"}


def _keywords(cell_type: Any) -> Iterator[str]:
    if isinstance(cell_type, Choice):
        yield from cell_type.keywords
    if isinstance(cell_type, Text):
        yield from cell_type.suggestions


def _prose(data: Any, key: str = "") -> Iterator[str]:
    if isinstance(data, dict):
        for name, value in data.items():
            yield from _prose(value, name)
    elif isinstance(data, list):
        for value in data:
            yield from _prose(value, key)
    elif key in _PROSE_KEYS:
        yield data


def messages(package: str) -> dict[str, list[str]]:
    """What each language's catalogue must translate."""
    registry = installed()
    names: list[str] = [GUIDE_SHEET, "yes", "no", *Risk] if package == CORE else []
    prose: list[str] = []

    def own(module: str) -> bool:
        return module.partition(".")[0] == package

    sheets = [t.sheet for t in registry.row_types if own(t.sheet.module)]
    columns = [column for sheet in sheets for column in sheet.columns.values()]
    if package == CORE:
        columns += [f.metadata["column"] for f in dataclasses.fields(LifeRow) if f.metadata]
        forms = [installed_form(registry, name) for name in registry.forms]
        names += [part for form in forms for slot in form.walk() for part in slot.parts]
    names += [sheet.name for sheet in sheets]
    prose += [sheet.help for sheet in sheets]
    for column in columns:
        names += [column.header, *_keywords(column.type)]
        prose += [column.help, column.type.unit if isinstance(column.type, Quantity) else ""]
    for setting, module in registry.settings.modules.items():
        if own(module):
            names += [] if setting.key == "language" else _keywords(setting.type)
            names += [setting.key] if package == CORE else []
            prose.append(setting.help)
    prose += [m.title for m in registry.methods.values() if own(type(m).__module__)]
    for what in ("criteria", "forms"):
        for name, path in getattr(registry, what).items():
            if own(registry.owner(what, name).module):
                prose += _prose(tomllib.loads(path.read_text(encoding="utf-8")))
    folder = importlib.import_module(package).__path__[0]
    for _file, _line, message, *_ in extract_from_dir(folder, keywords={"_": None, "N_": None}):
        prose.append(str(message))
    wanted = {"uk": [*names, *prose], "ru": names}
    return {language: [str(m) for m in dict.fromkeys(ms) if m] for language, ms in wanted.items()}


def translations(package: str, language: str) -> dict[str, str]:
    path = catalogue_path(package, language)
    if path is None or not path.is_file():
        return {}
    with path.open("rb") as file:
        return {str(m.id): str(m.string) for m in read_po(file) if m.id and m.string}


def missing(package: str) -> dict[str, dict[str, str]]:
    lacking = {}
    for language, wanted in messages(package).items():
        known = translations(CORE, language) | translations(package, language)
        lacking[language] = {message: "" for message in wanted if message not in known}
    return lacking


def update(package: str, new: dict[str, dict[str, str]]) -> None:
    for language, wanted in messages(package).items():
        known = translations(package, language) | new.get(language, {})
        catalog = Catalog(locale=language, header_comment=HEADER.format(package=package))
        for message in sorted(wanted):
            if known.get(message):
                catalog.add(message, known[message]).flags.clear()
        path = catalogue_path(package, language)
        assert path is not None
        path.parent.mkdir(exist_ok=True)
        with path.open("wb") as file:
            header = f'{catalog.header_comment}\nmsgid ""\nmsgstr ""\n"Language: {language}\\n"\n'
            file.write(f'{header}"Content-Type: text/plain; charset=utf-8\\n"\n\n'.encode())
            write_po(file, catalog, width=0, omit_header=True, no_location=True)


if __name__ == "__main__":
    if len(sys.argv) > 2:
        update(sys.argv[1], json.loads(Path(sys.argv[2]).read_text(encoding="utf-8")))
    print(json.dumps(missing(sys.argv[1]), ensure_ascii=False, indent=1))
