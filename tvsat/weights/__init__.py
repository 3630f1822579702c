"""The paper's weights in the cyclotomic field, and their sum over listed colourings."""
