"""Sources of triangulations: files, signatures, names and other programs' objects."""
