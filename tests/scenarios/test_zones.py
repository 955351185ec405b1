import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import declarisk
from declarisk import Dataset, Key, Kind, Link, Quantity, Row, column
from declarisk.testing import assess, problems
from declarisk_scenarios.lethality import Rose, Zone, at_points, by_wind
from declarisk_scenarios.risk_map import Box, RiskMap

ZONES = "Scenario | East | North | Shape | Radius | Angle | Lethality | Effect\n"
PEOPLE = "Group | Type | East | North | Number | Present | Arrives | One person present | Shelter\n"
CIRCLE, SECTOR = "S | 0 | 0 | circle | 100 | | 1", "S | 0 | 0 | sector | 100 | 90 | 1"
ROSE = "N | 0.1\nE | 0.2\nS | 0.3\nW | 0.4"


def site(
    zones=CIRCLE, people="G | public | 50 | 0 | 1", rose=ROSE, scenarios="ID | Frequency\nS | 1"
):
    return {
        "Scenarios": scenarios,
        "Effect zones": ZONES + zones,
        "People": PEOPLE + people,
        "Wind rose": "Wind from | Probability\n" + rose,
    }


def risk(sheets, settings=None):
    return assess(sheets, settings)["scenarios.G.individual_risk"].value


def tolls(sheets):
    records = assess(sheets).datasets["scenarios.all.outcomes"].records()
    return {record["deaths"]: record["frequency"] for record in records}


def warned(sheets, words, settings=None):
    return any(words in text for text in assess(sheets, settings).warnings)


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("50 | 0", 0.4),  # East of the source: struck by the west wind.
        ("0 | 50", 0.3),
        ("-50 | 0", 0.2),
        ("0 | -50", 0.1),
        ("30 | 30", 0.7),  # On the edges of two sectors.
        ("100 | 0", 0.4),
        ("100.001 | 0", 0),
        ("0 | 0", 1),
    ],
)
def test_a_sector_points_downwind_and_includes_its_edges(place, expected):
    assert risk(site(SECTOR, f"G | public | {place} | 1")) == pytest.approx(expected)


def test_zones_of_one_effect_take_the_greatest_and_different_effects_combine():
    zones = "S | 0 | 0 | circle | 60 | | 0.5 | heat\nS | 10 | 0 | circle | 90 | | 0.2 | "
    assert risk(site(zones + "Heat")) == pytest.approx(0.5)
    assert risk(site(zones + "toxic")) == pytest.approx(0.6)


def test_a_crowd_that_is_seldom_there_keeps_its_whole_toll():
    assert tolls(site(people="G | public | 0 | 0 | 1000 | 0.01")) == pytest.approx(
        {0: 0.99, 1000: 0.01}
    )


def test_hours_of_arrival_settle_who_is_there_together():
    people = "G | workers | 0 | 0 | 10 | 0.5 | {}\nH | public | 0 | 0 | 3 | 0.25 | {}"
    assert tolls(site(people=people.format("", ""))) == pytest.approx({0: 0.5, 10: 0.25, 13: 0.25})
    assert tolls(site(people=people.format(20, 8))) == pytest.approx({0: 0.25, 3: 0.25, 10: 0.5})
    assert tolls(site(people=people.format(20, 5))) == pytest.approx(
        {0: 0.375, 3: 0.125, 10: 0.375, 13: 0.125}
    )


def test_a_group_sums_its_places_with_shifts_and_shelter():
    sheets = site(
        people="G | workers | 0 | 0 | 4 | 0.5 | | 0.2\nG | workers | 9 | 0 | 4 | 0.5 | | 0.1 | 0.75"
    )
    assert risk(sheets) == pytest.approx(0.2 + 0.1 * 0.25)
    assert tolls(sheets) == pytest.approx({1: 0.5, 4: 0.5})


def test_less_than_one_death_still_meets_the_line():
    found = assess(site("S | 0 | 0 | circle | 100 | | 0.3"), {"criteria": "uk-hse"})
    assert found["farmer.scenarios.societal_risk"].curve == ((1, pytest.approx(0.3)),)
    assert found.class_of("farmer.scenarios.societal_risk") == "unacceptable"


def test_rounding_makes_no_extra_death():
    assert tolls(site("S | 0 | 0 | circle | 100 | | 0.07", "G | public | 0 | 0 | 100")) == {7: 1}


def test_a_calm_is_shared_out_and_a_rounded_rose_is_scaled_with_a_warning():
    assert risk(site(SECTOR, rose="W | 0.2\nE | 0.6\ncalm | 0.2")) == pytest.approx(0.25)
    sheets = site(SECTOR, rose="W | 0.333\nE | 0.333\nN | 0.333")
    assert risk(sheets) == pytest.approx(1 / 3)
    assert warned(sheets, "sums to 99.9")


