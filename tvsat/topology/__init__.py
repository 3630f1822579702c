"""Triangulations, their (co)homology and their simplification."""
