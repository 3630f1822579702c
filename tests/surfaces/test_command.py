import csv

import pytest
from support.command import installed, tvsat

POINCARE = "fvPQcdecedekrsnrs"
KINDS = ("triangles", "quadrilaterals", "octagons", "helicoids")


def test_the_vertex_link_through_the_installed_command():
    done = installed("surfaces", POINCARE, "-r", 5, "--json")
    (link,) = (row for row in done.rows if row["colours"] == [2] * 6)
    assert (done.status, done.err) == (0, "")
    assert [link[key] for key in ("euler_characteristic", "triangles", "normal", "almost_normal")] == [
        2,
        20,
        True,
        False,
    ]
    assert link["loops"][0]["symbol"] == [[2, 2, 2], [2, 2, 2]]


@pytest.mark.parametrize(
    ("flags", "count"), [([], 10), (["--integer"], 5), (["--class", 1], 5), (["--limit", 3], 3), (["--limit", 0], 0)]
)
def test_restrictions(flags, count):
    assert len(tvsat("surfaces", "cMcabbgqw", "-r", 5, "--json", *flags).rows) == count


def test_the_pieces_add_up_to_the_loops():
    rows = tvsat("surfaces", POINCARE, "-r", 7, "--json").rows
    assert all(any(row[kind] for row in rows) for kind in KINDS)
    for row in rows:
        discs = sum(row[kind] for kind in KINDS)
        assert discs == sum(loops[x] for loops in row["loops"] for x in "abcdp")


def test_csv_has_the_fields_of_json():
    arguments = ("surfaces", POINCARE, "-r", 5, "--limit", 1)
    (row,) = csv.DictReader(tvsat(*arguments, "--csv").out.splitlines())
    assert row.keys() - {"error"} == tvsat(*arguments, "--json").rows[0].keys()


def test_drawing_a_chosen_tetrahedron(tmp_path):
    done = tvsat(
        "surfaces", POINCARE, "-r", 5, "--colours", "2,2,2,2,2,2", "--tetrahedron", 3, "--draw", tmp_path / "t.svg"
    )
    assert done.status == 0 and "tetrahedron 3" in done.err
    assert "(1, 1, 1, 1, 0, 0, 0)" in (tmp_path / "t.svg").read_text()


def test_the_default_drawing_has_the_longest_loop(tmp_path):
    done = tvsat("surfaces", POINCARE, "-r", 6, "--json", "--draw", tmp_path / "t.svg")
    assert max(loops["i"] + loops["j"] for row in done.rows for loops in row["loops"]) == 2
    assert ", 1, 1)" in (tmp_path / "t.svg").read_text()


@pytest.mark.parametrize(
    "flags",
    [
        ["--colours", "2,2"],
        ["--colours", "1,1,1,1,1,1"],
        ["--colours", "4,4,4,4,4,4"],
        ["--colours", "two"],
        ["--colours", "0,0,0,0,0,0", "--integer"],
        ["--tetrahedron", 0],
        ["--tetrahedron", 5, "--draw", "t.png"],
        ["--draw", "t.txt"],
        ["--draw", "missing/t.png"],
        ["--draw", "t.png", "--limit", 0],
        ["--class", 1],
        ["--limit", -1],
        ["--engine", "contract"],
    ],
)
def test_bad_usage(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = tvsat("surfaces", POINCARE, "-r", 5, *flags)
    assert (done.status, done.out) == (2, "")
    assert done.err and not list(tmp_path.iterdir())