def test_people_between_two_directions_are_warned_of_and_wind_steps_find_them():
    sheets = site("S | 0 | 0 | sector | 100 | 20 | 1", "G | public | 50 | 20 | 1")
    assert risk(sheets) == 0
    assert warned(sheets, "for G, 0.0889 a year and not 0. Set scenarios.wind_steps to 90")
    assert warned(sheets, "false gaps")
    assert risk(sheets, {"scenarios.wind_steps": 90}) == pytest.approx(0.4 * 20 / 90)
    assert not warned(sheets, "wind_steps", {"scenarios.wind_steps": 90})


def test_typed_deaths_and_zones_need_a_choice():
    scenarios = "ID | Frequency | Deaths | Deaths from\nS | 1 | 7 | "
    assert problems(site(scenarios=scenarios))[0].startswith("Scenarios!C2: 'S' has typed deaths")
    assert tolls(site(scenarios=scenarios + "typed")) == {7: 1}
    assert tolls(site(scenarios=scenarios + "zones")) == {1: 1}


def test_what_is_left_out_is_warned_of():
    sheets = site(scenarios="ID | Frequency | Deaths | Loss\nS | 1\nT | 1 | 2 | 5\nU | 1")
    assert warned(sheets, "kill but have no effect zones: T.")
    assert warned(sheets, "No deaths are given for these accidents, so none are counted: U.")
    assert warned(sheets, "none is counted: S, U.")
    assert warned(site(CIRCLE + "\nS | 0 | 0 | circle | 50 | | 0.1"), "not swapped")


def test_people_without_zones_get_no_risk_of_zero():
    found = assess(site(zones="", scenarios="ID | Frequency | Deaths\nS | 1e-9 | 1"))
    assert "scenarios.G.individual_risk" not in found.results
    assert any("not assessed" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (site(rose="N | 0.5\nS | 0.4"), "Wind rose!B2: the wind rose sums to 0.9,"),
        (site(rose="N | 0.5\nnorth | 0.5"), "Wind rose!A3: the rose has this direction twice"),
        (site(rose="calm | 1"), "Wind rose!B2: the wind never blows"),
        (site(SECTOR, rose=""), "Effect zones!D2: a sector needs a wind rose"),
        (site("S | 0 | 0 | sector | 9 | | 1"), "Effect zones!F2: the sector has no angle"),
        (site("S | 0 | 0 | | 9 | 30 | 1"), "Effect zones!F2: a circle has no angle"),
        (site(people="G|public|0|0|1|0.6\nG|public|5|0|1|0.6"), "People!F3: 'G' is in two places"),
        (
            site(people="G|public|0|0|1|0.5|8\nH|public|5|0|1|0.5"),
            "People!G3: this group is there part",
        ),
        (site(people="G|public|0|0|1|0.2||0.3"), "People!H2: one person is there for longer"),
        (site(people="all|public|0|0|1"), "People!A2: 'all' stands for the whole facility"),
        (
            site(zones="") | {"Death tolls": "Scenario | Deaths | Probability\nS | 1 | 0.5"},
            "Death tolls!C2: the tolls of 'S' have probabilities that sum to 0.5",
        ),
    ],
)
def test_bad_input_names_the_cell(sheets, message):
    [problem] = problems(sheets)
    assert problem.startswith(message)


class Release(Row, sheet="Releases", help="Masses that burn."):
    id: str = column("ID", Key(), "A name.")
    scenario: str = column("Scenario", Link(), "The scenario.")
    mass: float = column("Mass", Quantity(), "In kilograms.")


class Fireball(declarisk.Method):
    name, title, sheets, provides = "fireball", "Fireballs", (Release,), ("effect_zones",)

    def evaluate(self, study):
        zones = [(r.scenario, 0, 0, 3 * math.cbrt(r.mass), 0.5) for r in study.rows(Release)]
        yield study.result("radius", Kind.LENGTH, zones[0][3], "Radius")
        yield Dataset("effect_zones", ["scenario", "east", "north", "radius", "lethality"], zones)


def with_release(release, **more):
    return site(zones="", **more) | {"Releases": f"ID | Scenario | Mass\nR | {release}"}


def test_a_plugin_supplies_zones_and_a_measure_on_its_input_moves_them():
    sheets = with_release("S | 8000")
    sheets["Measures"] = "Measure | Action | Target | Column | Value\nM | set | R | Mass | 1000"
    found = assess(sheets, plugins=[Fireball()])
    assert found["scenarios.G.individual_risk"].value == 0.5
    assert found.options[0].after["scenarios.G.individual_risk"].value == 0


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        (with_release("X | 8000"), "which is no scenario"),
        (with_release("S | -8"), "whose radius is -6"),
        (with_release("S | 8", scenarios="ID | Frequency | Deaths\nS | 1 | 2"), "has typed deaths"),
    ],
)
def test_supplied_zones_are_checked(sheets, message):
    assert message in problems(sheets, plugins=[Fireball()])[0]


def plain_lethality(zones, x, y, wind_from):
    """By vectors, one point and one wind at a time."""
    ux, uy = -math.sin(math.radians(wind_from)), -math.cos(math.radians(wind_from))
    worst = {}
    for zone in zones:
        dx, dy = x - zone.east, y - zone.north
        distance = math.hypot(dx, dy)
        ahead = dx * ux + dy * uy >= distance * math.cos(math.radians(zone.angle / 2)) - 1e-9
        if distance <= zone.radius and ahead:
            worst[zone.effect] = max(worst.get(zone.effect, 0), zone.lethality)
    return 1 - math.prod(1 - chance for chance in worst.values())


