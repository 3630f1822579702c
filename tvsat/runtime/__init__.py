"""Time, memory and cores: the limits of a run, and the workers that share it."""
