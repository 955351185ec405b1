import string

import pytest

from declarisk.language import CORE, INPUT_LANGUAGES, lookup
from declarisk.project.names import folded
from declarisk.registry import installed
from tools import catalogues

METHODS = ["farmer", "fault_tree", "markov", "monte_carlo", "ranking", "scenarios", "situational"]
PACKAGES = [CORE, *(f"declarisk_{name}" for name in METHODS)]


def fields(message):
    return sorted(name for _, name, _, _ in string.Formatter().parse(message) if name)


@pytest.mark.parametrize("package", PACKAGES)
def test_every_string_is_translated_with_the_same_fields(package):
    assert catalogues.missing(package) == {"uk": {}, "ru": {}}
    known = catalogues.translations(package, "uk")
    assert [m for m, text in known.items() if fields(m) != fields(text)] == []


@pytest.mark.parametrize("language", INPUT_LANGUAGES)
def test_translated_names_can_be_told_apart(language):
    sheets = [
        t.sheet for t in installed().row_types if t.sheet.module.partition(".")[0] in PACKAGES
    ]
    groups = [[(sheet.name, sheet.module) for sheet in sheets]]
    for sheet in sheets:
        columns = sheet.columns.values()
        groups.append([(column.header, sheet.module) for column in columns])
        groups += [
            [(word, sheet.module) for word in getattr(c.type, "keywords", ())] for c in columns
        ]
    for group in groups:
        translated = [lookup(name, module, language) for name, module in group]
        assert len({folded(name) for name in translated}) == len(group), translated
    assert all(len(lookup(name, module, language)) <= 31 for name, module in groups[0])
