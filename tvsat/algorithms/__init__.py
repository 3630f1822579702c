"""The paper's special algorithms for r = 3 and r = 4."""
