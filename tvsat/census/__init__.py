"""The public functions on many values: comparisons, sweeps and growth rates."""
