from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from declarisk import InputError
from declarisk.batch.inputs import find_projects
from declarisk.batch.naming import output_path, unique_names
from declarisk.batch.portfolio import portfolio_workbook
from declarisk.registry import registry_with


def found(desk, *inputs):
    return find_projects([Path(path) for path in inputs], registry_with([desk.probe]))


def test_a_folder_stands_for_its_projects_at_any_depth(desk):
    wanted = [desk.project("a.XLSX"), desk.project("site/b.xlsx"), desk.tables("site/c")]
    for name in ["~$a.xlsx", ".a.xlsx", "#old/a.xlsx", "a.results.xlsx", "notes.txt"]:
        desk.project(name)
    Path("in/renamed portfolio.xlsx").write_bytes(portfolio_workbook([]))
    result = found(desk, "in", wanted[0].absolute())
    assert (result.projects, result.is_batch, result.warnings) == (wanted, True, [])


def test_a_folder_of_one_workbook_is_still_a_batch(desk):
    assert not found(desk, desk.project("a.xlsx")).is_batch
    assert found(desk, "in").is_batch


def test_a_pattern_may_match_lock_files_and_outputs(desk):
    paths = [desk.project("a.xlsx"), desk.project("~$a.xlsx"), Path("in/portfolio.xlsx")]
    paths[2].write_bytes(portfolio_workbook([]))
    result = found(desk, *paths)
    assert (result.projects, len(result.warnings)) == (paths[:1], 2)


def test_nothing_in_a_mixed_folder_is_left_out_in_silence(desk):
    workbook = desk.project("a.xlsx")
    Path("in/expected.csv").touch()
    result = found(desk, "in")
    assert result.projects == [workbook]
    assert "expected.csv" in result.warnings[0]
    Path("in/Probes.csv").touch()
    result = found(desk, "in")
    assert result.projects == [Path("in")]
    assert "a.xlsx" in result.warnings[0]


def test_an_annotated_copy_is_left_out_with_a_word(desk):
    workbook, copy = desk.project("a.xlsx"), desk.project("a.annotated.xlsx")
    result = found(desk, "in")
    assert result.projects == [workbook]
    assert str(copy) in result.warnings[0]


def test_an_empty_folder_is_refused(desk):
    Path("in").mkdir()
    with pytest.raises(InputError, match="holds no workbook"):
        found(desk, "in")


def test_a_link_to_a_parent_folder_is_not_followed_for_ever(desk):
    workbook = desk.project("a.xlsx")
    try:
        Path("in/again").symlink_to(Path("in").absolute(), target_is_directory=True)
    except OSError:
        pytest.skip("links need a privilege here")
    assert found(desk, "in").projects == [workbook]


@pytest.mark.parametrize(
    ("paths", "names"),
    [
        ("north/p.xlsx south/P.xlsx south/q.xlsx", "north-p south-P q"),
        ("a/2026/p.xlsx b/2026/p.xlsx", "a-2026-p b-2026-p"),
        ("a/p.xlsx a/p.xml", "p-xlsx p-xml"),
        ("a/portfolio.xlsx", "a-portfolio"),
        ("a/p.xlsx a/P.xlsx", "p-xlsx P-xlsx-2"),
    ],
)
def test_equal_names_are_told_apart(paths, names):
    assert unique_names([Path(path) for path in paths.split()]) == names.split()


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["/", "/a/", "/A/", "/a/b/", "/a-b/", "/b/"]),
            st.sampled_from(["p", "P", "a-p", "b-p", "p-2", "p-xml", "p.results", "portfolio"]),
            st.sampled_from([".xlsx", ".xml"]),
        ).map("".join),
        unique=True,
        max_size=25,
    )
)
def test_no_two_projects_can_share_an_output(paths):
    names = [*unique_names([Path(path) for path in paths]), "portfolio"]
    outputs = [f"{name}{ending}".lower() for name in names for ending in ("", ".results")]
    assert len(set(outputs)) == 2 * (len(paths) + 1)


def test_a_workbook_of_the_user_is_never_replaced_though_it_is_no_input_of_this_run(desk):
    desk.project("p.xlsx")
    registry = registry_with([])
    assert output_path(Path("in"), "p", "xlsx", registry, []) == Path("in/p.results.xlsx")
    with pytest.raises(InputError, match="would replace an input"):
        output_path(Path("in"), "p", "xlsx", registry, [desk.project("p.results.xlsx").resolve()])
