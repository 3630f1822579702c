"""Colourings as loops on tetrahedra and as embedded surfaces."""
