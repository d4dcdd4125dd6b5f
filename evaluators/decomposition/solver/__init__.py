"""The fixed point that decompositions into building blocks share."""
