"""The Project sheet: settings by name, which `--set` can override."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from declarisk.language import CORE, LOCALES, translator
from declarisk.problems import Place, Problem
from declarisk.project.cells import (
    CellType,
    Choice,
    Context,
    Date,
    Deferred,
    Image,
    Links,
    Reference,
    Text,
    Untyped,
    YesNo,
)
from declarisk.project.grid import Value
from declarisk.project.names import Names
from declarisk.project.notation import CellError
from declarisk.project.quantities import Quantity, Whole, number_and_unit
from declarisk.project.rows import Row, column
from declarisk.project.unit_text import readings
from declarisk.results.notes import Caveat
from declarisk.units import YEAR, Kind

_ = translator(__name__)
T = TypeVar("T")
_MOST_YEARS = 100


@dataclass(frozen=True, eq=False)
class Setting(Generic[T]):
    """A row that the Project sheet may have. A plugin's are named `<method>.<name>`."""

    key: str
    type: CellType[Any]
    default: T
    help: str


@dataclass(frozen=True)
class Given:
    """The value that a project gives to a setting."""

    value: Any
    place: Place


class SettingRow(
    Row,
    sheet="Project",
    help="Settings of the whole assessment, one on each row.",
    aliases=["Settings"],
):
    setting: str = column(
        "Setting", Text(), "The name of the setting.", aliases=["Key", "Parameter"]
    )
    value: Untyped | None = column(
        "Value", Deferred(), "Its value. Leave it empty for the default.", default=None
    )


def _text(key: str, help: str) -> Setting[str]:
    return Setting(key, Text(), "", help)


TITLE = _text("title", "The title of the report.")
MISSION_TIME = Setting(
    "mission_time",
    Quantity(Kind.TIME, above=0, at_most=10_000 * YEAR),
    YEAR,
    "The period that probabilities refer to. A bare number is hours.",
)
CRITERIA = Setting[tuple[str, ...]](
    "criteria", Links(), (), "The criteria set that classifies the results, or several."
)
FORM = Setting("form", Text(), "declaration", "The report form: a name, or a .toml file of yours.")
LANGUAGE = Setting(
    "language",
    Choice(*LOCALES, aliases={"english": "en", "ukrainian": "uk", "ua": "uk", "українська": "uk"}),
    "en",
    "The language of the report.",
)
SEED = Setting("seed", Whole(), 1, "The seed of all random numbers.")
INCLUDE = Setting[tuple[str, ...]](
    "include", Links(), (), "More input files in the project's folder, such as an Open-PSA tree."
)
FACILITY = _text("facility", "The name of the facility.")
OPERATOR = _text("operator", "The company that operates it.")
ADDRESS = _text("address", "Its address.")
AUTHOR = _text("author", "The organisation that wrote the report.")
DOCUMENT = _text("document", "The document's number.")
REVISION = _text("revision", "The document's revision.")
DATE = Setting[datetime.datetime | None]("date", Date(), None, "The date of the report.")
CURRENCY = _text("currency", "The currency of all sums of money.")
ILLUSTRATIVE = Setting("illustrative", YesNo(), False, "Marks every page as illustrative data.")
LOGO = Setting[bytes | None]("logo", Image(), None, "The logo on the title page.")
COLOUR = Setting("colour", Text(), "#1f3a5f", "The colour of headings and rules, as #RRGGBB.")
STYLESHEET = _text("stylesheet", "A CSS file of yours, applied after the form's own.")

CORE_SETTINGS: tuple[Setting[Any], ...] = (
    *(TITLE, MISSION_TIME, CRITERIA, FORM, LANGUAGE, SEED, INCLUDE, FACILITY, OPERATOR, ADDRESS),
    *(AUTHOR, DOCUMENT, REVISION, DATE, CURRENCY, ILLUSTRATIVE, LOGO, COLOUR, STYLESHEET),
)


class SettingNames(Names[Setting[Any]]):
    """Every declared setting, with the module whose catalogue translates it."""

    def __init__(self, modules: Mapping[Setting[Any], str]) -> None:
        self.modules = modules
        spellings = {COLOUR: ["color"]}
        super().__init__((s, s.key, spellings.get(s, ()), module) for s, module in modules.items())

    def named(self, name: str) -> tuple[Setting[Any] | None, str]:
        """The setting, if there is one, and the unit that follows its name: mission time (years)."""
        known = ((self.find(key), unit) for key, unit in readings(name))
        return next((pair for pair in known if pair[0]), (None, ""))

    def parse(self, name: str, cell: Untyped) -> tuple[Setting[Any], Any]:
        """The setting of that name, and the cell read as its value."""
        setting, unit = self.named(name)
        if setting is None:
            raise LookupError(name)
        module = self.modules.get(setting, CORE)
        context = replace(cell.context, unit=unit or cell.context.unit, module=module)
        if unit:
            setting.type.check_header(context)
        value = setting.type.parse(cell.value, context)
        if isinstance(value, Reference):
            raise CellError("a setting cannot refer to a result", "type the number")
        return setting, value


def read_settings(
    rows: Iterable[SettingRow],
    overrides: Mapping[str, Value],
    names: SettingNames,
    context: Context,
) -> tuple[dict[str, Given], list[Problem]]:
    """The settings that are given. An override wins, then the first file that gives one."""
    given: dict[str, Given] = {}
    problems: list[Problem] = []
    entries: Sequence[tuple[str, Untyped | None, Place, Place]] = [
        *((k, Untyped(v, context), *[Place(f"--set {k}")] * 2) for k, v in overrides.items()),  # type: ignore[list-item]
        *((r.setting, r.value, r.at("setting"), r.at("value")) for r in rows),
    ]
    emptied = {names.named(key)[0] for key, value in overrides.items() if value in ("", None)}
    for name, cell, name_place, place in entries:
        if cell is None or name.startswith("#") or names.named(name)[0] in emptied - {None}:
            continue
        try:
            setting, value = names.parse(name, cell)
        except LookupError:
            remedy = names.hint(
                name, "remove the row, or begin its name with # to keep it as a note"
            )
            problems.append(Problem(name_place, f"'{name}' is not a setting", remedy))
        except CellError as error:
            problems.append(Problem(place, error.what, error.remedy))
        else:
            first = given.setdefault(setting.key, Given(value, place)).place
            if first != place and first.file == place.file:
                what = f"'{setting.key}' is already set at {first.within_file}"
                problems.append(Problem(name_place, what, "keep one row"))
            elif setting is INCLUDE and first.sheet and {*value} - {*given[INCLUDE.key].value}:
                what = "only the first 'include' of a project is read"
                problems.append(Problem(place, what, f"name these files at {first} too"))
    return given, problems


def doubtful_mission_time(
    rows: Iterable[SettingRow], names: SettingNames, given: Mapping[str, Given]
) -> Iterator[Caveat]:
    """A bare 30 is hours, but whoever typed it most likely meant years."""
    mission = given.get(MISSION_TIME.key)
    if mission is None or not mission.place.cell or mission.value > _MOST_YEARS:
        return
    for row in rows:
        if row.value is None or row.at("value") != mission.place or names.named(row.setting)[1]:
            continue
        if not number_and_unit(row.value.value, row.value.context)[1]:
            text = _(
                "{cell}: the mission time is read as {n} hours. If years are meant, write the unit.",
                cell=mission.place.within_file,
                n=mission.value,
            )
            yield Caveat(text)
