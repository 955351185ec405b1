from pathlib import Path

import declarisk_lopa as plugin
import pytest

import declarisk
from declarisk.testing import assess, check_plugin, problems


def sheets(layers="ALARM, DIKE", target=2e-6):
    return {
        "LOPA layers": """ID    | PFD
                          ALARM | 0.1
                          DIKE  | 0.01""",
        "LOPA scenarios": f"""ID    | Initiating frequency | Layers   | Target frequency
                              SPILL | 0.1                  | {layers} | {target}""",
    }


def test_two_layers():
    assessment = check_plugin(plugin, sheets())
    assert assessment["lopa.SPILL.frequency"].value == pytest.approx(1e-4)
    assert assessment["lopa.SPILL.reduction"].value == pytest.approx(50)
    assert assessment["lopa.SPILL.sil"].value == 1


def test_a_layer_counts_once():
    assert problems(sheets("DIKE, DIKE"), plugins=[plugin]) == [
        "LOPA scenarios!C2: one layer is credited twice; name it once"
    ]


@pytest.mark.parametrize(
    ("target", "sil", "need"),
    [
        (1e-3, 0, None),
        (1e-4, 0, None),
        (1e-5, 0, "less than SIL 1"),
        (9e-6, 1, "SIL 1"),
        (1e-6, 1, "SIL 1"),
        (9e-7, 2, "SIL 2"),
        (5e-8, 3, "SIL 3"),
        (1e-9, 4, "SIL 4"),
        (9e-10, 5, "more than SIL 4"),
    ],
)
def test_the_sil_at_the_edges_of_its_bands(target, sil, need):
    assessment = assess(sheets(target=target), plugins=[plugin])
    assert assessment["lopa.SPILL.sil"].value == sil
    warning = f"LOPA: SPILL misses its target. Closing the gap takes {need}."
    assert assessment.warnings == ([warning] if need else [])


def test_with_no_layer_the_cause_is_the_accident():
    assert assess(sheets(""), plugins=[plugin])["lopa.SPILL.frequency"].value == 0.1


def test_one_fault_tree_counts_once_under_two_names():
    reference = "@fault_tree.TRIP.probability"
    project = sheets() | {
        "Events": "ID | Probability \n A | 0.1 \n B | 0.1",
        "Gates": "ID | Type | Inputs \n TRIP | AND | A, B",
        "LOPA layers": f"ID | PFD \n ALARM | {reference} \n DIKE | {reference}",
    }
    assert "credited twice" in problems(project, plugins=[plugin])[0]


def test_the_project_takes_a_layer_from_its_fault_tree():
    project = declarisk.load(Path(__file__).parent.parent / "project", plugins=[plugin])
    assessment = declarisk.evaluate(project)
    trip = 1 - (1 - 0.03**2) * (1 - 0.001) * (1 - 0.02)
    assert assessment["lopa.OVERFILL.frequency"].value == pytest.approx(0.1 * 0.1 * trip * 0.1)
    assert assessment["lopa.OVERFILL.sil"].value == 1
    assert assessment.verdict.level == "unacceptable"
    assert [option.after.verdict.level for option in assessment.options] == ["conditional"]