def random_zones(random, sources):
    origins = random.uniform(-40, 40, (sources, 2))
    return [
        Zone(
            *origins[random.integers(sources)],
            random.uniform(10, 120),
            random.uniform(),
            random.choice([360, random.uniform(5, 355)]),
            random.choice(["a", "b"]),
        )
        for _ in range(random.integers(1, 5))
    ]


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.integers(1, 2))
def test_points_and_the_grid_agree_with_plain_geometry(seed, sources):
    random = np.random.default_rng(seed)
    zones, rose = (
        random_zones(random, sources),
        Rose(random.uniform(0, 360, 5), random.dirichlet([1] * 5)),
    )
    grid = RiskMap.of([(2.0, zones)], rose, Box(-130, 120, -100, 110), 12)
    x, y = (axis.ravel() for axis in np.meshgrid(grid.east, grid.north))
    each = np.array(
        [[plain_lethality(zones, *p, w) for p in zip(x, y, strict=True)] for w in rose.bearings]
    )
    assert by_wind(zones, x, y, rose.downwind) == pytest.approx(each)
    assert at_points(zones, x, y, rose) == pytest.approx(rose.shares @ each)
    assert grid.risk.ravel() == pytest.approx(2 * rose.shares @ each)


def test_the_area_within_a_contour_is_that_of_the_circle():
    found = assess(site(scenarios="ID | Frequency\nS | 1e-5"))
    areas = {
        row["level"]: row["area"] for row in found.datasets["scenarios.all.contours"].records()
    }
    assert max(areas) == 1e-5
    assert areas[1e-5] == pytest.approx(math.pi * 100**2, rel=0.005)


@settings(max_examples=20)
@given(st.integers(0, 10**6))
def test_expected_loss_of_life_is_the_area_under_the_curve(seed):
    random = np.random.default_rng(seed)
    frequencies = 10 ** random.uniform(-8, -2, 4)
    zones = [random_zones(random, 2) for _ in frequencies]
    winds = np.column_stack([np.arange(0, 360, 30), random.dirichlet([1] * 12)]).tolist()
    people = random.uniform([-60, -60, 1, 0, 0], [60, 60, 50, 1, 24], (5, 5)).tolist()
    typed = np.column_stack([random.uniform(0, 30, 3), random.dirichlet([1] * 3)]).tolist()
    found = assess(
        {
            "Scenarios": [
                ["ID", "Frequency"],
                ["T", 1e-6],
                *([f"S{at}", f] for at, f in enumerate(frequencies.tolist())),
            ],
            "Death tolls": [["Scenario", "Deaths", "Probability"], *(["T", *row] for row in typed)],
            "Effect zones": [
                ["Scenario", "Shape", "Effect", "East", "North", "Radius", "Lethality", "Angle"]
            ]
            + [
                [
                    f"S{at}",
                    "sector",
                    str(z.effect),
                    *map(float, (z.east, z.north, z.radius, z.lethality, z.angle)),
                ]
                for at, own in enumerate(zones)
                for z in own
            ],
            "Wind rose": [["Degrees from", "Probability"], *winds],
            "People": [["Group", "Type", "East", "North", "Number", "Present", "Arrives"]]
            + [[f"G{at}", "public", *row] for at, row in enumerate(people)],
        },
        {"scenarios.grid": 20},
    )
    expected = 1e-6 * sum(deaths * chance for deaths, chance in typed)
    for at, (x, y, number, present, _hour) in enumerate(people):
        individual = present * sum(
            f * share * plain_lethality(own, x, y, wind)
            for f, own in zip(frequencies, zones, strict=True)
            for wind, share in winds
        )
        assert found[f"scenarios.G{at}.individual_risk"].value == pytest.approx(
            individual, rel=1e-9, abs=0
        )
        expected += number * individual
    steps, frequency = np.array(found["farmer.scenarios.societal_risk"].curve).T
    assert np.diff(steps, prepend=0) @ frequency == pytest.approx(expected, rel=1e-9, abs=0)
    assert found["scenarios.all.expected_deaths"].value == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_ukrainian_wind_rose_reads_the_same():
    sheets = site(SECTOR)
    del sheets["Wind rose"]
    sheets["Роза вітрів"] = "Звідки вітер | Ймовірність\nПн | 0.1\nСх | 0.2\nПд | 0.3\nЗх | 0.4"
    assert risk(sheets) == pytest.approx(0.4)


def test_a_brief_study_makes_no_map():
    sheets = site() | {
        "Measures": "Measure | Action | Target | Column | Value\nM | set | G | Shelter | 0.5"
    }
    after = assess(sheets).options[0].after
    assert after["scenarios.G.individual_risk"].value == 0.5
    assert "scenarios.all.contours" not in after.datasets
