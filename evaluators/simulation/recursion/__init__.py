"""Serial lines by the recursion of their departure times."""
