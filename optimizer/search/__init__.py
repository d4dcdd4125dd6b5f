"""Algorithms over decisions, on any method of evaluation.

`space` says what may be chosen and `objective` what is wanted; an `estimator` measures designs.
Sizes (places, pallets and carriers) have a gradient: `marginal` draws their front, and `ascent`,
`local` and `target` improve one design. Equipment (machines, upgrades and crews) has none:
`equipment` searches it, and has the sizes found again for each choice. `exhaustive` and `genetic`
treat all decisions alike.
"""
