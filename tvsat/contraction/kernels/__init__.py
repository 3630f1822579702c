"""The compiled part. Kernels allocate nothing and work on raw addresses; `entry` holds the ones that Python calls."""
