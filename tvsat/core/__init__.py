"""What every layer shares: errors, limits, roots of unity and exact numbers."""
