from support.experiments import run_experiment


def test_the_quick_refinement_separates_the_lens_spaces_of_order_11_and_13():
    done = run_experiment("refine_census.py", "--quick", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    lines = [line.strip("| ").split("|") for line in done.stdout.splitlines() if line.startswith("| 1")]
    groups = {int(cells[0]): int(cells[2]) for cells in lines}
    # For a prime p, the invariants of L(p,q) depend on q only through its residues, until r reaches p.
    assert groups[10] > groups[11] > groups[13] == 0
