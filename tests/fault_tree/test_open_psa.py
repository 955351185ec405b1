"""Open-PSA files, read and written."""

import csv
import itertools
import math

import pytest
from click.testing import CliRunner

import declarisk
from declarisk.cli import main
from declarisk.testing import write_workbook

ABC = "<basic-event name='a'/><event name='b'/><event name='c' type='basic-event'/>"
CHANCES = {"a": 0.1, "b": 0.2, "c": 0.4}
DATA = "".join(
    f"<define-basic-event name='{name}'><float value='{p}'/></define-basic-event>"
    for name, p in CHANCES.items()
)
T = "<system-mission-time/>"


def floats(*values):
    return "".join(f"<float value='{value}'/>" for value in values)


def write(folder, body, name="model.xml"):
    (folder / name).write_text(f"<?xml version='1.0'?>\n<opsa-mef>\n{body}</opsa-mef>", "utf-8")
    return folder / name


def tree(formula, data=DATA):
    gate = f"<define-gate name='top'>{formula}</define-gate>"
    return (
        f"<define-fault-tree name='ft'>{gate}</define-fault-tree>\n<model-data>{data}</model-data>"
    )


def one_event(expression, more=""):
    event = f"<define-basic-event name='e'>{expression}</define-basic-event>"
    return tree("<basic-event name='e'/>", event + more)


def values(*paths):
    results = declarisk.evaluate(declarisk.load(*paths)).results
    return {name: r.value for name, r in results.items() if name.startswith("fault_tree.")}


def converted(path, name):
    outcome = CliRunner().invoke(main, ["convert", str(path), str(path.with_name(name))])
    assert outcome.exit_code == 0, outcome.output
    return path.with_name(name)


def refusal(path):
    with pytest.raises(declarisk.InputError) as error:
        declarisk.load(path)
    return str(error.value)


@pytest.mark.parametrize(
    ("formula", "rule"),
    [
        (f"<nand>{ABC}</nand>", lambda a, b, c: not (a and b and c)),
        (f"<nor>{ABC}</nor>", lambda a, b, c: not (a or b or c)),
        (f"<xor>{ABC}</xor>", lambda a, b, c: a ^ b ^ c),
        (f"<iff>{ABC}</iff>", lambda a, b, c: (a == b) == c),
        ("<iff><event name='a'/><event name='b'/></iff>", lambda a, b, c: a == b),
        ("<imply><event name='a'/><event name='b'/></imply>", lambda a, b, c: b or not a),
        (f"<atleast min='2'>{ABC}</atleast>", lambda *x: sum(x) >= 2),
        (f"<cardinality min='1' max='2'>{ABC}</cardinality>", lambda *x: 1 <= sum(x) <= 2),
        (f"<cardinality min='0' max='1'>{ABC}</cardinality>", lambda *x: sum(x) <= 1),
        (f"<cardinality min='0' max='3'>{ABC}</cardinality>", lambda *x: True),
        (
            f"<and><not><event name='a'/></not><or>{ABC}<constant value='false'/></or></and>",
            lambda a, b, c: not a and (b or c),
        ),
    ],
)
def test_connectives_follow_their_truth_tables(tmp_path, formula, rule):
    expected = sum(
        math.prod(p if on else 1 - p for p, on in zip(CHANCES.values(), state, strict=True))
        for state in itertools.product([False, True], repeat=3)
        if rule(*state)
    )
    found = values(write(tmp_path, tree(formula)))
    assert found["fault_tree.top.probability"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential><parameter name='t'/>{T}</exponential>", -math.expm1(-0.0876)),
        (f"<GLM>{floats(0.5, 1e-4, 3e-4)}{T}</GLM>", 0.25 + 0.25 * math.exp(-3.504)),
        (f"<Weibull>{floats(1e4, 2, 760)}{T}</Weibull>", -math.expm1(-0.64)),
        (f"<periodic-test>{floats(1e-4, 1000, 500)}{T}</periodic-test>", -math.expm1(-0.026)),
        (f"<sub>{floats(1, 0.5)}<div>{floats(1, 2, 4)}</div></sub>", 0.375),
        (f"<mul><neg>{floats(-0.1)}</neg><pi/><pow>{floats(-0.5, 2)}</pow></mul>", math.pi / 40),
        (f"<mean>{floats(0.1, 0.2)}<mod><int value='7'/><int value='7'/></mod></mean>", 0.1),
        (f"<ite><bool value='false'/>{floats(0.1, 0.2)}</ite>", 0.2),
        (
            f"<switch><case><gt>{floats(1, 2)}</gt>{floats(0.1)}</case>"
            f"<case><not><eq>{floats(1, 2)}</eq></not>{floats(0.2)}</case>{floats(0.3)}</switch>",
            0.2,
        ),
        (f"<uniform-deviate>{floats(0.1, 0.2)}</uniform-deviate>", 0.15),
        (f"<normal-deviate>{floats(0.1, 0.01)}</normal-deviate>", 0.1),
        (f"<lognormal-deviate>{floats(0.1, 3, 0.95)}</lognormal-deviate>", 0.1),
        (f"<lognormal-deviate>{floats(-4, 1)}</lognormal-deviate>", math.exp(-3.5)),
        (f"<gamma-deviate>{floats(2, 0.01)}</gamma-deviate>", 0.02),
        (f"<beta-deviate>{floats(1, 9)}</beta-deviate>", 0.1),
        (
            f"<histogram>{floats(0)}<bin>{floats(3, 0.1)}</bin><bin>{floats(4, 0.5)}</bin></histogram>",
            0.2,
        ),
    ],
)
def test_expressions_keep_their_values_there_and_back(tmp_path, expression, expected):
    parameter = f"<define-parameter name='t' unit='hours-1'>{floats(1e-5)}</define-parameter>"
    path = write(tmp_path, one_event(expression, parameter))
    for model in (path, converted(path, "again.xml")):
        assert values(model)["fault_tree.top.probability"] == pytest.approx(expected, rel=1e-12)


