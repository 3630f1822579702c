"""Engines that list or count the solutions of a model."""
