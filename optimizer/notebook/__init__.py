"""The library at a prompt: results as DataFrames and as pictures, and a bar for long calls."""
