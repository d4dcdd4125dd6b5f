"""The stages of `optimize`, in order: `exploration`, `refinement`, `validation` and `record`."""
