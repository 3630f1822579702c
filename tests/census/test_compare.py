import pytest
from support.command import tvsat as command

import tvsat


def test_two_homotopy_equivalent_lens_spaces_differ():
    done = command("compare", "L(7,1)", "L(7,2)", "-r", "9,7,3..6", "--json")
    (row,) = done.rows
    assert (done.status, row["distinguished"], row["r"], row["q"]) == (0, True, 7, 1)
    assert (row["values"], row["homology"]) == (["0.500000000000000", "0"], ["Z_7", "Z_7"])


def test_equal_values_are_only_not_distinguished():
    result = tvsat.compare("L(29,8)", "L(29,12)")
    assert (result.distinguished, result.r, result.q, result.values) == (False, None, None, None)
    assert result.tried == [(r, q) for r in range(3, 11) for q in (1, 2) if r % 2 or q == 1]
    text = command("compare", "L(29,8)", "L(29,12)").out
    assert text.startswith("not distinguished") and "r = 4, 6, 8, 10 with q = 1" in text


def test_homology_comes_first():
    result = tvsat.compare("weber-seifert", "RP3", 99)
    assert (result.distinguished, result.r, result.homology, result.tried) == (True, None, ("3 Z_5", "Z_2"), [])
    assert "by first homology" in command("compare", "S3", "RP3").out


def test_even_q_can_tell_what_odd_q_cannot():
    # At odd r and q both invariants vanish, as each manifold has a surface of odd Euler characteristic.
    assert not tvsat.compare("L(14,1)", "L(14,3)", 7, 1).distinguished
    result = tvsat.compare("L(14,1)", "L(14,3)", 7)
    assert (result.distinguished, result.r, result.q) == (True, 7, 2)


def test_a_triangulation_is_not_told_from_itself(tmp_path):
    assert tvsat.compare("poincare", "poincare", [4, 5], store=tmp_path / "tv.db").tried == [(4, 1), (5, 1), (5, 2)]
    assert tvsat.sweep("poincare", [4, 5], store=tmp_path / "tv.db").computed == 0


def test_an_unfinished_level_distinguishes_nothing():
    done = command("compare", "S3", "poincare", "-r", "3,201", "--engine", "backtrack", "--timeout", 2, "--json")
    (row,) = done.rows
    assert (done.status, row["distinguished"], row["unfinished"]) == (3, False, [201])
    assert row["tried"] == [{"r": 3, "q": 1}, {"r": 3, "q": 2}]


def test_each_side_is_one_triangulation(tmp_path):
    (tmp_path / "two.txt").write_text("bkaagj\ncMcabbgqw\n")
    with pytest.raises(tvsat.InputError, match="more than one"):
        tvsat.compare(tmp_path / "two.txt", "S3")
