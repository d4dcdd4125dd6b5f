"""A run's result, and its folder."""
