import io

import pytest
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Wedge
from PIL import Image

import declarisk
import declarisk_scenarios
from declarisk import Figure
from declarisk.testing import assess, check_plugin, write_workbook

NAME = "<b>$a_b$ " + "long " * 38 + "name"
SHEETS = {
    "Initiating events": f"ID | Frequency | Leads to\nLEAK | 0.01 | {NAME}",
    "Branches": f"""Branch | Barrier | Probability | Leads to
                    {NAME} | {NAME}  | 0.01        | CLOUD
                    no     | {NAME}  |             | FIRE""",
    "Scenarios": "ID | Loss\nCLOUD | 5\nFIRE | 1",
    "Effect zones": """Scenario | East | North | Shape  | Radius | Angle | Lethality
                       CLOUD    | 0    | 0     | sector | 300    | 90    | 0.5
                       FIRE     | 0    | 0     | circle | 20     |       | 1""",
    "Wind rose": "Wind from | Probability\nN | 0.7\nE | 0.1\nS | 0.1\nW | 0.1",
    "People": f"Group | Type | East | North | Number\n{NAME} | public | 200 | 0 | 40",
}


def blocks(assessment):
    return [block for outcome in assessment.outcomes for block in outcome.blocks]


def drawn(assessment, caption):
    [figure] = [b for b in blocks(assessment) if isinstance(b, Figure) and caption in b.caption]
    axes = Canvas().add_subplot()
    figure.draw(axes)
    return figure, axes


def test_the_plugin_keeps_the_contract_and_fills_every_topic():
    topics = {block.topic for block in blocks(check_plugin(declarisk_scenarios, SHEETS))}
    assert topics >= {"causes", "scenarios", "effect_zones", "site_plan", "risk_levels", "losses"}


def test_the_worst_scenario_is_drawn_in_the_wind_that_kills_most():
    found = assess(SHEETS)
    figure, axes = drawn(found, "worst scenario, CLOUD")
    assert "Wind from W (270°)" in figure.caption
    [wedge] = [patch for patch in axes.patches if isinstance(patch, Wedge)]
    assert (wedge.r, wedge.theta1 % 360, wedge.theta2 % 360) == (300, 315, 45)
    assert axes.get_aspect() == 1
    drawn(found, "most likely scenario, FIRE")


def test_the_site_picture_lies_where_its_row_puts_it(tmp_path):
    stream = io.BytesIO()
    Image.new("RGB", (40, 20)).save(stream, "PNG")
    (tmp_path / "site.png").write_bytes(stream.getvalue())
    plan = {"Site plan": "Picture | Left edge | Bottom edge | Width\nsite.png | -30 | -10 | 0.1 km"}
    found = declarisk.evaluate(declarisk.load(write_workbook(tmp_path / "p.xlsx", SHEETS | plan)))
    for caption in ("Site plan with", "on the site itself", "most likely"):
        assert drawn(found, caption)[1].images[0].get_extent() == pytest.approx([-30, 70, -10, 40])


def test_a_tall_tree_goes_on_over_several_figures_with_every_sequence():
    rows = "\n".join(f"b{at} | fork | {1 / 32} | S{at}" for at in range(32))
    found = assess(
        {
            "Initiating events": "ID | Frequency | Leads to\nI | 1 | fork",
            "Branches": "Branch | Barrier | Probability | Leads to\n" + rows,
            "Scenarios": "ID\n" + "\n".join(f"S{at}" for at in range(32)),
        }
    )
    axes = Canvas().add_subplot()
    for figure in (block for block in blocks(found) if isinstance(block, Figure)):
        figure.draw(axes)
    ends = [text.get_text() for text in axes.texts if text.get_text()[1:].isdigit()]
    assert sorted(ends) == sorted(f"{letter}{at}" for letter in "bS" for at in range(32))


def test_names_in_wide_capitals_do_not_run_over_the_frequencies():
    name = "Ш" * 200
    found = assess(
        {
            "Initiating events": "ID | Frequency | Leads to\nI | 1 | fork",
            "Branches": f"Branch | Barrier | Probability | Leads to\nx | fork | 1 | {name}",
            "Scenarios": f"ID\n{name}",
        }
    )
    [label] = [t.get_text() for t in drawn(found, "Event tree")[1].texts if "Ш" in t.get_text()]
    column, letter = 49, 7 * 25.4 / 72  # mm; this letter is about one em wide
    assert max(map(len, label.splitlines())) * letter < column
