"""The engine that sums a model as a tensor network, by residues."""
