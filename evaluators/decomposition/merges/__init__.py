"""Feeders that merge into one station: the methods of Lee and Pollock, and of Nikolov."""