COMPONENTS = f"""
<define-fault-tree name="ft">
  <define-gate name="top"><label>Both trains</label>
    <and><gate name="left.train"/><gate name="ft.right.train"/><house-event name="on"/></and>
  </define-gate>
  <define-house-event name="on"><constant value="true"/></define-house-event>
  <define-house-event name="off"/>
  <define-component name="left" role="private">
    <define-gate name="train">
      <or><event name="valve"/><event name="p1"/><event name="off"/></or>
    </define-gate>
    <define-basic-event name="valve">{floats(0.1)}</define-basic-event>
  </define-component>
  <define-component name="right" role="private">
    <define-gate name="train"><or><event name="valve"/><event name="p2"/></or></define-gate>
    <define-basic-event name="valve">{floats(0.2)}</define-basic-event>
  </define-component>
</define-fault-tree>"""
PUMPS = f"""
<define-CCF-group name="pumps" model="beta-factor">
  <members><basic-event name="p1"/><basic-event name="p2"/></members>
  <distribution>{floats(0.1)}</distribution><factor level="2">{floats(0.2)}</factor>
</define-CCF-group>"""
BOTH_TRAINS = 0.02 + 0.98 * (1 - 0.9 * 0.92) * (1 - 0.8 * 0.92)


def test_components_groups_and_several_files(tmp_path):
    (tmp_path / "data").mkdir()
    pumps = write(tmp_path / "data", PUMPS, "pumps.xml")
    apart = write(tmp_path, COMPONENTS, "apart.xml")
    joined = write(
        tmp_path, COMPONENTS + "<include file='data/pumps.xml'/><include file='model.xml'/>"
    )
    book = write_workbook(tmp_path / "b.xlsx", {"Project": "Setting | Value\ninclude | model.xml"})
    for paths in ([apart, pumps], [joined], [joined, pumps], [book], [converted(joined, "c.xlsx")]):
        assert values(*paths)["fault_tree.top.probability"] == pytest.approx(BOTH_TRAINS)
    assert (
        "Both trains"
        in declarisk.evaluate(declarisk.load(joined))["fault_tree.top.probability"].title
    )


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("<define-event-tree name='x'/>", "line 3: <define-event-tree> is not supported"),
        ("\n<define-substitution/>", "line 4: <define-substitution> is not supported"),
        (one_event("<extern-function name='f'/>"), "line 4: <extern-function> is not supported"),
        (tree(f"<pand>{ABC}</pand>"), "line 3: <pand> is not supported"),
        (tree("<gate name='a'/>"), "line 3: 'a' is a basic-event, not a gate"),
        (tree("<event name='topp'/>"), "did you mean 'top'"),
        (tree(f"<atleast min='4'>{ABC}</atleast>"), "line 3: K is 4"),
        (tree(f"<not>{ABC}</not>"), "<not> holds 3 elements"),
        (one_event(floats("1,5")), "line 4: '1,5' is not a number"),
        (one_event(floats(1.5)), "line 4: the probability 1.5 is above 1"),
        (one_event(""), "line 4: 'e' has no value"),
        (one_event("0.5"), "holds the text '0.5'"),
        (one_event(f"<GLM>{floats(1)}</GLM>"), "<GLM> has 1 arguments"),
        (one_event("<parameter name='x' unit='fit'/>"), "the unit 'fit' is not supported"),
        (PUMPS.replace("beta-factor", "MGL").replace('"2"', '"3"'), "level 3 does not fit"),
        ("<include file='../other.xml'/>", "line 3: cannot read '../other.xml'"),
        ("<define-gate>", "not well-formed"),
        ("<and>" * 500, "nested more than 200 deep"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(tmp_path, body, words):
    assert words in refusal(write(tmp_path, body))


@pytest.mark.parametrize("declaration", ["'0.5'", "SYSTEM 'value.txt'"])
def test_entities_are_refused(tmp_path, declaration):
    (tmp_path / "value.txt").write_text("0.5", "utf-8")
    path = tmp_path / "model.xml"
    path.write_text(
        f"<!DOCTYPE opsa-mef [<!ENTITY p {declaration}>]><opsa-mef>&p;</opsa-mef>", "utf-8"
    )
    assert "line 1: the entity 'p' is not read" in refusal(path)


WORKBOOK = {
    "Project": "Setting | Value\ntitle | A <b>plant</b>\nmission_time | 3 years\ncriteria | ua-627",
    "Narrative": "Part | Text\nfacility | Two pumps & a valve.",
    "Parameters": "ID | Failure rate | Distribution | Error factor\npump rate | 1e-5 | lognormal | 3",
    "Events": [
        ["ID", "Probability", "Parameter", "Test interval", "Repair time", "House state"],
        ["Насос 1", None, "pump rate", "6 months", 8],
        ["Насос_1", None, "pump rate", "6 months", 8],
        ["101", 0.01],
        ["H", None, None, None, None, "yes"],
    ],
    "Basic events": """ID | Law | Scale | Shape | Units in parallel | Distribution | Low factor | High factor
                       V  | Weibull | 9e4 | 2   | 2                 | PERT         | 0.5        | 3""",
    "Gates": """ID     | Type    | Inputs           | K | Role
                TOP.1  | INHIBIT | G, H
                G      | VOTE    | PUMPS, V, 101    | 2
                PUMPS  | AND     | Насос 1, Насос_1 |   | protective function""",
    "Common causes": "ID | Members | Model | Factors\nC 1 | Насос 1, Насос_1 | alpha | 0.95; 0.05",
}


def test_a_workbook_goes_to_xml_and_back_with_equal_results(tmp_path):
    book = write_workbook(tmp_path / "plant.xlsx", WORKBOOK)
    xml = converted(book, "plant.xml")
    expected = values(book)
    assert {"fault_tree.PUMPS.pfd", "fault_tree.TOP.1.worst_year_frequency"} < expected.keys()
    assert values(xml) == pytest.approx(expected, rel=1e-9)
    assert values(back := converted(xml, "back.xlsx")) == pytest.approx(expected, rel=1e-9)
    assert "Narrative" in [grid.name for grid in declarisk.load(back).grids]


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("Frequency", "1", "an initiating frequency"),
        ("Law | Scale | Shape", "gamma | 100 | 2", "the gamma lifetime law"),
        ("Expression", "triangular(0, 0.1, 0.3)", "a triangular distribution"),
    ],
)
def test_what_the_format_cannot_express_is_refused_by_its_cell(tmp_path, headers, cells, words):
    sheets = {"Events": f"ID | {headers}\nA | {cells}", "Gates": "ID | Type | Inputs\nTOP | OR | A"}
    book = write_workbook(tmp_path / "book.xlsx", sheets)
    outcome = CliRunner().invoke(main, ["convert", str(book), str(tmp_path / "out.xml")])
    assert outcome.exit_code == 2
    assert f"Events!B2: Open-PSA cannot express {words}" in " ".join(outcome.output.split())
    assert not (tmp_path / "out.xml").exists()


@pytest.mark.parametrize("name", ["chinese", "baobab2"])
def test_industrial_trees_through_the_pipeline(shared, name):
    folder = shared / "benchmarks" / "aralia"
    with (folder / "expected.csv").open(encoding="utf-8") as file:
        [row] = [row for row in csv.DictReader(file) if row["tree"] == name]
    found = values(folder / f"{name}.xml")
    assert found["fault_tree.r1.probability"] == pytest.approx(float(row["probability"]), rel=1e-8)
    assert found["fault_tree.r1.cut_sets"] == int(row["minimal_cut_sets"])


def test_a_cardinality_that_always_holds_leaves_no_stray_top_event(tmp_path):
    always = f"<cardinality min='0' max='1'><or>{ABC}</or></cardinality>"
    path = write(tmp_path, tree(f"<and><event name='a'/>{always}</and>"))
    (risk,) = declarisk.evaluate(declarisk.load(path)).risks
    assert (risk.id, risk.value) == ("fault_tree.top.probability", pytest.approx(0.1))
