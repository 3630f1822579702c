"""The paper's bounds on the number of admissible colourings."""
