"""The public functions on single triangulations."""
