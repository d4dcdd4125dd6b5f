"""The stages of `optimize`: exploration, refinement, proof, trimming, validation and record."""
